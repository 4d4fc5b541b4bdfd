"""Skill on stocks whose SPR is known."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ensemble.distribution import INTERVAL, LIMIT, TARGET
from ensemble.model import LEAST_SPR, MOST_SPR, Ensemble, status
from models.aliases import Floats
from training.dataset import Labelled

ENSEMBLE = "ensemble"
Z_90 = NormalDist().inv_cdf(INTERVAL[1])


def try_on(ensemble: Ensemble, stocks: Labelled) -> pd.DataFrame:
    """The truth (`spr`) beside each estimate and its `_low` and `_high`.

    A member's interval is its own, from its standard error. A stacker's is the ensemble's
    distribution, moved to that stacker's estimate.
    """
    prediction = ensemble.score(stocks.features)
    columns: dict[str, Any] = {}
    for name, estimate in {ENSEMBLE: prediction.spr, **prediction.estimates}.items():
        if name not in ensemble.recipe.members:
            to = estimate.clip(LEAST_SPR, MOST_SPR)
            moved = prediction.distribution.moved(prediction.spr, to, ensemble.calibration)
            low, high = (moved.quantile(level) for level in INTERVAL)
        elif "spr_sd" in ensemble.recipe.members[name]:
            margin = Z_90 * ensemble.member(stocks.features, name, "spr_sd")
            low, high = estimate - margin, estimate + margin
        else:
            low = high = estimate * np.nan
        columns |= {name: estimate, f"{name}_low": low, f"{name}_high": high}
    risk = prediction.below(LIMIT)
    return stocks.truth.assign(
        **columns,
        p_below_limit=risk,
        p_below_target=prediction.below(TARGET),
        status=status(prediction.spr, risk, LIMIT, TARGET, ensemble.most_risk),
        warnings=[";".join(names) for names in prediction.cautions],
    )


def estimators(tested: pd.DataFrame) -> list[str]:
    """The ensemble, the members and the stackers in a table from `try_on`."""
    return [name for name in tested.columns if f"{name}_low" in tested]


def scores(tested: pd.DataFrame, name: str = ENSEMBLE) -> dict[str, float]:
    """One estimator's figures, over the stocks for which it answered.

    `flattered` is the share of stocks truly under the limit that it puts at the target or above.
    """
    rows = tested[tested[name].notna()]
    truth, error = rows["spr"], rows[name] - rows["spr"]
    low, high = rows[f"{name}_low"], rows[f"{name}_high"]
    return {
        "mae": error.abs().mean(),
        "bias": error.mean(),
        "mare": (error.abs() / truth).median(),
        "coverage": truth.between(low, high)[low.notna()].mean(),
        "width": (high.clip(upper=1) - low.clip(lower=0)).mean(),
        "flattered": (rows[name][truth < LIMIT] >= TARGET).mean(),
        "answered": len(rows) / len(tested),
    }


def measure_skill(tested: pd.DataFrame) -> dict[str, Any]:
    """What a model stores of its test, in JSON's types."""

    def number(value: float) -> float | None:
        return round(float(value), 5) if np.isfinite(value) else None

    depleted = tested[tested["spr"] < LIMIT]
    return {
        "stocks": len(tested),
        "estimators": {
            name: {key: number(value) for key, value in scores(tested, name).items()}
            for name in estimators(tested)
        },
        "falsely_above_target": number((depleted["status"] == "above target").mean()),
    }


def skill_table(skill: Mapping[str, Any]) -> pd.DataFrame:
    """A row for the ensemble and for each member and stacker."""
    table = pd.DataFrame.from_dict(skill["estimators"], orient="index").astype(float)
    return table.rename_axis("estimator").reset_index()


def reliability(chance: Floats, happened: Any) -> pd.DataFrame:
    """The mean stated chance and the observed frequency, in each tenth of the chances."""
    rows = pd.DataFrame({"stated": np.asarray(chance), "observed": np.asarray(happened, float)})
    tenths = rows.groupby(np.minimum(rows["stated"] * 10, 9).astype(int).rename("tenth"))
    return tenths.mean().assign(stocks=tenths.size())


def interval_score(truth: Floats, low: Floats, high: Floats) -> float:
    """Gneiting and Raftery's score of 90% intervals: the width, plus 20 times each miss."""
    missed = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return float(np.mean(high - low + missed / INTERVAL[0]))
