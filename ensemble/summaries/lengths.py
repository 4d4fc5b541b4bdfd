"""Quantiles, means and histograms of the lengths, pooled over windows of years."""

import numpy as np

from ensemble.windows import YEARS, Windows
from models.aliases import Floats, Ints
from models.compiled import kernel
from models.composition import year_weight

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
SPANS = np.array(list(WINDOWS.values()))
# The first windows also get a histogram, on these edges over Linf.
_HISTOGRAMS = 3
_CUTS = np.round(np.arange(0.15, 1.16, 0.05), 2)
_STATISTICS = (*(f"q{100 * q:g}" for q in QUANTILES), "mean", "log_fish", "samples")
_FINEST_BINS = 1 / 70

LENGTH_NAMES = (
    *(f"{window}_{statistic}" for window in WINDOWS for statistic in _STATISTICS),
    *(f"{window}_bin{i}" for window in list(WINDOWS)[:_HISTOGRAMS] for i in range(len(_CUTS) + 1)),
    "open_share",
    "median_swing",
    "bin_width",
)
_AHEAD = {"ago1": "1", "ago3_4": "3_4", "ago5_9": "5_9", "pooled": "all"}
_COMPARED = ("q25", "mean", "q97", "samples")
LATER_NAMES = tuple(f"later{window}_{name}" for window in _AHEAD.values() for name in _COMPARED)
_LATER = [LENGTH_NAMES.index(f"{window}_{name}") for window in _AHEAD for name in _COMPARED]
# How far each of these strays from window to window, which tells how tidy the fishery is.
_STRAYING = ("q10", "q50", "q90")
_STRAYS = [[LENGTH_NAMES.index(f"{window}_{name}") for window in WINDOWS] for name in _STRAYING]
FURTHER_NAMES = (*LATER_NAMES, *(f"stray_{name}" for name in _STRAYING))
_BEFORE = [LENGTH_NAMES.index(f"pooled_{name}") for _ in _AHEAD for name in _COMPARED]


def summarise_lengths(windows: Windows, linf: float) -> tuple[Floats, Floats]:
    """Rows of `LENGTH_NAMES` and of `FURTHER_NAMES`. Lengths are over Linf."""
    edges = windows.edges / linf

    def summarised(counts: Floats, fish: Floats, open_from: Ints) -> Floats:
        out = np.zeros((len(counts), len(LENGTH_NAMES)))
        _summarise(edges, np.ascontiguousarray(counts), np.ascontiguousarray(fish), open_from, out)
        out[:, -1] = max(edges[-1] - edges[-2], _FINEST_BINS)
        return out

    past = summarised(windows.counts[:, :YEARS], windows.fish[:, :YEARS], windows.open_from)
    later = np.zeros((len(past), len(LATER_NAMES)))
    if (rows := windows.fish[:, YEARS:].any(axis=1)).any():
        # The same windows, with time running backwards.
        counts, fish = (series[rows, : YEARS - 1 : -1] for series in (windows.counts, windows.fish))
        mirrored = summarised(counts, fish, windows.open_from[rows])
        lengths = np.array([not name.endswith("samples") for name in LATER_NAMES])
        later[rows] = mirrored[:, _LATER] - past[rows][:, _BEFORE] * lengths
    return past, np.hstack([later, np.sqrt(past[:, _STRAYS].std(axis=2))])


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
            total, weight = 0.0, year_weight(fish[year])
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
        for window in range(len(SPANS)):
            first, last, at = SPANS[window, 0], SPANS[window, 1], window * width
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
                start = len(SPANS) * width + window * (len(_CUTS) + 1)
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
