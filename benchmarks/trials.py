"""What the benchmarks on simulated stocks share: their flags, and stocks that no training saw."""

import argparse

import spawnwise as sw
from ensemble.general import shipped
from simulators.realistic import draw_realistic
from simulators.stocks import block_generator
from spawnwise.example import SPECIES
from training.dataset import Labelled, label
from training.plan import HELD_OUT, blocks
from training.workers import Cores


def arguments(description, test):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--species", default=SPECIES, help="by default, the example hake")
    parser.add_argument("--test", type=int, default=test, help="stocks to score")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    given.species = sw.Species.load(given.species)
    given.model = shipped().for_species(given.species)
    return given


def held_out(given, ensemble, truth=None, stress=None):
    """Labelled stocks. `truth` is their species, if not the ensemble's."""
    species, recipe, seed = ensemble.species, ensemble.recipe, given.seed

    def block(number):
        rng = block_generator(seed, HELD_OUT, number)
        return label(draw_realistic(truth or species, rng, stress=stress), recipe, species)

    return Labelled.join(list(Cores().map(block, blocks(given.test))))
