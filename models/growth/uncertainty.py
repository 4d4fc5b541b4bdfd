"""How well a growth fit knows Linf and K: the bootstrap, and the error that it cannot see."""

from dataclasses import astuple

import numpy as np

from models.aliases import Floats, Progress, no_progress
from models.growth.ages import fit_ages
from models.growth.curve import Curve, pauly_t0
from models.growth.fitting import GrowthFit, on_age_clock
from models.growth.search import QUICK, global_search

DRAWS = 500
# Resampling repeats a method's faults: fish differ in growth, the gear takes fast growers first,
# and fishing removes the old. These log-scale sds, of Linf and of the growth rate beside it, make
# the 95% intervals hold on simulated surveys (`python -m benchmarks.life_history_chain`).
METHOD_SD = {"lengths": (0.14, 0.10), "ages": (0.10, 0.15), "joint": (0.12, 0.18)}
BLIND_METHOD_SD = (0.14, 0.4)
# Along the ridge, which keeps the growth rate of small fish, K goes as Linf to this power.
RIDGE = -1.5


def bootstrap(
    fit: GrowthFit, replicates: int, rng: np.random.Generator, progress: Progress = no_progress
) -> dict[str, Floats]:
    """Refit resampled fish. As in the fit's report, `ts` is on the calendar if there are dates."""
    rows = np.empty((replicates, 5))
    for i in range(replicates):
        progress("Bootstrapping the growth curve", i / replicates)
        rows[i] = astuple(_refit(fit, rng))
    return dict(zip(("linf", "k", "t0", "c", "ts"), rows.T, strict=True))


def _refit(fit: GrowthFit, rng: np.random.Generator) -> Curve:
    aged = fit.aged.resample(rng) if fit.aged else None
    if fit.lengths is None:
        assert aged is not None
        return fit_ages(aged, fit.settings.seasonal)
    restructured = fit.settings.restructured(fit.lengths.samples.resample(rng))
    found = global_search(restructured, fit.lengths.box, rng, QUICK, aged)
    return Curve(found.linf, found.k, on_age_clock(found, aged).t0, found.c, found.ts)


def widen(
    fit: GrowthFit, replicates: dict[str, Floats], rng: np.random.Generator
) -> dict[str, Floats]:
    """Joint draws of the true Linf, K and t0: the replicates, with the method's own error added."""
    linf, k, t0 = (np.resize(replicates[name], DRAWS) for name in ("linf", "k", "t0"))
    along, across = rng.normal(0.0, _method_sd(fit), (DRAWS // 2, 2)).T
    # Mirrored errors leave the centre where the replicates put it.
    along, across = np.append(along, -along), np.append(across, -across)
    linf, k = linf * np.exp(along), k * np.exp(RIDGE * along + across)
    return {"linf": linf, "k": k, "t0": t0 if fit.aged else pauly_t0(linf, k)}


def _method_sd(fit: GrowthFit) -> tuple[float, float]:
    if fit.lengths is None:
        return METHOD_SD["ages"]
    if fit.aged:
        return METHOD_SD["joint"]
    return METHOD_SD["lengths"] if fit.lengths.progression.clear else BLIND_METHOD_SD


def interval(name: str, estimate: float, draws: Floats) -> tuple[float, float]:
    """The central 95% of the draws. That of `ts` may pass 0 or 1, since the year wraps round."""
    if name == "ts":
        draws = estimate + (draws - estimate + 0.5) % 1.0 - 0.5
    low, high = np.quantile(draws, (0.025, 0.975))
    return min(float(low), estimate), max(float(high), estimate)
