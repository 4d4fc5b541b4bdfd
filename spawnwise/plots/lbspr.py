"""Plots of LB-SPR's fit: its parameters by year, its residuals, and the lengths it expects."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from models.aliases import Floats
from spawnwise.plots.lengths import BARS
from spawnwise.plots.status import INK, LEGEND, NARROW, quieten, with_gaps, year_axis
from spawnwise.plots.style import BLUE, GREEN, ORANGE, new_figure

_LARGEST_RESIDUAL = 4


def f_over_m_by_year(fits: pd.DataFrame) -> Figure:
    """Each year's F/M, and the smoothed series."""
    figure, ax = _by_year(fits, {"f_over_m": ("F/M", BLUE, "o")})
    ax.axhline(1, color=INK, linewidth=0.6, linestyle=(0, (2, 3)), label="F = M")
    ax.set(ylim=(0, None), ylabel="F/M")
    figure.legend(loc="outside upper left", ncols=3, **LEGEND)
    return figure


def gear_by_year(fits: pd.DataFrame, l50: float) -> Figure:
    """Each year's SL50 and SL95, and their smoothed series, against the length at maturity."""
    figure, ax = _by_year(fits, {"sl50": ("SL50", BLUE, "o"), "sl95": ("SL95", ORANGE, "^")})
    ax.axhline(l50, color=INK, linewidth=0.6, linestyle=(0, (2, 3)), label="L50")
    ax.set_ylabel("Length (cm)")
    figure.legend(loc="outside upper left", ncols=3, **LEGEND)
    return figure


def residuals_by_year(residuals: pd.DataFrame, edges: Floats) -> Figure:
    """A cell for each year (a row of `residuals`) and length bin."""
    figure, (ax,) = new_figure(size=(NARROW, 2.9))
    first, last = int(residuals.index.min()), int(residuals.index.max())
    years = np.union1d(residuals.index - 0.5, residuals.index + 0.5)
    cells = residuals.reindex((years[:-1] + 0.5).astype(int)).to_numpy().T
    scale = {"cmap": "PuOr", "vmin": -_LARGEST_RESIDUAL, "vmax": _LARGEST_RESIDUAL}
    # As one image, since thousands of shapes would swell the report.
    mesh = ax.pcolormesh(years, edges, cells, rasterized=True, **scale)
    figure.colorbar(mesh, extend="both", label="Pearson residual").ax.tick_params(labelsize=9)
    year_axis(ax, first, last, NARROW)
    ax.set(xlim=(first - 0.5, last + 0.5), ylabel="Length (cm)")
    ax.tick_params(labelsize=9)
    return figure


def lengths_against_target(shares: pd.DataFrame, edges: Floats) -> Figure:
    """The `sampled` share of each bin, against the `unfished` one and the one at the `target`."""
    figure, (ax,) = new_figure(size=(NARROW, 2.9))
    quieten(ax)
    mids = (edges[1:] + edges[:-1]) / 2
    ax.stairs(shares["sampled"], edges, fill=True, color=BARS, label="Sampled")
    ax.plot(mids, shares["unfished"], color=INK, linewidth=1.3, label="Unfished")
    if shares["target"].notna().all():
        ax.plot(mids, shares["target"], color=GREEN, linestyle=(0, (5, 3)), label="At the target")
    seen = np.flatnonzero(shares.max(axis=1) > 0.002 * shares.max(axis=None))
    ax.set(xlim=edges[[seen[0], seen[-1] + 1]], xlabel="Length (cm)", ylabel="Share of the catch")
    figure.legend(loc="outside upper left", ncols=3, handlelength=1.4, **LEGEND)
    return figure


def _by_year(fits: pd.DataFrame, looks: dict[str, tuple[str, str, str]]) -> tuple[Figure, Any]:
    figure, (ax,) = new_figure(size=(NARROW, 2.6))
    quieten(ax)
    full = with_gaps(fits)
    for name, (label, colour, marker) in looks.items():
        ax.plot(full[name], marker, color=colour, ms=4, mfc="white", label=label, clip_on=False)
        ax.plot(full[f"{name}_smoothed"], color=colour, linewidth=1.6)
    year_axis(ax, fits["year"].min(), fits["year"].max(), NARROW)
    return figure, ax
