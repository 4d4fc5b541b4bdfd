"""The catch, the index and the effort, in windows of years. Only their shapes matter.

Every summary of a record is zero where the record is missing.
"""

from itertools import pairwise

import numpy as np

from ensemble.summaries.lengths import SPANS, WINDOWS
from ensemble.windows import YEARS
from models.aliases import Bools, Floats
from models.member import EFFORT_TRENDS
from models.records import Records, continued

# Each window runs from one of these numbers of years ago to just short of the next.
_CATCH_AGO = (-YEARS, -9, -4, -2, 0, 1, 2, 3, 5, 7, 10, 13, 17, 22, 28, 35, 45, 60, 1000)
_OTHER_AGO = (-YEARS, -9, -4, -2, 0, 1, 3, 5, 7, 10, 13, 17, 22, 35, 1000)
# How fast a stock forgets its past catch, in multiples of M.
_MEMORIES = (0.25, 0.7, 2.0, 5.0)
_LEAST_CATCH, _LEAST_OTHER = 0.002, 0.01
_EXTENT = ("known", "log_years", "log_values", "log_lag", "log_later")


def _window_names(series: str, edges: tuple[int, ...]) -> list[str]:
    return [f"{series}_{f'from{ago}' if ago >= 0 else f'next{-ago}'}" for ago in edges[:-1]]


BRIEF_NAMES = tuple(
    f"{series}_{window}{known}"
    for series in ("catch", "index")
    for known in ("", "_known")
    for window in list(WINDOWS)[2:]
)
CATCH_NAMES = (
    *_window_names("catch_log", _CATCH_AGO),
    *_window_names("catch_root", _CATCH_AGO),
    *(f"catch_{name}" for name in _EXTENT),
    *(f"catch_{name}{rate:g}" for name in ("remembered", "over") for rate in _MEMORIES),
    *(f"catch_{name}" for name in ("since_peak", "drop", "since_drop", "roughness", "from_start")),
)
INDEX_NAMES, EFFORT_NAMES = (
    (*_window_names(f"{series}_log", _OTHER_AGO), *(f"{series}_{name}" for name in _EXTENT))
    for series in ("index", "effort")
)
TREND_NAMES = tuple(f"effort_{trend}" for trend in EFFORT_TRENDS)


def brief(series: Floats, years: int) -> Floats:
    """In the lengths' windows, each one's mean log against the whole, and whether it has any."""
    ago = np.arange(YEARS - 1, -1, -1)[:, None]
    series = series[:, -2 * YEARS : -YEARS]
    known = (series > 0) & (years > ago.T)
    logs = np.log(np.where(known, series, 1.0))
    logs -= known * (logs.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    inside = ((ago >= SPANS[2:, 0]) & (ago <= SPANS[2:, 1])).astype(float)
    values = known @ inside
    return np.hstack([np.clip(logs @ inside / np.maximum(values, 1), -3, 3), values > 0])


def usable(series: Floats) -> Bools:
    """Whether each row has two values, and something above zero by the year scored."""
    return (np.isfinite(series).sum(axis=1) > 1) & (series[:, :-YEARS] > 0).any(axis=1)


def summarise_records(records: Records, m: float) -> Floats:
    """Rows of `CATCH_NAMES`, `INDEX_NAMES`, `EFFORT_NAMES` and `TREND_NAMES`."""
    catch = np.zeros((len(records.catch), len(CATCH_NAMES)))
    if (rows := usable(records.catch)).any():
        catch[rows] = _catch(records.catch[rows], records.from_start[rows], m)
    index, effort = np.zeros((2, len(catch), len(INDEX_NAMES)))
    for out, series in ((index, records.index), (effort, records.effort)):
        if (rows := usable(series)).any():
            out[rows] = _relative(series[rows])
    return np.hstack([catch, index, effort, records.effort_trend[:, None] == EFFORT_TRENDS])


def _ago(series: Floats) -> Floats:
    return np.arange(series.shape[1], dtype=float)[::-1] - YEARS


def _means(series: Floats, edges: tuple[int, ...]) -> Floats:
    # The oldest window is open, and ends at the same year however long the series is.
    ago = _ago(series)
    inside = np.array([(ago >= first) & (ago < min(end, 80)) for first, end in pairwise(edges)])
    return np.asarray(series @ inside.T / inside.sum(axis=1), float)


def _extent(series: Floats) -> Floats:
    known, ago = np.isfinite(series), _ago(series)
    oldest, newest = ago[known.argmax(axis=1)], ago[::-1][known[:, ::-1].argmax(axis=1)]
    spans = (oldest.clip(0, 80), known.sum(axis=1).clip(0, 80), newest.clip(0), (-newest).clip(0))
    return np.column_stack([np.ones(len(series)), *np.log1p(spans)])


def _relative(series: Floats) -> Floats:
    """Logs against those of the last three years. Beyond its ends, a series keeps its values."""
    least = _LEAST_OTHER * np.nanmax(series, axis=1, keepdims=True)
    logs = np.array([continued(row) for row in np.log(np.maximum(series, least))])
    logs -= logs[:, -YEARS - 3 : -YEARS].mean(axis=1, keepdims=True)
    means = _means(logs, _OTHER_AGO)
    means[:, : _OTHER_AGO.index(0)] *= np.isfinite(series[:, -YEARS:]).any(axis=1, keepdims=True)
    return np.hstack([means, _extent(series)])


def _catch(series: Floats, from_start: Bools, m: float) -> Floats:
    whole, ago = np.array([continued(row) for row in series]), _ago(series)[:-YEARS]
    begun = np.cumsum(np.isfinite(series), axis=1) > 0
    whole *= begun | ~from_start[:, None]
    past = whole[:, :-YEARS]
    smooth = (past[:, 2:] + past[:, 1:-1] + past[:, :-2]) / 3
    whole /= smooth.max(axis=1, keepdims=True)
    means, now = _means(whole, _CATCH_AGO), past[:, -2:].mean(axis=1, keepdims=True)
    windows = np.stack([np.log((means + _LEAST_CATCH) / (now + _LEAST_CATCH)), np.sqrt(means)], 1)
    later = np.isfinite(series[:, -YEARS:]).sum(axis=1, keepdims=True) > 0
    windows[:, :, : _CATCH_AGO.index(0)] *= later[:, None]

    kept = np.exp(-m * np.array(_MEMORIES))
    remembered = past @ ((1 - kept) * kept ** ago[:, None]) + past[:, :1] * kept ** len(ago)
    over = np.log((now + _LEAST_CATCH) / (remembered + _LEAST_CATCH))
    # Managers cut a catch within a year or two, while a collapse takes longer.
    logs = np.log(past[:, -28:] + 10 * _LEAST_CATCH)
    drops = (logs[:, :-3] + logs[:, 1:-2] - logs[:, 2:-1] - logs[:, 3:]) / 2
    steps, counted = np.abs(np.diff(logs, axis=1)), begun[:, -YEARS - 28 : -YEARS - 1]
    shape = [
        np.log1p(smooth[:, ::-1].argmax(axis=1).clip(0, 80)),
        drops.max(axis=1),
        drops[:, ::-1].argmax(axis=1),
        np.sqrt((steps * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)),
        from_start,
    ]
    flat = windows.reshape(len(series), -1)
    return np.column_stack([flat, _extent(series), np.sqrt(remembered), over, *shape])
