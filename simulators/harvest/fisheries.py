"""The fisheries on which rules are tried. Everything random about them is drawn beforehand."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Floats
from models.errors import InputError
from models.species import Species
from simulators import sampling
from simulators.effort import draw_drift
from simulators.operating import NEW, YEARS, autocorrelated
from simulators.realistic import draw_drivers

# Effort was never more than this many times its present level.
_MOST_PAST_EFFORT = 2.0
_YEARLY_CREEP = 0.02
_SAMPLE_BINS = 45
_LIMITS = {
    "years": (1, 200),
    "interval": (1, YEARS),
    "fish": (20, 100_000),
    "sampled_years": (1, YEARS),
    "spr": (0.02, 0.98),
    "steepness": (0.25, 1),
    "effort_error": (0, 1),
    "size_error": (0, 1),
}


@dataclass(frozen=True)
class Conditions:
    """What a user may say of the trial. Ranges are drawn from evenly; errors are SDs of logs.

    Advice is renewed every `interval` years, from `fish` lengths a year that start `sampled_years`
    before the rule does. `spr` is the stock's when the rule takes over.
    """

    years: int = 30
    interval: int = 3
    fish: int = 500
    sampled_years: int = 5
    spr: tuple[float, float] = (0.15, 0.6)
    steepness: tuple[float, float] = (0.6, 0.95)
    effort_error: float = 0.2
    size_error: float = 0.05

    def __post_init__(self) -> None:
        for name in ("spr", "steepness"):
            if isinstance(value := getattr(self, name), Real):
                object.__setattr__(self, name, (value, value))
        for name, (low, high) in _LIMITS.items():
            ends = np.atleast_1d(getattr(self, name))
            if not low <= ends[0] <= ends[-1] <= high:
                raise InputError(
                    f"{name} is {getattr(self, name)}. Keep it within {low:g} to {high:g}, with "
                    "the lower end of a range first."
                )


@dataclass(frozen=True, eq=False)
class Fisheries:
    """A block of stocks. Curves are by stock and bin of `edges`; series are by stock and year.

    Fishing starts on an unfished stock and follows `past_effort`, scaled so that year 0 has the
    SPR, or with `by_depletion` the depletion, in `status`. `recruitment` covers past and future.
    `sampling` holds the start and duration of sampling in the year. `measure` turns true shares by
    stock, year and bin into counts on `sample_edges`. With `limits_set_mesh`, a minimum size
    replaces the gear's rising limb even where it is the finer of the two, as in DLMtool.
    """

    biology: NDArray[Any]
    edges: Floats
    fished: Floats
    sampled: Floats
    from_catch: bool
    limits_set_mesh: bool
    most_f: Floats
    status: Floats
    by_depletion: bool
    past_effort: Floats
    recruitment: Floats
    catchability: Floats
    size_error: Floats
    sampling: Floats
    sample_edges: Floats
    measure: Callable[[Floats, np.random.Generator], Floats]


def draw_catchability(rng: np.random.Generator, sd: Floats, years: int) -> Floats:
    """The F that a unit of advised effort brings: it drifts, and varies from year to year."""
    creep = 1 + rng.uniform(-_YEARLY_CREEP, _YEARLY_CREEP, (len(sd), 1))
    return creep ** np.arange(1, years + 1) * autocorrelated(rng, sd, np.zeros(len(sd)), years)


def draw_fisheries(
    species: Species, conditions: Conditions, size: int, rng: np.random.Generator
) -> Fisheries:
    """Stocks with the `realistic` design's biology, gears and sampling, and drifting effort."""
    (drivers, _, fishing), years = draw_drivers(species, size, rng), conditions.years
    drivers.biology["steepness"] = rng.uniform(*conditions.steepness, size)
    sigma_r, rho = rng.uniform(0.1, 0.95, size), rng.uniform(0.0, 0.75, size)
    # The years before sampling must cover the lives of the fish that are sampled.
    past = YEARS + int(np.clip(2 / species.m, 3, 30))
    noise = autocorrelated(rng, rng.uniform(0.0, 0.3, size), rng.uniform(0.0, 0.8, size), past)
    effort = draw_drift(size, past, rng)[0] * noise / noise[:, -1:]
    sample_edges = np.linspace(0, drivers.edges[-1], _SAMPLE_BINS + 1)

    def measure(shares: Floats, rng: np.random.Generator) -> Floats:
        fish = np.full(shares.shape[:2], conditions.fish)
        mess = fishing.mess[: len(shares)]  # Not every stock of a block is kept.
        counts = sampling.measure(shares, drivers.edges, sample_edges, fish, mess, rng)
        return counts[:, : len(shares[0])]

    return Fisheries(
        biology=drivers.biology,
        edges=drivers.edges,
        fished=drivers.fished[:, NEW],
        sampled=drivers.sampled[:, NEW],
        from_catch=species.sample == "catch",
        limits_set_mesh=False,
        most_f=drivers.fishery["most_f"],
        status=rng.uniform(*conditions.spr, size),
        by_depletion=False,
        past_effort=np.minimum(effort, _MOST_PAST_EFFORT),
        recruitment=autocorrelated(rng, sigma_r, rho, past + years),
        catchability=draw_catchability(rng, np.full(size, conditions.effort_error), years),
        size_error=rng.lognormal(0.0, conditions.size_error, (size, years)),
        sampling=np.column_stack([drivers.fishery[f"sampling_{k}"] for k in ("start", "duration")]),
        sample_edges=sample_edges,
        measure=measure,
    )
