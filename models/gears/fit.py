"""The posterior's mode, and SPR with an interval from the curvature there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtri

from models.aliases import Floats
from models.gears.posterior import LINF, MK, PHI, SHAPE, Posterior
from models.gears.problem import Curve, Samples
from models.species import Species

# Light and heavy fishing can each explain a dome, so the search starts from both.
_STARTING_F = (0.3, 3.0)
_MOST_STEPS = 300
# What one more full step would gain in log posterior: the search stops at the first, and
# has converged if it got under the second.
_NO_GAIN, _LITTLE_GAIN = 1e-4, 0.05
_LONGEST_STEP = 0.7
_Z_90 = float(ndtri(0.95))


@dataclass(frozen=True, eq=False)
class GearsFit:
    """The mode. Arrays run by period, then gear, then bin, as far as each has those.

    `spr` has three rows: the estimate and the ends of its 90% interval. `curves` has each gear's
    values, in the order of `Curve.medians`. `observed` and `expected` are counts between `edges`.
    """

    spr: Floats
    f_over_k: Floats
    shares: Floats
    curves: list[Floats]
    parameters: dict[str, float]
    edges: Floats
    observed: Floats
    expected: Floats
    converged: bool


def fit_together(
    samples: Samples, species: Species, curves: Sequence[Curve], m_length: float | None = None
) -> GearsFit:
    """Fit an F for each period and gear. The periods share the life history and the curves."""
    posterior = Posterior(samples, species, curves, m_length)
    is_f = np.arange(len(posterior.prior_mean)) >= posterior.shared
    starts = (posterior.prior_mean + is_f * np.log(f) for f in _STARTING_F)
    with np.errstate(all="ignore"):
        _, gain, x, information = min((_mode(posterior, x) for x in starts), key=lambda m: m[0])
    covariance, selected = np.linalg.inv(information), posterior.selected(x)
    unfished, unfished_slopes = posterior.log_eggs(x, posterior.period(x, None, selected))
    stocks = [posterior.period(x, period, selected) for period in range(len(samples.counts))]
    spr = []
    for period, stock in enumerate(stocks):
        (eggs, slopes), (columns, at) = posterior.log_eggs(x, stock), posterior.places(period)
        ratio = np.clip(np.exp(eggs - unfished), 1e-9, 1 - 1e-9)
        # SPR's logit is nearly straight in log F, so the interval is normal on that scale.
        slopes = (slopes - unfished_slopes)[columns] / (1 - ratio)
        margin = _Z_90 * np.sqrt(slopes @ covariance[np.ix_(at, at)] @ slopes)
        spr.append(expit(logit(ratio) + np.array([0, -margin, margin])))
    return GearsFit(
        spr=np.transpose(spr),
        f_over_k=np.array([stock.f for stock in stocks]),
        shares=np.array([posterior.catch_shares(stock)[0] for stock in stocks]),
        curves=[np.exp(x[own]) for own in posterior.curves],
        parameters={
            "linf": float(x[LINF] * species.linf),
            "m_over_k": float(np.exp(x[MK])),
            "cv_linf": float(np.exp(-x[SHAPE] / 2)),
            "phi": float(np.exp(x[PHI])),
        },
        edges=posterior.edges[posterior.counted[0] : posterior.counted[-1] + 2],
        observed=posterior.counts,
        expected=np.array([posterior.expected(s, at)[0] for at, s in enumerate(stocks)]),
        converged=gain < _LITTLE_GAIN,
    )


def _mode(posterior: Posterior, x: Floats) -> tuple[float, float, Floats, Floats]:
    """Fisher scoring, damped as by Levenberg and Marquardt.

    Gives the value, what a full step would still gain, the place, and the information there.
    """
    value, gradient, information = posterior(x)
    damping = 1e-2
    for _ in range(_MOST_STEPS):
        gain = float(gradient @ np.linalg.solve(information, gradient)) / 2
        if gain < _NO_GAIN or damping > 1e8:
            break
        step = -np.linalg.solve(information + damping * np.diag(information.diagonal()), gradient)
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        tried = posterior(x + step)
        if tried[0] < value and np.isfinite(tried[2]).all():
            x, (value, gradient, information), damping = x + step, tried, damping / 3
        else:
            damping = max(4 * damping, 1e-5)
    return value, gain, x, information
