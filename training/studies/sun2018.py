"""The six workflows of Sun et al. (2018): three growth fits, each with two estimators of M."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.aliases import Floats
from models.curves import age_at_length, ogive
from models.growth.curve import Curve
from models.mortality.natural import estimates
from models.mortality.total import CatchCurve
from models.per_recruit.lengths import optimal_length
from models.species import Species
from simulators.individuals import Fish, Population, sample_catch, simulate_catch

# Each workflow's growth method and estimator of M.
WORKFLOWS = {
    3 * i + j + 1: (method, estimator)
    for i, estimator in enumerate(("then_longevity", "then_growth"))
    for j, method in enumerate(("elefan", "elefan-ga", "joint"))
}
# The paper's counts are not published. This stand-in has the life history of its WF3.
CROAKER = Population(
    Species("Croaker stand-in", 25.99, 0.37, 0.44, 14.75, 18.25, 0.0, max_age=14, lw_b=2.937),
    f=0.81,
    sl50=10.0,
    sl95=13.0,
    spawning_sd=0.06,
)
SURVEYS = 2011 + np.array([2, 4, 6, 8, 11]) / 12
MEASURED, AGED, BIN_WIDTH = 923, 200, 0.5
NOTES = (
    "spr_rich and spr_limited take every age as fished, as the paper does, and so run low. The "
    "_gear columns use the catch curve's selectivity instead.",
    "The growth estimator of M is given Linf in cm. In the paper, mm more than halved it.",
)


def croaker_survey(rng: np.random.Generator) -> Fish:
    """Five surveys in one year, with as many fish as the paper had."""
    catch = simulate_catch(CROAKER, 20_000, rng)
    fish = sample_catch(CROAKER, catch, SURVEYS, -(-MEASURED // len(SURVEYS)), rng)
    return fish.take(rng.permutation(len(fish.times))[:MEASURED])


def natural_mortality(estimator: str, curve: Curve, max_age: float) -> float:
    """M by the named estimator. Linf must be in cm; the paper gave it in mm."""
    inputs = {"linf": curve.linf, "k": curve.k, "max_age": max_age}
    return float(estimates(inputs)[estimator])


@dataclass(frozen=True)
class Workflow:
    """One workflow's life history and F, in any one unit of length. Sums run over whole ages."""

    curve: Curve
    m: float
    f: float
    max_age: int
    l50: float
    l95: float
    lw_b: float

    @property
    def lopt(self) -> float:
        """The length at which an unfished cohort weighs most."""
        return float(optimal_length(self.curve.linf, self.m / self.curve.k, self.lw_b))

    @property
    def ages(self) -> Floats:
        """The whole ages from 0 to `max_age`."""
        return np.arange(self.max_age + 1.0)

    def age_at(self, length: float) -> float:
        """The age at a length under Linf."""
        return float(age_at_length(length, self.curve.linf, self.curve.k, self.curve.t0))

    def data_rich_spr(self, gear: tuple[float, float] | None = None) -> float:
        """SPR from growth, maturity, M and F. `gear` is SL50 and SL95; else all are fished."""
        lengths = self.curve.length(self.ages)
        fishing = self.f * (ogive(lengths, *gear) if gear else np.ones(len(lengths)))
        eggs = np.exp(-self.m * self.ages) * ogive(lengths, self.l50, self.l95) * lengths**self.lw_b
        return float(np.average(np.exp(fishing - fishing.cumsum()), weights=eggs))

    def data_limited_spr(self, first_age: float = 0.0) -> float:
        """SPR from M/K and F/M alone (Hordyk et al. 2015), with fishing from `first_age` on."""
        life = self.ages / self.max_age
        lengths = 1 - 0.01 ** (life * self.curve.k / self.m)
        eggs = 0.01**life * lengths**self.lw_b * (self.curve.length(self.ages) >= self.l50)
        spared = 0.01 ** (self.f / self.m * np.maximum(life - first_age / self.max_age, 0))
        return float(np.average(spared, weights=eggs)) if eggs.any() else np.nan


def derive(
    curve: Curve, m: float, line: CatchCurve, known: Mapping[str, float]
) -> dict[str, float]:
    """Z, F, Lopt and each SPR. `known` has `max_age`, `l50`, `l95` and `lw_b`."""
    f, maturity = max(line.z - m, 0.0), (known["l50"], known["l95"])
    flow = Workflow(curve, m, f, math.ceil(known["max_age"]), *maturity, known["lw_b"])
    selective = line.sl95 > line.sl50
    return {
        "z": line.z,
        "z_low": line.interval[0],
        "z_high": line.interval[1],
        "f": f,
        "m_over_k": m / curve.k,
        "f_over_m": f / m,
        "maturity_age": flow.age_at(flow.l50),
        "lopt": flow.lopt,
        "spr_rich": flow.data_rich_spr(),
        "spr_limited": flow.data_limited_spr(),
        "spr_rich_gear": flow.data_rich_spr((line.sl50, line.sl95)) if selective else np.nan,
        "spr_limited_gear": flow.data_limited_spr(flow.age_at(line.sl50)) if selective else np.nan,
    }
