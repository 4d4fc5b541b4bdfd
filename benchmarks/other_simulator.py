"""Our ensembles on stocks from the R package LIME's simulator, given their last ten years.

FILE has a JSON object on each line, with species, scenario, mids, counts, spr and r_lbspr.
None of it is used to train or to calibrate.
"""

import argparse
import gzip
import json

import numpy as np
import pandas as pd

import spawnwise as sw
from benchmarks.tables import show
from ensemble.distribution import LIMIT, TARGET
from ensemble.general import shipped
from ensemble.model import status
from models.composition import Composition
from models.member import Settings, StockData
from models.members.lime import fit_lime
from simulators.han2021 import SCENARIOS, draw_han2021
from simulators.stocks import BLOCK, block_generator
from training.fitting import train_ensemble
from training.plan import HELD_OUT, Plan
from training.studies.han2021 import DATA, member_estimates, paper_stackers

SPECIES = {"pomfret": "pampus-argenteus", "anchovy": "setipinna-taty"}
YEARS = 10


def read(path):
    """A table of the stocks, whose column `data` has their last ten years."""
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        stocks = pd.DataFrame(map(json.loads, lines))

    def data(mids, counts):
        edges = np.append(mids, 2 * mids[-1] - mids[-2]) - (mids[1] - mids[0]) / 2
        counts = np.array(counts[-YEARS:], float)
        return StockData(Composition(edges, np.arange(1, YEARS + 1), counts))

    return stocks.assign(data=list(map(data, stocks["mids"], stocks["counts"])))


def papers_svm(species, given, seed):
    """The paper's two-input SVM, fitted to as many stocks as the paper simulated."""

    def inputs(stocks):
        return [list(member_estimates(d, species, {"": DATA["LC10"]}).values()) for d in stocks]

    drawn = [draw_han2021(species, block_generator(seed, HELD_OUT, block)) for block in range(6)]
    learned = inputs([block.data(i) for block in drawn for i in range(BLOCK)])
    spr = np.concatenate([block.truth["spr"] for block in drawn])
    return paper_stackers(seed)["svm"].fit(learned, spr).predict(inputs(given))


def score(name, stocks, size, seed):
    species, given = sw.Species.load(SPECIES[name]), list(stocks["data"])
    truth, depleted = stocks["spr"], stocks["scenario"] == "depleted"
    estimates = {
        "LBSPR, in R": stocks["r_lbspr"],
        "the paper's SVM": papers_svm(species, given, seed),
    }
    honesty = {}
    trained = train_ensemble(Plan(species, "han2021", YEARS, size, seed)).ensemble
    for design, model in {"han2021": trained, "general": shipped().for_species(species)}.items():
        prediction = model.predict(given)
        estimates[f"ours, {design}"] = prediction.spr
        called = np.array(status(prediction.spr, prediction.below(LIMIT), LIMIT, TARGET))
        covered = truth.between(*prediction.interval())
        honesty[design] = {
            "covered, the paper's scenarios": covered[~depleted].mean(),
            "covered, depleted": covered[depleted].mean(),
            "bias, depleted": (prediction.spr - truth)[depleted].mean(),
            "depleted called above target": np.mean(called[depleted] == "above target"),
        }
    errors = pd.DataFrame(estimates, stocks.index).sub(truth, axis=0).abs().div(truth, axis=0)
    mare = errors.groupby(stocks["scenario"]).median().T.rename_axis(index="method", columns=None)
    mare["mean of the three"] = mare[list(SCENARIOS)].mean(axis=1)
    show(f"{species.name}: MARE", mare[[*SCENARIOS, "mean of the three", "depleted"]])
    show(f"{species.name}: intervals", pd.DataFrame(honesty).T.rename_axis("design"), 2)
    for thorough in (True, False):
        fits = [fit_lime(data, species, Settings(thorough=thorough)) for data in given]
        bound = [any(set(names) - {"theta"} for names in fit.at_bound) for fit in fits]
        print(
            f"LIME, from {'every start' if thorough else 'the first start that converges'}: "
            f"{np.mean([fit.converged.all() for fit in fits]):.1%} converge; "
            f"{np.mean(['theta' in fit.at_bound[-1] for fit in fits]):.0%} have theta at its "
            f"bound, and {np.mean(bound):.0%} another parameter"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--stocks", type=int, help="as in `spawnwise train`")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for name, stocks in read(given.file).groupby("species", sort=False):
        score(name, stocks, given.stocks, given.seed)


if __name__ == "__main__":
    main()
