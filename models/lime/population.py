"""LIME's population, and its derivatives in reverse.

With a steepness of 1, all that is observed is linear in the yearly recruitments. So the population
is run once for each set of fixed effects, giving `basis[year, source, channel]`: what one recruit
of the source year adds to that year's channel. Cohorts older than the first year share its source.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import kernel, summing_kernel
from models.curves import LN19, caught_share, ogive
from models.lime.problem import CATCH, EXTRA_CHANNELS, INDEX, SELECTED, SL50, SPREAD, Problem
from models.numerics.linear import dot


class Population(NamedTuple):
    """`numbers[year, step, cohort]` counts survivors of one recruit; cohort 0 is the oldest."""

    by_length: Floats
    by_age: Floats
    numbers: Floats
    basis: Floats


@kernel
def equilibrium(m: float, f: float, by_age: Floats, steps: int) -> Floats:
    """Survivors of one recruit at each age, under constant fishing."""
    numbers, plus = np.ones(len(by_age)), len(by_age) - steps
    for age in range(1, len(by_age)):
        numbers[age] = numbers[age - 1] * math.exp(-(m + f * by_age[age - 1]) / steps)
        if age == plus:
            numbers[age] /= 1.0 - _last_survival(m, f, by_age, steps)
    return numbers


@kernel
def _last_survival(m: float, f: float, by_age: Floats, steps: int) -> float:
    """Survival over the year before the plus group, which the plus group is taken to keep."""
    total = m
    for age in range(len(by_age) - 2 * steps, len(by_age) - steps):
        total += f * by_age[age] / steps
    return math.exp(-total)


@summing_kernel
def project(x: Floats, problem: Problem) -> Population:
    """Run the population under the fixed effects `x`."""
    m, steps, seen, weight = problem.m, problem.steps, problem.seen, problem.weight
    years, bins = problem.counts.shape
    oldest = len(seen) // steps - 1
    sl50, spread = math.exp(x[SL50]), math.exp(x[SPREAD])
    by_length, by_age = np.zeros(len(problem.mids)), np.zeros(len(seen))
    for i in range(len(by_length)):
        by_length[i] = ogive(problem.mids[i], sl50, sl50 + spread)
    for age in range(len(by_age)):
        by_age[age] = dot(problem.key[age], by_length)

    alive, first = np.ones(oldest + years), equilibrium(m, x[0], by_age, steps)
    for cohort in range(oldest):
        alive[cohort] = first[(oldest - cohort) * steps]
    numbers = np.zeros((years, steps, oldest + years))
    basis = np.zeros((years, years, bins + EXTRA_CHANNELS))
    for year in range(years):
        sampled, landed = problem.totals[year] > 0, not math.isnan(problem.log_catch[year])
        for step in range(steps):
            for cohort in range(oldest + year + 1):
                age = min(oldest + year - cohort, oldest) * steps + step
                source, fish = max(cohort - oldest, 0), alive[cohort]
                fishing, selected = x[year] * by_age[age] / steps, fish * by_age[age]
                if sampled:
                    for i in range(bins):
                        basis[year, source, i] += selected * seen[age, i]
                basis[year, source, SELECTED] += selected
                if landed:
                    share = caught_share(fishing, fishing + m / steps)
                    basis[year, source, CATCH] += fish * weight[age] * share
                if step == 0:
                    basis[year, source, INDEX] += fish * weight[age]
                numbers[year, step, cohort] = fish
                alive[cohort] = fish * math.exp(-fishing - m / steps)
    return Population(by_length, by_age, numbers, basis)


@summing_kernel
def pull_back(
    x: Floats, problem: Problem, population: Population, by_basis: Floats, gradient: Floats
) -> None:
    """Add to `gradient` what F and selectivity contribute, given the derivatives in the basis."""
    m, steps, seen, weight = problem.m, problem.steps, problem.seen, problem.weight
    years, bins = problem.counts.shape
    oldest, by_age, numbers = len(seen) // steps - 1, population.by_age, population.numbers
    # `later` is the derivative in the log of a cohort's survivors.
    later, by_selected = np.zeros(oldest + years), np.zeros(len(by_age))
    for year in range(years - 1, -1, -1):
        sampled, landed = problem.totals[year] > 0, not math.isnan(problem.log_catch[year])
        for step in range(steps - 1, -1, -1):
            for cohort in range(oldest + year + 1):
                age = min(oldest + year - cohort, oldest) * steps + step
                source, fish = max(cohort - oldest, 0), numbers[year, step, cohort]
                pull = by_basis[year, source, SELECTED]
                if sampled:
                    for i in range(bins):
                        pull += by_basis[year, source, i] * seen[age, i]
                by_fishing = -later[cohort]
                later[cohort] += fish * by_age[age] * pull
                if landed:
                    fishing = x[year] * by_age[age] / steps
                    total = fishing + m / steps
                    left = math.exp(-total)
                    by_share = fish * weight[age] * by_basis[year, source, CATCH]
                    slope = (m / steps * (1.0 - left) / total + fishing * left) / total
                    by_fishing += by_share * slope
                    later[cohort] += by_share * caught_share(fishing, total)
                if step == 0:
                    later[cohort] += fish * weight[age] * by_basis[year, source, INDEX]
                by_selected[age] += fish * pull + by_fishing * x[year] / steps
                gradient[year] += by_fishing * by_age[age] / steps

    survival = _last_survival(m, x[0], by_age, steps)
    older = 0.0
    for cohort in range(oldest):
        older += later[cohort]
        by_fishing = -older - (later[0] * survival / (1.0 - survival) if cohort == 0 else 0.0)
        for age in range((oldest - cohort - 1) * steps, (oldest - cohort) * steps):
            by_selected[age] += by_fishing * x[0] / steps
            gradient[0] += by_fishing * by_age[age] / steps

    sl50, spread = math.exp(x[SL50]), math.exp(x[SPREAD])
    key, by_length = problem.key, np.zeros(len(problem.mids))
    for age in range(len(by_age)):
        for i in range(len(by_length)):
            by_length[i] += by_selected[age] * key[age, i]
    for i in range(len(by_length)):
        selected = population.by_length[i]
        by_logit = by_length[i] * selected * (1.0 - selected) * LN19 / spread
        gradient[SL50] -= by_logit * sl50
        gradient[SPREAD] -= by_logit * (problem.mids[i] - sl50)
