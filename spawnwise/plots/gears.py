"""Each gear's lengths, beside what the joint fit expects and what the gear selects."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from models.aliases import Ints
from models.gears.fit import GearsFit
from models.gears.problem import selectivity
from spawnwise.plots.lengths import BARS
from spawnwise.plots.status import INK, LEGEND, WIDE
from spawnwise.plots.style import VERMILION, literal, new_figure

_MOST_DOWN = 4
# matplotlib's font has the Latin, Greek and Cyrillic letters, which end here.
_LAST_LETTER = "\u052f"


def gears_figure(fit: GearsFit, fleets: Sequence[str], periods: Ints) -> Figure:
    """A panel for each gear, with the fish of these periods added up."""
    columns = math.ceil(len(fleets) / _MOST_DOWN)
    down = math.ceil(len(fleets) / columns)
    figure, axes = new_figure(down, columns, (WIDE, 1.6 * down + 0.9), sharex=True)
    observed, expected = (counts[periods].sum(axis=0) for counts in (fit.observed, fit.expected))
    mids = (fit.edges[1:] + fit.edges[:-1]) / 2
    length = np.linspace(fit.edges[0], fit.edges[-1], 200)
    for at, (ax, fleet) in enumerate(zip(axes, fleets, strict=False)):
        ax.stairs(observed[at], fit.edges, fill=True, color=BARS, label="Measured")
        ax.plot(mids, expected[at], color=INK, linewidth=1.6, label="Fitted")
        right = ax.twinx()
        curve = selectivity(length, fit.curves[at])[0]
        right.plot(length, curve, "--", color=VERMILION, linewidth=1.4, label="Selectivity (right)")
        right.set(ylim=(0, 1.05), yticks=(0, 0.5, 1))
        right.spines[["top", "left"]].set_visible(False)
        name = literal(fleet[:30]) if max(fleet) <= _LAST_LETTER else f"Gear {at + 1}"
        share = fit.shares[periods, at].mean()
        ax.set_title(f"{name}: {share:.0%} of the catch", loc="left", size=10)
        ax.set(xlim=fit.edges[[0, -1]], ylim=(0, None), ylabel="Fish")
        if at >= len(fleets) - columns:
            ax.set_xlabel("Length (cm)")
            ax.tick_params(labelbottom=True)
    for ax in axes[len(fleets) :]:
        ax.set_visible(False)
    keys = [*axes[0].get_legend_handles_labels()[0], *right.get_legend_handles_labels()[0]]
    figure.legend(handles=keys, loc="outside upper left", ncols=3, **LEGEND)
    return figure
