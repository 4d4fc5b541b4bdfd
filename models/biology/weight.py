"""The length-weight relation, by regression of log weight on log length."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from models.aliases import Bools, Floats
from models.errors import InputError

FEWEST_FISH = 10
NARROWEST_RANGE = 1.2
OUTLIER_SDS = 5.0


@dataclass(frozen=True, eq=False)
class WeightFit:
    """Mean weight is `lw_a * length ** lw_b`. `draws` has a row for each joint draw of the two."""

    lw_a: float
    lw_b: float
    residual_sd: float
    r_squared: float
    outliers: Bools
    draws: Floats


def fit_weight(lengths: Floats, weights: Floats, draws: int, rng: np.random.Generator) -> WeightFit:
    """Fit positive lengths and weights."""
    if len(lengths) < FEWEST_FISH:
        raise InputError(
            f"Only {len(lengths)} fish have a length and a weight. Give at least {FEWEST_FISH}."
        )
    if lengths.max() < NARROWEST_RANGE * lengths.min():
        raise InputError(
            f"The fish only run from {lengths.min():g} to {lengths.max():g} cm, too narrow a range "
            "to show how weight grows. Add smaller and larger fish."
        )
    x, y = np.log(lengths), np.log(weights)
    line = stats.linregress(x, y)
    if not line.slope > 2 * line.stderr:
        raise InputError("Weight does not rise with length in these fish. Check the two columns.")
    residuals = y - line.intercept - line.slope * x
    variance = residuals @ residuals / (len(x) - 2)
    # The line passes through the mean of both logarithms, where height and slope are independent.
    sds = np.sqrt(variance * (len(x) - 2) / rng.chisquare(len(x) - 2, draws))
    heights = rng.normal(y.mean(), sds / np.sqrt(len(x)))
    slopes = rng.normal(line.slope, sds / (np.sqrt(len(x)) * x.std()))
    spread = max(stats.median_abs_deviation(residuals, scale="normal"), 0.01)
    return WeightFit(
        lw_a=float(np.exp(line.intercept + variance / 2)),
        lw_b=float(line.slope),
        residual_sd=float(np.sqrt(variance)),
        r_squared=float(line.rvalue**2),
        outliers=np.abs(residuals - np.median(residuals)) > OUTLIER_SDS * spread,
        draws=np.column_stack([np.exp(heights - slopes * x.mean() + variance / 2), slopes]),
    )
