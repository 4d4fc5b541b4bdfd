"""A joint lognormal life history, and what is left of it once some values are known."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.aliases import Floats

TRAITS = ("linf", "k", "m", "l50")
# Each value that may be known, as a sum of the traits' logs.
_CONTRASTS = dict(zip(TRAITS, np.eye(4), strict=True)) | {"mk": np.array([0.0, -1, 1, 0])}

# How a stock departs from its species' mean, in the logs of Linf, K, M/K and L50/Linf. The sds are
# about what FishLife's own leave unexplained in assessed stocks; the correlations are those between
# studies of one species (Thorson et al. 2017).
STOCK_SD = np.array([0.12, 0.35, 0.45, 0.18])
_STOCK_CORRELATION = np.array(
    [
        [1.0, -0.59, 0.38, -0.54],
        [-0.59, 1.0, -0.57, 0.51],
        [0.38, -0.57, 1.0, -0.19],
        [-0.54, 0.51, -0.19, 1.0],
    ]
)
_FROM_RATIOS = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]])


def correlated_normals(covariance: Floats, size: int, rng: np.random.Generator) -> Floats:
    """Rows of normal draws around zero. The covariance may be singular, or rounded past that."""
    values, vectors = np.linalg.eigh(covariance)
    # The symmetric root is unique, so a seed gives the same draws under any LAPACK.
    root = vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T
    return rng.standard_normal((size, len(values))) @ root


@dataclass(frozen=True, eq=False)
class Joint:
    """The mean and covariance of the logs of `TRAITS`."""

    mean: Floats
    covariance: Floats

    @classmethod
    def fitted_to(cls, draws: Floats) -> Self:
        """The lognormal with the moments of these rows of traits."""
        return cls(np.log(draws).mean(axis=0), np.cov(np.log(draws).T))

    def of_one_stock(self) -> Self:
        """Widened from a species' mean to any one stock of it."""
        ratios = _STOCK_CORRELATION * np.outer(STOCK_SD, STOCK_SD)
        return type(self)(self.mean, self.covariance + _FROM_RATIOS @ ratios @ _FROM_RATIOS.T)

    def marginal(self, name: str) -> tuple[float, float]:
        """The median and log sd of a trait, or of `mk`."""
        row = _CONTRASTS[name]
        return float(np.exp(row @ self.mean)), float(np.sqrt(row @ self.covariance @ row))

    def draw(
        self, known: Mapping[str, tuple[float, float]], size: int, rng: np.random.Generator
    ) -> Floats:
        """Rows of traits. Each known value, as a median and a log sd, replaces the prior's.

        The other traits are drawn given it, so they move with it and narrow.
        """
        logs = self.mean + correlated_normals(self.covariance, size, rng)
        if known:
            rows = np.array([_CONTRASTS[name] for name in known])
            medians, sds = np.array(list(known.values())).T
            stated = np.log(medians) + sds * rng.standard_normal((size, len(known)))
            gain = np.linalg.solve(rows @ self.covariance @ rows.T, rows @ self.covariance)
            logs += (stated - logs @ rows.T) @ gain
        return np.exp(logs)


def typical_rows(draws: Floats, size: int) -> Floats:
    """The block of `size` rows whose quantiles are nearest to those of all the draws."""
    logs = np.log(draws[: len(draws) // size * size])
    logs = np.column_stack([logs, logs @ _CONTRASTS["mk"], logs[:, 3] - logs[:, 0]])
    levels = (0.05, 0.16, 0.5, 0.84, 0.95)
    blocks = np.quantile(logs.reshape(-1, size, logs.shape[1]), levels, axis=1)
    gaps = (blocks - np.quantile(logs, levels, axis=0)[:, None]) / logs.std(axis=0)
    best = int((gaps**2).sum(axis=(0, 2)).argmin())
    return draws[best * size : (best + 1) * size]
