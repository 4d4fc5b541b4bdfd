"""A global search for stepped scores with many summits: differential evolution on islands.

SciPy's version spends a hundred times longer on each candidate than the ELEFAN score does.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.aliases import Bools, Floats

CROSSOVER = 0.9


@dataclass(frozen=True)
class Effort:
    """Each island starts from the best `size` of `scouts` random candidates, and never mixes."""

    islands: int
    generations: int
    size: int = 24
    scouts: int = 600


def maximise(
    objective: Callable[[Floats], Floats], circular: Bools, effort: Effort, rng: np.random.Generator
) -> Floats:
    """The best point found in the unit cube. `circular` marks the axes that wrap round.

    `objective` takes a row for each candidate and returns their scores. Each island starts in
    its own slice of the first axis, so that a broad hill cannot draw them all from a narrow summit.
    """

    def score(points: Floats) -> Floats:
        return objective(points.reshape(-1, len(circular))).reshape(points.shape[:-1])

    island = np.arange(effort.islands)[:, None]
    scouts = rng.random((effort.islands, effort.scouts, len(circular)))
    scouts[..., 0] = (island + scouts[..., 0]) / effort.islands
    scores = score(scouts)
    fittest = np.argsort(-scores, axis=1)[:, : effort.size]
    population, scores = scouts[island, fittest], scores[island, fittest]
    for _ in range(effort.generations):
        base, one, other = population[island, rng.integers(effort.size, size=(3, *scores.shape))]
        step = one - other
        step -= circular * np.round(step)
        trial = base + rng.uniform(0.2, 0.9, (*scores.shape, 1)) * step
        trial = np.where(circular, trial - np.floor(trial), 1.0 - np.abs(1.0 - np.abs(trial)))
        trial = np.where(rng.random(trial.shape) < CROSSOVER, trial, population)
        trial_scores = score(trial)
        # Ties move too, or a candidate would stall on the first flat step.
        better = trial_scores >= scores
        population[better], scores[better] = trial[better], trial_scores[better]
    return population.reshape(-1, len(circular))[scores.argmax()]
