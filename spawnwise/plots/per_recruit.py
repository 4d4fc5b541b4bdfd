"""Per-recruit curves and isopleths."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from models.aliases import Floats
from models.per_recruit.model import PerRecruit
from models.per_recruit.points import LABELS, SLOPES, SPRS
from models.per_recruit.steps import LINF, M
from spawnwise.plots.style import BLUE, GREY, VERMILION, new_figure

_TITLES = {"ypr": "Yield per recruit", "spr": "SPR"}
_SPR_LEVELS = np.linspace(0, 1, 11)


def plot_per_recruit(model: PerRecruit, values: Mapping[str, float]) -> Figure:
    """Yield and SPR against F, then over F and SL50. `values` holds `f` and the points."""
    figure, axes = new_figure(2, 2, (9.5, 7), sharex=True)
    m, present = model.lives[0, M], values["f"]
    # One far-off reference point should not squeeze the part of the curves that matters.
    near = [values[name] for name in LABELS if values[name] < 8 * m]
    rates = np.linspace(0, 1.3 * np.nanmax([2 * m, present, *near]), 61)
    for ax, quantity, names in zip(axes, _TITLES, (SLOPES, SPRS), strict=False):
        _curve(ax, model, quantity, rates, {LABELS[name]: values[name] for name in names})
        if math.isfinite(present):
            ax.axvline(present, color=VERMILION, linestyle="--", label="Present F")
    if math.isfinite(present):
        axes[1].legend(frameon=False)
    sizes = np.linspace(0.05, 0.95, 46) * model.lives[0, LINF]
    grid = model.at(np.tile(rates, len(sizes)), np.repeat(sizes, len(rates)))
    for ax, quantity in zip(axes[2:], _TITLES, strict=True):
        heights = getattr(grid, quantity).reshape(len(sizes), len(rates))
        levels = _SPR_LEVELS if quantity == "spr" else 10
        inner = ax.contourf(rates, sizes, heights, levels, cmap="Blues", alpha=0.6).levels[1:-1]
        ax.clabel(ax.contour(rates, sizes, heights, inner, colors="#333", linewidths=0.6))
        ax.axhline(model.sl50, color=VERMILION, linestyle=":")
        ax.plot(present, model.sl50, "o", color=VERMILION)
        ax.set(xlabel="F (per year)", ylabel="SL50 (cm)", title=_TITLES[quantity])
    return figure


def _curve(
    ax: Any, model: PerRecruit, quantity: str, rates: Floats, marks: Mapping[str, float]
) -> None:
    heights = getattr(model.at(rates), quantity)[0]
    ax.plot(rates, heights, color=BLUE)
    for label, f in marks.items():
        if f <= rates[-1]:
            height = getattr(model.at(f), quantity)[0, 0]
            ax.plot(f, height, "o", color=GREY)
            offset = (5, 6) if quantity == "spr" else (4, -14)
            ax.annotate(label, (f, height), offset, textcoords="offset points")
    ax.set(ylabel=_TITLES[quantity], ylim=(0, 1.12 * heights.max()))
