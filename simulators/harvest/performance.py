"""How rules did: Kobe shares, yield and risk."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.aliases import Floats
from simulators.harvest.loop import Trial

# Risk is judged once a rule has had time to work.
RISK_YEARS = 10
SERIES = ("b_over_bmsy", "f_over_fmsy", "catch_over_msy", "spr", "effort")
QUADRANTS = ("safe", "low_b", "high_f", "low_b_high_f")


def kobe_shares(b_over_bmsy: Floats, f_over_fmsy: Floats) -> dict[str, float]:
    """The share of all years and replicates in each of `QUADRANTS`."""
    quadrant = (b_over_bmsy < 1) + 2 * (f_over_fmsy > 1)
    shares = np.bincount(quadrant.ravel(), minlength=4) / quadrant.size
    return dict(zip(QUADRANTS, shares.tolist(), strict=True))


def scores(trial: Trial, limit: float) -> pd.DataFrame:
    """Each replicate's yield and risks."""
    late = np.s_[:, -RISK_YEARS:]
    return pd.DataFrame(
        {
            "relative_yield": trial.relative_yield,
            "catch_over_msy": trial.catch_over_msy.mean(axis=1),
            "p_f_above_fmsy": (trial.f_over_fmsy[late] > 1).mean(axis=1),
            "p_b_below_bmsy": (trial.b_over_bmsy[late] < 1).mean(axis=1),
            "p_b_below_half_bmsy": (trial.b_over_bmsy[late] < 0.5).mean(axis=1),
            "p_spr_below_limit": (trial.spr[late] < limit).mean(axis=1),
        }
    )


def summary(trials: Mapping[str, Trial], limit: float) -> pd.DataFrame:
    """A row for each rule: its Kobe shares and its mean `scores`."""
    return pd.DataFrame(
        {"rule": name, **kobe_shares(t.b_over_bmsy, t.f_over_fmsy), **scores(t, limit).mean()}
        for name, t in trials.items()
    )


def trajectories(trials: Mapping[str, Trial]) -> pd.DataFrame:
    """For each rule and year, the median of each series and the range that holds 80% of them."""
    tables = []
    for name, trial in trials.items():
        table = pd.DataFrame({"rule": name, "year": np.arange(trial.spr.shape[1]) + 1})
        for series in SERIES:
            quantiles = np.quantile(getattr(trial, series), [0.5, 0.1, 0.9], axis=0)
            table[[series, f"{series}_low", f"{series}_high"]] = quantiles.T
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
