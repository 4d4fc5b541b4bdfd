"""What a harvest rule sees and says, and the built-in rules."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from models.aliases import Floats
from models.composition import Composition
from models.curves import half_normal
from models.errors import InputError
from models.per_recruit.lengths import optimal_length
from models.species import Species

BUFFER = 0.1


@dataclass(frozen=True, eq=False)
class Observed:
    """All that a rule may know of one stock. Year 0 is the last before the rule took over.

    `species` is the assumed life history, not the true one. `catch` has a value for each year of
    `lengths`, relative to its mean up to year 0. `effort` is the advice in force.
    """

    species: Species
    lengths: Composition
    catch: Floats
    effort: float

    @property
    def mean_lengths(self) -> Floats:
        """Each sampled year's mean length."""
        return self.lengths.counts @ self.lengths.mids / self.lengths.totals


@dataclass(frozen=True)
class Advice:
    """Effort as a multiple of year 0's, and any size limits in cm.

    With `full`, fish are spared unharmed along a curve that keeps at most 5% at `low` (by default
    0.9 `full`) and all at `full`. No fish is caught from `upper` on.
    """

    effort: float = 1.0
    full: float | None = None
    low: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name != "effort":
                continue
            if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
                raise InputError(f"A rule advised {name} = {value!r}. Give a number, 0 or more.")
        if self.full == 0 or (self.low is not None and self.low >= (self.full or 0)):
            raise InputError(
                f"A rule advised low = {self.low} and full = {self.full}. Give a full above low."
            )

    def retention(self, lengths: Floats) -> Floats:
        """The share of the fish of each length that the size limits leave to be caught."""
        kept = np.ones(lengths.shape)
        if self.full is not None:
            low = 0.9 * self.full if self.low is None else self.low
            kept = half_normal(self.full - lengths, self.full - low)
        return kept if self.upper is None else kept * (lengths < self.upper)


# A rule advises on one stock; a bare number is effort. An adviser takes a block of stocks at once.
Rule = Callable[[Observed], Advice | float]
Adviser = Callable[[Sequence[Observed]], list[Advice]]
# Each stock's SPR, and its chance of being under the limit. NaN where the assessment failed.
Assessor = Callable[[Sequence[Observed]], tuple[Floats, Floats]]


def one_by_one(rule: Rule) -> Adviser:
    """The adviser that applies a rule to each stock in turn."""
    return lambda stocks: [a if isinstance(a, Advice) else Advice(a) for a in map(rule, stocks)]


def _lopt(species: Species) -> float:
    return optimal_length(species.linf, species.m_over_k, species.lw_b)


def no_change(seen: Observed) -> Advice:
    """Keep the effort and the gear."""
    return Advice()


def minlen_lopt1(seen: Observed) -> Advice:
    """Select fish fully from 0.8 Lopt."""
    return Advice(full=(0.7 + BUFFER) * _lopt(seen.species))


def etarget_lopt(seen: Observed) -> Advice:
    """Set effort by the last three years' mean length over Lopt. Cuts do not compound."""
    recent = seen.mean_lengths[-3:].mean()
    return Advice((1 - BUFFER) * (0.5 + 0.5 * recent / _lopt(seen.species)))


def slotlim(seen: Observed, offset: float = 0.0) -> Advice:
    """Catch fish from 1.1 L50 plus `offset` until three quarters of the way from there to Linf."""
    full = offset + 1.1 * seen.species.l50
    return Advice(full=full, low=0.95 * full, upper=full + 0.75 * (seen.species.linf - full))


SIMPLE_RULES: dict[str, Rule] = {
    "no-change": no_change,
    "minlenLopt1": minlen_lopt1,
    "EtargetLopt": etarget_lopt,
    "slotlim": slotlim,
}


@dataclass(frozen=True)
class Steering:
    """An adviser that steers effort by an assessed SPR and its chance of being under the limit."""

    assess: Assessor
    target: float
    accepted_risk: float
    change: tuple[float, float] = (0.7, 1.15)
    # An assessment that flatters a stock does so every time, so rises must not add up for long.
    effort: tuple[float, float] = (0.05, 1.5)

    def __call__(self, stocks: Sequence[Observed]) -> list[Advice]:
        spr, risk = self.assess(stocks)
        # ln SPR is nearly proportional to F. Lengths lag behind F, so go only half of the way.
        change = np.sqrt(math.log(self.target) / np.log(np.clip(spr, 0.01, 0.99)))
        excess = np.nan_to_num(risk - self.accepted_risk)
        change = np.where(excess > 0, np.minimum(change, 1.0) * (1 - excess / 4), change)
        change = np.clip(np.nan_to_num(change, nan=1.0), *self.change)
        efforts = np.clip(change * [seen.effort for seen in stocks], *self.effort)
        return [Advice(effort) for effort in efforts.tolist()]
