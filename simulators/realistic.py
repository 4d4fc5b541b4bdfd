"""Stocks that break the members' assumptions, as real ones do."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Floats
from models.species import Species
from simulators import sampling
from simulators.effort import draw_effort
from simulators.gears import FISHERY_SL50, SURVEY_SL50, Gears, draw_gears
from simulators.life_history import around_one, draw_life_history
from simulators.operating import FISHERY, YEARS, Drivers, autocorrelated, run
from simulators.population import BIOLOGY
from simulators.stocks import BLOCK, Stocks

LEAST_SPR, MOST_SPR = 0.02, 0.98
_OPEN_SHARE = 0.12
_TRUE_BINS, _TRUE_REACH = 60, 1.5

# Changes a block's drivers after they are drawn, to test a model beyond its training.
Stress = Callable[[Drivers, Gears, Species], Drivers]


def draw_realistic(
    species: Species,
    rng: np.random.Generator,
    years: int = YEARS,
    stress: Stress | None = None,
    open_bins: bool = True,
) -> Stocks:
    """A block of stocks, each sampled over at most `years`."""
    drivers, gears, history = draw_drivers(species, BLOCK, rng)
    if stress:
        drivers = stress(drivers, gears, species)
    fish = sampling.draw_programme(BLOCK, years, rng)
    histories = run(drivers, fish > 0)
    edges = sampling.draw_bins(species.linf, rng)
    counts = sampling.measure(histories.lengths, drivers.edges, edges, fish, rng)
    open_from = sampling.pool_longest(counts, edges, species.linf, _OPEN_SHARE * open_bins, rng)
    catch = sampling.observe_series(histories.catch, fish > 0, 0.3, rng)
    index = sampling.observe_series(histories.biomass, fish > 0, 0.4, rng)
    truth = {
        "spr": histories.spr,
        "f": histories.f[:, -1],
        "scenario": history,
        **{name: drivers.biology[name] for name in ("linf", "k", "m", "l50", "fecundity_exponent")},
        "sl50": gears.sl50,
        "domed": gears.floor < 1,
    }
    return Stocks(edges, counts, open_from, catch, index, truth)


def draw_drivers(
    species: Species, size: int, rng: np.random.Generator
) -> tuple[Drivers, Gears, NDArray[Any]]:
    """Each stock's causes, its main fleet's present gear, and the name of its history of F."""
    # The years before sampling must cover the lives of the fish that are sampled.
    years = YEARS + int(np.clip(2 / species.m, 3, 30))
    edges = np.linspace(0, _TRUE_REACH * species.linf, _TRUE_BINS + 1)
    gears, fished, sampled = _draw_selectivity(species, (edges[:-1] + edges[1:]) / 2, size, rng)
    effort, history = draw_effort(size, years, species.m, rng)
    started, ago = rng.uniform(4, 30, size), np.arange(years - 1, -1, -1)
    drivers = Drivers(
        biology=draw_biology(species, size, rng),
        fishery=_draw_fishery(species, size, rng),
        edges=edges,
        fished=fished,
        sampled=sampled,
        renewal=np.clip(1 - ago / started[:, None], 0, 1),
        effort=effort,
        ramp=np.zeros((size, years)),
        recruitment=autocorrelated(
            rng, rng.uniform(0.1, 0.95, size), rng.uniform(0.0, 0.75, size), years
        ),
    )
    return drivers, gears, history


def _some(rng: np.random.Generator, share: float, values: Floats, others: float) -> Floats:
    return np.where(rng.random(len(values)) < share, values, others)


def draw_biology(species: Species, size: int, rng: np.random.Generator) -> NDArray[Any]:
    """True `BIOLOGY` records around the species."""
    life, drawn = np.zeros(size, BIOLOGY), draw_life_history(species, size, rng)
    for name in drawn.keys() & set(BIOLOGY.names or ()):
        life[name] = drawn[name]
    life["cv"] = np.minimum(species.cv_linf * around_one(rng, 0.2, size), 0.4)
    life["persistent"] = _some(rng, 0.7, rng.uniform(0.3, 0.8, size), 0.0)
    life["c"] = species.c or _some(rng, 0.3, rng.uniform(0.2, 1.0, size), 0.0)
    life["ts"] = species.ts if species.c else rng.random(size)
    # Small fish die faster (Lorenzen 2022), and large ones spawn more for their weight
    # (Barneche et al. 2018).
    life["m_slope"] = _some(rng, 0.3, rng.random(size), 0.0)
    beyond_weight = _some(rng, 0.65, rng.uniform(1.0, 1.35, size), 1.0)
    life["fecundity_exponent"] = species.fecundity_exponent or life["lw_b"] * beyond_weight
    life["male_linf"] = _some(rng, 0.3, rng.uniform(0.68, 1.05, size), 1.0)
    life["male_m"] = rng.uniform(1.0, 1.3, size)
    life["steepness"] = _some(rng, 0.8, rng.uniform(0.6, 1.0, size), 1.0)
    life["steps"] = np.clip(np.ceil(max(9 * species.k, 3 * species.m)), 1, 12)
    # Past this age fish have all but stopped growing, or all but died, so one group holds them.
    grown = np.minimum(
        3.5 / life["k"] + np.maximum(life["t0"], 0), 6 / life["m"] + life["t0"].clip(0)
    )
    life["oldest"] = np.clip(np.ceil(grown), 2, 120)
    life["phase"] = rng.random(size)
    life["season"] = _some(rng, 0.8, rng.uniform(0.1, 1.0, size), 0.0)
    return life


def _draw_fishery(species: Species, size: int, rng: np.random.Generator) -> NDArray[Any]:
    fishery = np.zeros(size, FISHERY)
    fishery["spr_rank"] = rng.random(size)
    fishery["least_spr"], fishery["most_spr"] = LEAST_SPR, MOST_SPR
    fishery["most_f"] = np.clip(10 * species.m, 1.5, max(8.0, 3 * species.m))
    fishery["by_age"] = rng.random(size) < 0.15
    fishery["sampling_start"] = rng.random(size)
    fishery["sampling_duration"] = _some(rng, 0.5, rng.uniform(0.0, 0.6, size), 1.0)
    return fishery


def _draw_selectivity(
    species: Species, mids: Floats, size: int, rng: np.random.Generator
) -> tuple[Gears, Floats, Floats]:
    """The main fleet's gear; then all fleets' and the samples' curves, as they were and are."""
    main = draw_gears(species.gear, species.linf, FISHERY_SL50, size, rng)
    drift = _some(rng, 0.4, around_one(rng, 0.15, size), 1.0)
    landed = np.stack([main.scaled(drift).at(mids), main.at(mids)], axis=1)

    # A second fleet, which nobody samples, has a gear near the first in size.
    other = draw_gears(species.gear, species.linf, FISHERY_SL50, size, rng)
    if species.gear.sl50 is None:
        other = other.scaled(main.sl50 * around_one(rng, 0.25, size) / other.sl50)
    share = _some(rng, 0.3, rng.uniform(0.1, 0.6, size), 0.0)[:, None, None]
    fished = landed + share * (other.at(mids)[:, None] - landed)
    if species.sample == "catch":
        return main, fished, landed
    survey = draw_gears(species.survey_gear, species.linf, SURVEY_SL50, size, rng)
    return main, fished, np.stack([survey.at(mids)] * 2, axis=1)
