"""The closed loop: sample, advise, fish, and sample again."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields

import numpy as np

from models.aliases import Bools, Floats, Progress, no_progress
from models.composition import Composition
from models.errors import InputError
from models.species import Species
from simulators.harvest.dynamics import CATCH, DEPLETION, HARVEST_RATE, SPR
from simulators.harvest.fisheries import Conditions, Fisheries
from simulators.harvest.rules import Advice, Adviser, Observed
from simulators.harvest.stock import YIELD_YEARS, Stock
from simulators.stocks import BLOCK, block_generator

# Streams of `block_generator` far from those that training uses, so that no stock is in both.
_STOCKS, _SAMPLES = 800, 801
_CATCH_ERROR = 0.2
# The search for stocks ends if, after this many blocks, under this share can start as asked.
_FAIR_TRIAL, _FEWEST_KEPT = 4, 0.02

Draw = Callable[[int, np.random.Generator], Fisheries]


@dataclass(frozen=True)
class Procedure:
    """An adviser, and the life history that it is told."""

    adviser: Adviser
    species: Species


@dataclass(frozen=True, eq=False)
class Trial:
    """One rule's results by replicate and year; the last two are by replicate alone.

    `f_over_fmsy` uses the F that gives the year's SPR with the original gear. `u_over_umsy` is
    DLMtool's measure instead: -ln(1 - catch / vulnerable biomass), over its value at MSY.
    `no_peak` marks the stocks that have no true FMSY.
    """

    b_over_bmsy: Floats
    f_over_fmsy: Floats
    u_over_umsy: Floats
    catch_over_msy: Floats
    spr: Floats
    effort: Floats
    relative_yield: Floats
    no_peak: Bools


def evaluate(
    draw: Draw,
    procedures: Mapping[str, Procedure],
    conditions: Conditions,
    replicates: int,
    seed: int,
    progress: Progress = no_progress,
) -> dict[str, Trial]:
    """Try each procedure on the same stocks, recruitment and errors. `draw` makes a block."""
    results: dict[str, list[Trial]] = {name: [] for name in procedures}
    done = 0
    for number, stocks in _blocks(draw, conditions, replicates, seed):
        progress("Trying the rules", done / replicates)
        done += len(stocks)
        best = np.array([stock.best_yield() for stock in stocks])
        for name, procedure in procedures.items():
            rng = block_generator(seed, _SAMPLES, number)
            series, effort = _manage(stocks, procedure, conditions, rng)
            results[name].append(_score(stocks, series, effort, best))
    return {name: _join(blocks) for name, blocks in results.items()}


def _blocks(
    draw: Draw, conditions: Conditions, wanted: int, seed: int
) -> Iterator[tuple[int, list[Stock]]]:
    """Numbered blocks, without the stocks whose gear cannot take them down to their start."""
    kept = 0
    for number in itertools.count():
        if kept == wanted:
            return
        if number >= _FAIR_TRIAL and kept < _FEWEST_KEPT * BLOCK * number:
            raise InputError(
                "The gear catches too few spawners for any rate of fishing to bring SPR down to "
                f"{conditions.spr[1]:g}. Check that its sl50 is in cm, or raise --spr."
            )
        block = draw(BLOCK, block_generator(seed, _STOCKS, number))
        every = (Stock(block, index, conditions.sampled_years) for index in range(BLOCK))
        stocks = list(itertools.islice((s for s in every if not s.missed_start), wanted - kept))
        kept += len(stocks)
        if stocks:
            yield number, stocks


def _manage(
    stocks: list[Stock], procedure: Procedure, conditions: Conditions, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The series by stock, row and year, and the advised effort by stock and year."""
    block, past = stocks[0].block, conditions.sampled_years
    years = np.arange(1 - past, conditions.years + 1)
    counts = np.zeros((len(stocks), len(years), len(block.sample_edges) - 1))
    series, effort = (
        np.zeros((len(stocks), 4, len(years))),
        np.ones((len(stocks), conditions.years)),
    )
    reported = rng.lognormal(0.0, _CATCH_ERROR, (len(stocks), len(years)))
    periods, advice = [stock.history for stock in stocks], [Advice()] * len(stocks)
    series[:, :, :past] = [period.series[:, -past:] for period in periods]
    reported /= np.maximum((series[:, CATCH] * reported)[:, :past].mean(axis=1), 1e-300)[:, None]
    for start in range(0, conditions.years, conditions.interval):
        shares, end = np.array([period.shares for period in periods]), past + start
        # A generator for each period, since how far one advances depends on the lengths.
        counts[:, end - shares.shape[1] : end] = block.measure(shares, rng.spawn(1)[0])
        catches = (series[:, CATCH] * reported)[:, :end]
        samples = (Composition(block.sample_edges, years[:end], own[:end]) for own in counts.copy())
        seen = zip(samples, catches, advice, strict=True)
        advice = procedure.adviser(
            [Observed(procedure.species, s, c, a.effort) for s, c, a in seen]
        )
        span = slice(start, start + conditions.interval)
        periods = [s.follow(a, p, span) for s, a, p in zip(stocks, advice, periods, strict=True)]
        series[:, :, end : end + conditions.interval] = [period.series for period in periods]
        effort[:, span] = [[given.effort] for given in advice]
    return series[:, :, past:], effort


def _score(stocks: list[Stock], series: Floats, effort: Floats, best: Floats) -> Trial:
    at_msy = np.array([stock.at_msy for stock in stocks])[:, :, None]
    f = [s.equivalent_f(spr) / s.fmsy for s, spr in zip(stocks, series[:, SPR], strict=True)]
    now, then = (np.log1p(-np.minimum(s[:, HARVEST_RATE], 0.999)) for s in (series, at_msy))
    return Trial(
        b_over_bmsy=series[:, DEPLETION] / at_msy[:, DEPLETION],
        f_over_fmsy=np.array(f),
        u_over_umsy=now / then,
        catch_over_msy=series[:, CATCH] / at_msy[:, CATCH],
        spr=series[:, SPR],
        effort=effort,
        relative_yield=series[:, CATCH, -YIELD_YEARS:].mean(axis=1) / best,
        no_peak=np.array([stock.no_peak for stock in stocks]),
    )


def _join(blocks: list[Trial]) -> Trial:
    names = (field.name for field in fields(Trial))
    return Trial(*(np.concatenate([getattr(block, name) for block in blocks]) for name in names))
