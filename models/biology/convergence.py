"""Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

Each takes one parameter's draws, shaped (chains, draws).
"""

import numpy as np
from scipy import special, stats

from models.aliases import Floats


def r_hat(draws: Floats) -> float:
    """Near 1 when the chains agree with one another, in both centre and spread."""
    variances = (_variances(_halves(v)) for v in (draws, np.abs(draws - np.median(draws))))
    return float(max(np.sqrt(overall / within) for within, overall in variances))


def effective_size(draws: Floats) -> float:
    """The number of independent draws that these are worth."""
    halves = _halves(draws)
    length = halves.shape[1]
    within, overall = _variances(halves)
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(spectrum)[:, : length // 2 * 2].mean(axis=0) / (length - 1)
    pairs = (1 - (within - covariance) / overall).reshape(-1, 2).sum(axis=1)
    # Geyer's rule: sum the pairs of correlations while they stay positive and keep falling.
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(halves.size / max(time, 1 / np.log10(halves.size)))


def _halves(draws: Floats) -> Floats:
    halves = draws[:, : draws.shape[1] // 2 * 2].reshape(2 * len(draws), -1)
    ranks = stats.rankdata(halves).reshape(halves.shape)
    return special.ndtri((ranks - 0.375) / (halves.size + 0.25))


def _variances(chains: Floats) -> tuple[float, float]:
    within = chains.var(axis=1, ddof=1).mean()
    return within, chains.var(axis=1).mean() + chains.mean(axis=1).var(ddof=1)
