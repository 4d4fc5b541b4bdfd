"""Selectivity curves, drawn within what a user knows of the gear."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.aliases import Bools, Floats
from models.curves import half_normal, ogive
from models.species import Gear
from simulators.life_history import around_one, log_uniform, some
from simulators.reporting import WRONG

# In tidy fisheries, and in others.
_DOMED_SHARE = {"flat-topped": (0.0, WRONG), "unknown": (0.2, 0.42), "domed": (1.0, 1 - WRONG)}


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

    @property
    def domed(self) -> Bools:
        """Whether the largest fish clearly escape."""
        return self.floor < 0.6

    def scaled(self, factor: Floats) -> Self:
        """The same gears with a mesh this many times larger."""
        sl50, sl95, peak = self.sl50 * factor, self.sl95 * factor, self.peak * factor
        return replace(self, sl50=sl50, sl95=sl95, peak=peak)


def draw_gears(
    known: Gear, sl50: Floats, linf: Floats, rng: np.random.Generator, tidy: Bools | bool = False
) -> Gears:
    """Gears of the known shape and SL50, for fish of each true Linf. `sl50` serves if unknown."""
    size = len(linf)
    if known.sl50:
        sl50 = rng.uniform(*known.sl50, size) * some(rng, WRONG, around_one(rng, 0.2, size), 1.0)
        sl50 = np.minimum(sl50, 1.05 * linf)
    sl95 = sl50 + np.minimum(sl50 * log_uniform(rng, 0.06, 0.5, size), 0.3 * linf)
    domed = rng.random(size) < np.where(tidy, *_DOMED_SHARE[known.shape])
    # Gillnets and traps let the largest fish go altogether; depth and grounds spare only some.
    floor = rng.uniform(-0.3, 0.55, size).clip(0.005)
    # A gear that is called flat may still take the largest fish a little less, or more.
    nearly_flat = some(rng, np.where(tidy, 0.0, 0.35), rng.uniform(0.7, 1.15, size), 1.0)
    return Gears(
        sl50=sl50,
        sl95=sl95,
        peak=sl95 + linf * rng.uniform(-0.03, 0.15, size),
        fall=linf * log_uniform(rng, 0.12, 0.7, size),
        floor=np.where(domed, floor, nearly_flat),
    )
