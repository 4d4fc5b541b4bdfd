"""Stocks that break the members' assumptions, as real ones do."""

from collections.abc import Callable
from statistics import geometric_mean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Bools, Floats
from models.knowledge import male_ratios
from models.records import HISTORY
from models.species import Gear, Species
from simulators import sampling
from simulators.effort import Fishing, draw_fishing
from simulators.gears import Gears, draw_gears
from simulators.life_history import around_one, draw_life_history, some
from simulators.operating import FISHERY, YEARS, Drivers, autocorrelated, run
from simulators.population import BIOLOGY
from simulators.reporting import WRONG, draw_records
from simulators.stocks import BLOCK, Stocks

LEAST_SPR, MOST_SPR = 0.02, 0.98
_OPEN_SHARE = 0.12
_TRUE_BINS, _MOST_TRUE_BINS, _TRUE_REACH = 60, 150, 1.5
_FEMALES_ONLY = {"females": 1 - WRONG, "both": 0.0, None: 0.15}

# Changes a block's drivers after they are drawn, to test a model beyond its training.
Stress = Callable[[Drivers, Gears, Species], Drivers]


def draw_realistic(
    species: Species,
    rng: np.random.Generator,
    years: int = YEARS,
    stress: Stress | None = None,
    open_bins: bool = True,
    force: str | None = None,
    plenty: float = 1.0,
    size: int = BLOCK,
) -> Stocks:
    """A block of stocks, each sampled over at most `years`.

    `force` is the only one of `effort.FORCES` to use, and `plenty` makes records commoner.
    """
    drivers, gears, fishing = draw_drivers(species, size, rng, force)
    if stress:
        drivers = stress(drivers, gears, species)
    fish = sampling.draw_programme(size, years, rng)
    fish[np.arange(YEARS)[::-1] >= fishing.age[:, None]] = 0
    histories = run(drivers, fish > 0)
    edges = sampling.draw_bins(species.linf, drivers.edges[-1], rng)
    counts = sampling.measure(histories.lengths, drivers.edges, edges, fish, fishing.mess, rng)
    open_from = sampling.pool_longest(counts, edges, species.linf, _OPEN_SHARE * open_bins, rng)
    truth = {
        "spr": histories.spr[:, -1],
        "f": histories.f[:, -1],
        "scenario": fishing.name.astype(str),
        **{name: drivers.biology[name] for name in ("linf", "k", "m", "l50", "fecundity_exponent")},
        "sl50": gears.sl50,
        "domed": gears.domed,
        "depletion": histories.depletion[:, -1],
        "catch_over_peak": histories.catch[:, -1] / histories.catch.max(axis=1),
    }
    records = draw_records(histories, fishing.age, rng, plenty)
    return Stocks(species, edges, counts, open_from, records, histories.spr, truth)


def draw_drivers(
    species: Species, size: int, rng: np.random.Generator, force: str | None = None
) -> tuple[Drivers, Gears, Fishing]:
    """Each stock's causes, its main fleet's present gear, and its history of fishing."""
    fishing = draw_fishing(size, rng, force)
    life = draw_biology(species, size, rng, fishing.tidy)
    longest = max(_TRUE_REACH * species.linf, 1.25 * life["linf"].max())
    bins = round(_TRUE_BINS * (longest / life["linf"].min() / _TRUE_REACH) ** 0.5)
    edges = np.linspace(0, longest, min(bins, _MOST_TRUE_BINS) + 1)

    # A size limit, or a closure of the deep grounds, changes the gear at once.
    # Otherwise it drifts, if it changes at all.
    limited = np.isfinite(fishing.regulated) & (rng.random(size) < 0.4)
    drift = some(rng, np.where(fishing.tidy, 0.0, 0.6), around_one(rng, 0.12, size), 1.0)
    mesh = np.where(limited, rng.uniform(1.05, 1.45, size) ** rng.choice([-1, 1], size), drift)
    began = np.where(limited, fishing.regulated + 1, rng.uniform(1, 30, size))
    duration = np.where(limited, 1.0, began * some(rng, 0.4, rng.random(size), 1.0))
    renewal = (began[:, None] - np.arange(HISTORY)[::-1]) / duration[:, None]
    gears, fished, sampled = _draw_selectivity(species, life, mesh, fishing.tidy, edges, rng)

    drivers = Drivers(
        biology=life,
        fishery=_draw_fishery(species, life, fishing, rng),
        edges=edges,
        fished=fished,
        sampled=sampled,
        renewal=np.clip(renewal, 0, 1),
        effort=fishing.effort,
        ramp=np.zeros((size, HISTORY)),
        recruitment=autocorrelated(
            rng, rng.uniform(0.15, 0.95, size), rng.uniform(0.0, 0.75, size), HISTORY
        ),
        profit=fishing.profit,
        quota=fishing.quota,
    )
    return drivers, gears, fishing


def draw_biology(
    species: Species, size: int, rng: np.random.Generator, tidy: Bools | bool = False
) -> NDArray[Any]:
    """True `BIOLOGY` records around the species. `tidy` ones have few quirks that nobody stated."""
    quirks = np.where(tidy, 0.25, 1.0)
    life, drawn = np.zeros(size, BIOLOGY), draw_life_history(species, size, rng)
    for name in drawn.keys() & set(BIOLOGY.names or ()):
        life[name] = drawn[name]
    for name in species.uncertainty.draws.keys() & {"linf", "k", "m", "l50"}:
        life[name] *= getattr(species, name) / geometric_mean(species.uncertainty.draws[name])
    life["l95"] = life["l50"] * species.l95 / species.l50
    # Wide uncertainty reaches rates that no fish has.
    life["k"], life["m"] = life["k"].clip(0.005, 6), life["m"].clip(0.01, 8)
    # A CV that is stated as very small is seldom so in the samples.
    cv = np.hypot(species.cv_linf * around_one(rng, 0.2, size), rng.uniform(0, 0.04, size) * quirks)
    life["cv"] = np.minimum(cv, 0.4)
    life["young_cv"] = some(rng, 0.7 * quirks, rng.uniform(0, 0.15, size), 0.0)
    life["persistent"] = some(rng, 0.45, rng.uniform(0.3, 0.8, size), 0.0)
    life["c"] = species.c or some(rng, 0.3, rng.uniform(0.2, 1.0, size), 0.0)
    life["ts"] = species.ts if species.c else rng.random(size)
    # Small fish die faster (Lorenzen 2022), and large ones spawn more for their weight
    # (Barneche et al. 2018).
    life["m_slope"] = some(rng, 0.35 * quirks, rng.random(size), 0.0)
    beyond_weight = some(rng, 0.7 * quirks, rng.uniform(1.0, 1.4, size), 1.0)
    life["fecundity_exponent"] = species.fecundity_exponent or life["lw_b"] * beyond_weight
    _draw_males(species, life, 0.6 * quirks, rng)
    life["steepness"] = some(rng, 0.9, 1 - 0.6 * rng.beta(1.6, 2.4, size), 1.0)
    life["steps"] = np.clip(np.ceil(np.maximum(8 * life["k"], 3 * life["m"])), 1, 12)
    # Spawning falls anywhere within a step, so cohorts are not always seen at the same ages.
    life["centred"], life["t0"] = 1.0, life["t0"] + rng.uniform(-0.25, 0.25, size) / life["steps"]
    # Past this age fish have all but stopped growing, or all but died, so one group holds them.
    grown = np.minimum(3.5 / life["k"], 6 / life["m"]) + life["t0"].clip(0)
    life["oldest"] = np.clip(np.ceil(grown), 2, 120)
    life["season"] = some(rng, 0.8, rng.uniform(0.1, 1.0, size), 0.0)
    return life


def _draw_males(
    species: Species, life: NDArray[Any], share: Floats, rng: np.random.Generator
) -> None:
    size = len(life)
    if ratios := male_ratios(species):
        life["males"] = (ratios != (1, 1, 1)) | (rng.random(size) < WRONG)
        for name, ratio, cv in zip(("linf", "k", "m"), ratios, (0.025, 0.08, 0.1), strict=True):
            life[f"male_{name}"] = ratio * around_one(rng, cv, size)
        return
    life["males"] = rng.random(size) < share
    life["male_linf"], life["male_k"], life["male_m"] = draw_male_ratios(size, rng)


def draw_male_ratios(size: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Males' Linf, K and M over females'. Most males are smaller, and get there sooner."""
    linf = some(rng, 0.9, 1 - 0.4 * rng.beta(1.1, 2.2, size), rng.uniform(1, 1.25, size))
    k = linf ** -rng.uniform(0.5, 2.2, size) * around_one(rng, 0.1, size)
    return linf, k, linf ** -rng.uniform(0, 1, size) * around_one(rng, 0.18, size)


def _draw_fishery(
    species: Species, life: NDArray[Any], fishing: Fishing, rng: np.random.Generator
) -> NDArray[Any]:
    size = len(life)
    fishery = np.zeros(size, FISHERY)
    fishery["spr_rank"] = fishing.level
    fishery["least_spr"], fishery["most_spr"] = LEAST_SPR, MOST_SPR
    fishery["most_f"] = np.clip(10 * life["m"], 1.5, np.maximum(8.0, 3 * life["m"]))
    fishery["ceiling_f"] = 1.3 * fishery["most_f"]
    fishery["break_even"] = rng.uniform(0.08, 0.55, size)
    fishery["females_only"] = rng.random(size) < _FEMALES_ONLY[species.sexes]
    fishery["by_age"] = rng.random(size) < 0.15
    fishery["sampling_start"] = rng.random(size)
    fishery["sampling_duration"] = some(rng, 0.4, rng.uniform(0.0, 0.6, size), 1.0)
    return fishery


def _draw_selectivity(
    species: Species,
    life: NDArray[Any],
    mesh: Floats,
    tidy: Bools,
    edges: Floats,
    rng: np.random.Generator,
) -> tuple[Gears, Floats, Floats]:
    """The main fleet's gear; then all fleets' and the samples' curves, as they were and are."""
    size, linf, mids = len(life), life["linf"], (edges[:-1] + edges[1:]) / 2
    # Many fisheries start on fish of about the size at which they mature.
    near_maturity = (life["l50"] / linf * around_one(rng, 0.22, size)).clip(0.1, 0.92)
    sl50 = linf * some(rng, 0.65, near_maturity, rng.uniform(0.12, 0.9, size))
    main = draw_gears(species.gear, sl50, linf, rng, tidy)
    landed = np.stack([main.scaled(mesh).at(mids), main.at(mids)], axis=1)

    # Other fleets, which nobody samples, take a share that changes, with a gear near in size.
    sl50 = np.minimum(main.sl50 * around_one(rng, 0.22, size), 0.92 * linf)
    other = draw_gears(Gear(), sl50, linf, rng).at(mids)
    share = rng.uniform(0.05, 0.8, (size, 1)) + rng.uniform(-0.2, 0.2, (size, 2))
    share = share.clip(0, 1) * (rng.random(size) < np.where(tidy, 0.1, 0.7))[:, None]
    fished = landed + share[:, :, None] * (other[:, None] - landed)
    if species.sample == "catch":
        return main, fished, landed
    survey = draw_gears(species.survey_gear, linf * rng.uniform(0.05, 0.6, size), linf, rng)
    return main, fished, np.stack([survey.at(mids)] * 2, axis=1)
