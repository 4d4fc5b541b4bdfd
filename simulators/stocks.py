"""A block of simulated stocks: what was observed, and the truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Floats, Ints
from models.composition import Composition
from models.member import StockData
from models.records import Records
from models.species import Species

# Stocks are drawn in blocks, each from its own seed, so that workers cannot change them.
BLOCK = 50


@dataclass(frozen=True, eq=False)
class Stocks:
    """`counts` is by stock, year and bin, and ends in the year that `truth["spr"]` belongs to.

    `species` is what the user is told. A year without a sample has no fish, and no true `spr`.
    `open_from` is the bin that holds all longer fish, or the number of bins if none does.
    """

    species: Species
    edges: Floats
    counts: Floats
    open_from: Ints
    records: Records
    spr: Floats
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
        kept = self.records
        first_year = len(counts) - kept.catch.shape[1] + 1
        catch, index, effort = (
            {year: value for year, value in enumerate(row.tolist(), first_year) if value == value}
            for row in (kept.catch[stock], kept.index[stock], kept.effort[stock])
        )
        trend, from_start = str(kept.effort_trend[stock]) or None, bool(kept.from_start[stock])
        return StockData(lengths, catch, index, effort, trend, from_start)


def block_generator(seed: int, stream: int, block: int) -> np.random.Generator:
    """The generator of one block. Streams of one seed share no stocks."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, block)))
