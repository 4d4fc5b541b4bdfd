"""Error, coverage and calibration on `realistic` stocks that no training saw."""

import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import arguments, held_out
from ensemble.cautions import SENTENCES
from ensemble.distribution import LIMIT, TARGET
from training.evaluation import ENSEMBLE, estimators, reliability, scores, try_on


def bands(values, cuts):
    return pd.cut(values, cuts, include_lowest=True).map(
        lambda b: f"{max(b.left, 0):g}-{b.right:g}"
    )


def by_band(tested):
    """Each estimator's MAE, bias and coverage in each band."""
    groupings = {
        "true SPR": bands(tested["spr"], [0, 0.3, 0.6, 1]),
        "years": bands(tested["samples"], [0, 2, 9, 20]),
        "fish a year": bands(tested["fish"], [0, 200, 1000, 5000]),
    }
    for title, groups in groupings.items():
        cells = {
            f"{title} {band}": {
                name: "{mae:.3f} / {bias:+.2f} / {coverage:.0%}".format(**scores(rows, name))
                for name in estimators(tested)
            }
            for band, rows in tested.groupby(groups, observed=True)
        }
        show("MAE / bias / coverage", pd.DataFrame(cells).rename_axis("estimator"))


def intervals(tested):
    groupings = {
        "estimate": bands(tested[ENSEMBLE], [0, 0.2, 0.4, 0.6, 0.8, 1]),
        "all fish": bands(tested["fish"] * tested["samples"], [0, 300, 3000, 30_000, 100_000]),
    }
    rows = {
        f"{title} {band}": {"stocks": len(rows), **scores(rows)}
        for title, groups in groupings.items()
        for band, rows in tested.groupby(groups, observed=True)
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("band")
    show("The ensemble's intervals", table[["stocks", "coverage", "width"]], 2)


def chances(tested):
    for column, threshold in (("p_below_limit", LIMIT), ("p_below_target", TARGET)):
        table = reliability(tested[column], tested["spr"] < threshold)
        gap = (table["stated"] - table["observed"]).abs()
        print(
            f"\n{column}: the largest gap in a tenth is {gap.max():.3f}, the mean {gap.mean():.3f}"
        )
    depleted = tested.loc[tested["spr"] < LIMIT, "status"]
    print(
        f"Truly under the limit, and called above target: {(depleted == 'above target').mean():.1%}"
    )


def warnings(tested):
    raised = tested["warnings"].str.get_dummies(";").astype(bool).assign(none=tested.warnings == "")
    rows = {
        name: {"share of stocks": raised[name].mean(), **scores(tested[raised[name]])}
        for name in (*SENTENCES, "none")
        if name in raised
    }
    table = pd.DataFrame(rows).T.rename_axis("warning")
    show("Warnings on ordinary stocks", table[["share of stocks", "mae", "coverage"]])


def main():
    given = arguments(__doc__, test=3000)
    stocks = held_out(given, given.model)
    tested = try_on(given.model, stocks)
    overall = pd.DataFrame({name: scores(tested, name) for name in estimators(tested)}).T
    title = f"{given.species.name}, {len(tested):,} stocks; blend: {given.model.blend}"
    show(title, overall.drop(columns="mare").rename_axis("estimator"))
    by_band(tested)
    intervals(tested)
    chances(tested)
    warnings(tested)


if __name__ == "__main__":
    main()
