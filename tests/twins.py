"""LB-SPR and LIME in plain NumPy and SciPy, written from their equations, and reference cases."""

import numpy as np
from scipy import optimize, special, stats

from models.composition import Composition
from models.member import StockData
from models.species import Species


def logistic(length, at50, at95):
    return special.expit(np.log(19) * (length - at50) / (at95 - at50))


def stock(mids, counts, catch=None, index=None, **options):
    mids, counts = np.array(mids, float), np.atleast_2d(np.array(counts, float))
    edges = np.append(mids, 2 * mids[-1] - mids[-2]) - (mids[1] - mids[0]) / 2
    years = np.flatnonzero(counts.any(axis=1))
    series = ({} if s is None else dict(enumerate(np.atleast_1d(s), 1)) for s in (catch, index))
    return StockData(Composition(edges, years + 1, counts[years], **options), *series)


def reference_case(case):
    """The data and the species of a case from the R packages."""
    values = dict(case["species"], name="reference")
    values["cv_linf"] = values.pop("cv")
    data = stock(case["mids"], case["counts"], case.get("catch"), case.get("index"))
    return data, Species(**values)


def _standing(species, edges, z, groups):
    spread = np.linspace(-2, 2, groups)
    linf = species.linf * (1 + species.cv_linf * spread)
    left = np.maximum(linf - edges[:, None], 0)
    passing = (left[1:] / np.maximum(left[:-1], 1e-300)) ** z[:, None]
    alive = np.cumprod(np.vstack([stats.norm.pdf(spread), passing]), axis=0)
    return -np.diff(alive, axis=0) / z[:, None], linf


def lbspr_shares(species, edges, sl50, sl95, f_over_m):
    z = species.m_over_k * (1 + f_over_m * logistic(edges[:-1], sl50, sl95))
    z[0] -= species.m_over_k - 1e-5
    mids = (edges[:-1] + edges[1:]) / 2
    caught = logistic(mids, sl50, sl95) * _standing(species, edges, z, 13)[0].sum(axis=1)
    return caught / caught.sum()


def lbspr_spr(species, edges, sl50, sl95, f_over_m):
    width, mids = edges[1] - edges[0], (edges[:-1] + edges[1:]) / 2
    groups = max(13, int(np.ceil((4 * species.cv_linf * species.linf + 1) / width)))

    def eggs(ratio):
        z = species.m_over_k * (1 + ratio * logistic(edges[:-1] - width / 2, sl50, sl95))
        standing, linf = _standing(species, edges, z, groups)
        mature = logistic(mids[:, None] * species.linf / linf, species.l50, species.l95)
        return (standing * mature * mids[:, None] ** 3).sum()

    return eggs(f_over_m) / eggs(0)


def fit_lbspr(data, species):
    """The last year's SPR. The bins must run from zero to 1.3 Linf."""
    edges, counts = data.lengths.edges, data.lengths.counts[-1]
    seen = counts / counts.sum()

    def gear(x):
        sl50, spread, f_over_m = np.exp(x) * (species.linf, species.linf, 1)
        return sl50, sl50 + spread, f_over_m

    def objective(x):
        nll = -counts @ np.log((lbspr_shares(species, edges, *gear(x)) + 1e-6) / (seen + 1e-6))
        return nll * (1 + stats.beta.pdf(np.exp(x[0]), 5, 0.01))

    mode = min(data.lengths.mids[counts.argmax()] / species.linf, 0.8)
    bounds = np.log([(0.01, 0.99), (0.005, 1), (1e-4, 50)])
    best = optimize.minimize(objective, np.log([0.9 * mode, 0.2 * mode, 1]), bounds=bounds)
    return lbspr_spr(species, edges, *gear(best.x))


class Lime:
    """`x` is each year's F, then the logs of SL50, SL95 - SL50, sigma_r, theta, R0 and q.

    The bins must run from zero to 1.3 Linf.
    """

    def __init__(self, data, species, steps=1):
        self.data, self.species, self.steps = data, species, steps
        self.years = np.arange(data.lengths.years[0], data.lengths.years[-1] + 1)
        ages = np.arange((species.max_age + 1) * steps) / steps
        length = species.linf * (1 - np.exp(-species.k * (ages - species.t0)))
        below = stats.norm.cdf(
            data.lengths.edges, length[:, None], species.cv_linf * length[:, None]
        )
        closed = np.diff(below) / (below[:, -1:] - below[:, :1])
        below[:, 0], below[:, -1] = 0, 1
        self.key, self.weight = np.diff(below), species.lw_a * length**species.lw_b
        self.mature = closed @ logistic(data.lengths.mids, species.l50, species.l95)
        self.nu = np.zeros(len(self.years))

    def selected(self, x):
        sl50, spread = np.exp(x[-6:-4])
        return self.key @ logistic(self.data.lengths.mids, sl50, sl50 + spread)

    def survivors(self, f, selected):
        z, steps = (self.species.m + f * selected) / self.steps, self.steps
        alive = np.exp(-np.append(0, np.cumsum(z[:-1])))
        alive[-steps:] /= 1 - np.exp(-z[-2 * steps : -steps].sum())
        return alive

    def spr(self, x):
        eggs, selected = self.mature * self.weight, self.selected(x)
        return self.survivors(x[-7], selected) @ eggs / (self.survivors(0, selected) @ eggs)

    def joint(self, x, nu):
        """For each row of deviations."""
        (sigma, theta, r0, q), steps = np.exp(x[-4:]), self.steps
        f, selected, lengths = x[:-6], self.selected(x), self.data.lengths
        recruits = r0 * np.exp(nu - sigma**2 / 2)
        nll = -stats.norm.logpdf(nu, 0, sigma).sum(axis=1)
        nll -= stats.norm.logpdf(np.diff(f), 0, 0.2).sum()
        nll -= stats.lognorm.logpdf(sigma, 0.3, scale=0.737)
        alive = recruits[:, :1] * self.survivors(f[0], selected)[::steps]
        for t, year in enumerate(self.years):
            alive[:, 0] = recruits[:, t]
            z, fish = (self.species.m + f[t] * selected) / steps, np.zeros((len(nu), len(selected)))
            for step in range(steps):
                fish[:, step::steps] = alive
                alive = alive * np.exp(-z[step::steps])
            alive = np.column_stack([alive[:, 0], alive[:, :-2], alive[:, -2:].sum(axis=1)])
            caught = fish @ (self.weight * f[t] * selected / steps / z * (1 - np.exp(-z)))
            biomass = fish[:, ::steps] @ self.weight[::steps]
            for series, expected in ((self.data.catch, caught), (self.data.index, q * biomass)):
                if year in series:
                    nll -= stats.lognorm.logpdf(series[year], 0.2, scale=expected)
            if year in lengths.years:
                counts, shares = (
                    lengths.counts[lengths.years == year][0],
                    fish * selected @ self.key,
                )
                total, some = counts.sum(), counts > 0
                alpha = theta * total * (shares / shares.sum(axis=1, keepdims=True))[:, some]
                nll -= special.gammaln(total + 1) - special.gammaln(counts + 1).sum()
                nll -= special.gammaln(theta * total) - special.gammaln(theta * total + total)
                nll -= (special.gammaln(alpha + counts[some]) - special.gammaln(alpha)).sum(axis=1)
        return nll

    def marginal(self, x, h=4e-3):
        """Laplace's approximation, by Newton's method on central differences."""
        size = len(self.nu)
        i, j = np.triu_indices(size)
        moves, hessian = h * (np.eye(size)[i] + np.eye(size)[j]) / 2, np.zeros((size, size))
        for _ in range(50):
            up, down = self.joint(x, self.nu + moves), self.joint(x, self.nu - moves)
            bend = (up + down - 2 * self.joint(x, self.nu[None])) / h**2
            own = bend[i == j]
            hessian[i, j] = hessian[j, i] = 2 * bend - (own[i] + own[j]) / 2
            values, vectors = np.linalg.eigh(hessian)
            step = vectors @ (vectors.T @ ((up - down)[i == j] / (2 * h)) / np.abs(values))
            self.nu = self.nu - step / max(1, np.abs(step).max())
            if np.abs(step).max() < 1e-6:
                break
        laplace = (np.log(np.abs(values)).sum() - size * np.log(2 * np.pi)) / 2
        return self.joint(x, self.nu[None])[0] + laplace

    def fit(self):
        """The last year's SPR, from lengths alone."""
        size, linf, lengths = len(self.years), self.species.linf, self.data.lengths
        mode = lengths.mids[lengths.counts.sum(axis=0).argmax()]
        start = np.append(np.full(size, self.species.m), np.log([0.9 * mode, mode / 4, 0.6, 1]))
        bounds = [(1e-5, 10)] * size + list(
            np.log([(1, linf), (0.5, linf), (0.05, 2), (1e-3, 200)])
        )
        best = optimize.minimize(
            lambda x: self.marginal(np.append(x, [0, 0])),
            start,
            bounds=bounds,
            options={"eps": 1e-5},
        )
        return self.spr(np.append(best.x, [0, 0]))
