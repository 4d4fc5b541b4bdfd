"""A catch that falls by collapse or by a cut, and fishing that drifts, on the plain simulator."""

import argparse
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import plain_stocks
from benchmarks.tables import show
from ensemble.distribution import LIMIT, TARGET
from ensemble.features import describe
from ensemble.general import shipped
from ensemble.model import REDUCTION, status
from training.workers import Cores

# The most MAE allowed, for a history and what is given of it.
BOUNDS = {
    ("collapse", "catch"): 0.15,
    ("cut", "catch"): 0.18,
    ("drift", "lengths"): 0.14,
    ("drift", "catch"): 0.14,
    ("drift", "effort"): 0.125,
    ("drift", "both"): 0.125,
}


def _described(stocks, seed, task):
    number, history = task
    species = plain_stocks.SPECIES[number]
    rng = np.random.default_rng([seed, number, plain_stocks.HISTORIES.index(history)])
    drawn, truth = zip(
        *(plain_stocks.draw(species, history, rng) for _ in range(stocks)), strict=True
    )
    recipe = shipped().for_species(species).recipe
    return [
        (
            history,
            given,
            species,
            describe(list(map(kept, drawn)), species, recipe),
            np.array(truth),
        )
        for given, kept in plain_stocks.GIVEN.items()
        if (history, given) in BOUNDS or given == "lengths"
    ]


def described(stocks, seed, species=None):
    """For each history, input and species: those three, the features, and the true SPR.

    `species` is how many of the plain simulator's to use, if not all.
    """
    numbers = range(species or len(plain_stocks.SPECIES))
    tasks = [(number, history) for history in plain_stocks.HISTORIES for number in numbers]
    return [row for rows in Cores().map(partial(_described, stocks, seed), tasks) for row in rows]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=150, help="of each species and history")
    parser.add_argument("--seed", type=int, default=1)
    asked, parts = parser.parse_args(), []
    for history, given, species, features, truth in described(asked.stocks, asked.seed):
        found = shipped().for_species(species).score(features)
        (low, high), error = found.interval(), np.abs(found.spr - truth)
        called = np.array(status(found.spr, found.below(LIMIT), LIMIT, TARGET))
        columns = {
            "MAE": error,
            "hake's": error if species.name == "Hake" else np.nan,
            "bound": BOUNDS.get((history, given), np.nan),
            "covered": (low <= truth) & (truth <= high),
            "above target": called == "above target",
            "LB-SPR's MAE": np.abs(found.estimates["lbspr"] - truth),
            "catch-and-length's": np.abs(found.estimates[REDUCTION] - truth),
        }
        parts.append(pd.DataFrame({"history": history, "given": given, **columns}))
    table = pd.concat(parts).groupby(["history", "given"], sort=False).mean()
    show(f"{asked.stocks} stocks of each of {len(plain_stocks.SPECIES)} species", table)


if __name__ == "__main__":
    main()
