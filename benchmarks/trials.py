"""What the benchmarks on simulated stocks share: their flags, and stocks that no training saw."""

import argparse

import spawnwise as sw
from simulators.realistic import draw_realistic
from simulators.stocks import block_generator
from spawnwise.example import SPECIES
from training.cluster import open_workers
from training.dataset import Labelled, label
from training.fitting import train_ensemble
from training.plan import HELD_OUT, Plan, blocks
from training.workers import Cores


def arguments(description, test):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--species", default=SPECIES, help="by default, the example hake")
    parser.add_argument("--stocks", type=int, help="as in `spawnwise train`")
    parser.add_argument("--test", type=int, default=test, help="stocks to score")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    given.species = sw.Species.load(given.species)
    return given


def trained(given, species=None):
    plan = Plan(species or given.species, stocks=given.stocks, seed=given.seed)
    with open_workers() as workers:
        return train_ensemble(plan, workers)


def held_out(given, ensemble, truth=None, stress=None, change=None):
    """Labelled stocks. `truth` is their species if not the ensemble's; `change` alters a block."""

    def block(number):
        rng = block_generator(given.seed, HELD_OUT, number)
        stocks = draw_realistic(truth or ensemble.species, rng, stress=stress)
        return label(change(stocks) if change else stocks, ensemble.species, ensemble.recipe)

    return Labelled.join(list(Cores().map(block, blocks(given.test))))
