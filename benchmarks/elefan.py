"""The ELEFAN search against a plain one: SciPy's evolution over a score written in NumPy.

The plain search has the budget of TropFishR's genetic one, 50 candidates for 100 generations.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.life_history_chain import simulate_survey
from models.aliases import Floats
from models.curves import length_at_age
from models.growth.fitting import Settings, fit_curve
from models.growth.restructuring import Restructured
from models.growth.samples import Samples
from models.growth.score import cohort_lifespan, rn
from models.growth.search import Box, explained_by, global_search


def plain_rn(samples: Restructured, linf: float, k: float, anchor: float) -> float:
    """Rn of one curve, sample by sample."""
    total = 0.0
    for date, scores, peaks in zip(samples.times, samples.scores, samples.peaks, strict=True):
        ages = (date - anchor) % 1 + np.arange(cohort_lifespan(k))
        bins = np.digitize(length_at_age(ages, linf, k, 0.0), samples.edges) - 1
        bins = bins[(bins >= 0) & (bins < len(scores))]
        hit, times = np.unique(peaks[bins][scores[bins] > 0], return_counts=True)
        shared = hit[times > 1]
        total += scores[bins][~np.isin(peaks[bins], shared)].sum() + samples.heights[shared].sum()
    return rn(total / samples.asp)


def timed(search: Callable[[], float]) -> tuple[float, float]:
    """The search's score and CPU seconds."""
    start = time.process_time()
    return search(), time.process_time() - start


def compare(seed: int) -> str:
    """One simulated survey, searched both ways in one box."""
    rng = np.random.default_rng(seed)
    survey = simulate_survey(rng)
    samples = Samples(*survey.fish.binned(survey.bin_width))
    scored, species = Settings().restructured(samples), survey.population.species
    box = Box((0.7 * species.linf, 1.4 * species.linf), (0.3 * species.k, 2.5 * species.k))
    fit_curve(Settings(), samples, None, rng)  # Compiles.

    def plain() -> float:
        def misfit(x: Floats) -> float:
            return -plain_rn(scored, *x)

        budget = {"popsize": 17, "maxiter": 99, "tol": 0, "atol": -1, "polish": False}
        return -differential_evolution(misfit, [box.linf, box.k, (0, 1)], seed=seed, **budget).fun

    ours, seconds = timed(lambda: rn(explained_by(scored, global_search(scored, box, rng))))
    theirs, plain_seconds = timed(plain)
    return (
        f"{len(samples.times):2} samples: Rn {ours:.3f} in {seconds:.3f} s, plain Rn {theirs:.3f} "
        f"in {plain_seconds:.1f} s, {plain_seconds / seconds:.0f} times as fast"
    )


if __name__ == "__main__":
    for seed in range(5):
        print(compare(seed))
