"""Whole histories of fishing, under the forces that drive real ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Bools, Floats
from models.records import HISTORY
from simulators.life_history import log_uniform, some
from simulators.operating import autocorrelated

_AGO = np.arange(HISTORY - 1, -1, -1)
# Effort before a fishery opens. At exactly zero, catch over F would have no value.
_UNFISHED = 1e-5
_TIDY = 0.55
_DRIFTS = ("steady", "rising", "falling")


@dataclass(frozen=True, eq=False)
class Fishing:
    """F is `effort` times the F whose SPR is at `level` of the range that the gear can reach.

    `profit` and `quota` are the feedbacks of `Drivers`. The fishery opened `age` years ago, and
    its last regulation came `regulated` years ago, or NaN if none did. A `tidy` fishery has, by and
    large, one fleet whose ways do not change. No regulated one is.
    """

    name: NDArray[Any]
    level: Floats
    effort: Floats
    age: Floats
    profit: Floats
    quota: Floats
    regulated: Floats
    tidy: Bools

    @property
    def mess(self) -> Floats:
        """From 0 to 1, how far its samples are distorted."""
        return 1 - 0.8 * self.tidy


def draw_fishing(size: int, rng: np.random.Generator, only: str | None = None) -> Fishing:
    """A history for each stock, from all of `FORCES` or `only` one."""
    shares = [share if only is None else name == only for name, (share, _) in FORCES.items()]
    kind = rng.choice(len(FORCES), size, p=np.divide(shares, sum(shares)))
    fishing = Fishing(
        name=np.array(list(FORCES), object)[kind],
        level=rng.beta(1.35, 1.35, size),
        effort=np.ones((size, HISTORY)),
        # Some fisheries are older than the years simulated, and start from an equilibrium.
        age=some(rng, 0.85, np.ceil(8 + (HISTORY - 10) * rng.random(size) ** 0.55), 2 * HISTORY),
        profit=np.zeros((size, HISTORY)),
        quota=np.zeros((size, HISTORY)),
        regulated=np.full(size, np.nan),
        tidy=rng.random(size) < _TIDY,
    )
    for number, (_, force) in enumerate(FORCES.values()):
        if (chosen := kind == number).any():
            for name, values in force(fishing.age[chosen], rng).items():
                getattr(fishing, name)[chosen] = values
    noise = autocorrelated(
        rng, log_uniform(rng, 0.06, 0.45, size), rng.uniform(0, 0.8, size), HISTORY
    )
    opened = fishing.age[:, None] > _AGO
    fishing.effort[:] = np.maximum(fishing.effort * noise * opened, _UNFISHED)
    for feedback in (fishing.profit, fishing.quota):
        feedback *= fishing.age[:, None] > _AGO + 2
    return fishing


def draw_drift(size: int, years: int, rng: np.random.Generator) -> tuple[Floats, NDArray[Any]]:
    """Effort that is steady, or has risen or fallen to 1, and the name of each stock's drift."""
    kind = rng.integers(len(_DRIFTS), size=size)
    before = np.choose(
        kind, [1.0, log_uniform(rng, 0.1, 0.8, size), log_uniform(rng, 1.25, 4.0, size)]
    )
    # Half of the changes are still under way, and the others ended some years ago.
    ended, duration = some(rng, 0.5, rng.uniform(0, 15, size), 0.0), rng.uniform(5, 40, size)
    towards_before = np.clip((np.arange(years)[::-1] - ended[:, None]) / duration[:, None], 0, 1)
    return 1 + (before[:, None] - 1) * towards_before, np.array(_DRIFTS)[kind]


def _progress(began: Floats, duration: NDArray[Any] | float) -> Floats:
    """How far a change has come in each year, if it began that many years ago."""
    return np.clip((began[:, None] + 1 - _AGO) / np.maximum(duration, 1.0).reshape(-1, 1), 0, 1)


def _development(age: Floats, grown: Floats, rng: np.random.Generator) -> Floats:
    """Effort that rises from nothing when the fishery opens, to 1 at `grown` years ago."""
    share = _progress(age - 1, age - grown)
    by_power = share ** log_uniform(rng, 0.3, 4.0, len(age))[:, None]
    by_rate = np.exp(rng.uniform(1, 6, (len(age), 1)) * (share - 1))
    return np.where(rng.random((len(age), 1)) < 0.5, by_power, by_rate)


def _pressure(level: Floats) -> Floats:
    """Roughly how F varies with SPR, in any species."""
    return (1 / level - 1) ** 0.88


def _drift(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    effort, name = draw_drift(len(age), HISTORY, rng)
    age = np.maximum(age, rng.integers(15, 45, len(age)))
    effort *= _development(age, age * rng.uniform(0.5, 1, len(age)), rng)
    return {"name": name, "age": age, "effort": effort}


def _open_access(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Effort keeps rising, or stays high, whatever becomes of the catch."""
    size = len(age)
    age = np.where(age > HISTORY, rng.integers(15, 50, size), age)
    grown = some(rng, 0.25, age * rng.uniform(0, 0.5, size), 0.0)
    return {
        "age": age,
        "level": rng.uniform(0.04, 0.65, size),
        "effort": _development(age, grown, rng),
    }


def _mining(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """A boom has fished the stock down. Its catch is falling, and nobody has cut the fishing."""
    size = len(age)
    age = np.maximum(age, rng.integers(25, 50, size))
    grown = np.minimum(rng.uniform(3, 28, size), 0.7 * age)
    boom = np.minimum(grown + rng.uniform(3, 30, size), age)
    before = rng.uniform(0, 0.3, (size, 1)) * _development(age, boom, rng)
    effort = before + (1 - before) * _development(boom, grown, rng) * (boom[:, None] > _AGO)
    level = rng.uniform(0.06, 0.4, size)
    return {"age": age, "level": level, "effort": effort, "tidy": False}


def _collapse(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Open access again, where effort passed what the stock can bear and went on rising."""
    size = len(age)
    age = np.where((age > HISTORY) | (age < 20), rng.integers(20, 60, size), age)
    passed = age * rng.uniform(0.15, 0.65, size)
    beyond = 1 + (log_uniform(rng, 1.1, 3.5, size)[:, None] - 1) * _progress(passed, passed)
    effort = _development(age, passed, rng) * beyond
    return {"age": age, "level": rng.uniform(0.03, 0.22, size), "effort": effort}


def _effort_driven(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Effort grows while biomass pays, and shrinks when it does not (Thorson et al. 2013)."""
    response = log_uniform(rng, 0.04, 0.3, len(age))[:, None]
    return {"level": rng.uniform(0.55, 0.95, len(age)), "profit": response}


def _managed(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Fishing grows until it is cut, at once or by degrees. It may close, and may open again."""
    size = len(age)
    age = np.maximum(age, rng.integers(15, 45, size))
    cut = np.floor(np.minimum(0.7 * age, 38) * rng.random(size))
    # The deepest cuts are made to rebuild the stocks that were fished hardest.
    rebuilding = rng.random(size) < 0.45
    depth = np.where(rebuilding, log_uniform(rng, 6, 40, size), log_uniform(rng, 1.3, 8, size))
    level = np.where(rebuilding, rng.uniform(0.04, 0.36, size), rng.uniform(0.06, 0.6, size))
    by_degrees = some(rng, 0.55, np.minimum(rng.uniform(0, 1.4, size), 1), 0.0)[:, None]
    first = np.minimum(cut + rng.uniform(0, 24, size), 0.8 * age)
    fall = by_degrees * _progress(first, first - cut + rng.uniform(1, 10, size))
    fall += (1 - by_degrees) * _progress(cut, rng.integers(1, 4, size))
    reopened = cut - rng.uniform(3, 22, size)
    rise = some(rng, 0.5, rng.uniform(0.15, 0.9, size), 0.0)[:, None]
    fall -= rise * _progress(reopened, rng.uniform(1, 15, size))
    closed = (_progress(cut, 1.0) - _progress(reopened, 1.0)) * (rng.random((size, 1)) < 0.04)

    grown = first + (age - first) * rng.random(size) ** 2 * 0.8
    effort = _development(age, grown, rng) * depth[:, None] ** -fall * np.exp(-3 * closed)
    quota = some(rng, 0.45, rng.random(size), 0.0)[:, None] * _progress(grown, 1.0)
    return {
        "age": age,
        "level": level,
        "effort": effort,
        "quota": quota,
        "regulated": cut,
        "tidy": False,
    }


def _quotas(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """The catch grows to a quota or a market's size, and then F follows the stock."""
    size = len(age)
    grown = np.minimum(age, 50) * rng.uniform(0.05, 0.9, size)
    effort = _development(age, grown, rng)
    for _ in range(2):
        change = rng.normal(-0.15, 0.35, (size, 1))
        effort *= np.exp(change * _progress(grown * rng.random(size), rng.uniform(1, 5, size)))
    quota = rng.uniform(0.6, 1.0, (size, 1)) * _progress(grown, 1.0)
    return {"level": rng.uniform(0.3, 0.95, size), "effort": effort, "quota": quota}


def _markets(age: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Fleets come and go, so fishing jumps or drifts from one level to another."""
    size = len(age)
    level = rng.uniform(0.08, 0.95, size) ** 0.85
    log_effort, later, ago = np.zeros((size, HISTORY)), np.log(_pressure(level)), np.zeros(size)
    for _ in range(4):
        span = rng.uniform(3, 25, size)
        ago += span
        earlier = np.log(_pressure(rng.uniform(0.1, 0.95, size)))
        earlier = later + (earlier - later) * rng.uniform(0.3, 1, size)
        coming = 1 - _progress(ago - 3, span * rng.random(size))
        log_effort, later = log_effort + (earlier - later)[:, None] * coming, earlier
    grown = age * rng.uniform(0.2, 1, size)
    return {"level": level, "effort": np.exp(log_effort) * _development(age, grown, rng)}


# Each force's share of the stocks.
FORCES: dict[str, tuple[float, Callable[[Floats, np.random.Generator], dict[str, Any]]]] = {
    "drift": (0.28, _drift),
    "open access": (0.06, _open_access),
    "mining": (0.045, _mining),
    "collapse": (0.05, _collapse),
    "effort-driven": (0.04, _effort_driven),
    "managed": (0.335, _managed),
    "quotas": (0.08, _quotas),
    "markets": (0.11, _markets),
}
