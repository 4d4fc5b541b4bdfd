"""Least squares on aged fish.

For a given K and season, `L = Linf - B exp(-K u)` is linear in Linf and B. A scan of the rest
therefore finds the right valley, and an optimiser only has to polish.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from models.aliases import Floats
from models.compiled import kernel
from models.curves import growth_time
from models.errors import InputError
from models.growth.curve import Curve
from models.per_recruit.lengths import seasonal_age_at_length

FEWEST_FISH = 20
FEWEST_AGES = 4
FEWEST_SEASONS = 3
SMALLEST_K, LARGEST_K = 0.005, 8.0
# Fish within half a month of one age are fitted as a group, which makes a fit's cost flat.
_GROUPS_A_YEAR = 24


@dataclass(frozen=True, eq=False)
class AgedFish:
    """Each fish's age in years and length in cm."""

    ages: Floats
    lengths: Floats

    @cached_property
    def groups(self) -> tuple[Floats, Floats, Floats]:
        """The mean age, mean length and number of the fish of each age."""
        _, group = np.unique(np.round(self.ages * _GROUPS_A_YEAR), return_inverse=True)
        fish = np.bincount(group).astype(float)
        return np.bincount(group, self.ages) / fish, np.bincount(group, self.lengths) / fish, fish

    @property
    def through_the_year(self) -> bool:
        """Whether the ages are fine enough, and spread enough over the year, to show a season."""
        return len(np.unique(np.round(self.groups[0] * 12) % 12)) >= FEWEST_SEASONS

    def explained(self, curve: Curve) -> float:
        """Pa: the share of the variance in length that the curve explains."""
        return float(
            1 - np.mean((self.lengths - curve.length(self.ages)) ** 2) / self.lengths.var()
        )

    def resample(self, rng: np.random.Generator) -> "AgedFish":
        """As many fish, drawn with replacement."""
        drawn = rng.integers(len(self.ages), size=len(self.ages))
        return AgedFish(self.ages[drawn], self.lengths[drawn])

    def check(self, seasonal: bool) -> None:
        """Refuse fish from which no curve can be had."""
        ages = self.groups[0]
        if len(self.ages) < FEWEST_FISH:
            raise InputError(
                f"Only {len(self.ages)} fish have both an age and a length. A growth curve needs "
                f"at least {FEWEST_FISH}, young and old."
            )
        if len(ages) < FEWEST_AGES:
            raise InputError(
                f"The fish are of only {len(ages)} different ages, which do not span a growth "
                f"curve. Add younger and older fish, to make at least {FEWEST_AGES} ages."
            )
        if not np.ptp(self.lengths) or np.corrcoef(self.ages, self.lengths)[0, 1] < 0.2:
            raise InputError(
                "Length hardly rises with age in these fish, so they do not span the growth curve. "
                "Add young fish, and check that the columns are the right ones."
            )
        if seasonal and not self.through_the_year:
            raise InputError(
                "These ages cannot show a season, which needs fish aged to a fraction of a year in "
                f"at least {FEWEST_SEASONS} different months. Leave out --seasonal."
            )


def fit_ages(fish: AgedFish, seasonal: bool = False) -> Curve:
    """The curve of least squared error in length."""
    _, lengths, number = fish.groups

    def residuals(x: Floats) -> Floats:
        decay = _decay(fish, np.exp(x[..., :1]), *_season(x))
        linf, drop = _line(fish, decay)
        return np.sqrt(number) * (linf - drop * decay - lengths)

    bounds = np.array([np.log([SMALLEST_K, LARGEST_K]), (0, 1), (-1, 2)])[: 3 if seasonal else 1]
    axes = [np.linspace(bounds[0, 0], bounds[0, 1], 42)[1:-1]]
    if seasonal:
        axes += [np.array([0.1, 0.5, 0.9]), np.arange(8) / 8]
    scan = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))
    start = scan[(residuals(scan) ** 2).sum(axis=1).argmin()]
    best = optimize.least_squares(residuals, start, bounds=bounds.T, ftol=1e-10).x
    k, (c, ts) = np.exp(best[:1]), _season(best)
    linf, drop = _line(fish, _decay(fish, k, c, ts))
    t0 = _t0(fish, drop / linf, k, c, ts)
    return Curve(*(value.item() for value in (linf, k, t0, c, ts % 1.0)))


def best_t0(fish: AgedFish, curves: Floats) -> tuple[Floats, Floats]:
    """For rows of Linf, K, t0, C and ts: the t0 that fits best in place of theirs, and its Pa."""
    linf, k, _, c, ts = curves.T[..., None]
    _, lengths, number = fish.groups
    decay = _decay(fish, k, c, ts)
    drop = (((linf - lengths) * decay) @ number / (decay**2 @ number))[:, None]
    drop = np.maximum(drop, 1e-9)
    total = len(fish.ages) * fish.lengths.var()
    within = total - (lengths - fish.lengths.mean()) ** 2 @ number
    squares = within + (linf - drop * decay - lengths) ** 2 @ number
    return _t0(fish, drop / linf, k, c, ts)[:, 0], 1.0 - squares / total


def t0_on(fish: AgedFish, curve: Curve) -> float:
    """The t0 at which a curve of this very shape, season and all, fits the fish best."""

    def misfit(t0: float) -> float:
        return -fish.explained(curve.starting_at(t0))

    plain = best_t0(fish, np.array([[curve.linf, curve.k, 0.0, 0.0, 0.0]]))[0].item()
    if not curve.c:
        return plain
    start = min(plain + np.linspace(-0.4, 0.4, 17), key=misfit)
    return float(optimize.minimize_scalar(misfit, bounds=(start - 0.05, start + 0.05)).x)


def season_p_value(fish: AgedFish) -> float:
    """The F test of Somers' curve against von Bertalanffy's."""
    plain, seasonal = (1.0 - fish.explained(fit_ages(fish, flag)) for flag in (False, True))
    return _f_test(plain, seasonal, 2, len(fish.ages) - 5)


def bend_p_value(fish: AgedFish) -> float:
    """The F test of von Bertalanffy's curve against a straight line, whose Linf is infinite."""
    straight = 1.0 - np.corrcoef(fish.ages, fish.lengths)[0, 1] ** 2
    return _f_test(straight, 1.0 - fish.explained(fit_ages(fish)), 1, len(fish.ages) - 3)


def _f_test(simple: float, full: float, added: int, freedom: int) -> float:
    ratio = max(simple - full, 0.0) / added / max(full / freedom, 1e-300)
    return float(special.fdtrc(added, freedom, ratio))


def _season(x: Floats) -> tuple[Floats, Floats]:
    return (x[..., 1:2], x[..., 2:]) if x.shape[-1] > 1 else (np.zeros(1), np.zeros(1))


def _decay(fish: AgedFish, k: Floats, c: Floats, ts: Floats) -> Floats:
    """The gap to Linf at each age, as a share of the youngest fish's."""
    ages = fish.groups[0]
    return np.exp(-k * (growth_time(ages, ages[0], c, ts) if c.any() else ages - ages[0]))


def _line(fish: AgedFish, decay: Floats) -> tuple[Floats, Floats]:
    """Linf, and the youngest fish's gap to it."""
    _, lengths, number = fish.groups
    centre = (decay @ number / number.sum())[..., None]
    drop = (-((decay - centre) * lengths) @ number / ((decay - centre) ** 2 @ number))[..., None]
    drop = np.maximum(drop, 1e-9)
    return fish.lengths.mean() + drop * centre, drop


def _t0(fish: AgedFish, gap: Floats, k: Floats, c: Floats, ts: Floats) -> Floats:
    """The age of zero length, given the youngest fish's gap to Linf as a share of Linf."""
    # Counted from the youngest age, t0 is where a curve with Linf = 1 stood at 1 - 1/gap.
    rows = np.hstack(np.broadcast_arrays(1.0 - 1.0 / gap, k, c, ts)).reshape(-1, 4)
    return _ages_at(rows, fish.groups[0][0]).reshape(gap.shape)


@kernel
def _ages_at(rows: Floats, start: float) -> Floats:
    ages = np.empty(len(rows))
    for i in range(len(rows)):
        length, k, c, ts = rows[i]
        ages[i] = seasonal_age_at_length(length, 1.0, k, start, c, ts)
    return ages
