"""The relative errors of the published study."""

import pandas as pd
from matplotlib.figure import Figure

from spawnwise.plots.style import BLUE, GREEN, GREY, ORANGE, new_figure


def plot_relative_errors(errors: pd.DataFrame) -> Figure:
    """Each method's relative errors, by species and scenario. Whiskers span 90% of the stocks."""
    methods = [m for m in errors["method"].unique() if not m.endswith("20 years")]
    panels = errors.groupby(["species", "scenario"], sort=False)
    figure, axes = new_figure(2, 3, size=(11, 10), sharex=True, sharey=True)
    for ax, ((species, scenario), rows) in zip(axes, panels, strict=True):
        values = [rows.loc[rows["method"] == m, "relative_error"].dropna() for m in methods]
        for place, (method, value) in enumerate(zip(methods, values, strict=True)):
            colour = ORANGE if method == "LB-SPR" else BLUE if "LIME" in method else GREEN
            low, lower, median, upper, high = value.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
            ax.hlines([place, place], [low, lower], [high, upper], colour, linewidths=[1, 6])
            ax.plot(median, place, "|", color="black", markersize=9)
        ax.axvline(0, color=GREY, linewidth=0.8, zorder=0)
        ax.set_title(f"{species}, {scenario}", fontsize=11)
    axes[0].set(xlim=(-1, 1.5), ylim=(len(methods) - 0.4, -0.6))
    axes[0].set_yticks(range(len(methods)), methods)
    figure.supxlabel("Relative error in SPR: median, middle half and middle 90% of the stocks")
    return figure
