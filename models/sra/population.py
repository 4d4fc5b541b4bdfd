"""The age-structured stock behind all three estimators, per unfished recruit.

Ages run from 0, with no plus group. Cohorts are numbered from the oldest fish of the first year.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import formula, kernel
from models.curves import LN19, beverton_holt, length_at_age, ogive, weight_at_length
from models.species import Species


class AgeSchedule(NamedTuple):
    """A fish's weight and its spawning output at each age."""

    weight: Floats
    eggs: Floats


class Trajectory(NamedTuple):
    """Numbers, survival and the catch in numbers by year and age, and depletion by year."""

    numbers: Floats
    survival: Floats
    caught: Floats
    depletion: Floats


def age_schedule(species: Species) -> AgeSchedule:
    """The species at whole ages. Fish of age 0 are that year's recruits, so they cannot spawn."""
    ages = np.arange(species.max_age + 1.0)
    length = length_at_age(ages, species.linf, species.k, species.t0, species.c, species.ts)
    output = weight_at_length(length, species.lw_a, species.fecundity_exponent or species.lw_b)
    eggs = output * ogive(length, species.l50, species.l95) * (ages > 0)
    return AgeSchedule(weight_at_length(length, species.lw_a, species.lw_b), eggs)


@formula
def selectivity_at_age(ages: int, s50: float, slope: float) -> Floats:
    """The logistic curve over this many ages."""
    selected = np.empty(ages)
    for age in range(ages):
        selected[age] = ogive(age, s50, s50 + LN19 / slope)
    return selected


@formula
def unfished_spawners(eggs: Floats, m: float) -> tuple[float, float]:
    """Spawning output per recruit without fishing, and its derivative by M."""
    total = derivative = 0.0
    for age in range(len(eggs)):
        output = eggs[age] * math.exp(-m * age)
        total += output
        derivative -= age * output
    return total, derivative


@kernel
def project(
    eggs: Floats, selected: Floats, m: float, steepness: float, f: Floats, strengths: Floats
) -> Trajectory:
    """Fish an unfished stock at each year's `f`. `strengths` multiply each cohort's recruits."""
    years, ages = len(f), len(eggs)
    numbers, survival = np.zeros((years, ages)), np.empty((years, ages))
    caught, depletion = np.empty((years, ages)), np.zeros(years)
    unfished = unfished_spawners(eggs, m)[0]
    for t in range(years):
        for age in range(ages):
            if t == 0:
                numbers[t, age] = math.exp(-m * age) * strengths[ages - 1 - age]
            elif age > 0:
                numbers[t, age] = numbers[t - 1, age - 1] * survival[t - 1, age - 1]
            depletion[t] += numbers[t, age] * eggs[age] / unfished
        if t > 0:
            numbers[t, 0] = strengths[ages - 1 + t] * beverton_holt(depletion[t], steepness)
        for age in range(ages):
            # Baranov's equation, with the survival kept for the gradient.
            fishing = f[t] * selected[age]
            survival[t, age] = math.exp(-m - fishing)
            caught[t, age] = numbers[t, age] * fishing / (m + fishing) * (1.0 - survival[t, age])
    return Trajectory(numbers, survival, caught, depletion)
