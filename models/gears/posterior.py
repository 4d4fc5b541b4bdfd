"""The posterior of several gears' catch curves, with its gradient and expected curvature.

The parameters are logarithms, all but the first: Linf over the species' own. Then come M/K, L50,
the shape of the asymptotes' gamma, the counts' dispersion, each gear's curve, and last F/K for
each period and each gear that fishes in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import digamma, gammaln

from models.aliases import Floats, Ints
from models.curves import LN19, ogive
from models.gears.problem import (
    SHAPES,
    Curve,
    Samples,
    life_history_covariance,
    selectivity,
    usual_medians,
)
from models.gears.survival import Survival
from models.species import Species

LINF, MK, L50, SHAPE, PHI = range(5)
# The priors of Medley (2025), as standard deviations of logarithms.
_SHAPE_SD, _PHI_SD, _CURVE_SD, _F_SD, _SHARE_SD = 0.25, 0.5, 1.5, 2.0, 0.1
_PHI = 100.0
_LEAST = 1e-250
# Fish are followed from this share of Linf, below which none spawns, or from the smallest seen.
_RECRUITS = 0.1


def _padded(samples: Samples, low: float, high: float) -> tuple[Floats, Floats]:
    """The edges and counts, with empty bins to reach down to `low` and up to `high`."""
    edges, width = samples.edges, samples.edges[-1] - samples.edges[-2]
    short = np.array([edges[0] - low, high - edges[-1]]) / width
    below, above = np.ceil(short - 1e-3).clip(0).astype(int)
    padded = edges[-1] + width * np.arange(1 - below - len(edges), above + 1)
    return padded.clip(0), np.pad(samples.counts, ((0, 0), (0, 0), (below, above)))


@dataclass(frozen=True, eq=False)
class Period:
    """One period's stock. Each `_slopes` has the derivatives of a logarithm in its last axis.

    They are by the shared parameters and then every gear's F. `caught` is the catch for an F of 1,
    by gear and bin.
    """

    f: Floats
    numbers: Floats
    number_slopes: Floats
    caught: Floats
    caught_slopes: Floats


class Posterior:
    """With `m_length`, M is the species' own at that length, and inverse to length."""

    def __init__(
        self, samples: Samples, species: Species, curves: Sequence[Curve], m_length: float | None
    ) -> None:
        self.samples, self.species = samples, species
        self.life_history = life_history_covariance(species)
        reach = species.linf * (1 + species.cv_linf + np.sqrt(self.life_history[LINF, LINF]))
        self.edges, counts = _padded(samples, _RECRUITS * species.linf, reach)
        self.mids = (self.edges[1:] + self.edges[:-1]) / 2
        self.survival = Survival.on(self.edges, species.cv_linf * species.linf)
        self.m_at_length = m_length / self.mids if m_length else np.ones_like(self.mids)
        # No gear takes fish smaller than any that was seen. Longer ones are true zeros.
        seen = np.flatnonzero(counts.any(axis=(0, 1)))
        self.counted = np.arange(seen[0], seen[-1] + 1 if samples.open_last else len(self.mids))
        self.counts = self.gathered(counts)
        ends = np.cumsum([PHI + 1, *(SHAPES[curve.shape] for curve in curves)])
        self.curves = [slice(start, end) for start, end in pairwise(ends)]
        self.shared = int(ends[-1])
        self.f_at = self.shared - 1 + np.cumsum(samples.fished).reshape(samples.fished.shape)
        self.prior_mean, self.prior_precision = self._prior(curves)

    def _prior(self, curves: Sequence[Curve]) -> tuple[Floats, Floats]:
        species, shares = self.species, self.samples.shares
        mk, shape = species.m_over_k, species.cv_linf**-2
        natural = mk * self.m_at_length
        unfished = self.survival.numbers(natural, species.linf, shape)[0]
        # For each fish that reaches the smallest bin, as each dies in that one or a later one.
        unfished = self.gathered(unfished) / self.gathered(natural * unfished).sum()
        mids = self.mids[self.counted]
        medians = [
            usual_medians(curve.shape, mids, counts, unfished)
            if curve.medians is None
            else curve.medians
            for curve, counts in zip(curves, self.counts.sum(axis=0), strict=True)
        ]
        mean = np.log(
            np.concatenate(
                [[np.e, mk, species.l50, shape, _PHI], *medians, mk * shares[shares > 0]]
            )
        )
        sd = np.full(len(mean), _F_SD)
        sd[: self.shared], sd[SHAPE], sd[PHI] = _CURVE_SD, _SHAPE_SD, _PHI_SD
        precision = np.diag(sd**-2)
        precision[:SHAPE, :SHAPE] = np.linalg.inv(self.life_history)
        return mean, precision

    def gathered(self, values: Floats, axis: int = -1) -> Floats:
        """Values on the whole grid, in the bins that the likelihood counts."""
        return np.add.reduceat(values, self.counted, axis)

    def places(self, period: int) -> tuple[Ints, Ints]:
        """The columns of a period's slopes that are parameters, and where those are among all."""
        gears, shared = np.flatnonzero(self.samples.fished[period]), np.arange(self.shared)
        return np.append(shared, self.shared + gears), np.append(shared, self.f_at[period, gears])

    def selected(self, x: Floats) -> tuple[Floats, Floats]:
        """Each gear's selectivity in each bin, and the derivatives of its logarithm."""
        gears, bins = len(self.curves), len(self.mids)
        curves, slopes = np.empty((gears, bins)), np.zeros((gears, bins, self.shared + gears))
        for gear, own in enumerate(self.curves):
            curves[gear], slopes[gear, :, own] = selectivity(self.mids, np.exp(x[own]))
        curves[:, : self.counted[0]] = 0.0
        return curves, slopes

    def period(self, x: Floats, period: int | None, selected: tuple[Floats, Floats]) -> Period:
        """The stock in one period, or with no fishing."""
        curves, curve_slopes = selected
        f = np.zeros(len(curves))
        if period is not None:
            f = np.exp(x[self.f_at[period]]) * self.samples.fished[period]
        natural, fishing = np.exp(x[MK]) * self.m_at_length, f[:, None] * curves
        z_slopes = np.einsum("gi,gip->ip", fishing, curve_slopes)
        z_slopes[:, MK], z_slopes[:, self.shared :] = natural, fishing.T
        numbers, partial = self.survival.numbers(
            natural + fishing.sum(axis=0), x[LINF] * self.species.linf, np.exp(x[SHAPE])
        )
        slopes = partial[:, 2:] @ z_slopes
        slopes[:, LINF], slopes[:, SHAPE] = partial[:, 0] / x[LINF], partial[:, 1]
        return Period(f, numbers, slopes, curves * numbers, curve_slopes + slopes)

    def log_eggs(self, x: Floats, stock: Period) -> tuple[float, Floats]:
        """The logarithm of eggs per recruit, and its derivatives."""
        species, l50 = self.species, np.exp(x[L50])
        l95 = l50 * species.l95 / species.l50
        mature = ogive(self.mids, l50, l95)
        eggs = stock.numbers * mature * self.mids ** (species.fecundity_exponent or species.lw_b)
        shares = eggs / eggs.sum()
        slopes = shares @ stock.number_slopes
        slopes[L50] = -shares @ ((1 - mature) * LN19 * self.mids / (l95 - l50))
        return float(np.log(eggs.sum())), slopes

    def expected(self, stock: Period, period: int) -> tuple[Floats, Floats]:
        """The expected counts by gear and bin, and their derivatives."""
        total = stock.caught.sum(axis=1, keepdims=True) + _LEAST
        shares = stock.caught / total
        usual = np.einsum("gi,gip->gp", shares, stock.caught_slopes)
        expected = shares * self.counts[period].sum(axis=1, keepdims=True)
        slopes = expected[:, :, None] * (stock.caught_slopes - usual[:, None])
        return self.gathered(expected) + 0.001 / self.counts.sum(), self.gathered(slopes, 1)

    def catch_shares(self, stock: Period) -> tuple[Floats, Floats]:
        """Each gear's share of the catch, and the derivatives of its logarithm."""
        caught = stock.caught * self.mids ** (self.species.lw_b * self.samples.by_weight)
        total = caught.sum(axis=1) + _LEAST
        slopes = np.einsum("gi,gip->gp", caught / total[:, None], stock.caught_slopes)
        slopes[:, self.shared :] += np.eye(len(total))
        shares = stock.f * total / (stock.f @ total)
        return shares, slopes - shares @ slopes

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        """Minus the log posterior, its gradient, and Fisher's information with the priors'."""
        gradient = self.prior_precision @ (x - self.prior_mean)
        value, information = (x - self.prior_mean) @ gradient / 2, self.prior_precision.copy()
        selected = self.selected(x)
        for period in range(len(self.counts)):
            stock, (columns, at) = self.period(x, period, selected), self.places(period)
            for part, slopes, curvature in (
                self._of_counts(stock, period, np.exp(x[PHI])),
                self._of_shares(stock, period),
            ):
                value += part
                gradient[at] += slopes[columns]
                information[np.ix_(at, at)] += curvature[np.ix_(columns, columns)]
        return float(value), gradient, information

    def _of_counts(self, stock: Period, period: int, phi: float) -> tuple[float, Floats, Floats]:
        """Negative binomial, with a variance of mu + mu^2 / phi."""
        sampled = self.counts[period].any(axis=1)
        expected, slopes = self.expected(stock, period)
        n, mu = self.counts[period, sampled].ravel(), expected[sampled].ravel()
        slopes, spread = slopes[sampled].reshape(len(n), -1), np.log1p(mu / phi)
        value = gammaln(phi) - gammaln(n + phi) + (n + phi) * spread - n * np.log(mu / phi)
        variance = mu + mu**2 / phi
        gradient, curvature = (mu - n) / variance @ slopes, slopes.T / variance @ slopes
        by_phi = phi * (digamma(phi) - digamma(n + phi) + spread + (n - mu) / (mu + phi))
        gradient[PHI], curvature[PHI, PHI] = by_phi.sum(), by_phi @ by_phi
        return value.sum(), gradient, curvature

    def _of_shares(self, stock: Period, period: int) -> tuple[float, Floats, Floats]:
        fished = self.samples.fished[period]
        shares, slopes = self.catch_shares(stock)
        errors = np.log(shares[fished] / self.samples.shares[period, fished]) / _SHARE_SD
        slopes = slopes[fished] / _SHARE_SD
        return errors @ errors / 2, errors @ slopes, slopes.T @ slopes
