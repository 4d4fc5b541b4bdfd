"""ELEFAN's restructuring: counts become positive scores at peaks and negative ones between."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints
from models.errors import InputError

NO_PEAK = -1


@dataclass(frozen=True, eq=False)
class Restructured:
    """Scores by sample and bin. A peak is a run of positive scores within one sample.

    `peaks` numbers each cell's peak, or is `NO_PEAK`; `heights` has each peak's highest score.
    """

    edges: Floats
    times: Floats
    scores: Floats
    peaks: Ints
    heights: Floats

    @property
    def asp(self) -> float:
        """The available sum of peaks: what a curve through the top of every peak would score."""
        return float(self.heights.sum())


def restructure(
    edges: Floats, times: Floats, counts: Floats, window: int = 5, damp_rare: bool = False
) -> Restructured:
    """Score each sample against its moving average over `window` bins (Pauly and David 1981).

    `times` are decimal years. With `damp_rare`, a peak of few fish scores less.
    """
    if window < 3 or window % 2 == 0:
        raise InputError(f"The moving average spans {window} bins. Give an odd number from 3 up.")
    scores = np.zeros(counts.shape)
    for row, sample in zip(scores, counts, strict=True):
        occupied = np.flatnonzero(sample)
        if not occupied.size:
            raise InputError("A sample has no fish. Leave it out.")
        span = slice(occupied[0], occupied[-1] + 1)
        row[span] = _scores(sample[span], window)
    if damp_rare:
        scores = np.where(scores > 0, scores * np.sqrt(counts / (counts + 2.0)), scores)
    positive = scores > 0
    starts = np.diff(positive.astype(int), prepend=0) == 1
    peaks = np.where(positive, starts.cumsum().reshape(counts.shape) - 1, NO_PEAK)
    heights = np.zeros(starts.sum())
    np.maximum.at(heights, peaks[positive], scores[positive])
    return Restructured(edges, times, scores, peaks.astype(np.int64), heights)


def _scores(counts: Floats, window: int) -> Floats:
    def around(values: Floats) -> Floats:
        return np.convolve(values, np.ones(window))[window // 2 :][: len(values)]

    ratios = np.divide(window * counts, around(counts), np.zeros(len(counts)), where=counts > 0)
    scores = ratios / ratios.mean() - 1.0
    empty_neighbours = window - around(np.sign(counts))
    scores = np.where(scores > 0, scores * 0.5**empty_neighbours, scores)
    # The largest fish are too rare for a trough among them to mean much.
    scores[-1] = max(scores[-1], 0.0)
    if len(scores) > 1 and scores[-2] < 0:
        scores[-2] /= 2.0
    gains, losses = scores[scores > 0].sum(), -scores[scores < 0].sum()
    scores[np.abs(scores + 1.0) < 1e-8] = 0.0
    if losses:
        scores[scores < 0] *= gains / losses
    return scores
