"""The maturity ogive, by binomial regression on length."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from models.aliases import Bools, Floats
from models.curves import LN19
from models.errors import InputError

FEWEST_OF_EACH = 5


@dataclass(frozen=True, eq=False)
class MaturityFit:
    """The lengths at 50% and 95% maturity. `draws` has a row for each joint draw of the two."""

    l50: float
    l95: float
    draws: Floats


def fit_ogive(lengths: Floats, mature: Bools, draws: int, rng: np.random.Generator) -> MaturityFit:
    """Fit `logit p = a + b L` by maximum likelihood."""
    _check(lengths, mature)
    centre, scale = lengths.mean(), lengths.std()
    design = np.column_stack([np.ones(len(lengths)), (lengths - centre) / scale])

    def score(line: Floats) -> Floats:
        return design.T @ (special.expit(design @ line) - mature)

    def information(line: Floats) -> Floats:
        chance = special.expit(design @ line)
        return (design.T * chance * (1 - chance)) @ design

    a, b = line = optimize.root(score, np.zeros(2), jac=information, method="lm").x
    covariance = np.linalg.inv(information(line))
    if b < 1.5 * np.sqrt(covariance[1, 1]):
        raise InputError(
            "The share of mature fish does not clearly rise with length. Check which value means "
            "mature, or add small and large fish."
        )
    l50, width = centre - scale * a / b, scale * LN19 / b
    if l50 <= 0:
        raise InputError("Most fish are mature at every length, so L50 is unseen. Add small fish.")
    # On the log scales of L50 and of L95 - L50, every draw is a possible ogive.
    gradient = np.array([[-scale / (b * l50), scale * a / (b**2 * l50)], [0.0, -1 / b]])
    logs = rng.multivariate_normal(np.log([l50, width]), gradient @ covariance @ gradient.T, draws)
    return MaturityFit(float(l50), float(l50 + width), np.exp(logs).cumsum(axis=1))


def _check(lengths: Floats, mature: Bools) -> None:
    adults, young = lengths[mature], lengths[~mature]
    if min(len(adults), len(young)) < FEWEST_OF_EACH:
        raise InputError(
            f"There are {len(adults)} mature and {len(young)} immature fish. An ogive needs at "
            f"least {FEWEST_OF_EACH} of each."
        )
    if adults.max() <= young.min():
        raise InputError("No mature fish is longer than an immature one. Check which is which.")
    if young.max() <= adults.min():
        raise InputError(
            f"The immature fish (up to {young.max():g} cm) and the mature ones (from "
            f"{adults.min():g} cm) do not overlap, so no ogive fits best. L50 lies between those "
            "lengths: stage more fish there."
        )
