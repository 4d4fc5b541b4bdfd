"""Simulated stocks beside real ones, and where a classifier can still tell them apart.

The simulated stocks are of the real ones' species, with a catch and at least eight samples.
"""

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GroupKFold, cross_val_predict

from benchmarks.assessed import CATCH, folder_argument, read_cases
from benchmarks.tables import show
from ensemble.summaries import NAMES
from simulators.realistic import draw_realistic
from simulators.stocks import block_generator
from training.dataset import summaries_of
from training.plan import HELD_OUT

_FEWEST_SAMPLES, _DRAWN = 8, 200
GROUPS = {
    "lengths": ["10% of lengths / Linf", "median / Linf", "97% / Linf", "LB-SPR"],
    "changes in lengths": ["swing of the median", "swing of the 90%"],
    "catch": [
        "catch / its peak",
        "years since the peak",
        "largest drop",
        "roughness",
        "years of catch",
    ],
    "SPR": ["last SPR", "range of SPR", "last less first SPR"],
}


def traits(summaries, spr):
    """`spr` is by stock and year, NaN where there is no sample."""
    seen, spr = pd.DataFrame(summaries, columns=NAMES), pd.DataFrame(spr)
    last, first = spr.ffill(axis=1).iloc[:, -1], spr.bfill(axis=1).iloc[:, 0]
    values = [
        *(seen[f"lately_{name}"] for name in ("q10", "q50", "q97", "spr")),
        *(seen["median_swing"], seen["stray_q90"] ** 2, seen["catch_root_from0"] ** 2),
        *(np.expm1(seen["catch_since_peak"]), np.exp(seen["catch_drop"])),
        *(seen["catch_roughness"] ** 2, np.exp(seen["catch_log_years"])),
        *(last, spr.max(axis=1) - spr.min(axis=1), last - first),
    ]
    names = [name for group in GROUPS.values() for name in group]
    kept = (seen["pooled_samples"] >= _FEWEST_SAMPLES) & (seen["catch_known"] > 0)
    return pd.DataFrame(dict(zip(names, values, strict=True)))[kept]


def main():
    parts = []
    for number, case in enumerate(read_cases(folder_argument(__doc__))[CATCH]):
        real = traits(case.features.summaries[-1:], [case.years["truth"].to_numpy()])
        drawn = draw_realistic(case.species, block_generator(0, HELD_OUT, number), size=_DRAWN)
        made = traits(summaries_of(drawn, np.arange(_DRAWN), np.zeros(_DRAWN, int)), drawn.spr)
        species = case.years["species"][0]
        parts += [
            rows.assign(real=rows is real, species=species) for rows in (real, made) if len(real)
        ]
    stocks = pd.concat(parts, ignore_index=True)
    real, names = stocks.pop("real"), stocks.columns.drop("species")

    def spread(values):
        return " / ".join(f"{value:.2f}" for value in values.quantile([0.1, 0.5, 0.9]))

    def told_apart(columns):
        forest = RandomForestClassifier(
            200, min_samples_leaf=5, class_weight="balanced", random_state=0
        )
        folds = {"cv": GroupKFold(5), "groups": stocks["species"], "method": "predict_proba"}
        return roc_auc_score(real, cross_val_predict(forest, stocks[columns], real, **folds)[:, 1])

    table = pd.DataFrame(
        {"real": stocks[real][names].apply(spread), "simulated": stocks[~real][names].apply(spread)}
    )
    table["AUC"] = [roc_auc_score(real, stocks[name]) for name in names]
    show(
        f"{real.sum()} real and {(~real).sum()} simulated: 10% / 50% / 90%",
        table.rename_axis("trait"),
        2,
    )
    found = {title: told_apart(list(group)) for title, group in (GROUPS | {"all": names}).items()}
    title = "A forest's AUC, cross-validated by species. At 0.5, it cannot tell them apart"
    show(title, pd.Series(found, name="AUC").rename_axis("traits").to_frame(), 2)


if __name__ == "__main__":
    main()
