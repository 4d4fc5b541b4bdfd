"""LIME (Rudd and Thorson 2018): all years together, with recruitment as a random effect."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import kernel
from models.curves import length_at_age, ogive, weight_at_length
from models.lime import laplace
from models.lime.population import equilibrium, project
from models.lime.problem import (
    CATCH,
    INDEX,
    R0,
    SELECTED,
    SHARED_PARAMETERS,
    SL50,
    SPREAD,
    Problem,
    Q,
)
from models.member import REACH, Fit, Grid, Member, Settings, StockData, names_at_bound
from models.numerics.linear import dot
from models.numerics.special import log_gamma_derivatives, normal_shares
from models.species import Species

LEAST_F, MOST_F = 1e-5, 10.0
# Truly multinomial counts send θ to infinity. Here the effective sample is 99.5% of the real one.
MOST_THETA = 200.0
# A fish that no age can explain costs this much, and no more.
_LEAST_SHARE = 1e-20
# Evaluations of the joint objective for one search: ten times what an ordinary one takes.
_BUDGET = 3000
_NAMES = ("sl50", "sl95", "sigma_r", "theta", "r0", "q")
# Each start is a quantile of the lengths for SL50, and F/M.
_STARTS = ((0.25, 1.0), (0.05, 0.3), (0.6, 3.0), (0.01, 3.0))


def fit_lime(data: StockData, species: Species, settings: Settings) -> Fit:
    """Fit from each start in turn, and keep the lowest objective that converged."""
    lengths = data.lengths
    grid = Grid.around(lengths, species.linf)
    problem, eggs = build_problem(data, species, grid, settings.steps)
    bounds = _bounds(problem, species.linf, lengths.width)
    attempts = []
    for quantile, f_over_m in _STARTS:
        problem.nu[:] = 0.0
        x = _start(data, problem, quantile, f_over_m, bounds)
        attempt = _search(x, bounds, problem)
        if attempt.failed:
            # When only one age is partly selected, SL50 and SL95 trade off along a flat ridge.
            steepest = bounds.copy()
            steepest[1, SPREAD] = bounds[0, SPREAD]
            attempts.append(attempt)
            attempt = _search(attempt.x, steepest, problem)
        attempts.append(attempt)
        if not attempt.failed and not settings.thorough:
            break
    failed, value, x, problem.nu[:], hessian = min(attempts, key=lambda attempt: attempt[:2])

    rows = lengths.years - lengths.years[0]
    spr = _spr(x, problem, eggs)
    spr_sd = spr * np.nan if failed else _spr_sd(x, bounds, hessian, problem, eggs, spr)
    expected, constant = _outcome(x, problem)
    sl50, spread, sigma_r, theta, r0, q = np.exp(x[SL50:])
    free = bounds[0] < bounds[1]
    shared = {
        "sl50": sl50,
        "sl95": sl50 + spread,
        "sigma_r": sigma_r,
        "theta": theta,
        "r0": r0 if free[R0] else np.nan,
        "q": q if free[Q] else np.nan,
        "objective": value + constant,
    }
    estimates = {"spr": spr[rows], "spr_sd": spr_sd[rows], "f": x[rows]}
    estimates["recruitment_deviation"] = problem.nu[rows]
    estimates |= {name: np.full(len(rows), number) for name, number in shared.items()}
    if not math.isfinite(value):
        estimates = {name: np.full(len(rows), np.nan) for name in estimates}
    estimated = np.flatnonzero(free[SL50:])
    names = tuple(_NAMES[i] for i in estimated)
    common = names_at_bound(x[estimated + SL50], bounds[:, estimated + SL50], names)
    at_bound = [common if LEAST_F < f < MOST_F else ("f", *common) for f in x[rows].tolist()]
    converged_years = np.full(len(rows), not failed)
    return Fit(lengths.years, estimates, converged_years, at_bound, grid.observed(expected[rows]))


class _Attempt(NamedTuple):
    failed: bool
    value: float
    x: Floats
    nu: Floats
    hessian: Floats


def _search(start: Floats, bounds: Floats, problem: Problem) -> _Attempt:
    x, hessian = start.copy(), _curvature(problem)
    f, searched = x[:SL50], bounds.copy()
    problem.budget[0] = _BUDGET
    if problem.log_f:
        f[:], searched[:, :SL50] = np.log(f), np.log(bounds[:, :SL50])
    value, converged = laplace.fit(x, searched, problem, hessian)
    if problem.log_f:
        f[:] = np.where(f <= searched[0, 0], LEAST_F, np.minimum(np.exp(f), MOST_F))
    return _Attempt(not converged, value, x, problem.nu.copy(), hessian)


def _spr_sd(
    x: Floats, bounds: Floats, hessian: Floats, problem: Problem, eggs: Floats, spr: Floats
) -> Floats:
    """By the delta method, which takes the life history and any parameter at a bound as exact."""
    years = np.arange(len(spr))
    slopes = np.zeros((len(x), len(spr)))
    for moved in (years, SL50, SPREAD):
        nudged = x.copy()
        nudged[moved] += 1e-6
        slopes[moved, years] = (_spr(nudged, problem, eggs) - spr) / 1e-6
    if problem.log_f:
        slopes[years, years] *= x[years]
    slopes[(x <= bounds[0]) | (x >= bounds[1])] = 0.0
    return np.sqrt(np.abs((slopes * np.linalg.solve(hessian, slopes)).sum(axis=0)))


def build_problem(
    data: StockData, species: Species, grid: Grid, steps: int
) -> tuple[Problem, Floats]:
    """The kernels' input, and the eggs of a fish of each age."""
    lengths = data.lengths
    ages = np.arange((species.max_age + 1) * steps) / steps
    at_age = np.maximum(length_at_age(ages, species.linf, species.k, species.t0), 1e-3)
    key, mature = _by_age(
        at_age, species.cv_linf, grid.edges, species.linf, species.l50, species.l95
    )
    weight = weight_at_length(at_age, species.lw_a, species.lw_b)
    years = np.arange(lengths.years[0], lengths.years[-1] + 1)
    occupied = lengths.counts.any(axis=0)
    counts = np.zeros((len(years), occupied.sum()))
    counts[lengths.years - years[0]] = lengths.counts[:, occupied]
    log_catch = _logs(data.catch, years)
    problem = Problem(
        m=species.m,
        steps=steps,
        mids=(grid.edges[:-1] + grid.edges[1:]) / 2,
        key=key,
        seen=np.ascontiguousarray(grid.observed(key)[:, occupied] + _LEAST_SHARE),
        weight=weight,
        counts=counts,
        totals=counts.sum(axis=1),
        log_catch=log_catch,
        log_index=_logs(data.index, years),
        log_f=bool(np.isfinite(log_catch).any()),
        nu=np.zeros(len(years)),
        budget=np.array([_BUDGET]),
    )
    return problem, mature * at_age ** (species.fecundity_exponent or species.lw_b)


def _logs(series: Mapping[int, float], years: Ints) -> Floats:
    # A lognormal cannot hold a zero, so such a year counts as a gap.
    return np.log([series.get(year) or np.nan for year in years.tolist()])


def _bounds(problem: Problem, linf: float, width: float) -> Floats:
    has_catch, has_index = (np.isfinite(s).any() for s in (problem.log_catch, problem.log_index))
    # Under half a bin the lengths cannot tell one steep ogive from another.
    lower = np.log([0.01 * linf, min(0.5 * width, linf / 2), 0.05, 1e-10])
    upper = np.log([linf, linf, 2.0, MOST_THETA])
    scales = np.array([80.0 * has_catch, 80.0 * has_index])
    years = len(problem.nu)
    return np.array([[*[LEAST_F] * years, *lower, *-scales], [*[MOST_F] * years, *upper, *scales]])


def _start(
    data: StockData, problem: Problem, quantile: float, f_over_m: float, bounds: Floats
) -> Floats:
    lengths, years = data.lengths, len(problem.nu)
    below = np.cumsum((lengths.counts / lengths.totals[:, None]).mean(axis=0))
    sl50 = lengths.mids[np.searchsorted(below, quantile)]
    theta = min(1.0, 300.0 / lengths.totals.mean())
    shared = np.log([sl50, 0.25 * sl50, 0.6, theta, 1.0, 1.0])
    x = np.clip(np.append(np.full(years, f_over_m * problem.m), shared), *bounds)
    for parameter, channel, seen in ((R0, CATCH, problem.log_catch), (Q, INDEX, problem.log_index)):
        if (known := np.isfinite(seen)).any():
            predicted = project(x, problem).basis[known, :, channel].sum(axis=1)
            x[parameter] = np.mean(seen[known] - np.log(predicted)) - x[R0]
    return x


def _curvature(problem: Problem) -> Floats:
    """A rough Hessian, which saves the minimiser most of its learning."""
    years, samples = len(problem.nu), np.count_nonzero(problem.totals)
    series = [25.0 * np.isfinite(s).sum() + 1.0 for s in (problem.log_catch, problem.log_index)]
    shared = [1500.0 * samples, 40.0 * samples, 12.0 + years, 5.0 * samples, *series]
    own, unit = (30.0, problem.m) if problem.log_f else (5.0 / problem.m**2, 1.0)
    hessian = np.diag(np.append(np.full(years, own), shared))
    steps = np.diff(np.eye(years, years + SHARED_PARAMETERS), axis=0)
    return hessian + steps.T @ steps * (unit / laplace.F_STEP_SD) ** 2


@kernel
def _by_age(
    at_age: Floats, cv: float, edges: Floats, linf: float, l50: float, l95: float
) -> tuple[Floats, Floats]:
    """Each age's share in each bin, and its maturity over closed bins up to `REACH` Linf."""
    key, mature = np.zeros((len(at_age), len(edges) - 1)), np.zeros(len(at_age))
    reach = 1
    while reach < len(edges) - 1 and edges[reach] < REACH * linf - 1e-9:
        reach += 1
    closed = np.zeros(reach + 1)
    for age in range(len(at_age)):
        normal_shares(at_age[age], cv * at_age[age], edges, key[age])
        normal_shares(at_age[age], cv * at_age[age], edges, closed)
        for i in range(reach):
            share = closed[i] / (1.0 - closed[reach])
            mature[age] += share * ogive((edges[i] + edges[i + 1]) / 2, l50, l95)
    return key, mature


@kernel
def _spr(x: Floats, problem: Problem, eggs: Floats) -> Floats:
    m, steps, by_age = problem.m, problem.steps, project(x, problem).by_age
    spr, unfished = np.zeros(len(problem.nu)), dot(equilibrium(m, 0.0, by_age, steps), eggs)
    for year in range(len(spr)):
        spr[year] = dot(equilibrium(m, x[year], by_age, steps), eggs) / unfished
    return spr


@kernel
def _outcome(x: Floats, problem: Problem) -> tuple[Floats, float]:
    """Expected shares by year, and the multinomial's constant."""
    steps, years, population = problem.steps, len(problem.nu), project(x, problem)
    by_age, oldest = population.by_age, len(problem.key) // steps - 1
    expected, constant = np.zeros((years, len(problem.mids))), 0.0
    for year in range(years):
        total = 0.0
        for source in range(year + 1):
            total += math.exp(problem.nu[source]) * population.basis[year, source, SELECTED]
        for cohort in range(oldest + year + 1):
            recruits = math.exp(problem.nu[max(cohort - oldest, 0)]) / total
            for step in range(steps):
                age = min(oldest + year - cohort, oldest) * steps + step
                share = recruits * population.numbers[year, step, cohort] * by_age[age]
                for i in range(expected.shape[1]):
                    expected[year, i] += share * problem.key[age, i]
        constant -= log_gamma_derivatives(problem.totals[year] + 1.0)[0]
        for count in problem.counts[year]:
            constant += log_gamma_derivatives(count + 1.0)[0]
    return expected, constant


MEMBER = Member(
    name="lime",
    title="LIME",
    fit=fit_lime,
    features=("spr", "spr_sd", "f", "sl50", "sl95", "sigma_r", "theta", "recruitment_deviation"),
)
