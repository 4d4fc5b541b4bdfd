"""One stock's length counts by year, on one grid of bins."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import formula
from models.errors import InputError

# A year with this many fish has half the weight of a huge one: years differ, however well sampled.
HALF_WEIGHT_FISH = 150.0


@dataclass(frozen=True, eq=False)
class Composition:
    """Counts of fish by sampled year and length bin.

    `edges` are in cm and evenly spaced, and may start anywhere; a first bin that would reach below
    zero is cut off there. `years` ascend, may have gaps, and each has some fish. With `open_last`,
    the last bin also holds every longer fish. `measured` is the number of fish really measured in
    each year, NaN where it is not stated.
    """

    edges: Floats
    years: Ints
    counts: Floats
    open_last: bool = False
    measured: Floats | None = None

    def __post_init__(self) -> None:
        if self.counts.shape != (len(self.years), len(self.edges) - 1):
            raise InputError("The counts need a row for each year and a column for each bin.")
        if not self.counts.size or not (self.counts.sum(axis=1) > 0).all():
            raise InputError("A year has no fish, or a count is not a number. Leave that year out.")
        if self.counts.min() < 0 or not np.isfinite(self.counts.max()):
            raise InputError("A count is negative or infinite. Correct it, or leave it out.")

    @property
    def mids(self) -> Floats:
        """The bins' midpoints."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def width(self) -> float:
        """The bins' width."""
        return float(self.edges[-1] - self.edges[-2])

    @property
    def totals(self) -> Floats:
        """Each year's total count."""
        return self.counts.sum(axis=1)

    def between(self, first: int, last: int) -> Self:
        """The samples of the years from `first` to `last`, both included."""
        keep = (self.years >= first) & (self.years <= last)
        measured = None if self.measured is None else self.measured[keep]
        return replace(self, years=self.years[keep], counts=self.counts[keep], measured=measured)


def overlap_shares(edges: Floats, new_edges: Floats) -> Floats:
    """The share of each bin that lies in each new bin. The outer new bins take what lies beyond."""
    below = np.clip((new_edges - edges[:-1, None]) / np.diff(edges)[:, None], 0.0, 1.0)
    below[:, 0], below[:, -1] = 0.0, 1.0
    return np.diff(below, axis=1)


@formula
def year_weight(fish: Any) -> Any:
    """What a year's sample counts for, from 0 to 1, when years are pooled."""
    return fish / (fish + HALF_WEIGHT_FISH)
