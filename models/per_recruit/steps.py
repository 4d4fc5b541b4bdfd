"""One recruit's life as a list of steps, each with a duration, a length and an exposure to fishing.

The steps are months (Zhu et al. 2021) or length classes (Liu et al. 2021). Lengths are in cm and
rates per year. An ogive whose second length is not above its first is a knife edge.
"""

import math
from typing import NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import formula, kernel
from models.curves import length_at_age, ogive, weight_at_length
from models.per_recruit.lengths import seasonal_age_at_length

CLASSES = 200
# A life history is one row of these. `exponent` is the power of length in egg output.
LIFE = ("linf", "k", "t0", "c", "ts", "m", "l50", "l95", "lw_a", "lw_b", "exponent")
LINF, K, T0, C, TS, M, L50, L95, LW_A, LW_B, EXPONENT = range(len(LIFE))
# The rows of an array of steps.
DURATION, LENGTH, WEIGHT, EGGS, OPEN, EXPOSURE = range(6)

# The last length class never ends. A finite duration keeps `duration * survival` at 0, not NaN.
_FOREVER = 1e9
_ALL_DEAD = 1e-200


class Schedule(NamedTuple):
    """How a life is cut into `size` steps.

    `open_share` and `spawning` have twelve values, from the month in which the recruit is one month
    old. A `mature_month` of 0 leaves maturity to length; a negative `recruit_length` stands for
    the length at age 0.
    """

    monthly: bool
    size: int
    open_share: Floats
    spawning: Floats
    mature_month: int
    recruit_length: float


@formula
def _share(length: float, at50: float, at95: float) -> float:
    return ogive(length, at50, at95) if at95 > at50 else 1.0 * (length >= at50)


@formula
def _fill_classes(steps: Floats, life: Floats, recruit_length: float) -> None:
    linf, k, t0, c, ts = life[LINF], life[K], life[T0], life[C], life[TS]
    count = steps.shape[1]
    first = recruit_length if recruit_length >= 0 else length_at_age(0.0, linf, k, t0, c, ts)
    width = (linf - first) / count
    age = seasonal_age_at_length(first, linf, k, t0, c, ts)
    for i in range(count):
        later = _FOREVER
        if i < count - 1:
            later = seasonal_age_at_length(first + (i + 1) * width, linf, k, t0, c, ts)
        steps[DURATION, i] = later - age
        steps[LENGTH, i] = first + (i + 0.5) * width
        steps[EGGS, i] = _share(steps[LENGTH, i], life[L50], life[L95])
        steps[OPEN, i] = 1.0
        age = later


@formula
def _fill_months(steps: Floats, life: Floats, schedule: Schedule) -> None:
    for i in range(steps.shape[1]):
        length = length_at_age((i + 1) / 12, life[LINF], life[K], life[T0], life[C], life[TS])
        mature = _share(length, life[L50], life[L95])
        if schedule.mature_month:
            mature = 1.0 * (i + 1 >= schedule.mature_month)
        steps[DURATION, i] = 1 / 12
        steps[LENGTH, i] = length
        steps[EGGS, i] = mature * schedule.spawning[i % 12]
        steps[OPEN, i] = schedule.open_share[i % 12]


@formula
def _weigh(steps: Floats, life: Floats) -> None:
    for i in range(steps.shape[1]):
        length = steps[LENGTH, i]
        output = steps[WEIGHT, i] = weight_at_length(length, life[LW_A], life[LW_B])
        if life[EXPONENT] != life[LW_B]:
            output = weight_at_length(length, life[LW_A], life[EXPONENT])
        steps[EGGS, i] *= output


@kernel
def lay_out(life: Floats, schedule: Schedule) -> Floats:
    """The steps of one life history. `expose` fills in their last row."""
    steps = np.zeros((EXPOSURE + 1, schedule.size))
    if schedule.monthly:
        _fill_months(steps, life, schedule)
    else:
        _fill_classes(steps, life, schedule.recruit_length)
    _weigh(steps, life)
    return steps


@kernel
def expose(steps: Floats, sl50: float, sl95: float) -> None:
    """Set each step's exposure to a gear."""
    for i in range(steps.shape[1]):
        steps[EXPOSURE, i] = steps[OPEN, i] * _share(steps[LENGTH, i], sl50, sl95)


@kernel
def follow(steps: Floats, f: float, m: float, monthly: bool) -> tuple[float, float, float]:
    """Yield per recruit, spawning biomass per recruit, and the slope of that yield against F.

    Monthly spawners are counted as the month starts; a length class's, over the time lived in it.
    """
    alive, exposed = 1.0, 0.0
    ypr = ssbpr = slope = 0.0
    hazard = survival = -1.0
    for i in range(steps.shape[1]):
        duration, exposure = steps[DURATION, i], steps[EXPOSURE, i]
        z = m + f * exposure
        if z * duration != hazard:  # Most months repeat the one before.
            hazard = z * duration
            survival = math.exp(-hazard)
        per_z = 1.0 / z
        lived = (1.0 - survival) * per_z
        biomass = alive * steps[WEIGHT, i] * exposure
        ypr += biomass * f * lived
        slope += biomass * ((m * lived + f * exposure * duration * survival) * per_z)
        slope -= biomass * f * lived * exposed
        ssbpr += alive * steps[EGGS, i] * (1.0 if monthly else lived)
        exposed += exposure * duration
        alive *= survival
        if alive < _ALL_DEAD:
            break
    return ypr, ssbpr, slope


@kernel
def length_class_spr(
    f: float,
    sl50: float,
    sl95: float,
    linf: float,
    k: float,
    t0: float,
    m: float,
    l50: float,
    l95: float,
    exponent: float,
) -> float:
    """SPR by length classes, without seasons. Eggs go as length to the power `exponent`."""
    life = np.array([linf, k, t0, 0.0, 0.0, m, l50, l95, 1.0, exponent, exponent])
    steps = np.zeros((EXPOSURE + 1, CLASSES))
    _fill_classes(steps, life, -1.0)
    _weigh(steps, life)
    expose(steps, sl50, sl95)
    return follow(steps, f, m, False)[1] / follow(steps, 0.0, m, False)[1]


@kernel
def annual_spr(f: float, m: float, selected: Floats, eggs: Floats) -> float:
    """SPR over whole ages, from the selectivity and the spawning output at each."""
    steps = np.ones((EXPOSURE + 1, len(eggs)))
    for age in range(len(eggs)):
        steps[EGGS, age], steps[EXPOSURE, age] = eggs[age], selected[age]
    return follow(steps, f, m, True)[1] / follow(steps, 0.0, m, True)[1]
