"""The plot of a stock reduction analysis."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spawnwise.plots.style import BLUE, GREY, SKY, new_figure

_SERIES = {"depletion": "Spawners over unfished", "f": "F (per year)", "spr": "SPR"}


def plot_stock_reduction(table: pd.DataFrame, ages: pd.DataFrame) -> Figure:
    """Depletion, F and SPR by year, and the fitted ages or else the catch."""
    over_time = len(table) > 1
    figure, axes = new_figure(2, 2, (9, 6)) if over_time else new_figure()
    years = table["year"].to_numpy(float, na_value=0)
    for ax, (name, label) in zip(axes[:-1], _SERIES.items(), strict=False):
        low, high = table[f"{name}_low"], table[f"{name}_high"]
        ax.fill_between(years, low, high, color=SKY, alpha=0.35, linewidth=0, label="90% interval")
        ax.plot(years, table[name], color=BLUE, label="Estimate")
        # An interval can be far wider than the estimate is high.
        ax.set(ylabel=label, ylim=(0, min(ax.get_ylim()[1], 3 * table[name].max())))
    if over_time:
        axes[0].legend(frameon=False, loc="lower left")
    if ages.empty:
        axes[-1].bar(years, table["catch"], color=GREY)
        axes[-1].set(ylabel="Catch")
    else:
        axes[-1].bar(ages["age"], ages["observed"], color=GREY, alpha=0.5, label="Observed")
        axes[-1].plot(ages["age"], ages["fitted"], color=BLUE, marker=".", label="Fitted")
        axes[-1].set(xlabel="Age (years)", ylabel="Share of the catch")
        axes[-1].legend(frameon=False)
    for ax in axes:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
