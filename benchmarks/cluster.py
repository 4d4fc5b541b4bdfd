"""The CPU time of a default training on one thread, and from it an estimate for a large cluster.

Run `python -m benchmarks.cluster`.
"""

import pickle
import time
from dataclasses import replace

from spawnwise.example import SPECIES
from spawnwise.plots.skill import skill_figures
from spawnwise.species import as_species
from training.dataset import label_block, summarise_blocks
from training.fitting import train_ensemble
from training.plan import Plan, blocks
from training.registry.files import scratch_folder
from training.registry.local import LocalStore
from training.registry.registering import register
from training.registry.tracking import record_of_training
from training.workers import Cores

MANY, CORES, SAMPLE = 1000, 100, 500


def timed(task):
    start = time.process_time()
    return task(), time.process_time() - start


def main():
    plan = Plan(as_species(SPECIES))
    small = train_ensemble(replace(plan, stocks=100), Cores(1))  # Compiles and imports.
    _, labelled = timed(lambda: [label_block(plan, block) for block in blocks(SAMPLE)])
    _, summed = timed(lambda: summarise_blocks(plan, blocks(SAMPLE)))
    training, trained = timed(lambda: train_ensemble(plan, Cores(1)))
    record, drawn = timed(lambda: record_of_training(training, skill_figures(training)))
    with scratch_folder() as folder:
        store = LocalStore(folder / "mlflow.db")
        _, first = timed(lambda: register(store, small.ensemble, record, "first"))
        _, registered = timed(lambda: register(store, training.ensemble, record))
        stored = sum(
            p.stat().st_size for p in folder.rglob("*") if p.is_file() and p.suffix != ".db"
        )
    figures = {
        f"each of {plan.stocks:,} stocks with the members fitted, ms": 1e3 * labelled / SAMPLE,
        f"each of {plan.summarised:,} stocks that are only summarised, ms": 1e3 * summed / SAMPLE,
        "a whole training, s": trained,
        "its plots and tables, s": drawn,
        "registering it, s": registered,
        "the same in a new process and store, s": first,
        "sent back by a worker, MB": len(pickle.dumps((training, record))) / 1e6,
        "stored, MB": stored / 2e6,
    }
    for name, value in figures.items():
        print(f"{name:<55}{value:7.2f}")
    on_workers, here = MANY * (trained + drawn) / CORES / 60, MANY * registered / 60
    print(f"estimate, {MANY:,} species on {CORES} cores: {on_workers:.0f} min of training,")
    print(f"and {here:.0f} min of registering on the machine that asked")


if __name__ == "__main__":
    main()
