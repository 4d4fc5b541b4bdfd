"""How wide the bins are, or how finely the fish were measured, when a file gives only labels.

A label stands for a stretch of lengths. Spreading its fish over that stretch is what keeps false
peaks out when they are put on another grid.
"""

import numpy as np

from models.aliases import Floats, Ints
from spawnwise.readers.cells.labels import combined

_FINEST = 1e-5
# Labels that were rounded after a change of unit miss their grid by up to this share of a bin.
_SLACK = 0.08
# This many gaps, all multiples of one step, are no accident.
_TELLING_GAPS = 8
_COARSEST_RULER = 2.6


def common_step(labels: Floats) -> float:
    """The step of the coarsest even grid that holds these distinct, ascending labels."""
    gaps = np.diff(labels)
    near = gaps[gaps < 1.5 * gaps.min()].mean()
    steps = np.round(gaps / near)
    step = gaps.sum() / steps.sum()
    if step > _FINEST and np.abs((labels[1:] - labels[0]) / step - steps.cumsum()).max() < _SLACK:
        return float(f"{step:.9g}")
    return max(1, int(np.gcd.reduce(np.round(gaps / _FINEST).astype(np.int64)))) * _FINEST


def _unequal(labels: Floats, lower: bool, complete: bool) -> Floats | None:
    """The widths of bins that are wider in one part of the range, if these are such bins."""
    gaps = np.diff(labels)
    if len(gaps) < 2 or np.ptp(gaps) < _SLACK * gaps.min():
        return None
    if lower and complete:
        return np.append(gaps, gaps[-1])
    changes = np.flatnonzero(np.abs(np.diff(gaps)) > _SLACK * gaps.min())
    runs = np.diff([-1, *changes, len(gaps) - 1])
    # Bins left out for being empty make lone wide gaps; wider bins make runs of them.
    if not complete and (min(runs[0], runs[-1]) < 3 or len(runs) > 2 + len(gaps) / 8):
        return None
    if lower:
        return np.append(gaps, gaps[-1]) if runs.min() > 1 else None
    start = int(np.cumsum(runs)[runs.argmax()]) - 1
    widths = np.full(len(labels), gaps[start])
    for at in range(start + 1, len(labels)):
        widths[at] = 2 * gaps[at - 1] - widths[at - 1]
    for at in range(start - 1, -1, -1):
        widths[at] = 2 * gaps[at] - widths[at + 1]
    uneven = (np.abs(np.diff(widths)) > _SLACK * gaps.min()).sum()
    if widths.min() > 0.2 * gaps.min() and uneven <= len(changes):
        return widths
    nearest = np.minimum(np.append(gaps[0], gaps), np.append(gaps, gaps[-1]))
    return nearest if runs.min() > 1 else None


def _sample_widths(labels: Floats, binned: bool, lower: bool, complete: bool) -> Floats | float:
    """One sample's widths, or NaN if it has too few labels to tell."""
    if binned and (unequal := _unequal(labels, lower, complete)) is not None:
        return unequal
    step, gaps = common_step(labels), len(labels) - 1
    gapless = binned and labels[-1] - labels[0] < (gaps + 0.5) * step
    return step if gaps >= _TELLING_GAPS or (gapless and (gaps >= 4 or complete)) else np.nan


def infer_widths(
    labels: Floats, stocks: Ints, samples: Ints, binned: bool, lower: bool, complete: bool
) -> Floats:
    """Each row's width. Each sample may have its own grid; a small one borrows its stock's.

    `binned` labels have counts beside them, and `complete` ones leave out no empty bin.
    """
    if not len(labels):
        return labels
    place = combined(stocks, samples, labels)
    first = np.zeros(place.max() + 1, np.int64)
    first[place] = np.arange(len(place))
    labels, stocks, samples = labels[first], stocks[first], samples[first]
    widths = np.full(len(labels), np.nan)
    known: dict[bytes, Floats | float] = {}
    for rows in _runs((np.diff(stocks) != 0) | (np.diff(samples) != 0)):
        if rows.stop - rows.start > (1 if complete else 4):
            if (same := labels[rows].tobytes()) not in known:
                known[same] = _sample_widths(labels[rows], binned, lower, complete)
            widths[rows] = known[same]
    if np.isnan(widths).any():
        whole = _pooled_step(labels, binned, 1.0)
        for rows in _runs(np.diff(stocks) != 0):
            _borrow(labels[rows], widths[rows], binned, whole)
    return widths[place]


def _runs(changed: np.ndarray) -> list[slice]:
    ends = [0, *(np.flatnonzero(changed) + 1).tolist(), len(changed) + 1]
    return list(map(slice, ends[:-1], ends[1:]))


def _pooled_step(labels: Floats, binned: bool, otherwise: float) -> float:
    labels = np.unique(labels)
    if len(labels) < 2:
        return otherwise
    step = common_step(labels)
    return step if binned or step < _COARSEST_RULER or len(labels) > _TELLING_GAPS else otherwise


def _borrow(labels: Floats, widths: Floats, binned: bool, whole: float) -> None:
    unknown = np.isnan(widths)
    if unknown.all():
        few = len(np.unique(labels)) <= _TELLING_GAPS
        widths[:] = whole if few else _pooled_step(labels, binned, whole)
    elif unknown.any():
        told = np.sort(widths[~unknown])
        widths[unknown] = told[(len(told) - 1) // 2]
