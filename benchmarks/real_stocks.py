"""The general model and its rivals, against full assessments of real stocks.

FOLDER has a folder for each stock, with lengths.csv, catch.csv, species.toml, informed.toml,
facts.json and assessment.csv (year, spr).
"""

import numpy as np
import pandas as pd

from benchmarks import tempering
from benchmarks.assessed import (
    CATCH,
    GIVEN,
    INFORMED,
    LENGTHS,
    figures,
    folder_argument,
    read_cases,
    weights,
    years_of,
)
from benchmarks.tables import show
from ensemble.distribution import LIMIT, TARGET
from ensemble.general import shipped
from ensemble.model import REDUCTION, status
from ensemble.tempering import Tempering

TARGETS = {
    LENGTHS: {"MAE": 0.19, "trend": 0.0, "score": 0.88},
    CATCH: {"MAE": 0.14, "trend": 0.55, "score": 0.72},
    INFORMED: {"MAE": 0.125, "trend": 0.55, "score": 0.66},
}
IN_EVERY_ROW = {"covered": 0.85, "false comfort": 0.1}
# Measured elsewhere on the same 49 stocks, over the last ten years, and only quoted here.
QUOTED = {
    (LENGTHS, "release 0.1.0"): (0.211, -0.20, 0.83, 1.06),
    (LENGTHS, "a prototype network"): (0.216, -0.14, 0.90, 0.95),
    (CATCH, "release 0.1.0"): (0.216, -0.16, 0.80, 1.37),
    (CATCH, "a prototype network"): (0.174, 0.40, 0.90, 0.79),
    (CATCH, "a prototype catch-and-length"): (0.160, 0.58, 0.67, 1.11),
    (CATCH, "the mean of the prototypes"): (0.149, 0.57, 0.89, 0.69),
    (INFORMED, "the mean of the prototypes"): (0.134, 0.57, 0.89, 0.71),
}
COLUMNS = ["MAE", "bias", "trend", "rank", "covered", "score", "false comfort"]


def estimates(cases):
    """A row for each year: the answer, each part's estimate, and what the formulas need."""
    rows = []
    for case in cases:
        found, catch = case.scored(), pd.Series(case.data.catch, dtype=float).sort_index()
        low, high = found.interval()
        parts = {"network": shipped().network.predict(case.features.summaries).median()}
        plain = case.scored(tempering=Tempering())
        parts |= found.estimates | {"stackers": plain.spr}
        parts["plain low"], parts["plain high"] = plain.interval()
        called = status(found.spr, found.below(LIMIT), LIMIT, TARGET)
        own = case.years.assign(spr=found.spr, low=low, high=high, called=called, **parts)
        rows.append(own.assign(fall=np.sqrt(catch / catch.cummax()).reindex(own["year"]).values))
    return pd.concat(rows, ignore_index=True)


def catch_regression(rows, mean_lbspr):
    """On LB-SPR's mean and the root of the catch over its peak, fitted to the other species."""
    inputs, fitted = np.c_[np.ones(len(rows)), mean_lbspr, rows["fall"]], np.zeros(len(rows))
    root = np.sqrt(weights(rows).to_numpy()) * np.isfinite(inputs).all(axis=1)
    for species in rows["species"].unique():
        own = (rows["species"] == species).to_numpy()
        given = np.nan_to_num(inputs * root[:, None])[~own], (rows["truth"] * root)[~own]
        fitted[own] = inputs[own] @ np.linalg.lstsq(*given)[0]
    return fitted.clip(0, 1)


def compare(given, rows):
    mean_lbspr = rows.groupby("stock")["lbspr"].transform(lambda one: one.expanding().mean())
    found = {
        "Spawnwise": figures(rows, rows["spr"], rows["low"], rows["high"], rows["called"]),
        "Spawnwise, cross-validated": figures(rows, rows["left out"]),
        "Spawnwise, untempered": figures(
            rows, rows["stackers"], rows["plain low"], rows["plain high"]
        ),
    }
    if given == LENGTHS:
        found["always 0.5, from 0.10 to 0.95"] = figures(rows, 0.5, 0.1, 0.95)
        found["0.25 + LB-SPR / 2"] = figures(rows, 0.25 + rows["lbspr"] / 2)
        found["0.25 + LB-SPR's mean / 2"] = figures(rows, 0.25 + mean_lbspr / 2)
    if given == CATCH:
        found["catch regression, cross-validated"] = figures(
            rows, catch_regression(rows, mean_lbspr)
        )
    return found | {"target": TARGETS[given] | IN_EVERY_ROW}


def main():
    cases = read_cases(folder_argument(__doc__))
    left_out, tables = tempering.cross_validated(cases), {}
    for given in GIVEN:
        rows = estimates(cases[given]).assign(**{"left out": left_out[given]})
        tables[given] = rows[years_of(cases[given])["truth"].notna()]
    for title, recent in (("The last ten years", True), ("All years", False)):
        found = {
            (given, method): row
            for given, rows in tables.items()
            for method, row in compare(given, rows[rows["recent"] | (not recent)]).items()
        }
        table = pd.DataFrame(found).T.rename_axis(["given", "method"])[COLUMNS]
        show(f"{title}, of {len(cases[LENGTHS])} stocks", table)
    quoted = pd.DataFrame(QUOTED, ["MAE", "trend", "covered", "score"]).T
    show("Quoted, for the last ten years", quoted.rename_axis(["given", "method"]))

    recent = {given: rows[rows["recent"]] for given, rows in tables.items()}
    parts = ["lbspr", "lime", "per_recruit", REDUCTION, "average", "network"]
    parts += [*shipped().stackers, "stackers", "spr"]
    earned = {
        given: {
            part: "{MAE:.3f} / {trend:+.2f}".format(**figures(rows, rows[part]))
            for part in parts
            if rows[part].notna().any()
        }
        for given, rows in recent.items()
    }
    show("What each part earns: MAE / trend", pd.DataFrame(earned).loc[parts].rename_axis("part"))
    means = {given: rows.groupby("stock")["spr"].mean() for given, rows in recent.items()}
    rows = recent[CATCH].assign(covered=lambda r: r["truth"].between(r["low"], r["high"]))
    by_stock = rows.groupby("stock")[["truth", "covered"]].mean().join(pd.DataFrame(means))
    show("Means by stock; `covered` is with the catch", by_stock, 2)


if __name__ == "__main__":
    main()
