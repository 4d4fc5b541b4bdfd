"""The posterior along the stock's size, with the other parameters at their best for each size.

The single best fit is a poor guide. It often lies on a narrow ridge just short of a collapse, while
most of the probability lies with larger stocks.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats, Ints
from models.catch_and_length.population import (
    MIDS,
    PARAMETERS,
    SIZE,
    Life,
    build_classes,
    equilibrium,
    project,
)
from models.compiled import kernel, summing_kernel
from models.numerics.linear import cholesky, dot, solve

PERIODS, MOST_RUNGS = 4, 24
_FREE = len(PARAMETERS)
# The priors, the equilibrium catch before the series, the catch that could not be taken, lengths.
_FIRST_CATCH, SHORTFALL, LENGTHS = _FREE, _FREE + 1, _FREE + 2
RESIDUALS = LENGTHS + PERIODS * len(MIDS)
_FIRST_CATCH_SD, _SHORTFALL_SD = 0.5, 0.7
# The first size, in sds of the prior; a stride in log size, for each unit of the least depletion.
_TOP, _STRIDE, _LEAST_STRIDE = 2.4, 0.7, 0.06
_NUDGE, _MOST_STEPS, _SETTLED, _HOPELESS = 1e-3, 10, 3.0, 6.0


class Problem(NamedTuple):
    """One stock. `catch`, `period` and `weight` are by year, and `shares` by period and bin.

    Each period counts as so many `fish`. The bin `tail` holds all later ones. `first_catch` is the
    usual catch when the series begins, or 0 if the fishery begins with it.
    """

    life: Life
    catch: Floats
    period: Ints
    weight: Floats
    shares: Floats
    fish: Floats
    tail: int
    first_catch: float
    prior: Floats
    prior_sd: Floats


@summing_kernel
def evaluate(x: Floats, problem: Problem, residuals: Floats, course: Floats) -> float:
    """The sum of squared residuals. Fills them in, and the years' `course`."""
    life, catch, tail = problem.life, problem.catch, problem.tail
    classes = build_classes(x, life)
    seen = np.zeros((PERIODS, len(life.sexes), life.ages))
    before = project(x, life, classes, catch, problem.period, problem.weight, course, seen)
    for j in range(_FREE):
        residuals[j] = (x[j] - problem.prior[j]) / problem.prior_sd[j]
    if problem.first_catch > 0:
        residuals[_FIRST_CATCH] = math.log(before / problem.first_catch) / _FIRST_CATCH_SD
    short = 0.0
    for year in range(len(catch)):
        short += math.log((course[year, 2] + 1e-3) / (catch[year] + 1e-3)) ** 2
    residuals[SHORTFALL] = math.sqrt(short) / _SHORTFALL_SD
    for period in range(PERIODS):
        if problem.fish[period] > 0:
            expected, total = np.zeros(len(MIDS)), 1e-300
            for sex in range(life.measured_sexes):
                for age in range(life.ages):
                    fish = seen[period, sex, age]
                    for i in range(len(MIDS)):
                        expected[i] += fish * classes.key[sex, age, i]
            for i in range(len(MIDS)):
                expected[i] *= classes.gear[i]
                total += expected[i]
                if i > tail:
                    expected[tail], expected[i] = expected[tail] + expected[i], 0.0
            # Square roots of shares have nearly equal variances, and forgive a stray fish.
            scale, first = 2.0 * math.sqrt(problem.fish[period]), LENGTHS + period * len(MIDS)
            for i in range(tail + 1):
                expected[i] /= total
                roots = math.sqrt(expected[i] + 1e-4) - math.sqrt(problem.shares[period, i] + 1e-4)
                residuals[first + i] = scale * roots
    return dot(residuals, residuals)


@kernel
def _improve(x: Floats, problem: Problem, course: Floats, factor: Floats) -> tuple[float, float]:
    """One step of Levenberg and Marquardt's method in all but the stock's size.

    Returns the sum of squares and its fall. `factor` gets the root of the Hessian.
    """
    residuals, others, trial = np.zeros(RESIDUALS), np.zeros(RESIDUALS), np.zeros(_FREE)
    slopes, hessian = np.zeros((_FREE, RESIDUALS)), np.zeros((_FREE, _FREE))
    value, step = evaluate(x, problem, residuals, course), np.zeros(_FREE)
    spare = np.zeros(course.shape)
    for j in range(_FREE):
        slopes[j, j] = 1.0 / problem.prior_sd[j]
        if j != SIZE and problem.prior_sd[j] > _NUDGE:
            x[j] += _NUDGE
            evaluate(x, problem, others, spare)
            x[j] -= _NUDGE
            for i in range(RESIDUALS):
                slopes[j, i] = (others[i] - residuals[i]) / _NUDGE
        for k in range(j + 1):
            hessian[j, k] = dot(slopes[j], slopes[k])
    found = np.inf
    for ridge in (0.5, 30.0, 1000.0):
        if not found < value and cholesky(hessian, ridge, factor):
            for j in range(_FREE):
                step[j] = -dot(slopes[j], residuals) * (j != SIZE)
            solve(factor, step)
            for j in range(_FREE):
                trial[j] = x[j] + min(max(step[j], -0.7), 0.7)
            found = evaluate(trial, problem, others, spare)
    cholesky(hessian, 0.0, factor)
    if not found < value:
        return value, 0.0
    for j in range(_FREE):
        x[j] = trial[j]
    for year in range(len(course)):
        for j in range(3):
            course[year, j] = spare[year, j]
    return found, value - found


@kernel
def descend(problem: Problem, first: int, rungs: Floats, courses: Floats) -> int:
    """Walk down from a large stock to one that the catch would have emptied.

    Each row of `rungs` gets the best parameters for a size, minus twice their log posterior
    density, and the least depletion. `courses[rung]` gets the SPR, the harvest and the depletion of
    each year from `first` on. Returns the number of rungs.
    """
    x, course = problem.prior.copy(), np.zeros((len(problem.catch), 3))
    factor, best = np.zeros((_FREE, _FREE)), np.inf
    x[SIZE] += _TOP * problem.prior_sd[SIZE]
    for rung in range(len(rungs)):
        value = np.inf
        for _ in range(_MOST_STEPS):
            value, fall = _improve(x, problem, course, factor)
            if fall < _SETTLED:
                break
        for j in range(_FREE):
            rungs[rung, j] = x[j]
            value += 2.0 * math.log(factor[j, j])  # Laplace's approximation
        rungs[rung, _FREE], best = value, min(best, value)
        classes = build_classes(x, problem.life)
        numbers, least = np.zeros(classes.selected.shape), 1.0
        unfished = equilibrium(classes, 0.0, numbers)[0]
        for year in range(len(course)):
            least = min(least, course[year, 1])
            if year >= first:
                row = courses[rung, year - first]
                row[0] = equilibrium(classes, course[year, 0], numbers)[0] / unfished
                row[1], row[2] = course[year, 0], course[year, 1]
        rungs[rung, _FREE + 1] = least
        if not value < best + _HOPELESS:
            return rung + 1
        # Near a collapse, a slightly smaller stock has a very different course.
        x[SIZE] -= max(_STRIDE * least, _LEAST_STRIDE)
    return len(rungs)
