"""The ensemble against full assessments of real stocks, over each stock's last ten years.

FOLDER has a folder for each stock, with lengths.csv, species.toml and assessment.csv (year, spr),
and r_packages.csv with the R packages' estimates. None of it is used to train or to calibrate.
The models are those of your registry, and are trained first if it has none.
"""

import argparse
from pathlib import Path

import pandas as pd

import spawnwise as sw
from benchmarks.tables import show
from training.evaluation import Z_90, interval_score


def score_stock(folder):
    scored = sw.predict(folder / "lengths.csv", folder / "species.toml")
    scored["unlike"] = scored["warnings"].str.contains("unlike_training")
    scored = scored.rename(columns={"spr": "ensemble", "spr_low": "low", "spr_high": "high"})
    kept = scored[["year", "ensemble", "low", "high", "unlike"]].assign(stock=folder.name)
    return kept.merge(pd.read_csv(folder / "assessment.csv"))


def figures(rows, estimate, low=None, high=None):
    truth = rows["spr"]
    estimate = pd.Series(estimate, rows.index)
    error = estimate - truth
    result = {"MAE": error.abs().mean(), "bias": error.mean()}
    if estimate.nunique() > 1:
        result["rank correlation"] = estimate.corr(truth, method="spearman")
    if low is not None:
        known = truth[pd.Series(low, rows.index).notna()]
        low, high = (pd.Series(end, rows.index)[known.index] for end in (low, high))
        result["covered"] = known.between(low, high).mean()
        result["interval score"] = interval_score(known, low, high)
    return result


def report(rows):
    margin = Z_90 * rows["lbspr_sd"]
    overall = {
        "Spawnwise": figures(rows, rows["ensemble"], rows["low"], rows["high"]),
        "LBSPR, in R": figures(rows, rows["lbspr"], rows["lbspr"] - margin, rows["lbspr"] + margin),
        "LIME, in R": figures(rows, rows["lime"]),
        "always 0.5, from 0.25 to 0.80": figures(rows, 0.5, 0.25, 0.8),
        "0.25 + LBSPR / 2": figures(rows, 0.25 + rows["lbspr"] / 2),
    }
    show(f"{len(rows)} stock-years", pd.DataFrame(overall).T.rename_axis("method"))
    error = rows["ensemble"] - rows["spr"]
    columns = {
        "assessment": rows["spr"],
        "Spawnwise": rows["ensemble"],
        "MAE": error.abs(),
        "covered": rows["spr"].between(rows["low"], rows["high"]),
        "unlike training": rows["unlike"],
        "LBSPR's MAE": (rows["lbspr"] - rows["spr"]).abs(),
    }
    show("Means by stock", pd.DataFrame(columns).groupby(rows["stock"]).mean(), 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    folders = sorted(path.parent for path in given.folder.glob("*/lengths.csv"))
    rows = pd.concat([score_stock(folder) for folder in folders])
    report(rows.merge(pd.read_csv(given.folder / "r_packages.csv")))


if __name__ == "__main__":
    main()
