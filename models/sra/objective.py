"""The penalised likelihood of the three estimators, with its gradient by the adjoint method."""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import formula, kernel
from models.curves import beverton_holt
from models.numerics.minimise import minimise
from models.sra.population import (
    AgeSchedule,
    Trajectory,
    project,
    selectivity_at_age,
    unfished_spawners,
)

# All parameters, estimated or not: these five, then ln F by year, then a deviation by cohort.
LOG_R0, LOG_M, LOGIT_H, S50, SLOPE, LOG_F = range(6)
LOWEST_STEEPNESS, STEEPNESS_SPAN = 0.2001, 0.7998
CATCH_SD = 0.01
# The share of the expected ages that is spread evenly, so that no age is impossible.
_FLOOR = 1e-4


class Problem(NamedTuple):
    """One estimator on one data set. An SD of infinity switches its term off.

    `slots` gives each parameter's place among the estimated ones, or -1 where it stays at its value
    in `fixed`. `catch` is 0 in a year that has no term. `counts` are the ages of year `aged_year`.
    """

    schedule: AgeSchedule
    catch: Floats
    counts: Floats
    aged_year: int
    slots: Ints
    fixed: Floats
    prior_mean: Floats
    prior_sd: Floats
    steepness_shape: tuple[float, float]
    log_depletion: tuple[float, float]
    bias: Floats


@formula
def steepness_of(logit: float) -> float:
    """Steepness from the parameter that stands for it."""
    return LOWEST_STEEPNESS + STEEPNESS_SPAN / (1.0 + math.exp(-logit))


@formula
def all_parameters(x: Floats, problem: Problem) -> Floats:
    """The estimated parameters, set among the fixed ones."""
    full = problem.fixed.copy()
    for i in range(len(full)):
        if problem.slots[i] >= 0:
            full[i] = x[problem.slots[i]]
    return full


@kernel
def stock_of(full: Floats, problem: Problem) -> tuple[Trajectory, Floats, Floats]:
    """The stock that these parameters describe, its F by year and its selectivity by age."""
    years, eggs = len(problem.catch), problem.schedule.eggs
    f, strengths = np.empty(years), np.empty(len(problem.bias))
    for t in range(years):
        f[t] = math.exp(full[LOG_F + t])
    for cohort in range(len(strengths)):
        strengths[cohort] = math.exp(full[LOG_F + years + cohort] - problem.bias[cohort])
    selected = selectivity_at_age(len(eggs), full[S50], full[SLOPE])
    m, steepness = math.exp(full[LOG_M]), steepness_of(full[LOGIT_H])
    return project(eggs, selected, m, steepness, f, strengths), f, selected


@formula
def _normal(value: float, mean: float, sd: float) -> tuple[float, float]:
    """The negative log density and its derivative."""
    if math.isinf(sd):
        return 0.0, 0.0
    z = (value - mean) / sd
    return z * z / 2 + math.log(sd * math.sqrt(2 * math.pi)), z / sd


@formula
def _priors(full: Floats, problem: Problem, slopes: Floats) -> float:
    """Until the end of `objective`, `slopes[LOGIT_H]` is the derivative by steepness itself."""
    total = 0.0
    for i in range(len(full)):
        value, slopes[i] = _normal(full[i], problem.prior_mean[i], problem.prior_sd[i])
        total += value
    alpha, beta = problem.steepness_shape
    x = (steepness_of(full[LOGIT_H]) - 0.2) / 0.8
    slopes[LOGIT_H] = ((beta - 1) / (1 - x) - (alpha - 1) / x) / 0.8
    return total - (alpha - 1) * math.log(x) - (beta - 1) * math.log(1 - x)


@formula
def _catches(
    log_r0: float, caught: Floats, problem: Problem, by_caught: Floats, slopes: Floats
) -> float:
    total, weight = 0.0, problem.schedule.weight
    for t in range(len(caught)):
        if problem.catch[t] > 0:
            landed = 0.0
            for age in range(len(weight)):
                landed += caught[t, age] * weight[age]
            value, slope = _normal(log_r0 + math.log(landed), math.log(problem.catch[t]), CATCH_SD)
            total += value
            slopes[LOG_R0] += slope
            for age in range(len(weight)):
                by_caught[t, age] += slope * weight[age] / landed
    return total


@formula
def _ages(caught: Floats, counts: Floats, by_caught: Floats) -> float:
    ages, all_caught = len(counts), 0.0
    for age in range(ages):
        all_caught += caught[age]
    total = shared = fish = 0.0
    for age in range(ages):
        share = (1 - _FLOOR) * caught[age] / all_caught + _FLOOR / ages
        total += math.lgamma(counts[age] + 1) - counts[age] * math.log(share)
        slope = counts[age] * (1 - _FLOOR) / (share * all_caught)
        by_caught[age] -= slope
        shared += slope * caught[age] / all_caught
        fish += counts[age]
    for age in range(ages):
        by_caught[age] += shared
    return total - math.lgamma(fish + 1)


@formula
def _through_recruits(
    by_recruits: float, depletion: float, steepness: float, slopes: Floats
) -> float:
    """From the derivative by ln recruits: add that by steepness, and return that by depletion."""
    share = beverton_holt(depletion, steepness) / (4 * steepness * depletion)
    slopes[LOGIT_H] += by_recruits * (1 / steepness - (5 * depletion - 1) * share)
    return by_recruits * (1 / depletion - (5 * steepness - 1) * share)


@formula
def _backwards(
    full: Floats,
    eggs: Floats,
    fished: tuple[Trajectory, Floats, Floats],
    by_caught: Floats,
    by_last_depletion: float,
    slopes: Floats,
) -> None:
    """Carry the derivatives by catch and depletion back through `project`, last year first."""
    stock, f, selected = fished
    years, ages = len(f), len(eggs)
    m, steepness = math.exp(full[LOG_M]), steepness_of(full[LOGIT_H])
    unfished, unfished_by_m = unfished_spawners(eggs, m)
    # Indexed by cohort: the derivative by that cohort's numbers in the year at hand.
    by_numbers, by_m = np.zeros(years + ages - 1), 0.0
    for t in range(years - 1, -1, -1):
        born = ages - 1 + t
        for age in range(ages):
            fishing, alive, kept = (
                f[t] * selected[age],
                stock.numbers[t, age],
                stock.survival[t, age],
            )
            per_z = 1.0 / (m + fishing)
            by_rate, later = by_caught[t, age] * (1.0 - kept) * per_z, by_numbers[born - age]
            by_z = alive * (fishing * per_z * (by_caught[t, age] * kept - by_rate) - later * kept)
            by_log_fishing = (alive * by_rate + by_z) * fishing
            by_m += by_z
            slopes[LOG_F + t] += by_log_fishing
            slopes[S50] -= by_log_fishing * (1.0 - selected[age]) * full[SLOPE]
            slopes[SLOPE] += by_log_fishing * (1.0 - selected[age]) * (age - full[S50])
            by_numbers[born - age] = by_rate * fishing + later * kept
        for age in range(ages if t == 0 else 1):
            slopes[LOG_F + years + born - age] += by_numbers[born - age] * stock.numbers[t, age]
            by_m -= age * by_numbers[born - age] * stock.numbers[t, age]
        if t > 0:
            by_recruits = by_numbers[born] * stock.numbers[t, 0]
            by_depletion = _through_recruits(by_recruits, stock.depletion[t], steepness, slopes)
            by_depletion += by_last_depletion if t == years - 1 else 0.0
            by_m -= by_depletion * stock.depletion[t] * unfished_by_m / unfished
            for age in range(1, ages):
                by_numbers[born - age] += by_depletion * eggs[age] / unfished
    slopes[LOG_M] += by_m * m


@kernel
def objective(x: Floats, problem: Problem, gradient: Floats) -> float:
    """The negative log of likelihood times priors. It fills `gradient`."""
    full = all_parameters(x, problem)
    fished = stock_of(full, problem)
    stock, year = fished[0], problem.aged_year
    slopes, by_caught = np.zeros(len(full)), np.zeros(stock.caught.shape)
    total = _priors(full, problem, slopes)
    total += _catches(full[LOG_R0], stock.caught, problem, by_caught, slopes)
    if len(problem.counts):
        total += _ages(stock.caught[year], problem.counts, by_caught[year])
    last, (mean, sd) = stock.depletion[-1], problem.log_depletion
    value, slope = _normal(math.log(last), mean, sd)
    _backwards(full, problem.schedule.eggs, fished, by_caught, slope / last, slopes)
    above = steepness_of(full[LOGIT_H]) - LOWEST_STEEPNESS
    slopes[LOGIT_H] *= above * (1 - above / STEEPNESS_SPAN)
    for i in range(len(x)):
        gradient[i] = 0.0
    for i in range(len(full)):
        if problem.slots[i] >= 0:
            gradient[problem.slots[i]] += slopes[i]
    return total + value


@kernel
def descend(x: Floats, bounds: Floats, problem: Problem, hessian: Floats) -> tuple[float, bool]:
    """`minimise` for this objective."""
    return minimise(objective, x, bounds, problem, hessian)
