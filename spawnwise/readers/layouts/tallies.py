"""What the numbers themselves say: is each row one fish, or a tally of several?"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from models.aliases import Floats, Ints
from spawnwise.readers.cells.labels import combined
from spawnwise.readers.measures import MISSING_CODES, is_serial, looks_binned, rough_sizes
from spawnwise.readers.table import Table

ROWS = 5000
# Single fish would repeat a length this often by chance; a tally never does.
_TELLING_REPEATS = 8


@dataclass(frozen=True, eq=False)
class Evidence:
    """Tests of a table's first rows, which hold whatever its columns are called."""

    table: Table
    length: int
    times: list[int]

    @cached_property
    def lengths(self) -> Floats:
        """The rows' lengths."""
        return rough_sizes(self.table, self.length, ROWS).clip(-1e15, 1e15)

    @cached_property
    def grid(self) -> Ints | None:
        """The order of the rows in which their lengths run in even steps, if there is one."""
        if looks_binned(self.lengths):
            return np.arange(len(self.lengths))
        order = np.lexsort([self.lengths, *self.table.grid.codes[:ROWS, self.times].T])
        return order if len(order) >= 20 and looks_binned(self.lengths[order]) else None

    def values(self, column: int) -> Floats:
        """A column's numbers, with 0 for what is missing."""
        values = np.nan_to_num(self.table.rough(column, ROWS)).clip(-1e15, 1e15)
        return np.where(np.isin(values, MISSING_CODES), 0.0, values)

    def could_count(self, column: int) -> bool:
        """Whether a column is mostly numbers, none negative, that would change the fish."""
        values, filled = self.values(column), ~self.table.missing(column)[:ROWS]
        numeric = np.isfinite(self.table.rough(column, ROWS)).sum() > 0.5 * filled.sum()
        return bool(numeric and values.min() >= 0 and values.any() and (values != 1).any())

    def change_along_grid(self, column: int) -> float:
        """How often a column changes from one bin to the next, as a sample's depth never does."""
        values, gaps = self.values(column)[self.grid], np.diff(self.lengths[self.grid])
        onward = gaps > 0 if (gaps > 0).sum() >= (gaps < 0).sum() else gaps < 0
        steps = onward & (values[1:] + values[:-1] > 0)
        return float((np.diff(values) != 0)[steps].mean()) if steps.any() else 0.0

    def in_blocks(self, column: int) -> bool:
        """Whether a column changes far less often than it would in shuffled rows."""
        values = self.values(column)
        shares = np.unique(values, return_counts=True)[1] / len(values)
        return bool((np.diff(values) != 0).sum() <= 0.35 * (1 - shares @ shares) * len(values))

    def numbers_the_rows(self, column: int) -> bool:
        """Whether a column runs 1, 2, 3, perhaps afresh in each sample."""
        values = self.values(column)
        onward = np.diff(values) == 1
        afresh = len(values) >= 20 and onward.mean() > 0.5 and (onward | (values[1:] == 1)).all()
        return is_serial(values) or bool(afresh)

    def all_different(self, column: int) -> bool:
        """Whether a column could be the tags of fish: whole numbers that hardly repeat."""
        values = self.values(column)
        return self.whole(column) and len(np.unique(values)) > max(0.9 * len(values), 19)

    def whole(self, column: int) -> bool:
        """Whether a column has no fractions."""
        return not (self.values(column) % 1).any()

    def grows_with_length(self, column: int) -> bool:
        """Whether a column rises with the fish, as its weight, age and maturity do."""
        pairs = pd.DataFrame({"length": self.lengths, "value": self.table.rough(column, ROWS)})
        return bool(pairs.corr("spearman").to_numpy()[0, 1] > 0.6)

    def mostly_small(self, column: int) -> bool:
        """Whether a column has the shape of counts: many near 1, and a tail of larger ones."""
        values = self.values(column)
        values = values[values > 0]
        if not self.whole(column) or len(np.unique(values)) < 3 or values.min() > 3:
            return False
        middle = (values.min() + values.max()) / 2
        return bool((values < middle).sum() >= 1.5 * (values > middle).sum())

    def tallied(self, column: int) -> bool:
        """Whether each sample lists a length once only, were this column the counts."""
        return self._climbs or self._never_repeats(column)

    @cached_property
    def _climbs(self) -> bool:
        """Sorted single fish tie at least half as often as they step up by one."""
        gaps = np.diff(self.lengths[np.isfinite(self.lengths)]).round(6)
        if len(gaps) < 10 or (gaps > 0).sum() <= 0.7 * (gaps != 0).sum():
            return False
        steps, ties = (gaps == gaps[gaps > 0].min()).sum(), (gaps == 0).sum()
        return bool(steps >= 0.25 * len(gaps) and steps > 3 * ties + 6)

    @cached_property
    def _samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's share in a hash of its row, and their sum. Tags and lengths have none."""
        codes = self.table.grid.codes[:ROWS]
        cells = np.zeros(codes.shape, np.uint64)
        for at, column in enumerate(codes.T):
            if at != self.length and len(np.unique(column)) <= 0.5 * len(column):
                cells[:, at] = pd.util.hash_array(column.astype(np.int64) * codes.shape[1] + at)
        return cells, cells.sum(axis=1)

    def _never_repeats(self, column: int) -> bool:
        rows, (cells, hashes) = np.isfinite(self.lengths), self._samples
        if rows.sum() < _TELLING_REPEATS:
            return False
        sample, length = (hashes - cells[:, column])[rows], self.lengths[rows]
        by_chance = _pairs(sample) * _pairs(length) / _pairs(np.zeros(len(length)))
        return by_chance >= _TELLING_REPEATS and _pairs(sample, length) <= 0.1 * by_chance


def _pairs(*keys: np.ndarray) -> float:
    """The pairs of rows that agree in every key."""
    sizes = np.bincount(combined(*keys))
    return float(sizes @ (sizes - 1)) / 2
