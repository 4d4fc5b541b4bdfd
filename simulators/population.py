"""A population structured by age and growth type, and one year of its life.

Arrays by cell have a row for each group (a growth type of one sex) and a column for each age in
time steps. The last `steps` columns are the year of the plus group. Numbers are kept by whole age.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import kernel, summing_kernel
from models.curves import length_at_age, ogive, weight_at_length
from models.numerics.special import quick_normal_shares, quick_survival

_GROWTH_TYPES = 5
# No fish dies more than this many times faster than the adults, however small it is.
_MOST_JUVENILE_M = 3.0

_BIOLOGY = {
    "linf": "the females' mean, in cm",
    "k": "growth rate",
    "t0": "age at length zero",
    "c": "strength of seasonal growth",
    "ts": "age of fastest growth",
    "cv": "CV of length at age",
    "young_cv": "how much higher that CV is at a length of zero",
    "persistent": "the share of that variance which a fish keeps for life",
    "m": "natural mortality at a length of two thirds of Linf",
    "m_slope": "M falls as length to this power",
    "l50": "length at 50% maturity",
    "l95": "length at 95% maturity",
    "lw_b": "exponent of weight",
    "fecundity_exponent": "exponent of eggs",
    "males": "1 if males differ from females; at 0, the females stand for both",
    "male_linf": "males' Linf over females'",
    "male_k": "males' K over females'",
    "male_m": "males' M over females'",
    "steepness": "of Beverton and Holt's recruitment",
    "steps": "time steps in a year",
    "oldest": "age of the plus group",
    "centred": "1 if fish grow, spawn and are seen at the middle of a step; 0 for its start",
    "season": "duration of spawning, in years; birthdays spread over it",
}
BIOLOGY = np.dtype([(name, np.float64) for name in _BIOLOGY])


class Cells(NamedTuple):
    """`key[group, age, bin]` is the share of a cell's fish in each length bin."""

    steps: int
    centred: bool
    recruits: Floats
    m: Floats
    weight: Floats
    eggs: Floats
    key: Floats


@summing_kernel
def build_cells(life: Any, edges: Floats) -> Cells:
    """The cells of one `BIOLOGY` record, with lengths on the bins of `edges`."""
    steps, types = int(life.steps), _GROWTH_TYPES if life.persistent > 0 else 1
    groups, ages = types * (1 + int(life.males)), (int(life.oldest) + 1) * steps
    recruits, key = np.zeros(groups), np.zeros((groups, ages, len(edges) - 1))
    m, weight, eggs = np.zeros((groups, ages)), np.zeros((groups, ages)), np.zeros((groups, ages))
    mature = np.zeros(len(edges) - 1)
    for i in range(len(mature)):
        mature[i] = ogive((edges[i] + edges[i + 1]) / 2, life.l50, life.l95)
    for age in range(ages):
        years, relative, spread = (age + life.centred / 2) / steps, 0.0, 0.0
        spawning = overlap(age % steps, steps, -life.season / 2, life.season)
        for group in range(groups):
            male, z = group >= types, group % types - types // 2
            if group % types == 0:
                k = life.k * (life.male_k if male else 1.0)
                relative = length_at_age(years, 1.0, k, life.t0, life.c, life.ts)
                birthdays = k * (1.0 - relative) * life.season / math.sqrt(12.0)
                cv = life.cv * math.sqrt(1.0 - life.persistent) + life.young_cv * (1.0 - relative)
                spread = math.hypot(cv * relative, birthdays)
            linf = life.linf * (life.male_linf if male else 1.0)
            linf *= 1.0 + z * life.cv * math.sqrt(life.persistent)
            length = max(linf * relative, 1e-3)
            quick_normal_shares(length, max(linf * spread, 1e-4), edges, key[group, age])
            by_size = min((1.5 * length / life.linf) ** -life.m_slope, _MOST_JUVENILE_M)
            m[group, age] = life.m * by_size * (life.male_m if male else 1.0)
            weight[group, age] = weight_at_length(length, 1.0, life.lw_b)
            recruits[group] = math.exp(-z * z / 2)
            if spawning > 0 and not male:
                share = 0.0
                for i in range(len(mature)):
                    share += key[group, age, i] * mature[i]
                eggs[group, age] = spawning * share * length**life.fecundity_exponent
    return Cells(steps, life.centred > 0, recruits, m, weight, eggs, key)


@kernel
def overlap(step: int, steps: int, start: float, duration: float) -> float:
    """The share of a season that falls in a time step. Seasons wrap round the year's end."""
    start, duration = start % 1.0, max(duration, 1e-9)
    total = 0.0
    for lower in (step / steps, 1.0 + step / steps):
        total += max(0.0, min(lower + 1.0 / steps, start + duration) - max(lower, start))
    return total / duration


@summing_kernel
def by_cell(cells: Cells, by_length: Floats) -> Floats:
    """A curve over the length bins, averaged over each cell's fish."""
    key, means = cells.key, np.zeros(cells.m.shape)
    for group in range(key.shape[0]):
        for age in range(key.shape[1]):
            total = 0.0
            for i in range(len(by_length)):
                total += key[group, age, i] * by_length[i]
            means[group, age] = total
    return means


@summing_kernel
def _fates(cells: Cells, f: float, selectivity: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's shares that survive a time step, are caught in it, and live to be counted."""
    m, survive, caught = cells.m, np.empty(cells.m.shape), np.empty(cells.m.shape)
    counted, half, centred = np.empty(m.shape), 0.5 / cells.steps, cells.centred
    for group in range(m.shape[0]):
        for age in range(m.shape[1]):
            fishing = f * selectivity[group, age]
            total = fishing + m[group, age]
            midway = quick_survival(total * half)
            left, counted[group, age] = midway * midway, midway if centred else 1.0
            survive[group, age], caught[group, age] = left, (1.0 - left) * fishing / total
    return survive, caught, counted


@kernel
def equilibrium(cells: Cells, f: float, selectivity: Floats) -> tuple[Floats, float]:
    """Numbers by group and whole age, and their eggs, with unit recruitment and constant F."""
    steps, per_fish, (survive, _, counted) = cells.steps, cells.eggs, _fates(cells, f, selectivity)
    numbers, eggs = np.zeros((len(survive), survive.shape[1] // steps)), 0.0
    for group in range(len(numbers)):
        alive = cells.recruits[group]
        for year in range(numbers.shape[1]):
            survival, laid = 1.0, 0.0
            for age in range(year * steps, (year + 1) * steps):
                laid += survival * counted[group, age] * per_fish[group, age]
                survival *= survive[group, age]
            if year == numbers.shape[1] - 1:
                alive /= 1.0 - survival
            numbers[group, year] = alive
            eggs += alive * laid
            alive *= survival
    return numbers, eggs


@kernel
def f_at_eggs(cells: Cells, selectivity: Floats, eggs: float, most_f: float) -> float:
    """The F that leaves these equilibrium eggs, or `most_f` if none does."""
    f = 0.0
    for _ in range(30):
        # The log of eggs is convex in F, so Newton's method climbs to the root from below.
        now = math.log(equilibrium(cells, f, selectivity)[1] / eggs)
        if now < 1e-6 or f == most_f:
            break
        slope = (math.log(equilibrium(cells, f + 1e-6, selectivity)[1] / eggs) - now) / 1e-6
        f = min(f - now / slope, most_f) if slope < 0 else most_f
    return f


@kernel
def advance_year(
    cells: Cells, numbers: Floats, recruits: float, f: float, selectivity: Floats, present: Floats
) -> tuple[float, float]:
    """Add recruits, live one year and age the survivors. Returns eggs laid and weight caught.

    `present` is filled with the numbers in each cell when its fish are counted.
    """
    steps, weight, per_fish = cells.steps, cells.weight, cells.eggs
    survive, caught, counted = _fates(cells, f, selectivity)
    oldest, eggs, catch = numbers.shape[1] - 1, 0.0, 0.0
    for group in range(len(numbers)):
        numbers[group, 0] = recruits * cells.recruits[group]
        for year in range(oldest, -1, -1):
            alive, numbers[group, year] = numbers[group, year], 0.0
            for age in range(year * steps, (year + 1) * steps):
                present[group, age] = seen = alive * counted[group, age]
                eggs += seen * per_fish[group, age]
                catch += alive * weight[group, age] * caught[group, age]
                alive *= survive[group, age]
            numbers[group, min(year + 1, oldest)] += alive
    return eggs, catch


@summing_kernel
def add_lengths(cells: Cells, fish: Floats, by_step: Floats, lengths: Floats) -> None:
    """Add to `lengths` those of the `fish` in each cell, weighting each step of the year."""
    key = cells.key
    for age in range(key.shape[1]):
        effort = by_step[age % cells.steps]
        if effort > 0:
            for group in range(key.shape[0]):
                seen = effort * fish[group, age]
                for i in range(len(lengths)):
                    lengths[i] += seen * key[group, age, i]
