"""Putting fish on one even grid, keeping their total and making no false peaks."""

import math
from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints
from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.fish import Fish

# Bins are merged to about USUAL_BINS up to Linf when there would be more than the most.
USUAL_BINS, MOST_OF_SINGLE_FISH, MOST_OF_A_TABLE = 50, 100, 300
# An edge this near to the grid's, in bins, is on it.
_SNAP = 0.03
_SMALLEST_SCALE = 0.1


@dataclass(frozen=True, eq=False)
class Binned:
    """Counts by sample and bin."""

    edges: Floats
    counts: Floats
    open_last: bool


def rebin(
    fish: Fish, samples: Ints, scale: float, binned: bool, width: float | None = None
) -> Binned:
    """The counts of each sample, numbered from zero. `scale` is about the longest length.

    The grid is that of most of the rows. Any other row's fish are shared among the bins that it
    overlaps. An open bin takes in all longer fish, of every sample.
    """
    scale = max(scale, _SMALLEST_SCALE)
    low, high = fish.length - fish.width / 2, fish.length + fish.width / 2
    step, origin = _usual_grid(low, fish.width)
    if step < scale / 2000:
        step, origin = 0.0, 0.0
    if width is None:
        most = MOST_OF_A_TABLE if binned else MOST_OF_SINGLE_FISH
        width = step if step * most >= scale else _merged(step, scale / USUAL_BINS)
    top = low[fish.open].min() if fish.open.any() else None
    origin = origin if top is None else top
    start, end = _snapped((low - origin) / width, (high - origin) / width, fish.width / width)
    if origin + width * start.min() < 0:
        start = np.maximum(start, -origin / width)
        end = np.maximum(end, start)
    if top is not None:
        start, end = np.minimum(start, 0.0), np.minimum(end, np.where(start < 0, end, 0.0))
    first = np.floor(start + 1e-9).astype(np.int64)
    last = np.maximum(first, np.ceil(end - 1e-9).astype(np.int64) - 1)
    last = last if top is None else np.minimum(last, 0)
    lowest, bins = int(first.min()), int(last.max() - first.min()) + 1
    if bins > limits.BINS or bins * (samples.max() + 1) > limits.CELLS:
        raise InputError(
            f"Lengths from {low.min():.4g} to {high.max():.4g} cm, in bins of {width:.3g} cm, are "
            f"past the limit of {limits.BINS:,} bins. Correct any mistyped length, or widen the "
            "bins."
        )
    counts = np.zeros((samples.max() + 1) * bins)
    rows, span, passed = np.arange(len(fish)), end - start, np.zeros(len(fish))
    for offset in range(int((last - first).max()) + 1):
        at = first[rows] + offset
        more = at < last[rows]
        reached = np.ones(len(rows))
        reached[more] = (at + 1 - start[rows])[more] / span[rows][more]
        cells = samples[rows] * bins + at - lowest
        np.add.at(counts, cells, fish.count[rows] * (reached - passed))
        rows, passed = rows[more], reached[more]
    edges = np.maximum(origin + width * np.arange(lowest, lowest + bins + 1), 0.0)
    return Binned(edges.round(9), counts.reshape(-1, bins), top is not None)


def _usual_grid(low: Floats, widths: Floats) -> tuple[float, float]:
    """The median width, and the edge nearest to zero of the grid that has it."""
    step = float(np.sort(widths)[(len(widths) - 1) // 2])
    if step <= 0:
        return 0.0, 0.0
    edges = low[np.abs(widths - step) < 1e-3 * step]
    offsets = (edges / step + 0.5 + 1e-6) % 1 - 0.5 - 1e-6
    return step, round(float(np.sort(offsets)[(len(offsets) - 1) // 2]) * step, 10)


def _merged(step: float, target: float) -> float:
    """A whole number of steps, near a round width that is near the target."""
    power = 10 ** math.floor(math.log10(target))
    nice = min((power * m for m in (1, 2, 5, 10)), key=lambda w: abs(math.log(w / target)))
    return step * max(1, round(nice / step)) if step else nice


def _snapped(start: Floats, end: Floats, span: Floats) -> tuple[Floats, Floats]:
    slack = _SNAP * np.minimum(span, 1.0) + 1e-9
    start, end = (np.where(np.abs(x - x.round()) < slack, x.round(), x) for x in (start, end))
    return start, end
