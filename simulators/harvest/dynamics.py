"""Kernels that run the operating model's population under a given series of F."""

from typing import NamedTuple

import numpy as np

from models.aliases import Floats
from models.compiled import kernel
from models.curves import beverton_holt
from simulators.population import Cells, add_lengths, advance_year, by_cell, equilibrium

# The rows of a series. The harvest rate is the catch over the year's first vulnerable biomass.
DEPLETION, CATCH, HARVEST_RATE, SPR = range(4)
_NEARLY_EXTINCT = 1e-12


class Biology(NamedTuple):
    """A stock's cells, its unfished eggs, and the share of the sampling in each time step."""

    cells: Cells
    steepness: float
    unfished: float
    sampling: Floats


@kernel
def _vulnerable(cells: Cells, present: Floats, selectivity: Floats) -> float:
    total = 0.0
    for group in range(present.shape[0]):
        for age in range(0, present.shape[1], cells.steps):
            total += present[group, age] * cells.weight[group, age] * selectivity[group, age]
    return total


@kernel
def equilibria(stock: Biology, gear: Floats, f: Floats) -> Floats:
    """The series' four rows at equilibrium with each F. Past the crash, depletion is negative."""
    cells, h = stock.cells, stock.steepness
    selectivity, present, result = (
        by_cell(cells, gear),
        np.zeros(cells.m.shape),
        np.zeros((4, len(f))),
    )
    for i in range(len(f)):
        numbers, eggs = equilibrium(cells, f[i], selectivity)
        catch = advance_year(cells, numbers, 1.0, f[i], selectivity, present)[1]
        spr = result[SPR, i] = eggs / stock.unfished
        result[DEPLETION, i] = (4 * h * spr - 1 + h) / (5 * h - 1)
        result[CATCH, i] = catch * result[DEPLETION, i] / spr
        result[HARVEST_RATE, i] = catch / _vulnerable(cells, present, selectivity)
    return result


@kernel
def live(
    stock: Biology,
    numbers: Floats,
    depletion: float,
    f: Floats,
    recruitment: Floats,
    gears: Floats,
    lengths: Floats,
) -> Floats:
    """Live a year for each F, changing `numbers`. `gears` has one curve, or one for each year.

    The last years get the population's `lengths`, a row each, and only they get an SPR.
    """
    cells, series = stock.cells, np.zeros((4, len(f)))
    selectivity, present = by_cell(cells, gears[0]), np.zeros(cells.m.shape)
    for year in range(len(f)):
        if 0 < year < len(gears):
            selectivity = by_cell(cells, gears[year])
        recruits = beverton_holt(depletion, stock.steepness) * recruitment[year]
        eggs, catch = advance_year(cells, numbers, recruits, f[year], selectivity, present)
        depletion = series[DEPLETION, year] = max(eggs / stock.unfished, _NEARLY_EXTINCT)
        series[CATCH, year] = catch
        row = year - len(f) + len(lengths)
        if row >= 0:
            vulnerable = _vulnerable(cells, present, selectivity)
            series[HARVEST_RATE, year] = catch / max(vulnerable, 1e-300)
            series[SPR, year] = equilibrium(cells, f[year], selectivity)[1] / stock.unfished
            add_lengths(cells, present, stock.sampling, lengths[row])
    return series
