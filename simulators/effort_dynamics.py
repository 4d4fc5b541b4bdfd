"""The simulator of Thorson and Cope (2015): effort grows while the stock is large, then shrinks."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from models.aliases import Floats
from models.curves import age_at_length, length_at_age, weight_at_length
from models.per_recruit.steps import annual_spr
from models.sra.population import AgeSchedule, project, selectivity_at_age
from models.sra.problem import StockData

MAX_AGE = 20
R0 = 1e9
# Effort dynamics (Thorson et al. 2013): the first F, the depletion at which effort holds steady,
# how fast effort responds, and its yearly noise.
FIRST_F, BREAK_EVEN, RESPONSE, EFFORT_SD = 0.1, 0.25, 0.2, 0.2


@dataclass(frozen=True)
class LifeHistoryType:
    """`log_fertility` is the log of the most spawners that a spawner can produce in a year."""

    k: float
    linf: float
    log_fertility: float

    @property
    def m(self) -> float:
        """Natural mortality."""
        return 1.84 * self.k

    @property
    def steepness(self) -> float:
        """Beverton and Holt's steepness."""
        lifetime = math.exp(self.log_fertility) / self.m
        return lifetime / (4 + lifetime)

    @property
    def t0(self) -> float:
        """The t0 that makes a fish 1 cm long at age 0."""
        return -age_at_length(1.0, self.linf, self.k, 0.0)

    @property
    def mature_age(self) -> float:
        """The age at two thirds of Linf, at which half are mature and half are caught."""
        return age_at_length(2 / 3 * self.linf, self.linf, self.k, self.t0)

    @property
    def schedule(self) -> AgeSchedule:
        """Weight and spawning output at age."""
        ages = np.arange(MAX_AGE + 1.0)
        weight = weight_at_length(length_at_age(ages, self.linf, self.k, self.t0), 0.01, 3.04)
        maturing = NormalDist(self.mature_age, 0.25 * self.mature_age / 1.96)
        return AgeSchedule(weight, weight * np.array([maturing.cdf(age) for age in ages]))


SLOW = LifeHistoryType(k=0.1, linf=60.0, log_fertility=2.0)
FAST = LifeHistoryType(k=0.2, linf=30.0, log_fertility=1.0)


@dataclass(frozen=True, eq=False)
class EffortStock:
    """A stock's exact catches and last year's ages, and the truth behind them."""

    data: StockData
    f: Floats
    depletion: Floats
    spr: float


def simulate_effort_stock(
    life: LifeHistoryType,
    sigma_r: float,
    rng: np.random.Generator,
    years: int = 20,
    aged: int = 100,
) -> EffortStock:
    """Fish a stock from unfished, and age `aged` fish of the last year's catch."""
    schedule, selected = life.schedule, selectivity_at_age(MAX_AGE + 1, life.mature_age, 1.0)
    strengths = rng.lognormal(-(sigma_r**2) / 2, sigma_r, MAX_AGE + years)
    noise = rng.lognormal(-(EFFORT_SD**2) / 2, EFFORT_SD, years)
    f = np.full(years, FIRST_F)
    for year in range(1, years + 1):
        stock = project(schedule.eggs, selected, life.m, life.steepness, f[:year], strengths)
        if year < years:
            f[year] = f[year - 1] * (stock.depletion[-1] / BREAK_EVEN) ** RESPONSE * noise[year]
    counts = rng.multinomial(aged, stock.caught[-1] / stock.caught[-1].sum()).astype(float)
    data = StockData(schedule, life.m, life.mature_age, R0 * stock.caught @ schedule.weight, counts)
    return EffortStock(data, f, stock.depletion, annual_spr(f[-1], life.m, selected, schedule.eggs))
