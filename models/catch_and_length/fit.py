"""From a stock's lengths and catch to its course, with the priors that lengths alone need."""

import math
from dataclasses import dataclass

import numpy as np

from models.aliases import Floats
from models.catch_and_length.population import (
    DOME,
    EDGES,
    FIRST_F,
    LINF,
    MIDS,
    SIZE,
    SL50,
    SPREAD,
    Life,
    M,
)
from models.catch_and_length.search import (
    LENGTHS,
    MOST_RUNGS,
    PERIODS,
    RESIDUALS,
    SHORTFALL,
    Problem,
    descend,
    evaluate,
)
from models.composition import overlap_shares, year_weight
from models.knowledge import log_sd, male_ratios
from models.species import Species

# Unfished spawning biomass is lognormal around this times the peak catch over M.
SIZE_PRIOR, SIZE_SD = 0.45, 0.8
# Recruitment is not steady, so all years' lengths together count as no more fish than this.
FISH = 40.0
# Selectivity falls as exp(-d x²), at x Linf beyond SL95. These are d's median and log sd.
DOME_PRIORS = {"flat-topped": (0.1, 0.0), "unknown": (1.0, 1.5), "domed": (10.0, 1.0)}
_FIXED = 1e-4


@dataclass(frozen=True, eq=False)
class Course:
    """`by_year` holds `spr`, `spr_sd`, `f` and `depletion`, and `overall` one number each."""

    by_year: dict[str, Floats]
    overall: dict[str, float]
    converged: bool


class Reduction:
    """The model of one species, for lengths on the bins of `edges`."""

    def __init__(self, species: Species, edges: Floats) -> None:
        known = log_sd(species)
        self.linf, self.edges = species.linf, edges / species.linf
        self.rebinning = overlap_shares(self.edges, EDGES)
        self.life = life_of(species, self.edges[-1] - self.edges[-2])
        gear = species.gear if species.sample == "catch" else species.survey_gear
        dome, dome_sd = DOME_PRIORS[gear.shape]
        self.prior = np.log([SIZE_PRIOR / species.m, 1.0, 1.0, 1.0, 0.25, dome, 0.7])
        sd = [SIZE_SD, known["m_over_k"], known["linf"], 0.5, 0.7, dome_sd, 1.0]
        self.prior_sd = np.maximum(sd, _FIXED)

    def problem(
        self, counts: Floats, fish: Floats, open_from: int, catch: Floats, from_start: bool
    ) -> Problem:
        """`counts` and `fish` are by year, and end with `catch`, which has no gaps."""
        sampled, before = np.flatnonzero(fish), len(catch) - len(fish)
        weight, period = np.zeros(len(catch)), np.zeros(len(catch), np.int64)
        weight[sampled + before] = weights = year_weight(fish[sampled])
        period[sampled + before] = periods = np.arange(len(sampled)) * PERIODS // len(sampled)
        pooling = (periods == np.arange(PERIODS)[:, None]) * weights
        totals = pooling.sum(axis=1)
        shares = pooling / counts[sampled].sum(axis=1) @ counts[sampled] @ self.rebinning
        shares /= np.maximum(totals, 1e-300)[:, None]
        tail = len(MIDS) - 1
        if open_from < counts.shape[1]:
            tail = min(int(self.edges[open_from] / EDGES[1]), tail)
            shares[:, tail] = shares[:, tail:].sum(axis=1)

        prior, prior_sd, catch = self.prior.copy(), self.prior_sd.copy(), catch / catch.max()
        prior[SL50] = math.log(MIDS[np.searchsorted(np.cumsum(totals @ shares), totals.sum() / 5)])
        if from_start:
            prior[FIRST_F], prior_sd[FIRST_F] = -12.0, _FIXED
        first_catch = 0.0 if from_start else max(catch[:5].mean(), 1e-3)
        fish = FISH * totals / (totals.sum() + 1.0)
        return Problem(
            self.life, catch, period, weight, shares, fish, tail, first_catch, prior, prior_sd
        )

    def fit(self, problem: Problem, years: int) -> Course:
        """The course of the last `years`."""
        rungs, courses = (
            np.zeros((MOST_RUNGS, len(self.prior) + 2)),
            np.zeros((MOST_RUNGS, years, 3)),
        )
        count = descend(problem, len(problem.catch) - years, rungs, courses)
        rungs, courses = rungs[:count], courses[:count]
        weights = np.exp((rungs[:, -2].min() - rungs[:, -2]) / 2)
        weights *= -np.gradient(rungs[:, SIZE]) if count > 1 else 1.0
        weights /= weights.sum()
        sprs, harvests, depletions = courses.T
        spr, depletion = sprs @ weights, depletions @ weights
        spr_sd = np.sqrt((sprs - spr[:, None]) ** 2 @ weights)
        f = -np.log1p(-harvests) @ weights * self.life.steps
        x, residuals = rungs[weights.argmax(), :-2].copy(), np.zeros(RESIDUALS)
        evaluate(x, problem, residuals, np.zeros((len(problem.catch), 3)))
        values = np.exp(x).tolist()
        sl50, sl95 = values[SL50], values[SL50] * (1 + values[SPREAD])
        overall = {
            "sl50": sl50 * self.linf,
            "sl95": sl95 * self.linf,
            "selectivity_at_linf": math.exp(-values[DOME] * max(1 - sl95, 0) ** 2),
            "m": values[M] * self.life.sexes[0, 2],
            "linf": values[LINF] * self.linf,
            "unfished_over_peak_catch": values[SIZE] / values[M],
            "least_depletion": rungs[:, -1] @ weights,
            "misfit": residuals[LENGTHS:] @ residuals[LENGTHS:] / problem.fish.sum(),
            "shortfall": residuals[SHORTFALL],
        }
        by_year = {"spr": spr, "spr_sd": spr_sd, "f": f, "depletion": depletion}
        return Course(by_year, overall, bool(np.isfinite(spr).all()))


def life_of(species: Species, bin_width: float) -> Life:
    """The species as the kernels take it. `bin_width` is over Linf."""
    males, sexes = male_ratios(species), [(1.0, 1.0, 1.0)]
    if males and males != sexes[0]:
        sexes.append(males)
    steps = min(math.ceil(max(species.k / 0.3, species.m / 0.5)), 8)
    # Past this age fish have all but stopped growing, or all but died.
    grown = min(3.0 / species.k, 5.0 / species.m) + max(species.t0, 0.0)
    fishery = np.zeros(2)
    if species.sample == "survey":
        sl50 = np.mean(species.gear.sl50 or species.l50) / species.linf
        fishery[:] = sl50, 1.25 * sl50
    return Life(
        sexes=np.array(sexes) * (1.0, species.k, species.m),
        measured_sexes=1 if species.sexes == "females" else len(sexes),
        steps=steps,
        ages=int(np.clip(math.ceil(grown * steps), 4, 120)),
        t0=species.t0,
        cv=species.cv_linf,
        blur=float(bin_width) / math.sqrt(6.0),
        l50=species.l50 / species.linf,
        l95=species.l95 / species.linf,
        lw_b=species.lw_b,
        fecundity_exponent=species.fecundity_exponent or species.lw_b,
        fishery=fishery,
    )
