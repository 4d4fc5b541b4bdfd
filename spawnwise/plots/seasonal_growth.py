"""The seasonal-growth study: bias against the strength of the season."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from models.per_recruit.points import LABELS
from spawnwise.plots.style import BLUE, GREY, ORANGE, new_figure
from training.studies.seasonal_growth import QUANTITIES

_TITLES = {"linf": "Linf", "k": "K", **LABELS}
_SCENARIOS = {
    "I": ("ages", BLUE, "-"),
    "II": ("ages, seasonal", BLUE, "--"),
    "III": ("ELEFAN", ORANGE, "-"),
    "IV": ("ELEFAN, seasonal", ORANGE, "--"),
}


def plot_seasonal_growth(table: pd.DataFrame) -> Figure:
    """A row of panels for each stand-in of `study_seasonal_growth`. Bands are a standard error."""
    names = table["stand_in"].unique()
    size = (13, 1.0 + 2.3 * len(names))
    figure, axes = new_figure(len(names), len(QUANTITIES), size, sharex=True, sharey="row")
    for ax, (name, quantity) in zip(axes, product(names, QUANTITIES), strict=True):
        ax.axhline(0, color=GREY, linewidth=0.6)
        for scenario, rows in table[table["stand_in"] == name].groupby("scenario"):
            label, colour, dashes = _SCENARIOS[scenario]
            style = {"color": colour, "linestyle": dashes, "label": f"{scenario}: {label}"}
            bias, se = rows[f"{quantity}_bias"], rows[f"{quantity}_se"]
            ax.plot(rows["c"], bias, marker=".", **style)
            ax.fill_between(rows["c"], bias - se, bias + se, color=colour, alpha=0.12, linewidth=0)
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        ax.set(xlabel="True C", ylabel=f"Median error,\n{name} stand-in")
        ax.set_title(_TITLES[quantity] if name == names[0] else "")
        ax.label_outer()
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    return figure
