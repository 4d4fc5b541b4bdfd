"""True life histories, drawn around the one that a user gave."""

from typing import Any

import numpy as np

from models.aliases import Floats
from models.species import Species

# A fish that matured any nearer to Linf would hardly ever spawn.
_MOST_L50_OVER_LINF = 0.95


def around_one(rng: np.random.Generator, cv: float, size: int) -> Floats:
    """Lognormal multipliers with a median of one."""
    return np.exp(np.sqrt(np.log1p(cv**2)) * rng.standard_normal(size))


def log_uniform(rng: np.random.Generator, low: float, high: float, size: int) -> Floats:
    """Draws that are even on the log scale."""
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def some(rng: np.random.Generator, share: Floats | float, values: Any, others: Any) -> Any:
    """The values for a random share of the stocks, and `others` for the rest."""
    return np.where(rng.random(len(values)) < share, values, others)


def draw_life_history(species: Species, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Draws of linf, k, m, l50, l95, t0, lw_a and lw_b from the species' uncertainty."""
    known = species.uncertainty
    joint: dict[str, Floats] = {}
    if known.draws:
        rows = rng.integers(len(next(iter(known.draws.values()))), size=size).tolist()
        joint = {name: np.array([draws[i] for i in rows]) for name, draws in known.draws.items()}
    life = {
        "linf": species.linf * around_one(rng, known.linf, size),
        "k": species.k * around_one(rng, known.k, size),
        "l50": species.l50 * around_one(rng, known.l50, size),
        **{name: np.full(size, getattr(species, name)) for name in ("t0", "lw_a", "lw_b")},
        **joint,
    }
    life.setdefault("m", life["k"] * species.m_over_k * around_one(rng, known.m_over_k, size))
    most = max(_MOST_L50_OVER_LINF, species.l50 / species.linf)
    life["l50"] = np.minimum(life["l50"], most * life["linf"])
    life["l95"] = life["l50"] * species.l95 / species.l50
    return life
