"""The operating model: a stock's history, from its drawn causes to what could be observed."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.aliases import Bools, Floats
from models.compiled import kernel
from models.curves import beverton_holt
from simulators import population

# The years at the end of a history that can be sampled.
YEARS = 20
OLD, NEW = 0, 1
# Some spawners always escape, in grounds that nobody fishes.
_LEAST_DEPLETION = 1e-4

FISHERY = np.dtype(
    [
        ("spr_rank", np.float64),  # From 0 to 1: where SPR lies in the range that gear can reach.
        ("least_spr", np.float64),
        ("most_spr", np.float64),
        ("most_f", np.float64),  # For the drawn SPR.
        ("ceiling_f", np.float64),  # For any year.
        ("final_spr", np.float64),  # F moves towards the F of this SPR, as `Drivers.ramp` says.
        ("break_even", np.float64),  # The depletion at which effort neither grows nor shrinks.
        ("females_only", np.float64),  # 1 if no male is measured.
        ("by_age", np.float64),  # 1 if the gear selects ages, blind to length within an age.
        ("sampling_start", np.float64),  # In years after spawning.
        ("sampling_duration", np.float64),
    ]
)


class Drivers(NamedTuple):
    """All that decides a block of stocks. Series are by stock and year.

    F is `effort` times the F of the drawn SPR. `fished` and `sampled` are selectivities by stock,
    `OLD` or `NEW` gear, and bin of `edges`; `renewal` is the new gear's share of the effort.
    Each year, F also grows by depletion over `break_even` to the power `profit`, and makes up for
    last year's change in the selected biomass to the power `quota`.
    """

    biology: NDArray[Any]
    fishery: NDArray[Any]
    edges: Floats
    fished: Floats
    sampled: Floats
    renewal: Floats
    effort: Floats
    ramp: Floats
    recruitment: Floats
    profit: Floats
    quota: Floats


@dataclass(frozen=True, eq=False)
class Histories:
    """Series by stock and year. `spr` and `lengths` cover the wanted ones of the last `YEARS`.

    `spr` is the equilibrium SPR at each year's F.
    """

    f: Floats
    catch: Floats
    biomass: Floats
    depletion: Floats
    spr: Floats
    lengths: Floats

    @property
    def selected(self) -> Floats:
        """The biomass that the fishery selects."""
        return self.catch / self.f


def run(drivers: Drivers, wanted: Bools) -> Histories:
    """Live out each stock. Lengths are worked out only for the `wanted` stocks and years."""
    stocks, years = drivers.effort.shape
    series, spr = np.zeros((4, stocks, years)), np.full((stocks, YEARS), np.nan)
    lengths = np.zeros((stocks, YEARS, len(drivers.edges) - 1))
    _run(drivers, wanted, spr, series, lengths)
    lengths /= np.maximum(lengths.sum(axis=2, keepdims=True), 1e-300)
    return Histories(series[0], series[1], series[2], series[3], spr, lengths)


@kernel
def _mix(old: Floats, new: Floats, share: float, mixed: Floats) -> None:
    for group in range(old.shape[0]):
        for age in range(old.shape[1]):
            mixed[group, age] = old[group, age] + share * (new[group, age] - old[group, age])


@kernel
def _run(drivers: Drivers, wanted: Bools, spr: Floats, series: Floats, lengths: Floats) -> None:
    years = drivers.effort.shape[1]
    for stock in range(len(spr)):
        life, fishery = drivers.biology[stock], drivers.fishery[stock]
        cells = population.build_cells(life, drivers.edges)
        old = population.by_cell(cells, drivers.fished[stock, OLD])
        new = population.by_cell(cells, drivers.fished[stock, NEW])
        selectivity, present = np.zeros(old.shape), np.zeros(old.shape)

        _mix(old, new, drivers.renewal[stock, -1], selectivity)
        unfished = population.equilibrium(cells, 0.0, selectivity)[1]
        reach = population.equilibrium(cells, fishery.most_f, selectivity)[1] / unfished
        least = min(max(reach, fishery.least_spr), fishery.most_spr)
        drawn = least + fishery.spr_rank * (fishery.most_spr - least)
        base = population.f_at_eggs(cells, selectivity, drawn * unfished, fishery.most_f)
        final = base
        if fishery.final_spr > 0:
            final = population.f_at_eggs(
                cells, selectivity, fishery.final_spr * unfished, fishery.most_f
            )

        _mix(old, new, drivers.renewal[stock, 0], selectivity)
        f, response = base * drivers.effort[stock, 0], 1.0
        numbers, eggs = population.equilibrium(cells, f, selectivity)
        # A stock fished beyond its steepness has no equilibrium, and starts on its way down.
        h, ratio = life.steepness, eggs / unfished
        level = max((4 * h * ratio - 1 + h) / ((5 * h - 1) * ratio), 0.1)
        numbers *= level * drivers.recruitment[stock, 0]
        depletion, selected, shrinking = ratio * level, 0.0, 1.0
        for year in range(years):
            f = (base + drivers.ramp[stock, year] * (final - base)) * drivers.effort[stock, year]
            if year > 0:
                response *= (depletion / fishery.break_even) ** drivers.profit[stock, year]
                response *= shrinking ** drivers.quota[stock, year]
            response = min(response, fishery.ceiling_f / f)
            f *= response
            share = drivers.renewal[stock, year]
            if year > 0 and share != drivers.renewal[stock, year - 1]:
                _mix(old, new, share, selectivity)
            recruits = beverton_holt(depletion, h) * drivers.recruitment[stock, year]
            eggs, catch = population.advance_year(cells, numbers, recruits, f, selectivity, present)
            depletion, row = max(eggs / unfished, _LEAST_DEPLETION), year - years + YEARS
            shrinking, selected = min(selected * f / catch, 2.0) if year else 1.0, catch / f
            series[0, stock, year], series[1, stock, year] = f, catch
            series[2, stock, year], series[3, stock, year] = _biomass(cells, present), depletion
            if row >= 0 and wanted[stock, row]:
                spr[stock, row] = population.equilibrium(cells, f, selectivity)[1] / unfished
                if fishery.females_only and life.males:
                    present[len(present) // 2 :] = 0.0
                gears = drivers.sampled[stock]
                _observe(cells, fishery, gears, share, present, lengths[stock, row])


@kernel
def _biomass(cells: population.Cells, present: Floats) -> float:
    total = 0.0
    for group in range(present.shape[0]):
        for age in range(0, present.shape[1], cells.steps):
            total += present[group, age] * cells.weight[group, age]
    return total


@kernel
def _observe(
    cells: population.Cells,
    fishery: Any,
    gears: Floats,
    renewal: float,
    present: Floats,
    lengths: Floats,
) -> None:
    gear, by_step = np.zeros(len(lengths)), np.zeros(cells.steps)
    for i in range(len(gear)):
        gear[i] = gears[OLD, i] + renewal * (gears[NEW, i] - gears[OLD, i])
    for step in range(cells.steps):
        start, duration = fishery.sampling_start, fishery.sampling_duration
        by_step[step] = population.overlap(step, cells.steps, start, duration)
    if fishery.by_age:
        selected = population.by_cell(cells, gear)
        for group in range(present.shape[0]):
            for age in range(present.shape[1]):
                present[group, age] *= selected[group, age]
    population.add_lengths(cells, present, by_step, lengths)
    if not fishery.by_age:
        for i in range(len(gear)):
            lengths[i] *= gear[i]


def autocorrelated(rng: np.random.Generator, sd: Floats, rho: Floats, years: int) -> Floats:
    """Lognormal AR(1) multipliers with a mean of one, by stock and year."""
    noise = rng.standard_normal((years, len(sd)))
    noise[1:] *= np.sqrt(1 - rho**2)
    for year in range(1, years):
        noise[year] += rho * noise[year - 1]
    return np.ascontiguousarray(np.exp(sd * noise - sd**2 / 2).T)
