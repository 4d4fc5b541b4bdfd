"""Error and coverage of the life-history tools on simulated surveys with known truth.

`growth` checks each method's 95% intervals. `spr` runs the whole chain: dated lengths and a
maturity length, to a species, to the general model's SPR and its 90% interval.
"""

import argparse
import logging
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ensemble.general import outside_range, shipped
from ensemble.model import status
from models.curves import lifespan
from models.errors import InputError
from models.member import StockData
from models.species import Species
from simulators.individuals import MONTHS, Fish, Population, sample_catch, simulate_catch, true_spr
from spawnwise.biology.building import build_species
from spawnwise.biology.growth import fit_growth
from spawnwise.readers import read_lengths
from spawnwise.studies.sun2018 import tables_of

# The method errors of `models.growth.uncertainty` were set on surveys with seeds under 200.
FIRST_SEED = 1000
REPLICATES = 30
LIMIT, TARGET, CONSTANT = 0.3, 0.4, 0.4


@dataclass(frozen=True)
class Survey:
    """One or two years of samples, every one to three months, from a steady fishery."""

    population: Population
    fish: Fish
    bin_width: float


def simulate_survey(rng: np.random.Generator) -> Survey:
    """A random species, fishery and sampling programme. Half of the species grow by season."""
    between = rng.uniform
    k = np.exp(between(np.log(0.15), np.log(1.5)))
    linf, m = 28 * k**-0.55 * rng.lognormal(0, 0.3), 1.6 * k * rng.lognormal(0, 0.3)
    season = {"c": rng.choice([0, between(0, 0.7)]), "ts": between()}
    l50, cv = between(0.5, 0.68) * linf, between(0.05, 0.12)
    species = Species("Simulated", linf, k, m, l50, t0=0, cv_linf=cv, **season)
    sl50, f = between(0.2, 0.55) * linf, m * np.exp(between(np.log(0.2), np.log(2.5)))
    recruitment = between(), between(0.02, 0.15), between(0.1, 0.7)
    population = Population(species, f, sl50, sl50 * between(1.15, 1.4), *recruitment)
    times = 2020 + np.arange(0, rng.choice([12, 24]), rng.choice([1, 2, 3])) / MONTHS
    catch = simulate_catch(population, 100_000, rng)
    fish = sample_catch(population, catch, times, int(between(100, 500)), rng)
    return Survey(population, fish, round(np.quantile(fish.lengths, 0.995) / between(25, 40), 1))


def growth_rows(rng: np.random.Generator, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Each method's error in Linf and K, and whether its intervals held them."""
    survey = simulate_survey(rng)
    lengths, ages = tables_of(survey.fish, survey.bin_width, int(rng.uniform(100, 400)), rng)
    data = {"elefan-ga": (lengths, None), "ages": (ages, None), "joint": (lengths, ages)}
    for method, (source, aged) in data.items():
        try:
            fit = fit_growth(source, method, ages=aged, replicates=REPLICATES)
        except InputError:
            yield from ({"case": f"{method} {name}"} for name in ("linf", "k"))
            continue
        for name in ("linf", "k"):
            true = getattr(survey.population.species, name)
            low, high = fit.details["bootstrap_only"][name]
            row = _judged(f"{method} {name}", fit[name], fit.intervals[name], true, scale=true)
            yield row | {"bootstrap_held": low <= true <= high}


def spr_rows(rng: np.random.Generator, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The ensemble's SPR from lengths and L50, and perhaps a maximum age known to about 30%."""
    survey = simulate_survey(rng)
    true, spr = survey.population.species, true_spr(survey.population, rng)
    lengths = read_lengths(tables_of(survey.fish, survey.bin_width, 0, rng)[0], unit="cm")
    known: dict[str, Any] = {"l50": true.l50 * rng.lognormal(0, 0.05)}
    if options.max_age:
        known["max_age"] = lifespan(true.m) * rng.lognormal(0, 0.3)
    case = f"lengths, {', '.join(known)}"
    try:
        species = build_species("Simulated", fit_growth(lengths, replicates=REPLICATES), **known)
        if reason := outside_range(species):
            raise InputError(reason)
        found = shipped().for_species(species).predict([StockData(lengths.composition(species)[0])])
    except InputError as error:
        print(f"Refused: {error}", file=sys.stderr)
        yield {"case": case}
        return
    estimate, (low, high) = found.spr.item(), (end.item() for end in found.interval())
    print(f"SPR {spr:.3f}, estimated {estimate:.3f} ({low:.3f} to {high:.3f})", file=sys.stderr)
    row = _judged(case, estimate, (low, high), spr)
    row["lbspr_absolute_error"] = abs(found.estimates["lbspr"].item() - spr)
    row["constant_absolute_error"] = abs(CONSTANT - spr)
    if spr < LIMIT:
        row |= {"overfishing_error": estimate - spr, "overfishing_seen": estimate < LIMIT}
        called = status(found.spr, found.below(LIMIT), LIMIT, TARGET)
        row["overfishing_called_fine"] = called == ["above target"]
    yield row | {"overfishing": spr < LIMIT}


def _judged(
    case: str, estimate: float, interval: tuple[float, float], true: float, scale: float = 1.0
) -> dict[str, Any]:
    error, (low, high) = (estimate - true) / scale, interval
    row = {"case": case, "error": error, "absolute_error": abs(error)}
    return row | {"width": (high - low) / scale, "held": low <= true <= high}


def main() -> None:
    """Print the median errors and widths, and the shares that the intervals held."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["growth", "spr"], nargs="?", default="spr")
    parser.add_argument("--surveys", type=int, default=50)
    parser.add_argument("--max-age", action="store_true", help="give the chain a maximum age")
    options = parser.parse_args()
    logging.getLogger("spawnwise").setLevel(logging.ERROR)
    rows_of = {"growth": growth_rows, "spr": spr_rows}[options.part]
    rngs = map(np.random.default_rng, range(FIRST_SEED, FIRST_SEED + options.surveys))
    table = pd.DataFrame([row for rng in rngs for row in rows_of(rng, options)]).set_index("case")
    cases, sizes = table.astype(float).groupby("case"), list(table.filter(regex="error|width"))
    summary = cases[sizes].median().join(cases.mean().drop(columns=sizes))
    print(summary.assign(refused=cases.size() - cases["error"].count()).round(3).T.to_string())


if __name__ == "__main__":
    main()
