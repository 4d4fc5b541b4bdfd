"""What a fit of several gears is given: the samples, the priors, and the gears' curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.aliases import Bools, Floats
from models.curves import LN19, ogive
from models.species import Species

FLAT, DOMED = "flat-topped", "domed"
# The number of parameters in each shape of curve.
SHAPES = {FLAT: 2, DOMED: 3}


@dataclass(frozen=True, eq=False)
class Samples:
    """`counts` by period, gear and bin, and each gear's `shares` of each period's catch.

    The shares are of the weight if `by_weight`, and else of the number. A gear with no share adds
    nothing to mortality, as a survey does. With `open_last`, the last bin holds all longer fish.
    """

    edges: Floats
    counts: Floats
    shares: Floats
    by_weight: bool = False
    open_last: bool = False

    @property
    def fished(self) -> Bools:
        """Whether each gear takes fish in each period."""
        return self.shares > 0


@dataclass(frozen=True)
class Curve:
    """A gear's shape, and the medians of its prior, which by default come from its lengths.

    A flat top is 1 / (1 + exp(-s (L - m))), with medians (m, s). A dome is exp(-s (L - m)^2),
    with medians (m, s below m, s above m).
    """

    shape: str
    medians: Sequence[float] | None = None


def selectivity(length: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A curve at these lengths, and the derivatives of its logarithm by those of its values."""
    middle, distance = values[0], length - values[0]
    if len(values) == SHAPES[FLAT]:
        curve = ogive(length, middle, middle + LN19 / values[1])
        slope = values[1] * (1 - curve)
        return curve, np.column_stack([-middle * slope, distance * slope])
    above = distance > 0
    steepness = np.where(above, values[2], values[1])
    power = -steepness * distance**2
    slopes = [2 * steepness * distance * middle, power * ~above, power * above]
    return np.exp(power), np.column_stack(slopes)


def half_lengths(values: Floats) -> tuple[float, float]:
    """Where a curve rises through a half, and where it falls through it again, if it does."""
    if len(values) == SHAPES[FLAT]:
        return values[0], np.nan
    below, above = np.sqrt(np.log(2) / values[1:])
    return values[0] - below, values[0] + above


def usual_medians(shape: str, mids: Floats, counts: Floats, unfished: Floats) -> Floats:
    """A curve that roughly turns an unfished stock's lengths into these counts."""
    selected = np.cumsum(counts / (unfished + 1 / len(mids)))
    low, middle, high = mids[np.searchsorted(selected, np.array([0.1, 0.5, 0.9]) * selected[-1])]
    below, above = np.maximum([middle - low, high - middle], mids[-1] - mids[-2])
    if shape == FLAT:
        return np.array([middle - below / 2, 2 * LN19 / below])
    return np.array([middle, (below / 2) ** -2, (above / 2) ** -2])


def life_history_covariance(species: Species) -> Floats:
    """The prior covariance of the relative errors in Linf, M/K and L50."""
    known = species.uncertainty
    draws = {
        name: np.log(known.draws[name])
        for name in ("linf", "k", "m", "l50", "mk")
        if name in known.draws
    }
    if "m" in draws and "k" in draws:
        draws["mk"] = draws["m"] - draws["k"]
    covariance = np.diag(np.square([known.linf, known.m_over_k, known.l50]))
    drawn = {at: draws[name] for at, name in enumerate(("linf", "mk", "l50")) if name in draws}
    if drawn:
        covariance[np.ix_(list(drawn), list(drawn))] = np.cov(list(drawn.values()))
    if "m" in draws and "mk" not in draws:
        covariance[1, 1] = draws["m"].var() + known.k**2
    # A value that is stated as exact still needs a prior that can be inverted.
    return covariance + 1e-8 * np.eye(3)
