"""`study_sun2018`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ensemble.cautions import SENTENCES
from ensemble.model import Prediction
from models.aliases import Floats, Progress, no_progress
from models.errors import InputError
from models.growth.curve import Curve, pauly_t0
from models.member import StockData
from models.mortality.natural import ERROR_SD, ESTIMATORS
from models.mortality.total import fit_line
from models.species import L95_OVER_L50
from simulators.individuals import MONTHS, Fish, true_spr
from spawnwise.biology.building import build_species
from spawnwise.biology.catch_curve import summed
from spawnwise.biology.estimate import Estimate, sd_to_cv
from spawnwise.biology.growth import BOTH_FILES, METHOD_NAMES, fit_growth
from spawnwise.biology.inputs import one_stock, positive, whole
from spawnwise.console import note, progress_bar, warn
from spawnwise.readers import Lengths
from spawnwise.species import Species
from training.fitting import train_ensemble
from training.plan import FEWEST_STOCKS, MOST_STOCKS, Plan, check_whole
from training.studies import sun2018
from training.studies.sun2018_rules import compare_rules

GROWTH_REPLICATES = 50
RULE_REPLICATES = 200
ENSEMBLE_NOTE = (
    "The ensemble's 90% interval includes the error in growth and M; Z's 95% interval does not. "
    "The same lengths gave both the growth and the SPR, so neither checks the other."
)


@dataclass(frozen=True)
class _Stock:
    """What all six workflows start from."""

    lengths: Lengths
    edges: Floats
    counts: Floats
    known: Mapping[str, float]


def study_sun2018(
    lengths: Any = None,
    *,
    ages: Any = None,
    max_age: float | None = None,
    l50: float | None = None,
    l95: float | None = None,
    lw_b: float | None = None,
    stocks: int = 600,
    replicates: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> pd.DataFrame:
    """The six workflows of Sun et al. (2018), on dated lengths or a simulated croaker survey.

    The `part` named workflows has growth, M, Z, F, Lopt, the data-rich and data-limited SPR, and
    that of an ensemble trained on `stocks` stocks (0 leaves it out). Your own lengths need
    `max_age` and `l50`, and `ages` for workflows 3 and 6. The `part` named rules tries the paper's
    harvest rules on its croaker `replicates` times: by default 200, or 0 with your own lengths.
    """
    given = {"max_age": max_age, "l50": l50, "l95": l95, "lw_b": lw_b}
    known = {name: positive(name, value) for name, value in given.items() if value is not None}
    if replicates is None:
        replicates = RULE_REPLICATES if lengths is None else 0
    whole("replicates", replicates, 0)
    if stocks != 0:
        check_whole("stocks", stocks, FEWEST_STOCKS, MOST_STOCKS)
    if lengths is None:
        if ages is not None or reading:
            raise InputError("--ages and the reader's flags go with a file of lengths. Name one.")
        lengths, ages = _simulated(np.random.default_rng(seed))
        known = {name: getattr(sun2018.CROAKER.species, name) for name in given} | known
        reading = {"unit": "cm"}
    if not {"max_age", "l50"} <= known.keys():
        raise InputError("The workflows need --max-age and --l50, which lengths cannot give.")
    read = one_stock(lengths, reading)
    known = {"l95": L95_OVER_L50 * known["l50"], "lw_b": 3.0} | known
    if known["l95"] <= known["l50"]:
        raise InputError("--l95 is not above --l50. Correct it, or leave it out.")
    stock = _Stock(read, *summed(read)[:2], known)
    if known["l50"] >= stock.edges[-1]:
        raise InputError(f"--l50 is {known['l50']:g}, longer than every fish. Give it in cm.")
    growths = _growths(read, ages, reading, stocks, seed)
    with progress_bar() as progress:
        rows = [
            _workflow(number, stock, growths[method], stocks, seed, progress)
            for number, (method, _) in sun2018.WORKFLOWS.items()
            if method in growths
        ]
    workflows = pd.DataFrame(rows)
    workflows.attrs["notes"] = (*sun2018.NOTES, *([ENSEMBLE_NOTE] if stocks else []))
    return _with_rules(workflows, replicates, seed)


def tables_of(
    fish: Fish, bin_width: float, aged: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated fish as a user would hold them: dated counts, and some ages with their lengths."""
    edges, times, counts = fish.binned(bin_width)
    months = np.round(times * MONTHS).astype(int)
    dates = [f"{month // MONTHS}-{month % MONTHS + 1:02}-01" for month in months]
    cells = pd.MultiIndex.from_product([dates, np.round(edges[1:] - bin_width / 2, 6)])
    lengths = pd.Series(counts.ravel(), cells).rename_axis(["date", "length"])
    ages = pd.DataFrame(np.transpose(fish.aged(aged, rng)), columns=["age", "length"])
    return lengths.astype(int).reset_index(name="count"), ages


def train_and_predict(
    lengths: Lengths, species: Species, stocks: int, seed: int, progress: Progress = no_progress
) -> Prediction:
    """The last year's SPR, from an ensemble that is not registered."""
    training = train_ensemble(Plan(species, stocks=stocks, seed=seed), progress=progress)
    return training.ensemble.predict([StockData(lengths.composition(species)[0])])


def _simulated(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    croaker, tables = sun2018.CROAKER, (sun2018.BIN_WIDTH, sun2018.AGED, rng)
    species = croaker.species
    lengths, ages = tables_of(sun2018.croaker_survey(rng), *tables)
    note(
        f"The survey is simulated from a stand-in for the paper's croaker: Linf {species.linf:g} "
        f"cm, K {species.k:g}, M {species.m:g}, F {croaker.f:g}, SPR {true_spr(croaker, rng):.2f}."
    )
    return lengths, ages


def _growths(
    lengths: Lengths, ages: Any, reading: Mapping[str, Any], stocks: int, seed: int
) -> dict[str, Estimate]:
    # Only the ensemble uses the uncertainty of growth.
    options: dict[str, Any] = {"replicates": GROWTH_REPLICATES if stocks else 0, "seed": seed}
    joint = {"ages": ages} | {name: reading.get(name) for name in BOTH_FILES}
    extras: dict[str, Any] = {"elefan": {}, "elefan-ga": {}, "joint": joint}
    growths = {}
    for number, (method, extra) in enumerate(extras.items(), 1):
        pair = f"Workflows {number} and {number + len(extras)}"
        if extra and ages is None:
            note(f"{pair} need aged fish (--ages), and are left out.")
            continue
        note(f"{pair}: {METHOD_NAMES[method]}.")
        # Its warnings have now been given, and would be repeated by each species built from it.
        growths[method] = replace(fit_growth(lengths, method, **extra, **options), warnings=())
    return growths


def _workflow(
    number: int, stock: _Stock, growth: Estimate, stocks: int, seed: int, progress: Progress
) -> dict[str, Any]:
    method, estimator = sun2018.WORKFLOWS[number]
    linf, k, known = growth["linf"], growth["k"], stock.known
    curve = Curve(linf, k, pauly_t0(linf, k))
    m = sun2018.natural_mortality(estimator, curve, known["max_age"])
    row: dict[str, Any] = {"part": "workflows", "workflow": number, "growth": method}
    row |= {"m_from": estimator, "linf": linf, "k": k, "t0": curve.t0, "rn": growth["rn"], "m": m}

    def advance(_: str, done: float) -> None:
        share = (number - 1 + done) / len(sun2018.WORKFLOWS)
        progress(f"Training the ensemble of workflow {number}", share)

    try:
        if known["l50"] >= linf:
            raise InputError(f"L50 is at or above the fitted Linf ({linf:.3g} cm). Check --l50.")
        row |= sun2018.derive(curve, m, fit_line(stock.edges, stock.counts, linf, k), known)
        if row["z"] < m:
            warn(f"In workflow {number}, Z is under M, so F is given as 0. M may be too high.")
    except InputError as error:
        warn(f"Workflow {number} has no F or SPR. {error}")
    if not stocks or known["l50"] >= linf:
        return row
    try:
        # M's error is its estimator's.
        spread = {"m_over_k": sd_to_cv(ERROR_SD[ESTIMATORS[estimator].evidence])}
        species = build_species("Sun 2018", growth, m=m, uncertainty=spread, seed=seed, **known)
        found = train_and_predict(stock.lengths, species, stocks, seed, advance)
    except InputError as error:
        warn(f"Workflow {number} has no ensemble. {error}")
        return row
    if "unlike_training" in found.cautions[0]:
        warn(f"Workflow {number}: {SENTENCES['unlike_training']}")
    low, high = (end.item() for end in found.interval())
    return row | {"ensemble": found.spr.item(), "ensemble_low": low, "ensemble_high": high}


def _with_rules(workflows: pd.DataFrame, replicates: int, seed: int) -> pd.DataFrame:
    if not replicates:
        return workflows
    with progress_bar() as progress:
        rules = compare_rules(replicates, seed, progress)
    table = pd.concat([workflows, rules.assign(part="rules")], ignore_index=True)
    table.attrs["notes"] = (*workflows.attrs["notes"], *rules.attrs["notes"])
    return table
