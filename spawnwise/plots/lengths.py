"""Plots of lengths: what was measured, what the members fitted, and what the gear selects."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from models.aliases import Floats
from models.composition import Composition
from models.curves import ogive
from models.species import Species
from spawnwise.languages.naming import sample_name
from spawnwise.plots.status import INK, LEGEND, NARROW, member_look, quieten
from spawnwise.plots.style import BLUE, new_figure

BARS = "#A9CDE6"
# For each member, the edges of its bins and its expected shares of them by year.
Fitted = Mapping[str, tuple[Floats, Mapping[int, Floats]]]


def lengths_by_year(
    lengths: Composition,
    years: Sequence[int] | None = None,
    fitted: Fitted | None = None,
    species: Species | None = None,
    columns: int = 1,
    legend: bool = True,
) -> Figure:
    """A histogram for each year, read downwards, with the fitted curves, L50 and Linf."""
    years = lengths.years.tolist() if years is None else years
    fitted = fitted or {}
    down = math.ceil(len(years) / columns)
    size = (NARROW * columns, 0.72 * down + (0.85 if fitted else 0.55))
    figure, axes = new_figure(down, columns, size)
    figure.set_layout_engine(None)
    # Laid out by hand: the automatic layout takes most of the time of a figure with many panels.
    top = 0.38 if fitted else 0.08
    figure.subplots_adjust(0.03, 0.47 / size[1], 0.97, 1 - top / size[1], 0.08, 0.16)
    marks = {"L50": species.l50, "Linf": species.linf} if species else {}
    occupied = np.flatnonzero(lengths.counts.any(axis=0))
    ends = [lengths.edges[occupied[0]], lengths.edges[occupied[-1] + 1], *marks.values()]
    margin = 0.04 * (max(ends) - min(ends))
    panels = [axes[row * columns + column] for column in range(columns) for row in range(down)]
    for place, (ax, year) in enumerate(zip(panels, years, strict=False)):
        sample = lengths.between(year, year)
        counts = sample.counts[0]
        ax.stairs(counts / counts.sum() / lengths.width, lengths.edges, fill=True, color=BARS)
        for name, (edges, shares) in fitted.items():
            if year in shares:
                look = member_look(name, marker="")
                ax.plot((edges[1:] + edges[:-1]) / 2, shares[year] / np.diff(edges), **look)
        for length in marks.values():
            ax.axvline(length, color=INK, linewidth=0.6, linestyle=(0, (2, 3)))
        corner = {"transform": ax.transAxes, "va": "top", "color": INK}
        name = sample_name(year, lengths.years).capitalize()
        ax.text(0.0, 1.0, name, size=9, weight="bold", **corner)
        ax.text(1.0, 1.0, _size_of(sample), size=8, ha="right", **corner)
        ax.set(xlim=(max(0, min(ends) - margin), max(ends) + margin), yticks=[])
        ax.set_ylim(0, 1.15 * ax.get_ylim()[1])
        ax.spines["left"].set_visible(False)
        ax.spines["bottom"].set_color("#9AA5AF")
        if place % down == down - 1 or place == len(years) - 1:
            ax.tick_params(color="#9AA5AF", labelsize=9)
            ax.set_xlabel("Length (cm)", size=9)
        else:
            ax.set_xticks([])
    for ax in panels[len(years) :]:
        ax.set_visible(False)
    if fitted and legend:
        keys = [Line2D([], [], **member_look(name, marker="")) for name in fitted]
        if marks:
            keys.append(Line2D([], [], color=INK, lw=0.6, ls=(0, (2, 3)), label="L50, Linf"))
        figure.legend(handles=keys, loc="upper left", ncols=4, borderaxespad=0.1, **LEGEND)
    return figure


def _size_of(sample: Composition) -> str:
    """The fish in one year's sample. Counts with fractions are shares or weights, not fish."""
    if sample.measured is not None and sample.measured[0] > 0:
        return f"{sample.measured[0]:,.0f} measured"
    total = sample.totals[0]
    if np.isclose(total, round(total)) and total > 1:
        return f"{total:,.0f} fish"
    return f"total {total:,.{1 if total > 10 else 2}f}"


def maturity_and_selectivity(species: Species, gears: Mapping[str, tuple[float, float]]) -> Figure:
    """The share mature at each length, beside the share that each member finds selected."""
    figure, (ax,) = new_figure(size=(NARROW, 2.9))
    quieten(ax)
    length = np.linspace(0, species.linf, 150)
    mature = ogive(length, species.l50, species.l95)
    ax.fill_between(length, mature, color=BLUE, alpha=0.1, linewidth=0)
    ax.plot(length, mature, color=BLUE, linewidth=2.4, label="Mature")
    for name, (sl50, sl95) in gears.items():
        look = member_look(name, marker="")
        ax.plot(length, ogive(length, sl50, sl95), **look | {"label": f"Caught: {look['label']}"})
    ax.set(xlim=(0, species.linf), ylim=(0, 1.02), xlabel="Length (cm)", ylabel="Share of fish")
    figure.legend(loc="outside upper left", ncols=2, **LEGEND)
    return figure
