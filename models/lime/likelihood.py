"""LIME's joint objective, with its gradient and Hessian in the recruitment deviations.

Every term is a function of one number: the log of a channel's sum over sources, less the log of
all selected fish if the channel is a length bin. So one set of formulas serves lengths, catch and
index, given each term's derivatives in that number and each source's share of the channel.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import kernel, summing_kernel
from models.lime.problem import CATCH, INDEX, R0, SELECTED, SIGMA_R, THETA, Problem, Q
from models.numerics.special import HALF_LN_TWO_PI, log_gamma_derivatives

SERIES_SD = 0.2
_TINY = 1e-200


class Terms(NamedTuple):
    """The state of the joint objective at one value of the deviations.

    `sums`, `first`, `second` and `third` are by year and channel; `share` and `slope` are by year,
    source and channel. `slope` is the derivative of the channel's number in the source's deviation.
    """

    sums: Floats
    first: Floats
    second: Floats
    third: Floats
    share: Floats
    slope: Floats
    gradient: Floats
    hessian: Floats


@kernel
def empty_terms(years: int, channels: int) -> Terms:
    """Room for the terms."""
    flat, deep = np.zeros((4, years, channels)), np.zeros((2, years, years, channels))
    return Terms(
        flat[0],
        flat[1],
        flat[2],
        flat[3],
        deep[0],
        deep[1],
        np.zeros(years),
        np.zeros((years, years)),
    )


@kernel
def normal_nll(residual: float, sd: float) -> float:
    """The negative log density of a normal."""
    return 0.5 * (residual / sd) ** 2 + math.log(sd) + HALF_LN_TWO_PI


@summing_kernel
def joint(x: Floats, nu: Floats, problem: Problem, basis: Floats, terms: Terms) -> float:
    """The part of the joint objective that depends on `nu`. Fills `terms`."""
    sums, first, second, _, share, slope, gradient, hessian = terms
    years, bins = problem.counts.shape
    channels, sigma = basis.shape[2], math.exp(x[SIGMA_R])
    value, recruits = 0.0, np.zeros(years)
    for j in range(years):
        value += normal_nll(nu[j], sigma)
        recruits[j], gradient[j] = math.exp(nu[j]), nu[j] / sigma**2
        for k in range(years):
            hessian[j, k] = (j == k) / sigma**2
    inverse, by_slope, by_share = np.zeros(channels), np.zeros(channels), np.zeros(channels)
    for year in range(years):
        if not observed(problem, year):
            continue
        for i in range(channels):
            sums[year, i] = _TINY
        for j in range(year + 1):
            for i in range(channels):
                sums[year, i] += recruits[j] * basis[year, j, i]
        value += _year(x, problem, year, terms)
        for i in range(channels):
            inverse[i] = 1.0 / sums[year, i]
        for j in range(year + 1):
            whole = recruits[j] * basis[year, j, SELECTED] * inverse[SELECTED]
            pull = 0.0
            for i in range(channels):
                part = share[year, j, i] = recruits[j] * basis[year, j, i] * inverse[i]
                slope[year, j, i] = part - whole * (i < bins)
                by_slope[i] = second[year, i] * slope[year, j, i]
                by_share[i] = first[year, i] * part
                pull += by_share[i]
            gradient[j] += pull
            hessian[j, j] += pull
            for k in range(j + 1):
                total = 0.0
                for i in range(channels):
                    total += by_slope[i] * slope[year, k, i] - by_share[i] * share[year, k, i]
                hessian[j, k] += total
    return value


@kernel
def observed(problem: Problem, year: int) -> bool:
    """Whether the year has any data."""
    no_series = math.isnan(problem.log_catch[year]) and math.isnan(problem.log_index[year])
    return problem.totals[year] > 0 or not no_series


@kernel
def _year(x: Floats, problem: Problem, year: int, terms: Terms) -> float:
    """One year's terms, and their first three derivatives."""
    sums, first, second, third = terms[:4]
    counts, concentration = problem.counts, math.exp(x[THETA]) * problem.totals[year]
    value, pull = 0.0, 0.0
    for i in range(counts.shape[1]):
        if counts[year, i] > 0:
            alpha = concentration * sums[year, i] / sums[year, SELECTED]
            a0, a1, a2, a3 = log_gamma_derivatives(alpha)
            b0, b1, b2, b3 = log_gamma_derivatives(alpha + counts[year, i])
            d1, d2, d3 = alpha * (a1 - b1), alpha**2 * (a2 - b2), alpha**3 * (a3 - b3)
            value += a0 - b0
            first[year, i], second[year, i], third[year, i] = d1, d1 + d2, d1 + 3.0 * d2 + d3
            pull += d1
    first[year, SELECTED] = -pull
    log_recruits = x[R0] - math.exp(2.0 * x[SIGMA_R]) / 2.0
    for channel, seen, log_q in (
        (CATCH, problem.log_catch[year], 0.0),
        (INDEX, problem.log_index[year], x[Q]),
    ):
        if not math.isnan(seen):
            residual = math.log(sums[year, channel]) + log_recruits + log_q - seen
            value += normal_nll(residual, SERIES_SD) + seen
            first[year, channel], second[year, channel] = residual / SERIES_SD**2, SERIES_SD**-2
    return value
