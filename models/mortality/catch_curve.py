"""Kernels of the length-converted catch curve (Pauly 1983) and of Beverton and Holt's Z.

None raises: what is undefined is NaN, or `NO_BIN`. `edges` (cm) has one more item than `counts`,
and ranges of bins include both ends. Leave an open last bin out, since it has no upper edge.
"""

import numpy as np

from models.aliases import Floats
from models.compiled import kernel
from models.curves import LN19, age_at_length, length_at_age

NO_BIN = -1
FEWEST_POINTS = 3
# Nearer to Linf than this, length says more about a fish's own Linf than about its age.
LAST_OVER_LINF = 0.85


@kernel
def points(edges: Floats, counts: Floats, linf: float, k: float) -> tuple[Floats, Floats]:
    """Each bin's relative age, and the log of its count over the time spent in it."""
    x = np.full(len(counts), np.nan)
    y = np.full(len(counts), np.nan)
    for i in range(len(counts)):
        lower, upper = edges[i], edges[i + 1]
        if upper < linf:
            x[i] = age_at_length((lower + upper) / 2, linf, k, 0.0)
            if counts[i] > 0:
                y[i] = np.log(counts[i] * k / np.log((linf - lower) / (linf - upper)))
    return x, y


@kernel
def automatic_bins(edges: Floats, y: Floats, linf: float) -> tuple[int, int]:
    """The bin after the highest point, and the last bin with a point under 0.85 Linf.

    The first may come after the last, as when fish pile up near Linf.
    """
    first, last, highest = NO_BIN, NO_BIN, -np.inf
    for i in range(len(y)):
        if y[i] > highest:
            first, highest = i + 1, y[i]
        if np.isfinite(y[i]) and edges[i + 1] <= LAST_OVER_LINF * linf:
            last = i
    return first, last


@kernel
def regression(x: Floats, y: Floats, first: int, last: int) -> tuple[float, float, float, int]:
    """Z, its standard error, the intercept and the number of points of `y = intercept - Z x`.

    Z is negative if the line rises. It needs two points, and its standard error three.
    """
    n, mean_x, mean_y, sxx, sxy, syy = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(max(first, 0), min(last + 1, len(y))):
        if first != NO_BIN and np.isfinite(y[i]):
            n += 1
            dx, dy = x[i] - mean_x, y[i] - mean_y
            mean_x += dx / n
            mean_y += dy / n
            sxx += dx * (x[i] - mean_x)
            sxy += dx * (y[i] - mean_y)
            syy += dy * (y[i] - mean_y)
    if n < 2:
        return np.nan, np.nan, np.nan, n
    z = -sxy / sxx
    se = np.sqrt(max(syy + z * sxy, 0.0) / ((n - 2) * sxx)) if n > 2 else np.nan
    return z, se, mean_y + z * mean_x, n


@kernel
def selectivity(
    x: Floats, y: Floats, first: int, z: float, intercept: float, linf: float, k: float
) -> tuple[float, float]:
    """SL50 and SL95, from how far the points before `first` fall short of the fitted line."""
    odds = np.full(len(y), np.nan)
    for i in range(min(first, len(y))):
        shortfall = intercept - z * x[i] - y[i]
        if shortfall > 0:
            odds[i] = np.log(np.expm1(shortfall))
    steepness, _, offset, _ = regression(x, odds, 0, first - 1)
    if not (steepness > 0 and offset > 0):
        return np.nan, np.nan
    sl50 = length_at_age(offset / steepness, linf, k, 0.0, 0.0, 0.0)
    return sl50, length_at_age((offset + LN19) / steepness, linf, k, 0.0, 0.0, 0.0)


@kernel
def mean_length_z(edges: Floats, counts: Floats, linf: float, k: float, first: int) -> float:
    """Beverton and Holt's Z, from the mean length of the fish in bin `first` and above."""
    if not 0 <= first < len(counts):
        return np.nan
    fish, total = 0.0, 0.0
    for i in range(first, len(counts)):
        fish += counts[i]
        total += counts[i] * (edges[i] + edges[i + 1]) / 2
    mean = total / fish
    return k * (linf - mean) / (mean - edges[first]) if mean < linf else np.nan
