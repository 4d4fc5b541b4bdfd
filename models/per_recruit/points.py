"""Reference points for F, and the best length at first capture."""

import bisect
import math

import numpy as np

from models.aliases import Bools, Floats
from models.per_recruit.crossings import HIGHEST_F
from models.per_recruit.model import PerRecruit
from models.per_recruit.steps import LINF

SLOPES = {"fmax": 0.0, "f01": 0.1}
SPRS = {"f20": 0.2, "f30": 0.3, "f40": 0.4}
LABELS = {"fmax": "Fmax", "f01": "F0.1", "f20": "F20%", "f30": "F30%", "f40": "F40%"}
LENGTH_STEP = 0.05


def f_points(model: PerRecruit) -> dict[str, Floats]:
    """`fmax`, `f01`, `f20`, `f30` and `f40` for each life history; NaN where not defined."""
    found = model.solve(list(SLOPES.values()), list(SPRS.values()))
    return dict(zip([*SLOPES, *SPRS], found.T, strict=True))


def why_undefined(model: PerRecruit, name: str) -> str:
    """Why the model's first life history has no such reference point."""
    hardest = model.at(HIGHEST_F)
    if not hardest.ypr[0, 0] > 0:
        return "No fish is ever exposed to this gear."
    if name == "fmax":
        return f"Yield is still rising at F = {HIGHEST_F:g}. Use F0.1 instead."
    if name == "f01":
        return f"Yield is still rising steeply at F = {HIGHEST_F:g}, as so few fish are exposed."
    return (
        f"So many fish spawn before they can be caught that SPR is still {hardest.spr[0, 0]:.2f} "
        f"at F = {HIGHEST_F:g}."
    )


def capture_lengths(model: PerRecruit) -> Floats:
    """The lengths at first capture that are tried: multiples of 0.05 cm under the median Linf."""
    count = math.ceil(np.median(model.lives[:, LINF]) / LENGTH_STEP - 1e-9)
    return np.round(np.arange(1, count) * LENGTH_STEP, 2)


def lc_yield(model: PerRecruit, f: float) -> float:
    """The SL50 with the highest median yield at `f`; the smallest, if several tie."""
    lengths = capture_lengths(model)
    return float(lengths[np.median(model.at(f, lengths).ypr, axis=0).argmax()])


def lc_spawning(model: PerRecruit, f: float, ssbpr: float) -> float:
    """The smallest SL50, from the present one up, whose median SSBPR at `f` reaches `ssbpr`.

    NaN if none does. Sparing more fish never lowers SSBPR, so the lengths are bisected.
    """
    lengths = capture_lengths(model)
    tried = [model.sl50, *lengths[lengths > model.sl50]]
    first = bisect.bisect_left(tried, ssbpr, key=lambda lc: np.median(model.at(f, lc).ssbpr))
    return float(tried[first]) if first < len(tried) else math.nan


def lc_yield_by_life(model: PerRecruit, f: Floats) -> Floats:
    """Each life history's own `lc_yield` at its own F, to a two-hundredth of Linf."""
    linf, rows = model.lives[:, [LINF]], np.arange(len(f))
    best = linf / 2
    for reach in (0.45, 0.045):
        tried = best + linf * np.linspace(-reach, reach, 19)
        best = tried[rows, model.at(f[:, None], tried).ypr.argmax(axis=1), None]
    return np.where((f > 0) & np.isfinite(f), best[:, 0], np.nan)


def lc_spawning_by_life(model: PerRecruit, f: Floats, ssbpr: Floats) -> Floats:
    """Each life history's own `lc_spawning`, at its own F and for its own `ssbpr`."""

    def enough(lengths: Floats) -> Bools:
        return model.at(f[:, None], lengths[:, None]).ssbpr[:, 0] >= ssbpr

    low, high = np.full(len(f), float(model.sl50)), model.lives[:, LINF]
    already, possible = enough(low), enough(high)
    for _ in range(10):
        middle = (low + high) / 2
        spared = enough(middle)
        low, high = np.where(spared, low, middle), np.where(spared, middle, high)
    return np.where(already, model.sl50, np.where(possible, high, np.nan))
