"""LIME's marginal objective by the Laplace approximation, with its exact gradient.

With g and H the joint objective's gradient and Hessian in the deviations, and W the inverse of H,
the gradient in the fixed effects is that of `joint + tr(W H) / 2 - v·g`, holding W and v fixed.
`v` is W times the derivative of `tr(W H) / 2` in the deviations: it accounts for their mode moving.
"""

import math

import numpy as np

from models.aliases import Floats
from models.compiled import kernel, summing_kernel
from models.lime.likelihood import Terms, empty_terms, joint, normal_nll, observed
from models.lime.population import project, pull_back
from models.lime.problem import CATCH, INDEX, R0, SELECTED, SIGMA_R, THETA, Problem, Q
from models.numerics.linear import dot, ridged_cholesky, solve
from models.numerics.minimise import minimise
from models.numerics.special import HALF_LN_TWO_PI, log_gamma_derivatives

F_STEP_SD = 0.2
SIGMA_R_MEDIAN, SIGMA_R_SD = 0.737, 0.3
_MODE_TOLERANCE = 1e-9


@kernel
def fit(x: Floats, bounds: Floats, problem: Problem, hessian: Floats) -> tuple[float, bool]:
    """Minimise the marginal objective from `x`. Returns its value and convergence."""
    return minimise(marginal, x, bounds, problem, hessian)


@kernel
def marginal(searched: Floats, problem: Problem, gradient: Floats) -> float:
    """The objective, less the multinomial's constant. Infinite if the deviations have no mode."""
    if problem.budget[0] <= 0:
        return np.inf
    years, x = len(problem.nu), searched.copy()
    for year in range(years * problem.log_f):
        x[year] = math.exp(x[year])
    population = project(x, problem)
    terms, factor = empty_terms(years, population.basis.shape[2]), np.zeros((years, years))
    value = _find_mode(x, problem, population.basis, terms, factor)
    if not np.isfinite(value):
        return np.inf
    inverse = np.zeros((years, years))
    for j in range(years):
        value += math.log(factor[j, j]) - HALF_LN_TWO_PI
        inverse[j, j] = 1.0
        solve(factor, inverse[j])
    for i in range(len(x)):
        gradient[i] = 0.0
    by_basis = _differentiate(x, problem, terms, inverse, gradient)
    pull_back(x, problem, population, by_basis, gradient)
    value += _fixed_terms(x, problem, gradient)
    for year in range(years * problem.log_f):
        gradient[year] *= x[year]
    return value


@kernel
def _find_mode(x: Floats, problem: Problem, basis: Floats, terms: Terms, factor: Floats) -> float:
    """Newton's method in the deviations, from the last mode found."""
    nu, trial = problem.nu.copy(), problem.nu.copy()
    value = joint(x, nu, problem, basis, terms)
    for _ in range(40):
        ridge, step = ridged_cholesky(terms.hessian, factor), terms.gradient.copy()
        solve(factor, step)
        longest = math.sqrt(dot(step, step))
        if not np.isfinite(longest + ridge + value):
            break
        if longest < _MODE_TOLERANCE:
            for j in range(len(nu)):
                problem.nu[j] = nu[j]
            return value if ridge == 0.0 else np.inf
        length, before = min(1.0, 2.0 / longest), value
        for _ in range(10):
            for j in range(len(nu)):
                trial[j] = nu[j] - length * step[j]
            value = joint(x, trial, problem, basis, terms)
            problem.budget[0] -= 1
            # Near the mode the gain is smaller than rounding, and the full step is safe.
            if value <= before or longest < 1e-3:
                break
            length *= 0.4
        nu, trial = trial, nu
    return np.inf


@kernel
def _fixed_terms(x: Floats, problem: Problem, gradient: Floats) -> float:
    """The penalties, and the Dirichlet-multinomial's normaliser."""
    residual = x[SIGMA_R] - math.log(SIGMA_R_MEDIAN)
    value = normal_nll(residual, SIGMA_R_SD) + x[SIGMA_R]
    gradient[SIGMA_R] += residual / SIGMA_R_SD**2 + 1.0
    for year in range(len(problem.totals)):
        if year > 0:
            change = x[year] - x[year - 1]
            value += normal_nll(change, F_STEP_SD)
            gradient[year] += change / F_STEP_SD**2
            gradient[year - 1] -= change / F_STEP_SD**2
        if problem.totals[year] > 0:
            concentration = math.exp(x[THETA]) * problem.totals[year]
            before = log_gamma_derivatives(concentration)
            after = log_gamma_derivatives(concentration + problem.totals[year])
            value += after[0] - before[0]
            gradient[THETA] += concentration * (after[1] - before[1])
    return value


@summing_kernel
def _trace_derivatives(
    terms: Terms, inverse: Floats, year: int, bins: int, by_number: Floats, by_part: Floats
) -> None:
    """Derivatives of one year's `tr(W H) / 2`.

    `by_number[year]` gets those in each channel's log sum, and `by_part[year, source]` those in the
    log of each source's part, divided by its share.
    """
    _, first, second, third, share, slope, _, _ = terms
    sources, channels = year + 1, share.shape[2]
    turned = np.zeros((sources, channels))
    for j in range(sources):
        for k in range(sources):
            for i in range(channels):
                turned[j, i] += inverse[j, k] * slope[year, k, i]
    curved, spread, mean = np.zeros(channels), np.zeros(channels), np.zeros(channels)
    for j in range(sources):
        whole, diagonal, through_whole = turned[j, SELECTED], inverse[j, j], 0.0
        for i in range(channels):
            turned_share = turned[j, i] + whole * (i < bins)
            curved[i] += slope[year, j, i] * turned[j, i]
            spread[i] += share[year, j, i] * (diagonal - turned_share)
            direct = second[year, i] * turned[j, i]
            by_part[year, j, i] = direct + first[year, i] * (diagonal / 2.0 - turned_share)
            through_whole += direct * (i < bins)
        by_part[year, j, SELECTED] -= through_whole
        for i in range(channels):
            mean[i] += share[year, j, i] * by_part[year, j, i]
    for i in range(channels):
        relative = spread[i] - spread[SELECTED] * (i < bins)
        by_number[year, i] = (third[year, i] * curved[i] + second[year, i] * relative) / 2.0
    for i in range(bins):
        by_number[year, SELECTED] -= by_number[year, i]
    for j in range(sources):
        for i in range(channels):
            by_part[year, j, i] += by_number[year, i] - mean[i]


@summing_kernel
def _differentiate(
    x: Floats, problem: Problem, terms: Terms, inverse: Floats, gradient: Floats
) -> Floats:
    """Fill the gradient in σR, θ, R0 and q, and return the derivatives in the basis."""
    sums, first, second, _, share, _, _, _ = terms
    years, bins = problem.counts.shape
    nu, channels, variance = problem.nu, share.shape[2], math.exp(2.0 * x[SIGMA_R])
    by_number, by_part = np.zeros((years, channels)), np.zeros((years, years, channels))
    by_nu, v = np.zeros(years), np.zeros(years)
    for year in range(years):
        if observed(problem, year):
            _trace_derivatives(terms, inverse, year, bins, by_number, by_part)
            for j in range(year + 1):
                total = 0.0
                for i in range(channels):
                    total += share[year, j, i] * by_part[year, j, i]
                by_nu[j] += total
    for j in range(years):
        v[j] = dot(inverse[j], by_nu)
        gradient[SIGMA_R] += 1.0 - (nu[j] * (nu[j] - 2.0 * v[j]) + inverse[j, j]) / variance

    for year in range(years):
        if not observed(problem, year):
            continue
        moved, pull = np.zeros(channels), np.zeros(channels)
        for j in range(year + 1):
            for i in range(channels):
                moved[i] += v[j] * share[year, j, i]
        for i in range(channels):
            pull[i] = first[year, i] - second[year, i] * (moved[i] - moved[SELECTED] * (i < bins))
        pull[SELECTED] = 0.0
        for i in range(bins):
            pull[SELECTED] -= pull[i]
        for j in range(year + 1):
            recruits = math.exp(nu[j])
            for i in range(channels):
                total = by_part[year, j, i] + pull[i] - first[year, i] * (v[j] - moved[i])
                by_part[year, j, i] = total * recruits / sums[year, i]
        by_index = pull[INDEX] + by_number[year, INDEX]
        by_recruits = by_index + pull[CATCH] + by_number[year, CATCH]
        gradient[THETA] -= pull[SELECTED] + by_number[year, SELECTED]
        gradient[Q] += by_index
        gradient[R0] += by_recruits
        gradient[SIGMA_R] -= by_recruits * variance
    return by_part
