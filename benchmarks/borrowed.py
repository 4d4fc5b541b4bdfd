"""SPR of real stocks from a borrowed life history, against their full assessments.

FOLDER has a folder for each stock, with lengths.csv, catch.csv, species.toml, assessment.csv and
facts.json (scientific_name, family, catch_from_start). Each stock's last ten sampled years are
scored, each from the data up to it, and every stock counts alike.
"""

import argparse
import json
import logging
from pathlib import Path

import numpy as np
import pandas as pd

import spawnwise as sw
from benchmarks.tables import show
from ensemble.general import outside_range, shipped

YEARS, LIMIT = 10, 0.3
CONSTANT = {"spr": 0.5, "spr_low": 0.1, "spr_high": 0.95}
OWN = "the assessment's own"


def life_histories(folder, facts, fishlife):
    own = sw.Species.load(folder / "species.toml")
    name, where = facts["scientific_name"], {"family": facts["family"], "fishlife": fishlife}
    return {
        "name alone": sw.lookup_species(name, **where),
        "name and a local Linf": sw.lookup_species(name, linf=own.linf, **where),
        OWN: own,
    }


def ratios(life):
    """The logs of Linf, M/K and L50/Linf."""
    linf, k, m, l50 = (np.log(life[name]) for name in ("linf", "k", "m", "l50"))
    return {"Linf": linf, "M/K": m - k, "L50/Linf": l50 - linf}


def priors_of(lives):
    """How far the name alone is from the assessment's life history."""
    true, drawn = ratios(vars(lives[OWN])), ratios(lives["name alone"].uncertainty.draws)
    for name, values in drawn.items():
        low, median, high = np.quantile(values, (0.05, 0.5, 0.95))
        error = median - true[name]
        yield {"value": name, "mean log error": error, "mean absolute": abs(error)} | {
            "90% interval held": low <= true[name] <= high
        }


def figures(rows):
    truth, error = rows["truth"], rows["spr"] - rows["truth"]
    outside = np.maximum(rows["spr_low"] - truth, 0) + np.maximum(truth - rows["spr_high"], 0)
    width = rows["spr_high"] - rows["spr_low"]
    each = {"MAE": error.abs(), "bias": error, "covered": outside == 0, "width": width}
    each["interval score"] = width + 20 * outside
    return pd.DataFrame(each).groupby(rows["stock"]).mean().mean()


def summary(rows):
    low = rows[rows["truth"] < LIMIT]
    return {
        "stocks": rows["stock"].nunique(),
        **figures(rows),
        "constant's MAE": figures(rows.assign(**CONSTANT))["MAE"],
        "constant's score": figures(rows.assign(**CONSTANT))["interval score"],
        "under the limit, called above target": f"{(low['status'] == 'above target').sum()} of "
        f"{len(low)}",
    }


def scored(folder, facts, lives):
    truth = pd.read_csv(folder / "assessment.csv")[["year", "spr"]].rename(columns={"spr": "truth"})
    catch = {"catch": folder / "catch.csv", "catch_from_start": facts["catch_from_start"]}
    for life, species in lives.items():
        if reason := outside_range(species):
            print(f"Left out: {folder.name}, {life}: {reason}")
            continue
        # Named outright, so that no model in your registry answers in its place.
        model = sw.Model(shipped().for_species(species), "general", 0, species)
        for data, history in (("lengths", {}), ("and catch", catch)):
            try:
                table = sw.predict(folder / "lengths.csv", species, model=model, **history)
            except sw.InputError as error:
                print(f"Refused: {folder.name}, {life}: {str(error)[:70]}...")
                break
            yield table.merge(truth).tail(YEARS).assign(stock=folder.name, life=life, data=data)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fishlife", help="FishBase.rda, unless a lookup has stored it")
    given = parser.parse_args()
    logging.getLogger("spawnwise").setLevel(logging.ERROR)
    parts, priors = [], []
    for path in sorted(given.folder.glob("*/facts.json")):
        facts = json.loads(path.read_text("utf-8"))
        lives = life_histories(path.parent, facts, given.fishlife)
        priors += [row | {"species": facts["scientific_name"]} for row in priors_of(lives)]
        parts += scored(path.parent, facts, lives)
    by_species = pd.DataFrame(priors).groupby(["value", "species"], sort=False).mean()
    show("The name's values, each species alike", by_species.groupby("value", sort=False).mean(), 2)
    cases = pd.concat(parts, ignore_index=True).groupby(["data", "life"], sort=False)
    rows = [{"data": data, "life history": life, **summary(own)} for (data, life), own in cases]
    show("SPR", pd.DataFrame(rows).sort_values("data", ascending=False, kind="stable"))


if __name__ == "__main__":
    main()
