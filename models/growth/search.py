"""Searches for the best ELEFAN curve: over a grid, by evolution, and jointly with aged fish."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from models.aliases import Floats
from models.growth.ages import AgedFish, best_t0
from models.growth.curve import Curve
from models.growth.evolution import Effort, maximise
from models.growth.restructuring import Restructured
from models.growth.score import explained, rn

THOROUGH = Effort(islands=12, generations=100)
QUICK = Effort(islands=4, generations=40, scouts=400)
ANCHORS = np.arange(200) / 200
GRID = (60, 80)


@dataclass(frozen=True)
class Pace:
    """The slowest and fastest growth, in cm a year, that is allowed at `length`."""

    length: float
    slowest: float
    fastest: float


@dataclass(frozen=True)
class Box:
    """The ranges of Linf (cm) and K that are searched, and whether C and ts are too.

    A `pace` replaces all but the top of K's range with a band along the ridge of Linf and K.
    """

    linf: tuple[float, float]
    k: tuple[float, float]
    seasonal: bool = False
    pace: Pace | None = None

    def curves(self, unit: Floats) -> Floats:
        """Rows of Linf, K, t_anchor, C and ts, from the unit cube, whose first axis is K's."""
        curves = np.zeros((len(unit), 5))
        curves[:, : unit.shape[1]] = unit
        linf = curves[:, 0] = self.linf[0] * (self.linf[1] / self.linf[0]) ** unit[:, 1]
        low, high = self.k_range(linf)
        curves[:, 1] = low * (high / low) ** unit[:, 0]
        return curves

    def k_range(self, linf: Any) -> tuple[Any, Any]:
        """The least and greatest K that go with a Linf."""
        if self.pace is None:
            return self.k
        gap = linf - self.pace.length
        slowest = np.minimum(self.pace.slowest / gap, self.k[1])
        return slowest, np.minimum(self.pace.fastest / gap, self.k[1])

    def holds(self, linf: Any, k: Any) -> Any:
        """Whether K is in the range that goes with Linf."""
        low, high = self.k_range(linf)
        return (k >= low) & (k <= high)


@dataclass(frozen=True, eq=False)
class Surface:
    """The best Rn for each K (rows) and Linf (columns), and the t_anchor that gives it."""

    linf: Floats
    k: Floats
    rn: Floats
    anchors: Floats


def response_surface(
    samples: Restructured, linf: Floats, k: Floats, c: float = 0.0, ts: float = 0.0
) -> Surface:
    """Try every anchor in every cell, since the score is a step function that stalls optimisers."""
    scores, anchors = np.empty((2, len(k), len(linf)))
    for row, rate in enumerate(k):
        curves = np.stack(np.broadcast_arrays(linf[:, None], rate, ANCHORS, c, ts), axis=-1)
        tried = explained(samples, curves).reshape(len(linf), -1)
        scores[row], anchors[row] = tried.max(axis=1), ANCHORS[tried.argmax(axis=1)]
    return Surface(linf, k, rn(scores), anchors)


def surface_over(samples: Restructured, box: Box, c: float = 0.0, ts: float = 0.0) -> Surface:
    """The response surface on a grid that covers the box."""
    linf = np.linspace(*box.linf, GRID[0])
    ends = box.k_range(linf)
    return response_surface(samples, linf, np.geomspace(np.min(ends), np.max(ends), GRID[1]), c, ts)


def surface_search(samples: Restructured, box: Box, rng: np.random.Generator) -> Curve:
    """The best cell inside the box. A surface holds the season fixed, so that is found first."""
    season = global_search(samples, box, rng) if box.seasonal else Curve(1.0, 1.0)
    surface = surface_over(samples, box, season.c, season.ts)
    inside = surface.rn * box.holds(surface.linf, surface.k[:, None])
    i, j = np.unravel_index(inside.argmax(), inside.shape)
    linf, k, anchor = float(surface.linf[j]), float(surface.k[i]), float(surface.anchors[i, j])
    return Curve(linf, k, anchor, season.c, season.ts)


def global_search(
    samples: Restructured,
    box: Box,
    rng: np.random.Generator,
    effort: Effort = THOROUGH,
    aged: AgedFish | None = None,
) -> Curve:
    """The curve, on the calendar, with the highest ESP/ASP, plus Pa if there are aged fish."""

    def judge(unit: Floats) -> tuple[Floats, Floats]:
        curves, pa = box.curves(unit), np.zeros(1)
        if aged is not None:
            # Here ts is searched on the ages' clock, where t0 has a direct solution.
            t0, pa = best_t0(aged, curves)
            curves[:, 4] = (curves[:, 4] - t0 + curves[:, 2]) % 1.0 * box.seasonal
        return curves, explained(samples, curves) + pa

    circular = np.array([False, False, True, False, True])[: 5 if box.seasonal else 3]
    best = maximise(lambda unit: judge(unit)[1], circular, effort, rng)
    return Curve(*judge(best[None])[0][0].tolist())


def explained_by(samples: Restructured, curve: Curve) -> float:
    """ESP/ASP of one curve on the calendar."""
    return float(explained(samples, np.array(astuple(curve)))[0])
