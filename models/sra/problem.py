"""The data and priors of a fit, and what each estimator makes of them."""

import math
from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints
from models.errors import InputError
from models.sra.objective import (
    LOG_F,
    LOG_M,
    LOG_R0,
    LOGIT_H,
    LOWEST_STEEPNESS,
    S50,
    SLOPE,
    STEEPNESS_SPAN,
    Problem,
)
from models.sra.population import AgeSchedule, selectivity_at_age

METHODS = ("catch-curve", "sra", "cc-sra")
_KNIFE_EDGE = 20.0
_NEARLY_FLAT = 999.0
# The logit at which steepness is 0.9998, so that recruitment all but ignores the spawners.
_NO_RECRUITMENT_CURVE = 8.987
# Under a shape of 1 the beta density is infinite at an end, and the fit would run there.
_SMALLEST_SHAPE = 1.02


@dataclass(frozen=True)
class Priors:
    """What is assumed beside the data. The defaults are the paper's, but for `steepness`.

    `m_sd` and `depletion_sd` are on the log scale, and `steepness_sd` is on (h - 0.2) / 0.8.
    `depletion` is the last year's, and like `s50`, the age at first capture, serves plain SRA.
    `slope` is that of selectivity at age. `m` and `s50` default to the species' M and maturity.
    """

    m: float | None = None
    m_sd: float = 0.5
    steepness: float = 0.75
    steepness_sd: float = 0.1
    depletion: float = 0.4
    depletion_sd: float = 0.2
    sigma_r: float = 0.6
    s50: float | None = None
    slope: float = 1.0
    slope_sd: float = 1.0

    def __post_init__(self) -> None:
        limits = {"steepness": (0.21, 0.99), "depletion": (0.01, 1), "sigma_r": (0.01, 2)}
        limits |= {"m": (0.01, 12), "s50": (0, 500), "slope": (0.05, _KNIFE_EDGE)}
        for name, value in vars(self).items():
            low, high = limits.get(name, (0.001, 10))
            if value is not None and not low <= value <= high:
                raise InputError(f"The prior {name} is {value:g}. Give {low:g} to {high:g}.")

    def steepness_shape(self) -> tuple[float, float]:
        """The beta's two shapes, with the SD narrowed where it would have no peak."""
        mean = (self.steepness - 0.2) / 0.8
        size = mean * (1 - mean) / self.steepness_sd**2 - 1
        size = max(size, _SMALLEST_SHAPE / min(mean, 1 - mean))
        return mean * size, (1 - mean) * size


@dataclass(frozen=True, eq=False)
class StockData:
    """A stock's biology and data. `m` and `s50` stand in for priors that are not given.

    `catch` is in weight, for every year since the stock was unfished. `counts` are the fish at each
    age in the year of index `aged_year`, scaled to the effective sample size.
    """

    schedule: AgeSchedule
    m: float
    s50: float
    catch: Floats
    counts: Floats
    aged_year: int = -1


def pose(method: str, data: StockData, priors: Priors) -> tuple[Problem, Floats]:
    """The estimator's problem, whose `fixed` also holds first guesses, and its bounds."""
    ages = len(data.schedule.eggs)
    catch = np.zeros(ages - 1) if method == "catch-curve" else data.catch.astype(float)
    years, m = len(catch), priors.m or data.m
    first_cohort = LOG_F + years
    guess = _first_guess(method, data, priors, catch)
    slots = _slots(method, catch, len(guess))
    mean, sd = np.zeros(len(guess)), np.full(len(guess), np.inf)
    mean[LOG_M], sd[LOG_M] = math.log(m), priors.m_sd
    if method != "sra":
        mean[[S50, SLOPE]] = _NEARLY_FLAT, priors.slope
        sd[[S50, SLOPE]] = _NEARLY_FLAT, priors.slope_sd
        sd[first_cohort:] = priors.sigma_r
    problem = Problem(
        data.schedule,
        catch,
        np.zeros(0) if method == "sra" else data.counts.astype(float),
        years - 1 if method == "catch-curve" else data.aged_year % years,
        slots,
        guess,
        mean,
        sd,
        (1.0, 1.0) if method == "catch-curve" else priors.steepness_shape(),
        (math.log(priors.depletion), priors.depletion_sd if method == "sra" else math.inf),
        np.zeros(len(guess) - first_cohort),
    )
    bounds = _bounds(guess, years, m, ages)
    return problem, np.array([estimated(row, problem) for row in bounds])


def estimated(full: Floats, problem: Problem) -> Floats:
    """The estimated ones among all parameters: the inverse of `all_parameters`."""
    free = problem.slots >= 0
    x = np.empty(problem.slots.max() + 1)
    x[problem.slots[free]] = full[free]
    return x


def _slots(method: str, catch: Floats, size: int) -> Ints:
    free, first_cohort = np.ones(size, bool), LOG_F + len(catch)
    free[LOG_F:first_cohort] = catch > 0
    if method == "sra":
        free[[S50, SLOPE]] = free[first_cohort:] = False
    if method == "catch-curve":
        free[[LOG_R0, LOGIT_H, LOG_F]] = False, False, True
    slots = np.where(free, np.cumsum(free) - 1, -1)
    if method == "catch-curve":
        slots[LOG_F:first_cohort] = slots[LOG_F]
    return slots.astype(np.int64)


def _first_guess(method: str, data: StockData, priors: Priors, catch: Floats) -> Floats:
    """A lightly fished stock: from a small one, F can run off to infinity."""
    ages, m = len(data.schedule.eggs), priors.m or data.m
    guess = np.zeros(LOG_F + 2 * len(catch) + ages - 1)
    share = (priors.steepness - LOWEST_STEEPNESS) / STEEPNESS_SPAN
    guess[[LOG_M, LOGIT_H]] = math.log(m), math.log(share / (1 - share))
    guess[[S50, SLOPE]] = data.s50 if priors.s50 is None else priors.s50, _KNIFE_EDGE
    if method != "sra":
        guess[[S50, SLOPE]] = data.counts.argmax(), priors.slope
    log_f = guess[LOG_F : LOG_F + len(catch)]
    if method == "catch-curve":
        guess[LOGIT_H], log_f[:] = _NO_RECRUITMENT_CURVE, math.log(m)
        return guess
    selected = selectivity_at_age(ages, guess[S50], guess[SLOPE])
    vulnerable = (selected * np.exp(-m * np.arange(ages))) @ data.schedule.weight
    with np.errstate(divide="ignore"):  # A year without catch keeps an F of 0.
        log_f[:] = np.log(0.25 * m * catch / catch.max())
    guess[LOG_R0] = math.log(catch.max() / (0.25 * m * vulnerable))
    return guess


def _bounds(guess: Floats, years: int, m: float, ages: int) -> Floats:
    """The paper's bounds on F and M, raised for short-lived fish; the rest only stop a runaway."""
    bounds = np.array([guess - 15.0, guess + 15.0])
    bounds[:, LOG_R0] = guess[LOG_R0] - 12.0, guess[LOG_R0] + 8.0
    bounds[1, LOG_M] = math.log(max(1.0, 2.7 * m))
    bounds[:, S50] = -ages, 2 * ages
    bounds[:, SLOPE] = 0.01, _KNIFE_EDGE
    bounds[1, LOG_F : LOG_F + years] = math.log(max(3.0, 5 * m))
    return bounds
