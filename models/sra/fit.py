"""Fitting an estimator in two passes, with its checks and intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.aliases import Bools, Floats
from models.per_recruit.steps import annual_spr
from models.sra.objective import (
    CATCH_SD,
    LOG_F,
    LOG_M,
    LOG_R0,
    LOGIT_H,
    S50,
    SLOPE,
    Problem,
    all_parameters,
    descend,
    objective,
    steepness_of,
    stock_of,
)
from models.sra.problem import Priors, StockData, estimated, pose

LARGEST_GRADIENT = 1e-3
_ATTEMPTS = 6
_Z90 = 1.6448536
_STEP = 1e-5
_NAMES = {LOG_R0: "R0", LOG_M: "M", LOGIT_H: "steepness", S50: "S50", SLOPE: "slope"}


class Interval(NamedTuple):
    """An estimate by year, and the ends of its 90% interval; NaN where the fit gives none."""

    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Checks:
    """Whether to believe a fit. `catch_error` is the largest miss of a year's catch, as a share."""

    gradient: float
    hessian_definite: bool
    at_bounds: tuple[str, ...]
    catch_error: float

    @property
    def converged(self) -> bool:
        """The paper's test: flat off the bounds, and curved upwards."""
        return self.gradient < LARGEST_GRADIENT and self.hessian_definite

    @property
    def catch_matched(self) -> bool:
        """Whether the stock yields the catches that were taken."""
        return self.catch_error < 5 * CATCH_SD


@dataclass(frozen=True, eq=False)
class SraFit:
    """A fit. The catch curve has one F for all years, and its depletion and R0 mean nothing."""

    objective: float
    depletion: Interval
    f: Interval
    spr: Interval
    parameters: dict[str, float]
    deviations: Floats
    expected_ages: Floats
    checks: Checks


@dataclass(frozen=True, eq=False)
class _Optimum:
    problem: Problem
    x: Floats
    value: float
    gradient: float
    held: Bools
    hessian: Floats

    @property
    def covariance(self) -> Floats | None:
        """With the parameters at a bound taken as known. None unless the Hessian is definite."""
        free = np.ix_(~self.held, ~self.held)
        inverse = _inverse(self.hessian[free])
        if inverse is None:
            return None
        covariance = np.zeros_like(self.hessian)
        covariance[free] = inverse
        return covariance


def _inverse(hessian: Floats) -> Floats | None:
    try:
        root = np.linalg.inv(np.linalg.cholesky(hessian))
    except np.linalg.LinAlgError:
        return None
    return root.T @ root if np.isfinite(root).all() else None


def fit_stock(method: str, data: StockData, priors: Priors) -> SraFit:
    """Fit `catch-curve`, `sra` or `cc-sra`.

    The second pass corrects each cohort for lognormal bias as far as the data inform it (Methot and
    Taylor 2011).
    """
    problem, bounds = pose(method, data, priors)
    fits = [_optimise(problem, bounds, x) for x in _starts(method, data, priors, problem, bounds)]
    best = min(fits, key=lambda fit: (round(fit.value, 4), fit.gradient))
    if method != "sra" and (covariance := best.covariance) is not None:
        variance = np.diag(covariance)[-len(problem.bias) :]
        bias = np.maximum(priors.sigma_r**2 - variance, 0.0) / 2
        best = _optimise(problem._replace(bias=bias), bounds, best.x)
    return _describe(best)


def _starts(
    method: str, data: StockData, priors: Priors, problem: Problem, bounds: Floats
) -> list[Floats]:
    cold = estimated(problem.fixed, problem)
    if method != "cc-sra":
        return [cold]
    simpler, its_bounds = pose("sra", data, replace(priors, s50=problem.fixed[S50]))
    reduced = _optimise(simpler, its_bounds, estimated(simpler.fixed, simpler))
    warm = all_parameters(reduced.x, simpler)
    warm[SLOPE] = problem.fixed[SLOPE]
    return [estimated(warm, problem), cold]


def _optimise(problem: Problem, bounds: Floats, start: Floats) -> _Optimum:
    x = np.clip(start, *bounds)
    values, vectors = np.linalg.eigh(np.nan_to_num(_hessian(x, problem)))
    curvature = np.ascontiguousarray((vectors * np.maximum(abs(values), 1.0)) @ vectors.T)
    for _ in range(_ATTEMPTS):
        value, converged = descend(x, bounds, problem, curvature)
        if converged or not math.isfinite(value):
            break
    slopes = _gradient(x, problem)
    held = ((x <= bounds[0]) & (slopes >= 0)) | ((x >= bounds[1]) & (slopes <= 0))
    steepest = float(np.nan_to_num(abs(slopes[~held]).max(initial=0), nan=np.inf))
    value = value if math.isfinite(value) else math.inf
    return _Optimum(problem, x, value, steepest, held, _hessian(x, problem))


def _gradient(x: Floats, problem: Problem) -> Floats:
    gradient = np.empty(len(x))
    objective(x, problem, gradient)
    return gradient


def _jacobian(function: Callable[[Floats, Problem], Floats], x: Floats, problem: Problem) -> Floats:
    steps = _STEP * np.eye(len(x))
    changes = [function(x + step, problem) - function(x - step, problem) for step in steps]
    return np.array(changes) / (2 * _STEP)


def _hessian(x: Floats, problem: Problem) -> Floats:
    hessian = _jacobian(_gradient, x, problem)
    return (hessian + hessian.T) / 2


def _reported(x: Floats, problem: Problem) -> Floats:
    """Depletion, F and -ln SPR by year. Their logarithms are close to normal."""
    full = all_parameters(x, problem)
    stock, f, selected = stock_of(full, problem)
    m, eggs = math.exp(full[LOG_M]), problem.schedule.eggs
    spr = [annual_spr(rate, m, selected, eggs) for rate in f]
    return np.concatenate([stock.depletion, f, -np.log(spr)])


def _intervals(best: _Optimum) -> tuple[Interval, Interval, Interval]:
    """By the delta method. A parameter at a bound is not taken as known: it is the least known."""
    values, covariance = _reported(best.x, best.problem), _inverse(best.hessian)
    spread = np.full(len(values), np.nan)
    if covariance is not None:
        slopes = _jacobian(_reported, best.x, best.problem)
        sd = np.sqrt(np.maximum((slopes * (covariance @ slopes)).sum(axis=0), 0.0))
        spread = np.exp(np.minimum(_Z90 * sd / np.maximum(values, 1e-300), 50.0))
    depletion, f, loss = np.split(np.array([values, values / spread, values * spread]), 3, axis=1)
    return Interval(*depletion), Interval(*f), Interval(*np.exp(-loss[[0, 2, 1]]))


def _describe(best: _Optimum) -> SraFit:
    problem = best.problem
    full = all_parameters(best.x, problem)
    stock, fished = stock_of(full, problem)[0], problem.catch > 0
    landed = math.exp(full[LOG_R0]) * stock.caught[fished] @ problem.schedule.weight
    first_cohort = LOG_F + len(problem.catch)
    held = np.flatnonzero((problem.slots >= 0) & best.held[problem.slots])
    names = (_NAMES.get(int(i), "F" if i < first_cohort else "recruitment") for i in held)
    checks = Checks(
        best.gradient,
        best.covariance is not None,
        tuple(dict.fromkeys(names)),
        float(abs(landed / problem.catch[fished] - 1).max(initial=0)),
    )
    parameters = {
        "r0": math.exp(full[LOG_R0]),
        "m": math.exp(full[LOG_M]),
        "steepness": steepness_of(full[LOGIT_H]),
        "s50": float(full[S50]),
        "slope": float(full[SLOPE]),
    }
    aged = stock.caught[problem.aged_year]
    expected = aged / (aged.sum() or 1.0)
    return SraFit(best.value, *_intervals(best), parameters, full[first_cohort:], expected, checks)
