"""A life history from a family and a largest length (Nadon and Ault 2016).

Each step is a published regression on the step before, in mm of total length. A draw takes its own
coefficients, and then its own residual.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from models.aliases import Floats
from models.curves import length_at_age
from models.mortality.natural import ESTIMATORS
from models.priors.joint import correlated_normals

T0 = -0.6
_MM_PER_CM = 10.0
_FASTEST = 2.0
_REDRAWS = 50

# M from longevity, each with its description. The choice moves M/K by a factor of up to 1.8.
M_FROM: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "hamel-cope": ("5.4 / longevity (Hamel and Cope 2022)", ESTIMATORS["hamel_cope"].formula),
    "then": ("4.899 longevity^-0.916 (Then et al. 2015)", ESTIMATORS["then_longevity"].formula),
    "survival": ("such that 4% reach the longevity", lambda age: -np.log(0.04) / age),
}

# One regression: its `form`, `coef`, their `cov`, and the residual `sd`.
Step = Mapping[str, Any]


def draw_stepwise(
    taxon: Mapping[str, Any],
    lmax: float,
    lmax_sd: float,
    m_from: str,
    size: int,
    rng: np.random.Generator,
) -> Floats:
    """Rows of Linf, K, M and L50, in cm. A draw that finds no possible value is left out."""
    mean, sd = _MM_PER_CM * lmax, _MM_PER_CM * lmax_sd
    largest = _redrawn(lambda rows: rng.normal(mean, sd, len(rows)), np.full(size, np.inf))

    def step(regression: Step, x: Floats, most: Any) -> Floats:
        return _redrawn(
            lambda rows: _predicted(regression, x[rows], largest[rows], rng),
            np.broadcast_to(most, size),
        )

    linf = step(taxon["linf"][int(mean > taxon.get("small_up_to", np.inf))], largest, np.inf)
    k = step(taxon["k"], linf, _FASTEST)
    longevity = -np.log(0.05) / step(taxon["m05"], k, _FASTEST)
    l50 = step(taxon["lmat"], length_at_age(longevity, linf, k, T0), linf)
    m = M_FROM[m_from][1](longevity)
    draws = np.column_stack([linf / _MM_PER_CM, k, m, l50 / _MM_PER_CM])
    return draws[np.isfinite(draws).all(axis=1)]


def _redrawn(draw: Callable[[Any], Floats], most: Floats) -> Floats:
    """Draws above zero and under `most`, or NaN where none was found."""
    values, rows = np.full(len(most), np.nan), np.arange(len(most))
    for _ in range(_REDRAWS):
        new = draw(rows)
        possible = (new > 0) & (new < most[rows])
        values[rows[possible]], rows = new[possible], rows[~possible]
    return values


def _predicted(step: Step, x: Floats, lmax: Floats, rng: np.random.Generator) -> Floats:
    form = step["form"]
    b = (step["coef"] + correlated_normals(np.array(step["cov"]), len(x), rng)).T
    line = b[0] + b[1] * (np.log(x) if form.startswith("log_log") else x)
    if form == "log_log_2":
        line += b[2] * np.log(lmax)
    residual = step["sd"] * rng.standard_normal(len(x))
    if form == "linear_normal":
        return line + residual
    return line * np.exp(residual) if form == "linear_lognormal" else np.exp(line + residual)


def fitted_lengths(taxon: Mapping[str, Any]) -> tuple[float, float]:
    """About the range of sizes, in cm, to which a taxon's regressions were fitted.

    It is not published, but the covariance of a line's coefficients holds the mean and the
    variance of its predictor. The range is 2.5 sds either way.
    """
    step = taxon["k"] if taxon["k"]["coef"][1] else taxon["linf"][0]
    (intercept, shared), (_, slope) = step["cov"]
    mean = -shared / slope
    ends = mean + np.array([-2.5, 2.5]) * np.sqrt(intercept / slope - mean**2)
    low, high = (np.exp(ends) if step["form"] == "log_log" else ends) / _MM_PER_CM
    return max(float(low), float(high) / 10), float(high)
