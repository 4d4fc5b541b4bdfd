"""A second, plainer simulator, which shares no code with the one that models learn from.

It has yearly steps, one sex and one fleet, whose gear is domed in a quarter of the stocks.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from models.composition import Composition
from models.member import StockData
from models.species import Species

SPECIES = (
    Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36),
    Species("Snapper", linf=85, k=0.14, m=0.14, l50=48, l95=58),
    Species("Sardine", linf=22, k=0.55, m=0.8, l50=13.5, l95=16),
    Species("Rockfish", linf=50, k=0.11, m=0.07, l50=33, l95=40),
)
HISTORIES = ("collapse", "cut", "drift")


class Stock:
    def __init__(self, species, rng):
        linf, m = species.linf * rng.lognormal(0, 0.04), species.m * rng.lognormal(0, 0.15)
        self.m, self.h, self.rng = m, rng.uniform(0.55, 0.9), rng
        self.edges = np.linspace(0, 1.4 * species.linf, 43)
        mids, ages = self.edges[1:] - self.edges[1] / 2, np.arange(np.ceil(5.5 / m)) + 0.5
        length = linf * (1 - np.exp(-species.k * ages))
        self.key = np.diff(ndtr((self.edges / length[:, None] - 1) / species.cv_linf), axis=1)
        sl50 = species.l50 * rng.uniform(0.6, 1.15)
        self.gear = expit(np.log(19) * (mids - sl50) / (0.22 * sl50))
        if rng.random() < 0.25:
            self.gear *= np.exp(-rng.uniform(2, 10) * ((mids - 1.3 * sl50).clip(0) / linf) ** 2)
        mature = expit(np.log(19) * (mids - species.l50) / (species.l95 - species.l50))
        self.selected, self.weight = self.key @ self.gear, length**3
        self.eggs = self.key @ mature * self.weight

    def per_recruit(self, f):
        z = self.m + f * self.selected
        return np.exp(z / 2 - np.cumsum(z))

    def spr(self, f):
        return self.per_recruit(f) @ self.eggs / (self.per_recruit(0) @ self.eggs)

    def f_at(self, spr):
        return brentq(lambda f: self.spr(f) - spr, 0, 5) if self.spr(5) < spr else 5.0

    def live(self, f):
        """Each year's catch and its shares by length, from an unfished start."""
        rng, h, catches, shares = self.rng, self.h, [], []
        numbers, unfished = (
            self.per_recruit(0) * np.exp(self.m / 2),
            self.per_recruit(0) @ self.eggs,
        )
        sd, rho, luck = rng.uniform(0.3, 0.7), rng.uniform(0, 0.5), 0.0
        for rate in f:
            z = self.m + rate * self.selected
            present = numbers * -np.expm1(-z) / z
            catches.append(rate * present @ (self.selected * self.weight))
            shares.append(present @ self.key * self.gear)
            left = numbers * np.exp(-z / 2) @ self.eggs / unfished
            luck = rho * luck + np.sqrt(1 - rho**2) * rng.normal(0, sd)
            recruits = 4 * h * left / (1 - h + left * (5 * h - 1)) * np.exp(luck - sd**2 / 2)
            numbers = np.append(recruits, (numbers * np.exp(-z))[:-1])
        return np.array(catches), np.array(shares)


def _fishing(stock, history, rng):
    years = int(rng.integers(35, 65))
    time = np.arange(1, years + 1) / years
    if history == "collapse":
        return stock.f_at(rng.uniform(0.015, 0.1)) * time ** rng.uniform(0.7, 2)
    if history == "cut":
        f = stock.f_at(rng.uniform(0.08, 0.35)) * np.minimum(time / rng.uniform(0.3, 0.7), 1)
        f[-rng.integers(5, 14) :] /= 10
        return f
    drift = np.exp(rng.uniform(-0.02, 0.02) * years * (time - 1))
    return stock.f_at(rng.uniform(0.1, 0.9)) * drift * np.minimum(time / 0.25, 1)


def draw(species, history, rng):
    """A stock's data with its catch and its effort, and its last SPR.

    After a collapse or a cut, the catch is at most a fifth of its peak.
    """
    while True:
        stock = Stock(species, rng)
        f = _fishing(stock, history, rng)
        f *= rng.lognormal(0, 0.12, len(f))
        catch, shares = stock.live(f)
        if history == "drift" or catch[-1] <= catch.max() / 5:
            break
    years, sampled = np.arange(1, len(f) + 1), rng.choice([3, 5, 10, 10, 15])
    fish = int(rng.integers(200, 1000))
    rough = [rng.dirichlet(300 * row / row.sum() + 1e-9) for row in shares[-sampled:]]
    lengths = Composition(stock.edges, years[-sampled:], rng.multinomial(fish, rough).astype(float))
    catch, effort = (series * rng.lognormal(0, 0.1, len(f)) for series in (catch, f))
    data = StockData(
        lengths,
        catch=dict(zip(years.tolist(), catch.tolist(), strict=True)),
        effort=dict(zip(years[-15:].tolist(), effort[-15:].tolist(), strict=True)),
        catch_from_start=True,
    )
    return data, stock.spr(f[-1])


GIVEN = {
    "lengths": lambda data: StockData(data.lengths),
    "catch": lambda data: replace(data, effort={}),
    "effort": lambda data: StockData(data.lengths, effort=data.effort),
    "both": lambda data: data,
}
