"""A block of simulated stocks: what was observed, and the truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Floats, Ints
from models.composition import Composition
from models.member import StockData

# Stocks are drawn in blocks, each from its own seed, so that workers cannot change them.
BLOCK = 50


@dataclass(frozen=True, eq=False)
class Stocks:
    """`counts` is by stock, year and bin, and ends in the year that `truth["spr"]` belongs to.

    A year without a sample has no fish, and one without a catch or an index is NaN.
    `open_from` is the bin that holds all longer fish, or the number of bins if none does.
    """

    edges: Floats
    counts: Floats
    open_from: Ints
    catch: Floats
    index: Floats
    truth: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.counts)

    def data(self, stock: int) -> StockData:
        """One stock as a user would bring it, with years counted from 1."""
        counts = self.counts[stock]
        sampled = np.flatnonzero(counts.any(axis=1))
        occupied = np.flatnonzero(counts.any(axis=0))
        first, end = occupied[0], occupied[-1] + 1
        open_last = bool(end > self.open_from[stock])
        lengths = Composition(
            self.edges[first : end + 1], sampled + 1, counts[sampled, first:end], open_last
        )
        catch, index = (
            {year: value for year, value in enumerate(row.tolist(), 1) if value == value}
            for row in (self.catch[stock], self.index[stock])
        )
        return StockData(lengths, catch, index)


def block_generator(seed: int, stream: int, block: int) -> np.random.Generator:
    """The generator of one block. Streams of one seed share no stocks."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, block)))
