"""The plots of a management strategy evaluation."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from simulators.harvest.loop import Trial
from simulators.harvest.performance import QUADRANTS, RISK_YEARS
from spawnwise.plots.style import (
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    VERMILION,
    YELLOW,
    literal,
    new_figure,
)

_COLUMNS = 3
_REACH = 3.0
_MOST_POINTS = 300
_SERIES = {
    "b_over_bmsy": "B / BMSY",
    "f_over_fmsy": "F / FMSY",
    "catch_over_msy": "Catch / MSY",
    "spr": "SPR",
    "effort": "Advised effort",
}


def plot_evaluation(
    table: pd.DataFrame, trajectories: pd.DataFrame, trials: Mapping[str, Trial], limit: float
) -> Figure:
    """Above, a Kobe plot for each rule. Below, yearly medians, and yield against risk."""
    kobe_rows = -(-len(trials) // _COLUMNS)
    figure, axes = new_figure(kobe_rows + 2, _COLUMNS, (11, 2.9 * (kobe_rows + 2)))
    kobe, (*series, trade_off) = axes[: kobe_rows * _COLUMNS], axes[kobe_rows * _COLUMNS :]
    for ax in kobe[len(trials) :]:
        ax.remove()
    for ax, (_, row), colour in zip(kobe, table.iterrows(), cycle(PALETTE), strict=False):
        _kobe(ax, trials[row["rule"]], row)
        own = trajectories[trajectories["rule"] == row["rule"]]
        for panel, name in zip(series, _SERIES, strict=True):
            panel.plot(own["year"], own[name], color=colour)
        trade_off.plot(row["p_spr_below_limit"], row["relative_yield"], "o", color=colour)
    for panel, (name, label) in zip(series, _SERIES.items(), strict=True):
        panel.axhline(limit if name == "spr" else 1, color=GREY, linestyle=":", linewidth=1)
        panel.set(xlabel="Year", ylabel=f"{label}, median", ylim=(0, 1.1 * panel.get_ylim()[1]))
    risk = f"P(SPR < {limit:g}), last {min(RISK_YEARS, trajectories['year'].max())} years"
    trade_off.set(xlabel=risk, ylabel="Relative yield", xlim=(0, 1.1 * trade_off.get_xlim()[1]))
    names = [literal(name) for name in trials]
    figure.legend(trade_off.lines, names, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _kobe(ax: Any, trial: Trial, row: pd.Series) -> None:
    """All years' shares, over the last year's replicates. Those off the plot sit at its edge."""
    for index, colour in enumerate((GREEN, YELLOW, ORANGE, VERMILION)):
        across, up = (0, 1) if index % 2 else (1, _REACH), (1, _REACH) if index > 1 else (0, 1)
        ax.fill_between(across, *up, color=colour, alpha=0.22, linewidth=0)
        corner = (0.13 if index % 2 else 0.87, 0.9 if index > 1 else 0.1)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
        share = f"{row[QUADRANTS[index]]:.0%}"
        ax.text(*corner, share, transform=ax.transAxes, ha="center", va="center", bbox=box)
    last = (trial.b_over_bmsy[:_MOST_POINTS, -1], trial.f_over_fmsy[:_MOST_POINTS, -1])
    ax.scatter(*np.minimum(last, _REACH), s=5, color="#222", alpha=0.4, linewidths=0, clip_on=False)
    ax.set(xlim=(0, _REACH), ylim=(0, _REACH), xlabel="B / BMSY", ylabel="F / FMSY")
    ax.set_title(literal(row["rule"]))
