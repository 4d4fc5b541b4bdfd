"""The length-converted catch curve, and the selectivity read from it."""

import numpy as np
from matplotlib.figure import Figure

from models.curves import ogive
from models.mortality.total import CatchCurve
from spawnwise.plots.style import BLUE, GREY, new_figure


def plot_catch_curve(line: CatchCurve) -> Figure:
    """The points and their line; beside them, selectivity if the rising limb shows it."""
    selective = np.isfinite(line.sl50)
    figure, axes = new_figure(1, 2 if selective else 1, size=(9.5 if selective else 6.5, 4.2))
    ax, used = axes[0], line.used
    ax.plot(line.x[used], line.y[used], "o", color=BLUE, label="Fitted")
    ax.plot(line.x[~used], line.y[~used], "o", color=GREY, fillstyle="none", label="Left out")
    ax.plot(line.x[used], line.intercept - line.z * line.x[used], color="black")
    ax.set(xlabel="Relative age (years)", ylabel="ln(fish / years in the bin)")
    low, high = line.interval
    ax.set_title(f"Z {line.z:.2f} (95%: {low:.2f} to {high:.2f})", loc="left")
    ax.legend(frameon=False)
    if selective:
        ax, rising = axes[1], slice(0, used.argmax())
        mids = (line.edges[:-1] + line.edges[1:]) / 2
        shares = np.exp(line.y - line.intercept + line.z * line.x)
        lengths = np.linspace(0, 1.4 * line.sl95, 200)
        ax.plot(mids[rising], shares[rising], "o", color=GREY, fillstyle="none")
        ax.plot(lengths, ogive(lengths, line.sl50, line.sl95), color="black")
        ax.set(xlabel="Length (cm)", ylabel="Caught, as a share of the line")
        ax.set_title(f"SL50 {line.sl50:.1f} cm, SL95 {line.sl95:.1f} cm", loc="left")
    return figure
