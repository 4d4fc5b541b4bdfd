"""What is recorded of a fishery: its catch, an index and its effort, each with its faults."""

import numpy as np

from models.aliases import Bools, Floats
from models.member import EFFORT_TRENDS
from models.records import HISTORY, Records
from simulators.life_history import log_uniform, some
from simulators.operating import Histories

_AGO = np.arange(HISTORY - 1, -1, -1)
# The share of stocks that have each kind of record.
_CATCH, _INDEX, _EFFORT, _TREND = 0.45, 0.25, 0.2, 0.25
# Users' statements are sometimes wrong.
WRONG = 0.05
# Effort is rising or falling if ten years changed it by more than about this factor.
_NOTICED = 1.3


def draw_records(
    histories: Histories, age: Floats, rng: np.random.Generator, plenty: float = 1.0
) -> Records:
    """Records of fisheries that opened `age` years ago. `plenty` makes each kind commoner."""
    size = len(age)
    whole = rng.random(size) < 0.55
    span = np.minimum(age, np.where(whole, HISTORY, np.ceil(log_uniform(rng, 3, 60, size))))
    # Under-reporting matters only where it changes, and most often the early years lack most.
    mended = some(rng, 0.25, rng.uniform(-0.4, 1.0, size), 0.0)[:, None]
    bias = _walk(some(rng, 0.35, rng.uniform(0, 0.06, size), 0.0), rng)
    bias *= np.exp(-mended * _AGO / np.minimum(age, HISTORY)[:, None])
    catch = _observed(histories.catch * bias, log_uniform(rng, 0.01, 0.25, size), span, 0.1, rng)
    has_catch = rng.random(size) < _CATCH * plenty
    stated = rng.random(size) < np.where(whole, 0.8, 2 * WRONG)

    # Fishers find the fish that remain, so catch rates fall more slowly than the stock.
    stable = some(rng, 0.4, rng.uniform(0.5, 1.1, size), 1.0)[:, None]
    rates = histories.selected**stable * _walk(rng.uniform(0, 0.06, size), rng)
    rates *= np.exp(-some(rng, 0.3, rng.uniform(0, 0.025, size), 0.0)[:, None] * _AGO)
    span = np.minimum(age, np.ceil(log_uniform(rng, 3, 50, size)))
    index = _observed(rates, rng.uniform(0.08, 0.5, size), span, 0.4, rng)

    creep = some(rng, 0.7, rng.uniform(-0.005, 0.035, size), 0.0)[:, None]
    boats = histories.f * np.exp(creep * _AGO) * _walk(rng.uniform(0, 0.06, size), rng)
    span = np.minimum(age, np.ceil(log_uniform(rng, 2, 50, size)))
    effort = _observed(boats, log_uniform(rng, 0.04, 0.35, size), span, 0.4, rng)
    chance = rng.random(size)
    has_effort, has_trend = chance < _EFFORT * plenty, chance > 1 - _TREND * plenty

    def kept(series: Floats, has: Bools) -> Floats:
        return np.where((has & ((series > 0).sum(axis=1) > 1))[:, None], series, np.nan)

    catch = kept(catch, has_catch)
    return Records(
        catch=catch,
        index=kept(index, rng.random(size) < _INDEX * plenty),
        effort=kept(effort, has_effort),
        effort_trend=np.where(has_trend, _trend(boats, rng), ""),
        from_start=stated & np.isfinite(catch).any(axis=1),
    )


def _walk(sd: Floats, rng: np.random.Generator) -> Floats:
    return np.exp(np.cumsum(sd[:, None] * rng.standard_normal((len(sd), HISTORY)), axis=1))


def _observed(
    true: Floats, sd: Floats, span: Floats, patchy: float, rng: np.random.Generator
) -> Floats:
    """The last `span` years with error. A `patchy` share have gaps, and may have stopped."""
    size, span = len(true), span[:, None]
    missed = some(rng, patchy, rng.uniform(0, 0.9, size), 0.0)[:, None]
    stopped = some(rng, patchy, np.floor(log_uniform(rng, 1, 16, size)), 0.0)[:, None]
    known = (rng.random(true.shape) >= missed) | (span == _AGO + 1) | (stopped == _AGO)
    known &= (span > _AGO) & (stopped <= _AGO)
    return np.where(known, true * np.exp(sd[:, None] * rng.standard_normal(true.shape)), np.nan)


def _trend(boats: Floats, rng: np.random.Generator) -> np.ndarray:
    """What someone would say, when asked if there is more fishing than ten years ago."""
    size = len(boats)
    change = np.log(boats[:, -3:].mean(axis=1) / boats[:, -13:-8].mean(axis=1))
    change += rng.normal(0, 0.15, size)
    said = 1 * (change > np.log(_NOTICED)) + 2 * (change < -np.log(_NOTICED))
    return np.array(EFFORT_TRENDS)[some(rng, WRONG, rng.integers(3, size=size), said)]
