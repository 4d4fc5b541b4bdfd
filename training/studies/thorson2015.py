"""Thorson and Cope (2015): the catch curve, SRA and CC-SRA on stocks of known status."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from models.aliases import Progress, no_progress
from models.sra.fit import fit_stock
from models.sra.problem import METHODS, Priors
from simulators.effort_dynamics import FAST, SLOW, EffortStock, simulate_effort_stock

LIFE_HISTORIES = {"slow": SLOW, "fast": FAST}
SIGMA_R = (0.4, 0.6, 0.9)
# All that the paper's text gives, apparently for the lowest sigma_r.
_PAPER = {
    ("slow", "sra", "f"): "-0.460",
    ("slow", "sra", "depletion"): "0.401",
    ("slow", "cc-sra", "f"): "near 0",
    ("slow", "cc-sra", "depletion"): "near 0",
    ("slow", "catch-curve", "f"): "above 0",
    ("fast", "sra", "f"): "-0.373 (RMSE 0.667)",
    ("fast", "sra", "depletion"): "above 0",
    ("fast", "catch-curve", "f"): "above 0",
}
NOTES = (
    "Bias and RMSE are of ln(estimate / truth) in the last year. Coverage is that of the 90% "
    "interval. Fits that touched a bound or did not converge are kept.",
    "Not compared: the paper's figure of full results was not available, so only the values in its "
    "text are shown. It ran 2,000 replicates, and gave no intervals and no SPR.",
)


def run_study(replicates: int, seed: int, progress: Progress = no_progress) -> pd.DataFrame:
    """A row for each life history, sigma_r, estimator and quantity."""
    scenarios = list(itertools.product(LIFE_HISTORIES, SIGMA_R))
    rows = []
    with threadpool_limits(1):  # The matrices are too small to share out.
        for index, (name, sigma_r) in enumerate(scenarios):
            life, rng = LIFE_HISTORIES[name], np.random.default_rng([seed, index])
            priors = Priors(steepness=life.steepness, sigma_r=sigma_r)
            for done in range(replicates):
                share = (index + done / replicates) / len(scenarios)
                progress(f"The {name} life history at sigma_r {sigma_r}", share)
                errors = _errors(simulate_effort_stock(life, sigma_r, rng), priors)
                rows += [{"life_history": name, "sigma_r": sigma_r, **row} for row in errors]
    return _summarise(pd.DataFrame(rows))


def _errors(stock: EffortStock, priors: Priors) -> list[dict[str, Any]]:
    truths = {"f": stock.f[-1], "depletion": stock.depletion[-1], "spr": stock.spr}
    rows = []
    for method in METHODS:
        fit = fit_stock(method, stock.data, priors)
        checks = {"converged": fit.checks.converged, "at_bound": bool(fit.checks.at_bounds)}
        for quantity, truth in truths.items():
            if (method, quantity) != ("catch-curve", "depletion"):
                value, low, high = (series[-1] for series in getattr(fit, quantity))
                scores = {"error": np.log(value / truth), "covered": low <= truth <= high}
                rows.append({"method": method, "quantity": quantity, **scores, **checks})
    return rows


def _summarise(errors: pd.DataFrame) -> pd.DataFrame:
    groups = errors.groupby(["life_history", "sigma_r", "method", "quantity"], sort=False)
    table = groups.agg(
        bias=("error", "mean"),
        bias_se=("error", "sem"),
        rmse=("error", lambda error: np.sqrt(np.mean(error**2))),
        coverage=("covered", "mean"),
        converged=("converged", "mean"),
        at_bound=("at_bound", "mean"),
    )
    table["paper_bias"] = [
        _PAPER.get((life, method, quantity)) if sigma_r == SIGMA_R[0] else None
        for life, sigma_r, method, quantity in table.index
    ]
    return table.reset_index()
