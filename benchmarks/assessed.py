"""Real stocks with full assessments, and the figures by which estimates of them are judged."""

import argparse
import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import spawnwise as sw
from ensemble.distribution import INTERVAL, LIMIT
from ensemble.features import Features, describe
from ensemble.general import shipped
from models.member import StockData
from spawnwise.status.history import History
from spawnwise.status.inputs import read_survey
from training.workers import Cores

LENGTHS, CATCH, INFORMED = GIVEN = ("lengths alone", "and the catch", "and the gear and males")
RECENT = 10


def folder_argument(description):
    parser = argparse.ArgumentParser(description=description)
    default = Path(__file__).parents[2] / "shared" / "real" / "stocks"
    parser.add_argument("folder", type=Path, nargs="?", default=default)
    folder = parser.parse_args().folder
    if not any(folder.glob("*/assessment.csv")):
        parser.error(f"{folder} has no stocks. Name a folder that has one for each stock.")
    return folder


@dataclass(frozen=True, eq=False)
class Case:
    """One stock under one kind of knowledge, with a row of `years` for each of its `features`."""

    species: sw.Species
    data: StockData
    features: Features
    years: pd.DataFrame

    def scored(self, **changes):
        return replace(shipped().for_species(self.species), **changes).score(self.features)


def _cases(folder):
    logging.getLogger("spawnwise").setLevel("ERROR")
    facts, cases = json.loads((folder / "facts.json").read_text("utf-8")), {}
    assessment = pd.read_csv(folder / "assessment.csv").set_index("year")["spr"]
    catch = History(folder / "catch.csv", catch_from_start=bool(facts["catch_from_start"]))
    for given in GIVEN:
        species = sw.Species.load(
            folder / ("informed.toml" if given == INFORMED else "species.toml")
        )
        history = History() if given == LENGTHS else catch
        data = read_survey(folder / "lengths.csv", species, history, {}).stocks[0].data
        features = describe([data], species, shipped().for_species(species).recipe, every_year=True)
        years = assessment.reindex(features.year).rename("truth").rename_axis("year").reset_index()
        years = years.assign(stock=folder.name, species=facts["scientific_name"])
        years["recent"] = years.index.isin(years.dropna().index[-RECENT:])
        cases[given] = Case(species, data, features, years)
    return cases


def read_cases(folder):
    """For each of `GIVEN`, every stock. Each year is seen from the data up to it."""
    folders = sorted(path.parent for path in folder.glob("*/assessment.csv"))
    stocks = list(Cores().map(_cases, folders))
    return {given: [cases[given] for cases in stocks] for given in GIVEN}


def years_of(cases):
    return pd.concat([case.years for case in cases], ignore_index=True)


def weights(rows):
    """Each stock counts the same."""
    each = 1 / rows.groupby("stock")["truth"].transform("size")
    return each / each.sum()


def figures(years, spr, low=np.nan, high=np.nan, called=None):
    """`trend` is the correlation with the assessment, after taking each stock's mean from both."""
    rows = years.assign(spr=spr, low=low, high=high, called=called).dropna(subset=["truth", "spr"])
    weight, truth, by_stock = weights(rows), rows["truth"], rows.groupby("stock")[["spr", "truth"]]
    error, (ours, theirs) = (
        rows["spr"] - truth,
        (rows[["spr", "truth"]] - by_stock.transform("mean")).T.values,
    )
    found = {"MAE": weight @ error.abs(), "bias": weight @ error}
    if rows["spr"].nunique() > 1:
        found["trend"] = (
            weight @ (ours * theirs) / np.sqrt((weight @ ours**2) * (weight @ theirs**2))
        )
        found["rank"] = by_stock.mean().corr("spearman").iloc[0, 1]
    if rows["low"].notna().all():
        missed = (rows["low"] - truth).clip(0) + (truth - rows["high"]).clip(0)
        found["covered"] = weight @ (missed == 0)
        found["score"] = weight @ (rows["high"] - rows["low"] + missed / INTERVAL[0])
    if called is not None:
        found["false comfort"] = (rows["called"][truth < LIMIT] == "above target").mean()
    return found
