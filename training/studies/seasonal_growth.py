"""Liu et al. (2021): what a season in growth does to fitted curves and to reference points."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import product

import numpy as np
import pandas as pd

from models.aliases import Progress, no_progress
from models.errors import InputError
from models.growth.ages import AgedFish
from models.growth.curve import Curve
from models.growth.fitting import Settings, fit_curve
from models.growth.samples import Samples
from models.per_recruit.model import PerRecruit, life_table
from models.per_recruit.points import f_points
from models.species import Species
from simulators.individuals import MONTHS, QUARTERLY, Population, sample_catch, simulate_catch

SCENARIOS = {
    "I": Settings("ages"),
    "II": Settings("ages", seasonal=True),
    "III": Settings("elefan-ga"),
    "IV": Settings("elefan-ga", seasonal=True),
}
STRENGTHS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
QUANTITIES = ("linf", "k", "fmax", "f01", "f20", "f40")
RECRUITS, AGED, BINS_TO_LINF = 10_000, 400, 30

# Made up: the paper's table of species was not available. All spawn at 4/12 of the year, and grow
# fastest at 7/12, or at 1/12 for the one that stands for its cold-water greenling.
_SMALL = Species("small", 26, 0.37, 0.44, 14.75, 18, t0=0, lw_b=2.94, ts=3 / 12)
STAND_INS = {
    "small": Population(_SMALL, 0.8, 10, 13),
    "small-winter": Population(_SMALL.replace(name="small-winter", ts=9 / 12), 0.8, 10, 13),
    "large": Population(Species("large", 76, 0.2, 0.3, 40, 50, t0=0, ts=3 / 12), 0.5, 20, 26),
}


def run(
    stand_ins: Sequence[str],
    strengths: Sequence[float],
    replicates: int,
    seed: int,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """A row for each stand-in, C and scenario, with the median relative error of each quantity."""
    cases, rows = list(product(stand_ins, strengths)), []
    for done, (name, c) in enumerate(cases):
        population = replace(STAND_INS[name], species=STAND_INS[name].species.replace(c=c))
        fits = []
        for i in range(replicates):
            progress(f"Surveying the {name} stand-in", (done + i / replicates) / len(cases))
            fits.append(fit_survey(population, np.random.default_rng([seed, i])))
        for scenario in SCENARIOS:
            curves = [fit[scenario] for fit in fits if scenario in fit]
            labels = {"stand_in": name, "c": c, "scenario": scenario}
            rows.append(labels | {"failed": replicates - len(curves)} | _bias(population, curves))
    return pd.DataFrame(rows)


def fit_survey(population: Population, rng: np.random.Generator) -> dict[str, Curve]:
    """Each scenario's curve from one year's quarterly samples. A refused fit is left out."""
    times = 2020 + (np.array(QUARTERLY) - 1) / MONTHS
    fish = sample_catch(population, simulate_catch(population, RECRUITS, rng), times, None, rng)
    samples = Samples(*fish.binned(population.species.linf / BINS_TO_LINF))
    aged, curves = AgedFish(*fish.aged(AGED, rng)), {}
    for scenario, settings in SCENARIOS.items():
        by_length, by_age = (None, aged) if settings.method == "ages" else (samples, None)
        try:
            curves[scenario] = fit_curve(settings, by_length, by_age, rng).curve
        except InputError:
            continue
    return curves


def _bias(population: Population, curves: Sequence[Curve]) -> dict[str, float]:
    species = population.species
    true = Curve(species.linf, species.k, species.t0, species.c, species.ts)
    table = pd.DataFrame(map(asdict, (true, *curves)))
    model = PerRecruit.of(species, population.sl50, population.sl95)
    table = table.assign(**f_points(model.over(life_table(species, dict(table)))))
    errors = (table[1:] / table.iloc[0] - 1)[list(QUANTITIES)]
    # The standard error of a median, from the quartiles as if the errors were normal.
    se = 0.93 * (errors.quantile(0.75) - errors.quantile(0.25)) / np.sqrt(errors.count())
    columns = errors.median().add_suffix("_bias"), se.where(errors.count() > 1).add_suffix("_se")
    return {"fitted_c": table["c"][1:].median(), **pd.concat(columns)}
