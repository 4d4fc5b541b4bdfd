"""Plain summaries of a stock's lengths, catch and index, which need no model to be fitted."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import kernel

YEARS = 20
QUANTILES = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 0.995])
# Each window pools the samples from its first to its last number of years ago.
WINDOWS = {
    "pooled": (0, 19),
    "recent": (0, 3),
    "last": (0, 0),
    "ago1": (1, 1),
    "ago2": (2, 2),
    "ago3_4": (3, 4),
    "ago5_9": (5, 9),
    "ago10_19": (10, 19),
}
_SPANS = np.array(list(WINDOWS.values()))
# The first windows also get a histogram, on these edges over Linf.
_HISTOGRAMS = 3
_CUTS = np.round(np.arange(0.15, 1.16, 0.05), 2)
_STATISTICS = (*(f"q{100 * q:g}" for q in QUANTILES), "mean", "log_fish", "samples")
# A year with this many fish has half the weight of a huge one: years differ, however well sampled.
_HALF_WEIGHT_FISH = 150.0
_FINEST_BINS = 1 / 70

LENGTH_NAMES = (
    *(f"{window}_{statistic}" for window in WINDOWS for statistic in _STATISTICS),
    *(f"{window}_bin{i}" for window in list(WINDOWS)[:_HISTOGRAMS] for i in range(len(_CUTS) + 1)),
    "open_share",
    "median_swing",
    "bin_width",
)
SERIES_NAMES = tuple(
    f"{series}_{window}{known}"
    for series in ("catch", "index")
    for known in ("", "_known")
    for window in list(WINDOWS)[2:]
)
NAMES = LENGTH_NAMES + SERIES_NAMES


@dataclass(frozen=True, eq=False)
class Windows:
    """Rows to score, each with the `YEARS` years that end in the year being scored.

    `counts` is by row, year and bin; `fish`, `catch` and `index` are by row and year.
    `open_from` is each row's open bin, or the number of bins if it has none.
    """

    edges: Floats
    counts: Floats
    fish: Floats
    open_from: Ints
    catch: Floats
    index: Floats


def summarise(windows: Windows, linf: float) -> Floats:
    """A row of `NAMES` for each row. Lengths are over Linf, so the unit does not matter."""
    edges = windows.edges / linf
    lengths = np.zeros((len(windows.counts), len(LENGTH_NAMES)))
    _summarise(edges, windows.counts, windows.fish, windows.open_from, lengths)
    lengths[:, -1] = max(edges[-1] - edges[-2], _FINEST_BINS)
    return np.hstack([lengths, _trend(windows.catch), _trend(windows.index)])


def _trend(series: Floats) -> Floats:
    """Each window's mean log against the whole series', and whether the window has any value."""
    known = series > 0
    logs = np.log(np.where(known, series, 1.0))
    logs -= known * (logs.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    ago = np.arange(YEARS - 1, -1, -1)[:, None]
    inside = ((ago >= _SPANS[2:, 0]) & (ago <= _SPANS[2:, 1])).astype(float)
    values = known @ inside
    return np.hstack([np.clip(logs @ inside / np.maximum(values, 1), -3, 3), values > 0])


@kernel
def _quantile(edges: Floats, shares: Floats, level: float) -> float:
    below = 0.0
    for i in range(len(shares)):
        if below + shares[i] >= level - 1e-9 and shares[i] > 0:
            return edges[i] + (edges[i + 1] - edges[i]) * (level - below) / shares[i]
        below += shares[i]
    return edges[-1]


@kernel
def _pool(counts: Floats, fish: Floats, first: int, last: int) -> tuple[Floats, float, int]:
    """A window's shares, its fish and its number of samples."""
    shares, weights, measured, samples = np.zeros(counts.shape[1]), 0.0, 0.0, 0
    for year in range(YEARS - 1 - last, YEARS - first):
        if fish[year] > 0:
            total, weight = 0.0, fish[year] / (fish[year] + _HALF_WEIGHT_FISH)
            for i in range(len(shares)):
                total += counts[year, i]
            for i in range(len(shares)):
                shares[i] += weight / total * counts[year, i]
            weights, measured, samples = weights + weight, measured + fish[year], samples + 1
    for i in range(len(shares)):
        shares[i] /= max(weights, 1e-300)
    return shares, measured, samples


@kernel
def _histogram(edges: Floats, shares: Floats, out: Floats) -> None:
    """Square roots of the shares between `_CUTS`, which evens out their sampling noise."""
    i, passed, before = 0, 0.0, 0.0
    for cut in range(len(_CUTS)):
        while i < len(shares) and edges[i + 1] <= _CUTS[cut]:
            passed += shares[i]
            i += 1
        below = passed
        if i < len(shares) and edges[i] < _CUTS[cut]:
            below += shares[i] * (_CUTS[cut] - edges[i]) / (edges[i + 1] - edges[i])
        out[cut], before = np.sqrt(max(below - before, 0.0)), below
    out[len(_CUTS)] = np.sqrt(max(1.0 - before - 1e-12, 0.0))


@kernel
def _summarise(edges: Floats, counts: Floats, fish: Floats, open_from: Ints, out: Floats) -> None:
    levels, width = len(QUANTILES), len(QUANTILES) + 3
    for row in range(len(out)):
        for window in range(len(_SPANS)):
            first, last, at = _SPANS[window, 0], _SPANS[window, 1], window * width
            shares, measured, samples = _pool(counts[row], fish[row], first, last)
            if samples == 0:
                # The pooled values stand in, and the count of samples tells the stackers so.
                for j in range(levels + 1):
                    out[row, at + j] = out[row, j]
                continue
            for j in range(levels):
                out[row, at + j] = _quantile(edges, shares, QUANTILES[j])
            for i in range(len(shares)):
                out[row, at + levels] += shares[i] * (edges[i] + edges[i + 1]) / 2
            out[row, at + levels + 1] = np.log(max(measured, 10.0))
            out[row, at + levels + 2] = samples
            if window < _HISTOGRAMS:
                start = len(_SPANS) * width + window * (len(_CUTS) + 1)
                _histogram(edges, shares, out[row, start:])
            if window == 0 and open_from[row] < len(shares):
                out[row, -3] = np.sqrt(shares[open_from[row]])
        swing, years = 0.0, 0
        for ago in range(YEARS):
            if fish[row, YEARS - 1 - ago] > 0:
                shares = _pool(counts[row], fish[row], ago, ago)[0]
                swing += (_quantile(edges, shares, 0.5) - out[row, 3]) ** 2
                years += 1
        out[row, -2] = np.sqrt(swing / years)
