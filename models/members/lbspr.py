"""LB-SPR with growth-type groups (Hordyk et al. 2016): each year alone, at equilibrium.

The parameters are ln(SL50/Linf), ln((SL95 - SL50)/Linf) and ln(F/M).
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import kernel
from models.composition import Composition
from models.curves import LN19, ogive
from models.member import Fit, Grid, Member, Settings, StockData, names_at_bound
from models.numerics.linear import cholesky, dot, solve
from models.numerics.minimise import minimise
from models.species import Species

GROUPS = 13
EMPTY_SHARE = 1e-6
# The objective is scaled to this many fish, so that one tolerance suits any total.
_NOMINAL_FISH = 100.0
_PENALTY_A, _PENALTY_B = 5.0, 0.01
_PENALTY_SCALE = (
    math.gamma(_PENALTY_A + _PENALTY_B) / math.gamma(_PENALTY_A) / math.gamma(_PENALTY_B)
)
_STEP_VARIANCE, _FIRST_VARIANCE = 0.1, 100.0
_PARAMETERS = ("sl50", "sl95", "f_over_m")
_COLUMNS = ("spr", "spr_sd", "sl50", "sl95", "f_over_m", "nll", "misfit")


class _Groups(NamedTuple):
    """`passage[g, i]` is K times the time that group g spends in bin i; `ends[g]` is its last."""

    linf: Floats
    recruits: Floats
    passage: Floats
    ends: Ints


class _Problem(NamedTuple):
    edges: Floats
    tail: int
    linf: float
    m_over_k: float
    groups: _Groups
    shares: Floats
    expected: Floats


def fit_lbspr(data: StockData, species: Species, settings: Settings) -> Fit:
    """Fit each year, and smooth the estimates over years."""
    lengths, linf = data.lengths, species.linf
    grid = Grid.around(lengths, linf)
    shares = grid.pad(lengths.counts / lengths.totals[:, None])
    bounds = np.log([[0.01, min(0.3 * lengths.width / linf, 0.5), 1e-4], [0.99, 1.0, 50.0]])
    # The R package's group count for SPR, which users will compare with. It assumes cm.
    spr_groups = max(GROUPS, math.ceil((4 * species.cv_linf * linf + 1) / lengths.width))
    biology = (linf, species.m_over_k, species.cv_linf, species.l50, species.l95)
    exponent = species.fecundity_exponent or 3.0
    x, results, expected = _fit_years(
        grid.edges, grid.tail, shares, lengths.totals, biology, exponent, spr_groups, bounds
    )
    spr, spr_sd, misfit, converged = results.T
    sl50, spread, f_over_m = (np.exp(x) * (linf, linf, 1.0)).T
    columns = (spr, spr_sd, sl50, sl50 + spread, f_over_m, misfit * lengths.totals, misfit)
    estimates = dict(zip(_COLUMNS, columns, strict=True))
    names = ("spr", *_PARAMETERS)
    smoothed = smooth(lengths.years, np.array([estimates[name] for name in names]).T)
    estimates |= {f"{name}_smoothed": row for name, row in zip(names, smoothed.T, strict=True)}
    at_bound = [names_at_bound(row, bounds, _PARAMETERS) for row in x]
    return Fit(lengths.years, estimates, converged > 0, at_bound, grid.observed(expected))


def expected_shares(
    lengths: Composition, species: Species, sl50: float, sl95: float, f_over_m: float
) -> Floats:
    """The share of the catch that LB-SPR expects in each of these bins, for any gear and F/M."""
    linf, grid = species.linf, Grid.around(lengths, species.linf)
    groups = _groups(grid.edges, linf, species.cv_linf, GROUPS)
    unseen, expected = np.zeros((2, len(grid.edges) - 1))
    problem = _Problem(grid.edges, grid.tail, linf, species.m_over_k, groups, unseen, expected)
    x = np.log([sl50 / linf, (sl95 - sl50) / linf, max(f_over_m, 1e-12)])
    _objective(x, problem, np.zeros(3))
    return grid.observed(expected[None])[0]


def smooth(years: Ints, values: Floats) -> Floats:
    """A random walk's Kalman smoother for each column, as one linear system.

    Observations have variance 1, and the walk starts from the first of them.
    """
    steps = np.diff(np.eye(len(years)), axis=0)
    walk = steps.T @ (steps / (_STEP_VARIANCE * np.diff(years))[:, None])
    weights = np.ones(len(years))
    weights[0] += 1 / _FIRST_VARIANCE
    return np.linalg.solve(np.diag(weights) + walk, weights[:, None] * values).astype(float)


@kernel
def _groups(edges: Floats, linf: float, cv: float, count: int) -> _Groups:
    bins = len(edges) - 1
    groups = _Groups(
        np.zeros(count), np.zeros(count), np.zeros((count, bins)), np.zeros(count, np.int64)
    )
    for g in range(count):
        z = 4.0 * g / (count - 1) - 2.0
        top = groups.linf[g] = linf * (1.0 + cv * z)
        groups.recruits[g] = math.exp(-z * z / 2)
        for i in range(bins):
            groups.ends[g] = i
            if edges[i + 1] >= top:
                groups.passage[g, i] = 1e9  # For ever, without the NaN of zero times infinity.
                break
            groups.passage[g, i] = math.log((top - edges[i]) / (top - edges[i + 1]))
    return groups


@kernel
def _standing(groups: _Groups, z: Floats) -> tuple[Floats, Floats]:
    """Numbers standing in each bin, and numbers growing out of it, by group."""
    standing, leaving = np.zeros(groups.passage.shape), np.zeros(groups.passage.shape)
    for g in range(len(standing)):
        alive = groups.recruits[g]
        for i in range(groups.ends[g] + 1):
            leaving[g, i] = alive * math.exp(-z[i] * groups.passage[g, i])
            standing[g, i] = (alive - leaving[g, i]) / z[i]
            alive = leaving[g, i]
    return standing, leaving


@kernel
def _objective(x: Floats, problem: _Problem, gradient: Floats) -> float:
    edges, groups, caught = problem.edges, problem.groups, problem.expected
    bins = len(caught)
    relative = math.exp(x[0])
    sl50, spread = relative * problem.linf, math.exp(x[1]) * problem.linf
    at_edge, at_mid, fishing, z = np.zeros(bins), np.zeros(bins), np.zeros(bins), np.zeros(bins)
    f_over_k = problem.m_over_k * math.exp(x[2])
    for i in range(bins):
        at_edge[i] = ogive(edges[i], sl50, sl50 + spread)
        at_mid[i] = ogive((edges[i] + edges[i + 1]) / 2, sl50, sl50 + spread)
        fishing[i] = f_over_k * at_edge[i]
        # As in the R package, nothing dies naturally in the first bin.
        z[i] = fishing[i] + (problem.m_over_k if i else 1e-5)
    standing, leaving = _standing(groups, z)
    total = 0.0
    for i in range(bins):
        caught[i] = 0.0
        for g in range(len(standing)):
            caught[i] += at_mid[i] * standing[g, i]
        total += caught[i]
    for i in range(bins):
        caught[i] /= total
    nll, by_caught = _divergence(problem.shares, caught, problem.tail)

    by_z, mean = np.zeros(bins), dot(by_caught, caught)
    for g in range(len(standing)):
        later = 0.0
        for i in range(groups.ends[g], -1, -1):
            pull, passage = (by_caught[i] - mean) * at_mid[i] / total, groups.passage[g, i]
            by_z[i] += pull * (passage * leaving[g, i] - standing[g, i]) / z[i] - passage * later
            later += pull * standing[g, i]
    by_sl50, by_spread, by_f = 0.0, 0.0, 0.0
    for i in range(bins):
        edge = by_z[i] * fishing[i] * (1.0 - at_edge[i])
        mid = (by_caught[i] - mean) * caught[i] * (1.0 - at_mid[i])
        by_sl50 -= (edge + mid) * sl50
        by_spread -= edge * (edges[i] - sl50) + mid * ((edges[i] + edges[i + 1]) / 2 - sl50)
        by_f += by_z[i] * fishing[i]

    penalty = _PENALTY_SCALE * relative ** (_PENALTY_A - 1) * (1 - relative) ** (_PENALTY_B - 1)
    by_penalty = penalty * (_PENALTY_A - 1 - (_PENALTY_B - 1) * relative / (1 - relative))
    scale = _NOMINAL_FISH * (1.0 + penalty)
    gradient[0] = scale * by_sl50 * LN19 / spread + _NOMINAL_FISH * nll * by_penalty
    gradient[1] = scale * by_spread * LN19 / spread
    gradient[2] = scale * by_f
    return scale * nll


@kernel
def _divergence(shares: Floats, expected: Floats, tail: int) -> tuple[float, Floats]:
    """The negative log-likelihood for each fish, and its derivatives in the expected shares."""
    value, slopes = 0.0, np.zeros(len(shares))
    for i in range(tail + 1):
        if shares[i] > 0:
            end = len(shares) if i == tail else i + 1
            share = EMPTY_SHARE
            for j in range(i, end):
                share += expected[j]
            value -= shares[i] * math.log(share / (shares[i] + EMPTY_SHARE))
            for j in range(i, end):
                slopes[j] = -shares[i] / share
    return value, slopes


@kernel
def _egg_production(x: Floats, problem: _Problem, groups: _Groups, eggs: Floats) -> float:
    edges = problem.edges
    sl50, spread = math.exp(x[0]) * problem.linf, math.exp(x[1]) * problem.linf
    z = np.zeros(len(edges) - 1)
    for i in range(len(z)):
        # Half a bin below the edge, as in the R package.
        selected = ogive(edges[i] - (edges[-1] - edges[-2]) / 2, sl50, sl50 + spread)
        z[i] = problem.m_over_k * (1.0 + math.exp(x[2]) * selected)
    standing, total = _standing(groups, z)[0], 0.0
    for g in range(len(eggs)):
        total += dot(standing[g], eggs[g])
    return total


@kernel
def _start(edges: Floats, shares: Floats, linf: float, quantile: float, x: Floats) -> None:
    i, below = 0, shares[0]
    while below < quantile and i < len(shares) - 1:
        i += 1
        below += shares[i]
    x[0] = math.log(min((edges[i] + edges[i + 1]) / 2 / linf, 0.9))
    x[1], x[2] = x[0] + math.log(0.25), 0.0


@kernel
def _fit_years(
    edges: Floats,
    tail: int,
    shares: Floats,
    totals: Floats,
    biology: tuple[float, float, float, float, float],
    exponent: float,
    spr_groups: int,
    bounds: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Each year's parameters; its SPR, SPR's sd, misfit and convergence; its expected shares."""
    linf, m_over_k, cv, l50, l95 = biology
    groups, fine = _groups(edges, linf, cv, GROUPS), _groups(edges, linf, cv, spr_groups)
    eggs = np.zeros(fine.passage.shape)
    for i in range(len(edges) - 1):
        mid = (edges[i] + edges[i + 1]) / 2
        fecundity = mid**exponent
        for g in range(spr_groups):
            eggs[g, i] = ogive(mid * linf / fine.linf[g], l50, l95) * fecundity
    estimates, results = np.zeros((len(shares), 3)), np.zeros((len(shares), 4))
    expected, factor, slopes = np.zeros(shares.shape), np.zeros((3, 3)), np.zeros(3)
    for year in range(len(shares)):
        problem = _Problem(edges, tail, linf, m_over_k, groups, shares[year], expected[year])
        x, hessian, value, converged = estimates[year], factor, np.inf, False
        for quantile in (0.25, 0.6, 0.05):
            _start(edges, shares[year], linf, quantile, x)
            hessian = np.zeros((3, 3))
            hessian[0, 0], hessian[1, 1], hessian[2, 2] = 2000.0, 50.0, 20.0
            value, converged = minimise(_objective, x, bounds, problem, hessian)
            if converged:
                break
        _objective(x, problem, slopes)
        fished, nudged = _egg_production(x, problem, fine, eggs), x.copy()
        for j in range(3):
            nudged[j] += 1e-6
            slopes[j] = (_egg_production(nudged, problem, fine, eggs) - fished) / 1e-6
            slopes[j] *= bounds[0, j] < x[j] < bounds[1, j]
            nudged[j] = x[j]
        nudged[2] = -np.inf
        unfished, variance = _egg_production(nudged, problem, fine, eggs), np.nan
        if converged and cholesky(hessian, 0.0, factor):
            solved = slopes.copy()
            solve(factor, solved)
            variance = dot(slopes, solved) * _NOMINAL_FISH / totals[year]
        results[year, 0], results[year, 1] = fished / unfished, math.sqrt(variance) / unfished
        results[year, 2], results[year, 3] = value / _NOMINAL_FISH, converged
    return estimates, results, expected


MEMBER = Member(
    name="lbspr",
    title="LB-SPR",
    fit=fit_lbspr,
    features=("spr", "spr_sd", "sl50", "sl95", "f_over_m", "misfit", "spr_smoothed"),
    samples=5,
)
