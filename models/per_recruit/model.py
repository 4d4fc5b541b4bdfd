"""A per-recruit model of one fishery, run over one life history or many draws of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from models.aliases import Floats
from models.errors import InputError
from models.per_recruit import crossings
from models.per_recruit.steps import CLASSES, LIFE, Schedule
from models.species import Species

ALL_YEAR = (1.0,) * 12


def life_table(species: Species, draws: Mapping[str, Any] | None = None) -> Floats:
    """A row of `steps.LIFE` for each draw, with the species' own values where none is drawn."""
    values = {name: getattr(species, name) for name in LIFE[:-1]} | dict(draws or {})
    if "l95" not in (draws or {}):
        values["l95"] = np.asarray(values["l50"]) * (species.l95 / species.l50)
    values["exponent"] = species.fecundity_exponent or values["lw_b"]
    columns = np.broadcast_arrays(*(np.atleast_1d(values[name]) for name in LIFE))
    return np.column_stack(columns).astype(float)


def monthly_steps(
    max_age: int,
    first_month: int = 1,
    open_share: Sequence[float] = ALL_YEAR,
    spawning: Sequence[float] = ALL_YEAR,
    mature_month: int | None = None,
) -> Schedule:
    """Monthly steps. The recruit is one month old in `first_month`; both lists start in January."""
    if not any(open_share):
        raise InputError(
            "The fishery is closed all year, so F has no effect and no reference point exists. "
            "Leave at least one month open."
        )
    is_open, spawns = (np.roll(np.array(v, float), 1 - first_month) for v in (open_share, spawning))
    return Schedule(True, 12 * int(max_age), is_open, spawns, int(mature_month or 0), -1.0)


def length_classes(count: int = CLASSES, recruit_length: float | None = None) -> Schedule:
    """Equal length classes up to Linf, from `recruit_length` or else the length at age 0."""
    first = -1.0 if recruit_length is None else float(recruit_length)
    return Schedule(False, int(count), np.ones(12), np.ones(12), 0, first)


class Outcome(NamedTuple):
    """Yield and spawning biomass per recruit, and SPR, each shaped (lives, cases)."""

    ypr: Floats
    ssbpr: Floats
    spr: Floats


@dataclass(frozen=True, eq=False)
class PerRecruit:
    """Life histories from `life_table`, their steps, and a gear. No `sl95` means a knife edge."""

    lives: Floats
    schedule: Schedule
    sl50: float
    sl95: float | None = None

    @classmethod
    def of(cls, species: Species, sl50: float, sl95: float | None = None) -> Self:
        """The length-class model at the species' own values, seasonal growth included."""
        return cls(life_table(species), length_classes(), sl50, sl95)

    @property
    def width(self) -> float:
        """SL95 - SL50, which is kept when SL50 moves."""
        return 0.0 if self.sl95 is None else float(self.sl95 - self.sl50)

    def over(self, lives: Floats) -> Self:
        """The same fishery on other life histories."""
        return replace(self, lives=np.ascontiguousarray(lives))

    def at(self, f: ArrayLike, sl50: ArrayLike | None = None) -> Outcome:
        """The outcome of each case. `f` and `sl50` broadcast to (lives, cases)."""
        cases = np.broadcast_arrays(
            f, self.sl50 if sl50 is None else sl50, np.empty((len(self.lives), 1))
        )
        rates, sizes = (np.array(case, dtype=float, order="C") for case in cases[:2])
        return Outcome(*crossings.outcomes(self.lives, self.schedule, rates, sizes, self.width))

    def solve(self, slopes: Sequence[float] = (), sprs: Sequence[float | Floats] = ()) -> Floats:
        """F at each share of the yield's first slope, then at each SPR. NaN where none exists.

        An SPR is one number, or one for each life. The result is shaped (lives, levels).
        """
        levels = np.empty((len(self.lives), len(slopes) + len(sprs)))
        for column, level in zip(levels.T, (*slopes, *sprs), strict=True):
            column[:] = level
        of_spr = np.arange(levels.shape[1]) >= len(slopes)
        return crossings.first_crossings(
            self.lives, self.schedule, float(self.sl50), self.width, of_spr, levels
        )
