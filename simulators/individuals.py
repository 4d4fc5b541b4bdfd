"""Individual fish in monthly steps, each with its own growth curve (Liu et al. 2021)."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints
from models.curves import length_at_age, lifespan, ogive
from models.species import Species

MONTHS = 12
QUARTERLY = (1, 4, 7, 10)


@dataclass(frozen=True)
class Population:
    """A species under a steady fishery. Fish are born with no length, at `spawning`.

    `spawning` is a fraction of the year, and `spawning_sd` the spread of birth dates in years.
    The species' `cv_linf` is the spread of each fish's Linf and, independently, of its K.
    """

    species: Species
    f: float
    sl50: float
    sl95: float
    spawning: float = 4 / MONTHS
    spawning_sd: float = 0.0
    recruitment_sd: float = 0.0


@dataclass(frozen=True, eq=False)
class Fish:
    """Caught fish: each one's length in cm, age in years, and time of capture in years."""

    lengths: Floats
    ages: Floats
    times: Floats

    def take(self, chosen: Ints) -> "Fish":
        """The fish at these positions."""
        return Fish(self.lengths[chosen], self.ages[chosen], self.times[chosen])

    def binned(self, width: float) -> tuple[Floats, Floats, Floats]:
        """Bin edges from zero, the times of capture, and the counts by time and bin."""
        times, sample = np.unique(self.times, return_inverse=True)
        bins = (self.lengths // width).astype(int)
        counts = np.zeros((len(times), bins.max() + 1))
        np.add.at(counts, (sample, bins), 1)
        return width * np.arange(bins.max() + 2.0), times, counts

    def aged(self, fish: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The ages, read to the quarter year, and the lengths of some of the fish."""
        read = self.take(rng.permutation(len(self.ages))[:fish])
        return np.round(4 * read.ages) / 4, read.lengths


def simulate_catch(population: Population, recruits: int, rng: np.random.Generator) -> Fish:
    """The lifetime catch of a cohort born in year 0: with steady recruitment, any year's catch."""
    species = population.species
    linf, k, born = _recruits(population, recruits, rng)
    caught = []
    for time in _months(population):
        lengths = _lengths(population, time, linf, k, born)
        fishing = population.f * ogive(lengths, population.sl50, population.sl95) * (time > born)
        total = species.m + fishing
        fate, dying = rng.random(len(born)), -np.expm1(-total / MONTHS)
        landed = fate < dying * fishing / total
        caught.append((lengths[landed], time - born[landed], np.full(landed.sum(), time)))
        alive = fate >= dying
        linf, k, born = linf[alive], k[alive], born[alive]
    return Fish(*map(np.concatenate, zip(*caught, strict=True)))


def sample_catch(
    population: Population, catch: Fish, times: Floats, fish: int | None, rng: np.random.Generator
) -> Fish:
    """Samples of at most `fish` fish, or all, at `times`: whole months, in years from year 0.

    Year classes differ in strength by the population's `recruitment_sd`.
    """
    oldest = int(catch.times.max(initial=0)) + 1
    strength = rng.lognormal(0, population.recruitment_sd, oldest + int(times.max()) + 2)
    samples = []
    for time in times:
        years_apart, month = np.divmod(np.round((time - catch.times) * MONTHS).astype(int), MONTHS)
        chosen = np.flatnonzero(month == 0)
        if fish is not None and fish < len(chosen):
            weights = strength[oldest + years_apart[chosen]]
            chosen = rng.choice(chosen, fish, replace=False, p=weights / weights.sum())
        samples.append(chosen)
    taken = catch.take(np.concatenate(samples))
    return Fish(taken.lengths, taken.ages, np.repeat(times, [len(s) for s in samples]))


def true_spr(population: Population, rng: np.random.Generator, recruits: int = 2000) -> float:
    """Expected lifetime spawning biomass with fishing over that without, for random recruits."""
    species = population.species
    months = _months(population)[:, None]
    lengths = _lengths(population, months, *_recruits(population, recruits, rng))
    fishing = population.f * ogive(lengths, population.sl50, population.sl95) / MONTHS
    spawn = ogive(lengths, species.l50, species.l95) * lengths**species.lw_b
    unfished = spawn * np.exp(-species.m * months)
    return float((unfished * np.exp(fishing / 2 - fishing.cumsum(axis=0))).sum() / unfished.sum())


def _months(population: Population) -> Floats:
    # Long enough for all but one unfished recruit in a thousand to die.
    steps = np.arange(1, 1.5 * MONTHS * lifespan(population.species.m) + 1)
    return (np.floor(population.spawning * MONTHS + 1e-9) + steps) / MONTHS


def _recruits(
    population: Population, recruits: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    species = population.species
    linf, k = rng.lognormal(0, species.cv_linf, (2, recruits))
    born = rng.normal(population.spawning, population.spawning_sd, recruits)
    return species.linf * linf, species.k * k, born


def _lengths(
    population: Population, time: Floats | float, linf: Floats, k: Floats, born: Floats
) -> Floats:
    species = population.species
    return length_at_age(time, linf, k, born, species.c, population.spawning + species.ts)
