"""Selectivity curves, drawn within what a user knows of the gear."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.aliases import Floats
from models.curves import half_normal, ogive
from models.species import Gear
from simulators.life_history import log_uniform

# SL50 over Linf, when nothing is known.
FISHERY_SL50, SURVEY_SL50 = (0.12, 0.85), (0.05, 0.6)
_DOMED_SHARE = {"flat-topped": 0.0, "unknown": 0.45, "domed": 1.0}


@dataclass(frozen=True, eq=False)
class Gears:
    """One gear for each stock. From `peak` on it falls towards `floor`, which is 1 if flat."""

    sl50: Floats
    sl95: Floats
    peak: Floats
    fall: Floats
    floor: Floats

    def at(self, lengths: Floats) -> Floats:
        """Selectivity by stock and length."""
        sl50, sl95, peak, fall, floor = (v[:, None] for v in vars(self).values())
        return ogive(lengths, sl50, sl95) * (
            floor + (1 - floor) * half_normal(lengths - peak, fall)
        )

    def scaled(self, factor: Floats) -> Self:
        """The same gears with a mesh this many times larger."""
        sl50, sl95, peak = self.sl50 * factor, self.sl95 * factor, self.peak * factor
        return replace(self, sl50=sl50, sl95=sl95, peak=peak)


def draw_gears(
    known: Gear, linf: float, unknown: tuple[float, float], size: int, rng: np.random.Generator
) -> Gears:
    """Gears of the known shape and SL50; `unknown` is the range of SL50 over Linf otherwise."""
    sl50 = rng.uniform(*(known.sl50 or (unknown[0] * linf, unknown[1] * linf)), size)
    sl95 = sl50 + np.minimum(sl50 * log_uniform(rng, 0.06, 0.6, size), 0.3 * linf)
    domed = rng.random(size) < _DOMED_SHARE[known.shape]
    # Gillnets and traps let the largest fish go altogether; depth and grounds spare only some.
    floor = rng.uniform(-0.25, 0.7, size).clip(0.01)
    return Gears(
        sl50=sl50,
        sl95=sl95,
        peak=sl95 + linf * rng.uniform(0.0, 0.2, size),
        fall=linf * log_uniform(rng, 0.18, 0.9, size),
        floor=np.where(domed, floor, 1.0),
    )
