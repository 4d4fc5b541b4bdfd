"""CPU time of the advice tools, in seconds and against one reference point found the obvious way.

Run `python -m benchmarks.advice_speed`.
"""

import time

import numpy as np
from scipy.optimize import brentq

from models.curves import length_at_age, ogive
from models.sra.fit import fit_stock
from models.sra.problem import Priors
from simulators.effort_dynamics import FAST, simulate_effort_stock
from simulators.harvest.rules import SIMPLE_RULES
from spawnwise.advice.harvest import evaluate_rules
from spawnwise.advice.points import reference_points
from spawnwise.advice.target import reach_target
from spawnwise.species import as_species

SPECIES = as_species("pampus-argenteus")
DRAWS, REPLICATES = 100_000, 2000


def seconds(task, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        task()
    return (time.process_time() - start) / repeats


def one_point_in_numpy():
    """F40% alone, over as many steps as the length-class model has."""
    lengths = length_at_age(np.arange(200) / 20, SPECIES.linf, SPECIES.k, SPECIES.t0)
    eggs, caught = lengths**3 * ogive(lengths, SPECIES.l50, SPECIES.l95), ogive(lengths, 10, 12)

    def spawners(f):
        return eggs @ np.exp(-np.cumsum(SPECIES.m + f * caught) / 20)

    unfished = spawners(0)
    return brentq(lambda f: spawners(f) / unfished - 0.4, 0, 20)


def main():
    stock = simulate_effort_stock(FAST, 0.6, np.random.default_rng(0))
    calendar = {"closed_months": [5, 6, 7, 8], "spawning_months": [5]}
    tasks = {
        f"{DRAWS:,} draws, length classes": (
            lambda n: reference_points(SPECIES, 10, 12, 1.0, draws=n), DRAWS,
        ),
        f"{DRAWS:,} draws, monthly": (
            lambda n: reference_points(SPECIES, 10, 12, 1.0, draws=n, **calendar), DRAWS,
        ),
        f"{REPLICATES:,} replicates, four simple rules": (
            lambda n: evaluate_rules(SPECIES, list(SIMPLE_RULES), replicates=n), REPLICATES,
        ),
        "reach_target": (lambda _: reach_target(SPECIES, 0.2, 0.1, 0.35, 10, 12), 1),
        "one CC-SRA fit": (lambda _: fit_stock("cc-sra", stock.data, Priors()), 1),
    }  # fmt: skip
    unit = seconds(one_point_in_numpy, 2000)
    print(f"The unit, one reference point with NumPy and SciPy, takes {unit * 1e6:.0f} us.")
    for name, (task, size) in tasks.items():
        task(1)  # Compile, or load the compiled code.
        taken = seconds(lambda task=task, size=size: task(size))
        print(f"{name:40} {taken:8.3f} s {taken / size / unit:10.2f} units each")


if __name__ == "__main__":
    main()
