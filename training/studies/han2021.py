"""The superensemble study of Han et al. (2021, Frontiers in Marine Science 8:766499)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from models.aliases import Progress, no_progress
from models.member import Settings, StockData
from models.members.lbspr import fit_lbspr
from models.members.lime import fit_lime
from models.species import Species
from simulators.han2021 import SCENARIOS, draw_han2021
from simulators.stocks import BLOCK, block_generator
from training.workers import Workers

POMFRET, ANCHOVY = "P. argenteus", "S. taty"
LBSPR = "LB-SPR"
FOLDS = 5
# LIME's data scenarios: years of lengths, and whether there is an index and a catch.
DATA = {f"LC{years}": (years, False, False) for years in (20, 10, 5, 1)} | {
    f"{name}{years}": (years, index, catch)
    for name, index, catch in (("I_LC", True, False), ("C_LC", False, True), ("Rich", True, True))
    for years in (20, 10, 5)
}
STACKED_YEARS = (10, 20)
_STOCKS_IN_TASK = 10

# The paper's MARE for the three scenarios: S. taty's, then P. argenteus'.
_PAPER = {
    LBSPR: (0.186, 0.256, 0.286, 0.043, 0.141, 0.131),
    "LIME LC20": (0.341, 0.298, 0.376, 0.041, 0.092, 0.078),
    "LIME LC10": (0.327, 0.317, 0.389, 0.040, 0.147, 0.083),
    "LIME LC5": (0.293, 0.304, 0.414, 0.043, 0.168, 0.104),
    "LIME LC1": (0.247, 0.169, 0.293, 0.070, 0.168, 0.202),
    "average, 10 years": (0.069, 0.103, 0.126, 0.036, 0.172, 0.090),
    "linear, own, 10 years": (0.066, 0.116, 0.088, 0.074, 0.142, 0.084),
    "forest, own, 10 years": (0.097, 0.148, 0.119, 0.077, 0.166, 0.063),
    "boosting, own, 10 years": (0.053, 0.117, 0.113, 0.046, 0.145, 0.078),
    "svm, pooled, 10 years": (0.057, 0.124, 0.097, 0.039, 0.148, 0.072),
    "svm, own, 10 years": (0.052, 0.131, 0.084, 0.037, 0.131, 0.062),
    "svm, own, 20 years": (0.040, 0.106, 0.080, 0.035, 0.128, 0.072),
}
_CELLS = [(species, scenario) for species in (ANCHOVY, POMFRET) for scenario in SCENARIOS]
NOTES = (
    "The paper gives no L95, selectivity, steepness or bin width. Ours are assumptions, and they "
    "move the members' rows.",
    "Each of the paper's cells rests on about 20 stocks, and is uncertain by about a quarter. Ours "
    f"score every stock once, over {FOLDS} splits of 80 to 20.",
)


def paper_stackers(seed: int, trees: int = 500) -> dict[str, Any]:
    """The paper's four learners, which see only LB-SPR's and LIME's SPR."""
    svm = make_pipeline(StandardScaler(), SVR(C=1.0, epsilon=0.1, gamma=0.5))
    return {
        "linear": LinearRegression(),
        "svm": TransformedTargetRegressor(svm, transformer=StandardScaler()),
        "forest": RandomForestRegressor(trees, max_features=1, random_state=seed),
        "boosting": GradientBoostingRegressor(max_depth=1, random_state=seed),
    }


def member_estimates(
    data: StockData, species: Species, scenarios: Mapping[str, tuple[int, bool, bool]] = DATA
) -> dict[str, float]:
    """LB-SPR's and each of LIME's estimates of the last year's SPR, converged or not."""
    last = int(data.lengths.years[-1])
    final = StockData(data.lengths.between(last, last))
    estimates = {LBSPR: fit_lbspr(final, species, Settings()).estimates["spr"][-1]}
    for name, (years, index, catch) in scenarios.items():
        given = replace(
            data,
            lengths=data.lengths.between(last - years + 1, last),
            catch=data.catch if catch else {},
            index=data.index if index else {},
        )
        fit = fit_lime(given, species, Settings(thorough=False))
        estimates[f"LIME {name}"] = fit.estimates["spr"][-1]
    return estimates


def run_study(
    species: Mapping[str, Species],
    replicates: int,
    seed: int,
    workers: Workers,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """A row for each stock: its species, scenario, replicate, true `spr` and every estimate."""
    tasks = [
        (name, species[name], scenario, seed, range(replicates)[first : first + _STOCKS_IN_TASK])
        for name, scenario in _CELLS
        for first in range(0, replicates, _STOCKS_IN_TASK)
    ]
    rows = []
    for done, part in enumerate(workers.map(_fit_members, tasks), 1):
        rows += part
        progress("Fitting LB-SPR and LIME", 0.8 * done / len(tasks))
    stocks = pd.DataFrame(rows)
    progress("Fitting the stackers", 0.8)
    for years in STACKED_YEARS:
        stocks[f"average, {years} years"] = stocks[[LBSPR, f"LIME LC{years}"]].mean(axis=1)
    jobs = [(stocks, years, pooled, seed) for years in STACKED_YEARS for pooled in (False, True)]
    return pd.concat([stocks, *workers.map(_stack, jobs)], axis=1)


def _fit_members(task: tuple[str, Species, str, int, range]) -> list[dict[str, Any]]:
    name, species, scenario, seed, replicates = task
    rng = block_generator(seed, _CELLS.index((name, scenario)), replicates[0] // BLOCK)
    drawn = draw_han2021(species, rng, scenario=scenario, series=True)
    return [
        {"species": name, "scenario": scenario, "replicate": i}
        | {"spr": drawn.truth["spr"][i % BLOCK]}
        | member_estimates(drawn.data(i % BLOCK), species)
        for i in replicates
    ]


def _stack(job: tuple[pd.DataFrame, int, bool, int]) -> pd.DataFrame:
    """Each stock's estimates, from stackers that were fitted without it."""
    stocks, years, pooled, seed = job
    inputs = stocks[[LBSPR, f"LIME LC{years}"]].bfill(axis=1).ffill(axis=1).to_numpy()
    spr, fold = stocks["spr"].to_numpy(), stocks["replicate"].to_numpy() % FOLDS
    groups = np.zeros(len(stocks)) if pooled else (stocks["species"] == POMFRET).to_numpy()
    columns = {}
    # A small trial needs no more trees than it has stocks.
    for name, learner in paper_stackers(seed, trees=min(500, len(stocks))).items():
        estimates = np.full(len(stocks), np.nan)
        for group, held in set(zip(groups, fold, strict=True)):
            fit, test = (groups == group) & (fold != held), (groups == group) & (fold == held)
            estimates[test] = clone(learner).fit(inputs[fit], spr[fit]).predict(inputs[test])
        columns[f"{name}, {'pooled' if pooled else 'own'}, {years} years"] = estimates
    return pd.DataFrame(columns)


def relative_errors(stocks: pd.DataFrame) -> pd.DataFrame:
    """A row for each stock and method."""
    long = stocks.melt(["species", "scenario", "replicate", "spr"], None, "method", "estimate")
    return long.assign(relative_error=long["estimate"] / long["spr"] - 1)


def mare_table(errors: pd.DataFrame) -> pd.DataFrame:
    """Our median absolute relative error beside the paper's, where it gives one."""
    keys = ["method", "species", "scenario"]
    table = errors.assign(mare=errors["relative_error"].abs()).groupby(keys, sort=False)["mare"]
    paper = {
        (method, *cell): value
        for method, values in _PAPER.items()
        for cell, value in zip(_CELLS, values, strict=True)
    }
    ours = table.median()
    return ours.reset_index().assign(paper=[paper.get(key, np.nan) for key in ours.index])
