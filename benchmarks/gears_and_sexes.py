"""What other fleets' lengths and sexed lengths gain on real stocks, over their last ten years.

FOLDER is as for benchmarks.real_stocks. A stock takes part if it has other_fleets.csv with
fleet_catch.csv, or lengths_by_sex.csv. Each stock counts equally. `fit gears` sees all ten years
at once, which favours it; its weight in a blend is chosen on the other species.
"""

import argparse
import json
import logging
from pathlib import Path

import numpy as np
import pandas as pd

import spawnwise as sw
from benchmarks.tables import show
from ensemble.general import shipped

YEARS = 10
ENDS = ["spr", "spr_low", "spr_high"]
WEIGHTS = np.linspace(0, 1, 11)
ONE_FLEET, WEIGHTED, GEARS = "the main fleet alone", "weighted by the catch", "fit gears"
POOLED = "sexes pooled"


class Stock:
    def __init__(self, folder):
        self.folder, self.species = folder, sw.Species.load(folder / "species.toml")
        self.facts = json.loads((folder / "facts.json").read_text("utf-8"))
        self.lengths = pd.read_csv(folder / "lengths.csv")
        truth = pd.read_csv(folder / "assessment.csv").set_index("year")["spr"]
        sampled = self.lengths.loc[self.lengths["count"] > 0, "year"].unique()
        self.truth = truth[truth.index.isin(sampled)].tail(YEARS)

    def rows(self, way, table):
        """A year that a way cannot score keeps the estimate of the year before."""
        found = table.set_index("year")[ENDS].reindex(self.truth.index, method="ffill")
        labels = {"stock": self.folder.name, "species": self.facts["scientific_name"], "way": way}
        return found.assign(truth=self.truth, **labels).reset_index()

    def predict(self, lengths, given, species=None, **options):
        if given == "and the catch":
            options["catch"] = self.folder / "catch.csv"
            options["catch_from_start"] = bool(self.facts["catch_from_start"])
        lengths = lengths[lengths["year"] <= self.truth.index[-1]]
        species = species or self.species
        model = sw.Model(shipped().for_species(species), "general", 0, species)
        return sw.assess(lengths, model=model, workers=1, **options).table

    def every_fleet(self):
        others = pd.read_csv(self.folder / "other_fleets.csv", dtype={"fleet": str})
        return pd.concat([self.lengths.assign(fleet=str(self.facts["fleet"])), others])

    def every_sex(self):
        sexed = pd.read_csv(self.folder / "lengths_by_sex.csv")
        whole, known = (t.groupby(["year", "length"])["count"].sum() for t in (self.lengths, sexed))
        if self.facts["sexes"] == "females":
            return sexed
        rest = whole.sub(known, fill_value=0).round().clip(lower=0)
        return pd.concat([sexed, rest.reset_index().assign(sex="U")])


def fleet_ways(stock, given):
    lengths, catch = stock.every_fleet(), stock.folder / "fleet_catch.csv"
    yield ONE_FLEET, stock.predict(stock.lengths, given)
    yield "pooled as measured", stock.predict(lengths, given)
    yield WEIGHTED, stock.predict(lengths, given, fleet_catch=catch)
    each = pd.concat(
        stock.predict(own, given).set_index("year")[ENDS].reindex(stock.truth.index, method="ffill")
        for _, own in lengths[lengths["year"] <= stock.truth.index[-1]].groupby("fleet")
    )
    yield "the mean of each fleet's estimate", each.groupby("year").mean().reset_index()


def gears_way(stock):
    lengths = stock.every_fleet()
    recent = lengths[lengths["year"].isin(stock.truth.index)]
    return sw.fit_gears(recent, stock.species, stock.folder / "fleet_catch.csv").table


def sex_ways(stock, given):
    lengths = stock.every_sex()
    yield POOLED, stock.predict(lengths, given, sex_column="none")
    both = stock.species.replace(sexes="both")
    yield "pooled, and said to be both", stock.predict(lengths, given, both, sex_column="none")
    yield "sexed females alone", stock.predict(lengths[lengths["sex"] == "F"], given)
    yield "females, and their share of the unsexed", stock.predict(lengths, given)


def blended(rows, gears):
    """The ensemble moved towards `fit gears`, by the weight that was best for the other species."""
    rows = rows.merge(
        gears[["stock", "year", "spr"]], on=["stock", "year"], suffixes=("", "_gears")
    )
    step = (rows["spr_gears"] - rows["spr"]).fillna(0)
    errors = pd.DataFrame({w: (rows["spr"] + w * step - rows["truth"]).abs() for w in WEIGHTS})
    errors = errors.groupby([rows["species"], rows["stock"]]).mean()
    best = {name: errors.drop(name).mean().idxmin() for name in rows["species"].unique()}
    weight = rows["species"].map(best)
    rows[ENDS] = rows[ENDS].add(weight * step, axis=0).clip(0, 1)
    return rows.assign(way=f"blended with fit gears (weight {weight.mean():.2f})")


def figures(rows, baseline):
    """`gain` is the fall in MAE from the baseline, with its standard error over species."""
    low, high, truth = rows["spr_low"], rows["spr_high"], rows["truth"]
    missed = (low - truth).clip(lower=0) + (truth - high).clip(lower=0)
    rows = rows.assign(
        MAE=(rows["spr"] - truth).abs(),
        bias=rows["spr"] - truth,
        covered=missed == 0,
        score=high - low + 20 * missed,
    ).dropna(subset="spr")
    names = ["MAE", "bias", "covered", "score", "spr", "truth"]
    stocks = rows.groupby(["way", "species", "stock"], sort=False)[names].mean()
    table = {}
    for way, own in stocks.groupby("way", sort=False):
        gain = (stocks["MAE"].xs(baseline) - own["MAE"].xs(way)).dropna()
        spread = (gain - gain.mean()).groupby("species").sum()
        table[way] = own[names[:4]].mean().to_dict() | {
            "rank": own["spr"].corr(own["truth"], "spearman") if own["spr"].std() else np.nan,
            "gain": gain.mean(),
            "its error": np.sqrt((spread**2).sum()) / len(gain),
        }
    return pd.DataFrame(table).T.rename_axis("way")


def constant(rows, way):
    return rows[rows["way"] == way].assign(way="always 0.5", spr=0.5, spr_low=0.1, spr_high=0.95)


def gathered(stocks, ways, given):
    return pd.concat(
        (stock.rows(*found) for stock in stocks for found in ways(stock, given)), ignore_index=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    logging.getLogger("spawnwise").setLevel("ERROR")
    fleets, sexed = (
        [Stock(path.parent) for path in sorted(folder.glob(f"*/{name}.csv"))]
        for name in ("other_fleets", "lengths_by_sex")
    )
    gears = pd.concat((stock.rows(GEARS, gears_way(stock)) for stock in fleets), ignore_index=True)
    for given in ("lengths", "and the catch"):
        rows = gathered(fleets, fleet_ways, given)
        rivals = [blended(rows[rows["way"] == WEIGHTED], gears), gears, constant(rows, ONE_FLEET)]
        table = figures(pd.concat([rows, *rivals], ignore_index=True), ONE_FLEET)
        show(f"{len(fleets)} stocks with other fleets, given {given}", table)
        rows = gathered(sexed, sex_ways, given)
        table = figures(pd.concat([rows, constant(rows, POOLED)], ignore_index=True), POOLED)
        show(f"{len(sexed)} stocks with sexed fish, given {given}", table)


if __name__ == "__main__":
    main()
