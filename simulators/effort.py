"""Histories of fishing effort, relative to the last year's."""

import numpy as np

from models.aliases import Floats
from simulators.life_history import log_uniform
from simulators.operating import autocorrelated

HISTORIES = ("steady", "rising", "falling", "effort-driven")


def draw_effort(
    size: int, years: int, m: float, rng: np.random.Generator
) -> tuple[Floats, np.ndarray]:
    """Effort by stock and year, ending at 1, and the name of each stock's history."""
    kind = rng.integers(len(HISTORIES), size=size)
    before = np.choose(
        kind, [1.0, log_uniform(rng, 0.1, 0.8, size), log_uniform(rng, 1.25, 5.0, size), 1.0]
    )
    # Half of the changes are still under way, and the others ended some years ago.
    ended = rng.uniform(0, 15, size) * (rng.random(size) < 0.5)
    duration = rng.uniform(3, 30, size)
    ago = np.arange(years - 1, -1, -1)
    towards_before = np.clip((ago - ended[:, None]) / duration[:, None], 0, 1)
    trend = 1 + (before[:, None] - 1) * towards_before
    trend = np.where(kind[:, None] == 3, _effort_driven(size, years, m, rng), trend)
    noise = autocorrelated(rng, rng.uniform(0.0, 0.3, size), rng.uniform(0.0, 0.8, size), years)
    effort = trend * noise
    return np.minimum(effort / effort[:, -1:], 8.0), np.array(HISTORIES)[kind]


def _effort_driven(size: int, years: int, m: float, rng: np.random.Generator) -> Floats:
    """Effort that grows while biomass pays and shrinks when it does not (Thorson et al. 2013).

    A surplus-production stock stands in for the real one, so that the last F can still be chosen.
    """
    growth = np.minimum(2 * m * rng.uniform(0.6, 1.4, size), 1.2)
    break_even, response = rng.uniform(0.2, 0.6, size), rng.uniform(0.05, 0.3, size)
    effort = np.empty((years, size))
    f, biomass = growth * rng.uniform(0.05, 0.5, size), rng.uniform(0.5, 1.0, size)
    for year in range(years):
        effort[year] = f
        f = f * (biomass / break_even) ** response
        biomass = np.maximum(biomass * np.exp(growth * (1 - biomass) - effort[year]), 0.02)
    return effort.T
