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


def _main_gap(gaps: Floats) -> float | None:
    """The bins' width, if most gaps are that wide and nearly all others are multiples of it."""
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    steps = gaps / usual
    same, multiple = np.abs(steps - 1) < _SLACK, np.abs(steps - steps.round()) < 2 * _SLACK
    even = same.mean() >= 0.5 and multiple.mean() >= 0.8 and steps.min() > 0.7
    # Many near misses are rounded labels, and average out. One or two are odd bins.
    rounded = (np.abs(steps[same] - 1) > 1e-6).sum() > 2
    return float(f"{gaps[same].mean() if rounded else usual:.9g}") if even else None


def _around_midpoints(gaps: Floats, start: int) -> Floats:
    """The widths of touching bins, working outwards from one as wide as the gap at `start`."""
    widths = np.full(len(gaps) + 1, gaps[start])
    for at in range(start + 1, len(widths)):
        widths[at] = 2 * gaps[at - 1] - widths[at - 1]
    for at in range(start - 1, -1, -1):
        widths[at] = 2 * gaps[at] - widths[at + 1]
    # Where bins do not touch, the error swings to and fro from there on.
    swings = np.diff(widths).round(6)
    if widths.min() > 0 and not (swings[1:] * swings[:-1] < 0).any():
        return widths
    return np.minimum(np.append(gaps[0], gaps), np.append(gaps, gaps[-1]))


def _bin_widths(labels: Floats, lower: bool, complete: bool) -> Floats | float | None:
    """The widths of a table's bins, or None if the labels are too scattered to be such."""
    gaps = np.diff(labels)
    changes = np.flatnonzero(np.abs(np.diff(gaps)) > _SLACK * gaps.min())
    ends = np.append(changes, len(gaps) - 1)
    runs = np.diff(ends, prepend=-1)
    # Bins left out for being empty make lone wide gaps; wider bins make runs of them.
    lasting = gaps[ends[runs >= (3 if complete else 4)]]
    several = len(lasting) > 1 and np.ptp(lasting) > _SLACK * gaps.min()
    if not several and (main := _main_gap(gaps)):
        return main
    if not (complete or (several and len(runs) <= 3 + len(gaps) / 8)):
        return None
    if not several and common_step(labels) > 0.99 * gaps.min() and runs.max() < 3:
        return None
    if not lower:
        return _around_midpoints(gaps, int(ends[runs.argmax()]))
    skips = np.append(False, gaps[1:] > np.maximum(gaps[:-1], np.append(gaps[2:], np.inf)) * 1.1)
    widths = np.where(skips, np.roll(gaps, 1), gaps)
    return np.append(widths, widths[-1])


def _sample_widths(labels: Floats, binned: bool, lower: bool, complete: bool) -> Floats | float:
    """One sample's widths, or NaN if it has too few labels to tell."""
    if binned and (widths := _bin_widths(labels, lower, complete)) is not None:
        return widths
    return common_step(labels) if complete or len(labels) > _TELLING_GAPS else np.nan


def infer_widths(
    labels: Floats, stocks: Ints, samples: Ints, counts: Floats | None, lower: bool, complete: bool
) -> Floats:
    """Each row's width. Each sample may have its own grid; a small one borrows its stock's.

    Single fish have no `counts`. `complete` labels are known to leave out no empty bin.
    """
    if not len(labels):
        return labels
    place, binned = combined(stocks, samples, labels), counts is not None
    empty = np.bincount(place, counts) == 0
    first = np.zeros(place.max() + 1, np.int64)
    first[place] = np.arange(len(place))
    labels, stocks, samples = labels[first], stocks[first], samples[first]
    widths = np.full(len(labels), np.nan)
    alike: dict[bytes, list[slice]] = {}
    for rows in _runs((np.diff(stocks) != 0) | (np.diff(samples) != 0)):
        if rows.stop - rows.start > (1 if complete else 5):
            alike.setdefault(labels[rows].tobytes(), []).append(rows)
    for same in alike.values():
        # A sample that lists empty bins, or the same bins as all others, leaves none out.
        repeated = binned and len(alike) == 1 and len(same) > 1
        listed = complete or repeated or empty[same[0]][1:].any()
        found = _sample_widths(labels[same[0]], binned, lower, listed)
        for rows in same:
            widths[rows] = found
    if binned and lower and not complete and not empty.any():
        for rows in _runs(np.diff(stocks) != 0):
            _interleave(labels[rows], widths[rows])
    if np.isnan(widths).any():
        whole = _pooled_step(labels, binned, 1.0)
        for rows in _runs(np.diff(stocks) != 0):
            _borrow(labels[rows], widths[rows], binned, whole)
    return widths[place]


def _interleave(edges: Floats, widths: Floats) -> None:
    """Samples whose lower edges fall halfway between each other's have left out empty bins."""
    gaps = np.diff(np.unique(edges))
    if (
        len(gaps) >= _TELLING_GAPS
        and np.allclose(gaps, gaps[0])
        and np.allclose(widths, 2 * gaps[0])
    ):
        widths[:] = gaps[0]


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
