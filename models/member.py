"""What every length-based estimator takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models.aliases import Bools, Floats, Ints
from models.composition import Composition
from models.species import Species

REACH = 1.3
EFFORT_TRENDS = ("steady", "rising", "falling")


@dataclass(frozen=True)
class StockData:
    """One stock's lengths, with its catch in weight, abundance index and effort by year, if known.

    `catch_from_start` says that the catch begins with the fishery. `effort_trend`, one of
    `EFFORT_TRENDS`, stands in for `effort` over the ten years up to the last sample.
    """

    lengths: Composition
    catch: Mapping[int, float] = field(default_factory=dict)
    index: Mapping[int, float] = field(default_factory=dict)
    effort: Mapping[int, float] = field(default_factory=dict)
    effort_trend: str | None = None
    catch_from_start: bool = False


@dataclass(frozen=True)
class Settings:
    """Choices that a member may need: time steps in a year, and whether to try every start."""

    steps: int = 1
    thorough: bool = True


@dataclass(frozen=True, eq=False)
class Fit:
    """A member's answer for each sampled year.

    `estimates` holds `spr` and the member's other numbers, NaN where it has none. `at_bound`
    names the parameters that stopped at a bound. `expected` has the fitted shares of the data's
    bins, if the member predicts them.
    """

    years: Ints
    estimates: dict[str, Floats]
    converged: Bools
    at_bound: Sequence[tuple[str, ...]]
    expected: Floats | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)

    def up_to(self, year: int) -> "Fit":
        """The same fit, without its answers for later years."""
        kept = slice(int(np.searchsorted(self.years, year, side="right")))
        return Fit(
            self.years[kept],
            {name: values[kept] for name, values in self.estimates.items()},
            self.converged[kept],
            self.at_bound[kept],
            None if self.expected is None else self.expected[kept],
            {name: values[kept] for name, values in self.labels.items()},
        )


@dataclass(frozen=True)
class Member:
    """An estimator. The stackers see the last year of its `features`.

    `samples` caps how many of the latest samples it is given in an ensemble. One that `needs_catch`
    has no answer without it.
    """

    name: str
    title: str
    fit: Callable[[StockData, Species, Settings], Fit]
    features: tuple[str, ...]
    samples: int | None = None
    needs_catch: bool = False


@dataclass(frozen=True, eq=False)
class Grid:
    """A composition's bins, padded down to zero and up to `REACH` times Linf."""

    edges: Floats
    first: int
    bins: int
    open_last: bool

    @classmethod
    def around(cls, lengths: Composition, linf: float) -> "Grid":
        """The padded grid. Its bins from `first` on are the composition's own."""
        width, own = lengths.width, lengths.edges
        below = int(np.ceil(own[0] / width - 1e-6))
        above = max(0, int(np.ceil((REACH * linf - own[-1]) / width - 1e-6)))
        edges = own[-1] + width * np.arange(1 - below - len(own), above + 1)
        edges[0] = 0.0
        return cls(edges, below, len(own) - 1, lengths.open_last)

    @property
    def tail(self) -> int:
        """The bin that holds all later ones."""
        return self.first + self.bins - 1 if self.open_last else len(self.edges) - 2

    def pad(self, counts: Floats) -> Floats:
        """Rows of counts on this grid."""
        padded = np.zeros((len(counts), len(self.edges) - 1))
        padded[:, self.first : self.first + self.bins] = counts
        return padded

    def observed(self, shares: Floats) -> Floats:
        """Rows of shares on this grid, as the composition's bins would hold them."""
        own = shares[:, self.first : self.first + self.bins].copy()
        if self.open_last:
            own[:, -1] = shares[:, self.tail :].sum(axis=1)
        return own


def names_at_bound(x: Floats, bounds: Floats, names: tuple[str, ...]) -> tuple[str, ...]:
    """The names of the parameters that sit on a bound."""
    hit = (x <= bounds[0]) | (x >= bounds[1])
    return tuple(name for name, at in zip(names, hit.tolist(), strict=True) if at)
