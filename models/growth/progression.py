"""How fast modes move through the samples, by a likelihood that ELEFAN's score is not.

Left free, ELEFAN prefers slow growth: many close cohorts can thread many chance peaks. This
model has no such bias, so it tells the search where to look, and whether modes move at all.

Fish of length L abound at the time of year when a cohort passes L. The count in a sample and bin
is the sample's size, times the bin's usual share, times a von Mises bump round that time. The bump
flattens as the ages of fish of that length spread out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import xlogy

from models.aliases import Bools, Floats
from models.compiled import formula, summing_kernel
from models.curves import TWO_PI, age_at_length
from models.growth.evolution import Effort, maximise
from models.growth.samples import Samples
from models.growth.search import Box

# Samples drawn from one unchanging distribution reached this in none of 200 simulations.
CLEAR_EVIDENCE = 9.0
_EFFORT = Effort(islands=4, generations=40, size=20, scouts=300)
_BIRTH_SD, _LENGTH_CV = (0.02, 0.22), (0.03, 0.18)
_DEEPEST_LOG_TROUGH = -6.0
# Every sample caught something, so a cohort stays among the sampled lengths for at least this share
# of the sampled season. Otherwise an impossibly fast one could explain any shift in mean length.
_SHORTEST_STAY = 0.8


@dataclass(frozen=True)
class Progression:
    """Modes pass `length` (cm) at `rate` cm a year.

    `evidence` is the log likelihood gained over samples that never change, divided by the
    overdispersion that remains.
    """

    length: float
    rate: float
    evidence: float

    @property
    def clear(self) -> bool:
        """Whether the movement is more than chance."""
        return self.evidence >= CLEAR_EVIDENCE


def measure_progression(samples: Samples, box: Box, rng: np.random.Generator) -> Progression:
    """Fit the model, with Linf and K inside the box."""
    occupied = samples.counts.any(axis=0)
    counts = np.ascontiguousarray(samples.effective_counts[:, occupied])
    mids = (samples.edges[1:] - samples.width / 2)[occupied]

    alike = replace(samples, counts=samples.counts / samples.counts.sum(axis=1, keepdims=True))
    ends, stay = (alike.quantile(0.05), alike.quantile(0.95)), _SHORTEST_STAY * samples.season

    def parameters(unit: Floats) -> Floats:
        rows = box.curves(unit)
        rows[:, 3] = np.interp(unit[:, 3], (0, 1), _BIRTH_SD)
        rows[:, 4] = np.interp(unit[:, 4], (0, 1), _LENGTH_CV)
        return rows

    def likelihood(unit: Floats) -> Floats:
        rows = parameters(unit)
        fits = _log_likelihood(rows, mids, samples.width, samples.times, counts)
        return np.where(_lingers(rows[:, 0], rows[:, 1], *ends, stay), fits, -np.inf)

    best = maximise(likelihood, np.arange(5) == 2, _EFFORT, rng)[None]
    fitted, (linf, k) = likelihood(best)[0], parameters(best)[0, :2]
    unchanging = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    freedom = max(np.count_nonzero(counts) - sum(counts.shape) - 4, 1)
    dispersion = max(2 * (xlogy(counts, counts).sum() - fitted) / freedom, 1.0)
    length = min(samples.quantile(0.3), 0.75 * box.linf[0])
    gain = fitted - xlogy(counts, unchanging).sum()
    return Progression(length, float(k * (linf - length)), float(gain / dispersion))


def _lingers(linf: Floats, k: Floats, small: float, large: float, years: float) -> Bools:
    """Whether a `small` fish is still no more than `large` after so many years."""
    return np.minimum(linf, linf - (linf - small) * np.exp(-k * years)) <= large


@summing_kernel
def _log_likelihood(
    rows: Floats, mids: Floats, width: float, times: Floats, counts: Floats
) -> Floats:
    """The sum of count x log(expected), for rows of Linf, K, t_anchor, sd of birth and CV."""
    samples, bins = counts.shape
    totals, bump, shares = np.zeros(len(rows)), np.empty((samples, bins)), np.empty(bins)
    fish, at_length, sizes = counts.sum(axis=1), counts.sum(axis=0), np.empty(samples)
    cosines, sines = np.cos(TWO_PI * times), np.sin(TWO_PI * times)
    for row in range(len(rows)):
        linf, k, anchor, birth_sd, cv = rows[row]
        total = 0.0
        for j in range(bins):
            length = min(mids[j], 0.999 * linf)
            passing = TWO_PI * age_at_length(length, linf, k, anchor)
            spread = birth_sd**2 + ((cv * length) ** 2 + width**2 / 12) / (k * (linf - length)) ** 2
            # The von Mises concentration that matches a normal of this variance, wrapped on a year.
            resultant = np.exp(-(TWO_PI**2) / 2 * min(spread, 2.0))
            kappa = resultant * (2 - resultant**2) / (1 - resultant**2)
            x, y = kappa * np.cos(passing), kappa * np.sin(passing)
            for s in range(samples):
                height = max(x * cosines[s] + y * sines[s] - kappa, _DEEPEST_LOG_TROUGH)
                total += counts[s, j] * height
                bump[s, j] = np.exp(height)
        # Iterative proportional fitting finds the sizes and the shares.
        for s in range(samples):
            sizes[s] = fish[s]
        for _ in range(4):
            for j in range(bins):
                shares[j] = at_length[j] / _dot(sizes, bump[:, j])
            for s in range(samples):
                sizes[s] = fish[s] / _dot(shares, bump[s])
        for j in range(bins):
            total += at_length[j] * np.log(shares[j])
        for s in range(samples):
            total += fish[s] * np.log(sizes[s])
        totals[row] = total
    return totals


@formula
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total
