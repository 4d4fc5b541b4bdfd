"""Kernels that run the step model over many life histories: at given Fs, and solving for F."""

import math

import numpy as np

from models.aliases import Bools, Floats
from models.compiled import formula, kernel
from models.per_recruit.steps import M, Schedule, expose, follow, lay_out

HIGHEST_F = 20.0
_SCAN_RATIO = 1.6
_TOLERANCE = 1e-7


@kernel
def outcomes(lives: Floats, schedule: Schedule, f: Floats, sl50: Floats, width: float) -> Floats:
    """YPR, SSBPR and SPR, shaped (3, lives, cases). `f` and `sl50` are shaped (lives, cases)."""
    result = np.empty((3, len(lives), f.shape[1]))
    for i in range(len(lives)):
        steps = lay_out(lives[i], schedule)
        unfished = follow(steps, 0.0, lives[i, M], schedule.monthly)[1]
        for j in range(f.shape[1]):
            if j == 0 or sl50[i, j] != sl50[i, j - 1]:
                expose(steps, sl50[i, j], sl50[i, j] + width)
            ypr, ssbpr, _ = follow(steps, f[i, j], lives[i, M], schedule.monthly)
            result[0, i, j], result[1, i, j], result[2, i, j] = ypr, ssbpr, ssbpr / unfished
    return result


@formula
def _excess(
    now: tuple[float, float, float], unfished: tuple[float, float, float], spr: bool, level: float
) -> float:
    """Positive until the level is crossed. SPR's logarithm is nearly straight in F."""
    if spr:
        return math.log(max(now[1] / unfished[1], 1e-300) / level)
    return now[2] / unfished[2] - level


@formula
def _refine(
    steps: Floats,
    m: float,
    monthly: bool,
    unfished: tuple[float, float, float],
    goal: tuple[bool, float],
    bracket: tuple[float, float, float, float],
) -> float:
    """Regula falsi with Anderson and Björck's scaling. SciPy's solvers cannot run in a kernel."""
    a, at_a, b, at_b = bracket
    for _ in range(60):
        f = b - at_b * (b - a) / (at_b - at_a)
        if abs(f - b) <= _TOLERANCE * f:
            return f
        at_f = _excess(follow(steps, f, m, monthly), unfished, goal[0], goal[1])
        if at_f * at_b < 0:
            a, at_a = b, at_b
        else:
            scale = 1.0 - at_f / at_b
            at_a *= scale if scale > 0 else 0.5
        b, at_b = f, at_f
    return b


@kernel
def first_crossings(
    lives: Floats, schedule: Schedule, sl50: float, width: float, of_spr: Bools, levels: Floats
) -> Floats:
    """The lowest F at which SPR, or else the yield's slope over its first slope, falls to a level.

    Each life has a row of `levels`. NaN where there is no crossing up to `HIGHEST_F`.
    """
    found = np.full(levels.shape, np.nan)
    for i in range(len(lives)):
        steps, m = lay_out(lives[i], schedule), lives[i, M]
        expose(steps, sl50, sl50 + width)
        before = unfished = follow(steps, 0.0, m, schedule.monthly)
        low, missing = 0.0, len(of_spr)
        while missing and low < HIGHEST_F and unfished[2] > 0:
            high = min(max(low * _SCAN_RATIO, m / 2), HIGHEST_F)
            now = follow(steps, high, m, schedule.monthly)
            for j in range(len(of_spr)):
                spr, level = of_spr[j], levels[i, j]
                at_high = _excess(now, unfished, spr, level)
                if math.isnan(found[i, j]) and at_high < 0:
                    bracket = (low, _excess(before, unfished, spr, level), high, at_high)
                    found[i, j] = _refine(
                        steps, m, schedule.monthly, unfished, (spr, level), bracket
                    )
                    missing -= 1
            low, before = high, now
    return found
