"""An age-structured stock with steady recruitment, from which a known catch is taken.

Lengths are over the stated Linf, and the catch is over its peak. Each time step's catch is taken at
its middle. Arrays by class have a row for each sex, and a column for each age in time steps.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import summing_kernel
from models.curves import beverton_holt, length_at_age, ogive
from models.numerics.special import quick_normal_shares

STEEPNESS = 0.75
EDGES = np.linspace(0.0, 1.3, 27)
MIDS = (EDGES[:-1] + EDGES[1:]) / 2
# Each is a log: unfished spawning biomass at the stated M, M and Linf over their stated values,
# SL50, the spread
# from SL50 to SL95 over SL50, the dome's steepness, and F/M before the first catch.
PARAMETERS = SIZE, M, LINF, SL50, SPREAD, DOME, FIRST_F = range(7)
# No time step takes more than this share of the selected fish.
MOST_HARVEST = 0.9


class Life(NamedTuple):
    """`sexes` has a row of Linf, K and M for the females, and one for the males if they differ.

    `fishery` is the SL50 and SL95 of the catch where a survey took the samples, and else zeros.
    `blur` is the sd that the data's bins add to each length.
    """

    sexes: Floats
    measured_sexes: int
    steps: int
    ages: int
    t0: float
    cv: float
    blur: float
    l50: float
    l95: float
    lw_b: float
    fecundity_exponent: float
    fishery: Floats


class Classes(NamedTuple):
    """`key[sex, age, bin]` shares a class among the bins, and `gear` is the samples' by bin."""

    key: Floats
    gear: Floats
    selected: Floats
    landed: Floats
    eggs: Floats
    spawners: Floats
    survival: Floats


@summing_kernel
def build_classes(x: Floats, life: Life) -> Classes:
    """The classes under the parameters `x`. `survival` is over half a step, by sex."""
    shape, bins = (len(life.sexes), life.ages), len(MIDS)
    key, survival = np.zeros((shape[0], shape[1], bins)), np.zeros(shape[0])
    selected, landed = np.zeros(shape), np.zeros(shape)
    eggs, spawners = np.zeros(life.ages), np.zeros(life.ages)
    gear, fished, mature = np.zeros(bins), np.zeros(bins), np.zeros(bins)
    sl50, dome = math.exp(x[SL50]), math.exp(x[DOME])
    sl95 = sl50 * (1.0 + math.exp(x[SPREAD]))
    for i in range(bins):
        gear[i] = ogive(MIDS[i], sl50, sl95) * math.exp(-dome * max(MIDS[i] - sl95, 0.0) ** 2)
        fished[i] = gear[i]
        if life.fishery[0] > 0:
            fished[i] = ogive(MIDS[i], life.fishery[0], life.fishery[1])
        mature[i] = ogive(MIDS[i], life.l50, life.l95)
    for sex in range(shape[0]):
        linf, k = life.sexes[sex, 0] * math.exp(x[LINF]), life.sexes[sex, 1]
        m = life.sexes[sex, 2] * math.exp(x[M])
        survival[sex] = math.exp(-0.5 * m / life.steps)
        for age in range(life.ages):
            years = (age + 0.5) / life.steps + (age == life.ages - 1) / (m + k)
            length = max(length_at_age(years, linf, k, life.t0), 1e-3)
            grown = k * (linf - length) / life.steps
            sd = math.sqrt((life.cv * length) ** 2 + grown**2 / 12 + life.blur**2)
            quick_normal_shares(length, sd, EDGES, key[sex, age])
            caught, ripe = 0.0, 0.0
            for i in range(bins):
                caught += key[sex, age, i] * fished[i]
                ripe += key[sex, age, i] * mature[i]
            weight = length**life.lw_b
            selected[sex, age], landed[sex, age] = caught, caught * weight
            if sex == 0:
                eggs[age], spawners[age] = ripe * length**life.fecundity_exponent, ripe * weight
    return Classes(key, gear, selected, landed, eggs, spawners, survival)


@summing_kernel
def equilibrium(classes: Classes, harvest: float, numbers: Floats) -> tuple[float, float, float]:
    """Fill in the numbers per recruit at mid-step. Returns their eggs, spawners and catch."""
    eggs, spawners, catch, oldest = 0.0, 0.0, 0.0, numbers.shape[1] - 1
    for sex in range(len(numbers)):
        alive = classes.survival[sex]
        for age in range(oldest + 1):
            taken = harvest * classes.selected[sex, age]
            onward = (1.0 - taken) * classes.survival[sex] ** 2
            numbers[sex, age] = alive = alive / (1.0 - onward) if age == oldest else alive
            catch += alive * harvest * classes.landed[sex, age]
            if sex == 0:
                eggs += alive * (1.0 - taken / 2) * classes.eggs[age]
                spawners += alive * classes.spawners[age]
            alive *= onward
    return eggs, spawners, catch


@summing_kernel
def project(
    x: Floats,
    life: Life,
    classes: Classes,
    catch: Floats,
    period: Ints,
    weight: Floats,
    course: Floats,
    seen: Floats,
) -> float:
    """Take each year's catch. Returns the yearly catch of the equilibrium before the first.

    Each row of `course` gets a year's harvest in a step, its depletion, and the catch taken.
    Where a year has `weight`, its numbers are added to `seen[period]`.
    """
    steps, oldest, selected, landed = life.steps, life.ages - 1, classes.selected, classes.landed
    numbers, after = np.zeros(selected.shape), np.zeros(selected.shape)
    unfished, spawners, _ = equilibrium(classes, 0.0, numbers)
    # Spawning biomass counts both sexes, whether or not each has classes of its own.
    recruits = math.exp(x[SIZE] - x[M]) / spawners / len(numbers)
    first_f = math.exp(x[FIRST_F]) * life.sexes[0, 2]
    harvest = MOST_HARVEST * (1.0 - math.exp(-first_f / steps))
    eggs, _, before = equilibrium(classes, harvest, numbers)
    ratio, h = eggs / unfished, STEEPNESS
    level = max((4 * h * ratio - 1 + h) / ((5 * h - 1) * ratio), 0.1)
    for sex in range(len(numbers)):
        for age in range(oldest + 1):
            numbers[sex, age] *= level * recruits
    for year in range(len(catch)):
        course[year, 0], course[year, 1], course[year, 2] = 0.0, 0.0, 0.0
        for _ in range(steps):
            biomass, eggs = 1e-12, 0.0
            for sex in range(len(numbers)):
                for age in range(oldest + 1):
                    biomass += numbers[sex, age] * landed[sex, age]
            wanted = catch[year] / steps / biomass
            # All but exact for an ordinary harvest, and smooth up to the most.
            harvest = wanted / math.sqrt(math.sqrt(1.0 + (wanted / MOST_HARVEST) ** 4))
            for age in range(oldest + 1):
                eggs += numbers[0, age] * (1.0 - harvest * selected[0, age] / 2) * classes.eggs[age]
            depletion = eggs / unfished / recruits
            if weight[year] > 0:
                share = weight[year] / biomass
                for sex in range(life.measured_sexes):
                    for age in range(oldest + 1):
                        left = 1.0 - harvest * selected[sex, age] / 2
                        seen[period[year], sex, age] += share * left * numbers[sex, age]
            for sex in range(len(numbers)):
                survival = classes.survival[sex] ** 2
                for age in range(oldest + 1):
                    left = 1.0 - harvest * selected[sex, age]
                    after[sex, age] = numbers[sex, age] * left * survival
                for age in range(oldest):
                    numbers[sex, age + 1] = after[sex, age]
                numbers[sex, oldest] += after[sex, oldest]
                young = beverton_holt(max(depletion, 1e-3), h)
                numbers[sex, 0] = recruits * young * classes.survival[sex]
            course[year, 0] += harvest / steps
            course[year, 1] += depletion / steps
            course[year, 2] += harvest * biomass
    return before * level * recruits * steps
