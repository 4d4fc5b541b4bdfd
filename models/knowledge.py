"""What is known of a life history, and the range that the general model covers."""

from functools import lru_cache

import numpy as np

from models.aliases import Floats
from models.species import Species

UNCERTAIN = ("linf", "m_over_k", "k", "l50")
# What the general model covers. Each `sd_` is a log sd.
RANGE = {
    "k": (0.015, 2.0),
    "m": (0.03, 3.0),
    "m_over_k": (0.2, 5.0),
    "l50_over_linf": (0.15, 0.95),
    "cv_linf": (0.01, 0.3),
    "k_t0": (-0.8, 1.2),
    "lw_b": (2.3, 3.8),
    "male_linf": (0.5, 1.35),
    "sd_linf": (0.0, 0.6),
    "sd_m_over_k": (0.0, 1.0),
    "sd_k": (0.0, 1.0),
    "sd_l50": (0.0, 0.7),
}


@lru_cache(maxsize=256)
def log_covariance(species: Species) -> Floats:
    """Of Linf, M/K, K and L50. Joint draws give the spread around the species' own values."""
    known, names = species.uncertainty, ("linf", "m", "k", "l50")
    covariance = np.diag(np.log1p(np.square([known.linf, known.m_over_k, known.k, known.l50])))
    if drawn := [i for i, name in enumerate(names) if name in known.draws]:
        covariance[np.ix_(drawn, drawn)] = np.cov(np.log([known.draws[names[i]] for i in drawn]))
    if "m" in known.draws:
        over_k = np.eye(4)
        over_k[1, 2] = -1.0
        covariance = over_k @ covariance @ over_k.T
    return covariance


def log_sd(species: Species) -> dict[str, float]:
    """By the names in `UNCERTAIN`."""
    sd = np.sqrt(np.diag(log_covariance(species)).clip(0))
    return dict(zip(UNCERTAIN, sd.tolist(), strict=True))


def male_ratios(species: Species) -> tuple[float, float, float] | None:
    """The males' Linf, K and M over the females', if they are stated."""
    males = species.males
    return (males.linf / species.linf, males.k / species.k, males.m / species.m) if males else None
