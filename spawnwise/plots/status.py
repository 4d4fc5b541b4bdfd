"""Plots of a stock's status.

They hold no stock or species name: matplotlib's font lacks most scripts, so names go in captions.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from models.members import members
from spawnwise.languages import ENGLISH, Language
from spawnwise.languages.naming import threshold
from spawnwise.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, new_figure

WIDE, NARROW = 7.8, 3.8
INK, FAINT = "#1B2733", "#E3E7EB"
LEGEND: dict[str, Any] = {"frameon": False, "fontsize": 9, "columnspacing": 1.2}
# A history is shown this far back from the first sample, or as far as the samples span.
_YEARS_BEFORE = 25
_MEMBER_LOOKS = ((ORANGE, "s", "-"), (PURPLE, "^", "--"), (GREY, "D", ":"), (INK, "v", "-."))


def member_look(name: str, **changes: Any) -> dict[str, Any]:
    """A member's label, colour, marker and dashes, the same in every plot."""
    colour, marker, dashes = _MEMBER_LOOKS[list(members()).index(name) % len(_MEMBER_LOOKS)]
    look = {"label": members()[name].title, "color": colour, "marker": marker, "linestyle": dashes}
    return look | changes


def quieten(ax: Any, grid: str = "y") -> None:
    """Let the data stand out from the frame."""
    ax.spines[["left", "bottom"]].set_color("#9AA5AF")
    ax.tick_params(color="#9AA5AF", labelsize=9)
    ax.grid(axis=grid, color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)


def status_by_year(
    rows: pd.DataFrame,
    limit: float,
    target: float,
    history: Mapping[str, Mapping[int, float]],
    language: Language = ENGLISH,
    width: float = WIDE,
) -> Figure:
    """SPR and its interval against the limit and the target, over each titled series in `history`.

    It is laid out by hand, which is quicker, and needs no measure of a script that the font lacks.
    """
    first, last = int(rows["year"].min()), int(rows["year"].max())
    earliest = first - max(_YEARS_BEFORE, last - first)
    shown = {
        title: kept
        for title, series in history.items()
        if (kept := {year: value for year, value in series.items() if earliest <= year <= last})
    }
    heights = [2.1 - 0.4 * len(shown), *[0.38] * len(shown)]
    height = sum(heights) + 0.34 + 0.1 * len(shown)
    figure, axes = new_figure(len(heights), 1, (width, height), sharex=True, height_ratios=heights)
    figure.set_layout_engine(None)
    right = 1 - (1.05 if width > 5 else 0.8) / width
    figure.subplots_adjust(0.55 / width, 0.26 / height, right, 1 - 0.08 / height, hspace=0.16)
    _estimate(axes[0], rows, width)
    _levels(axes[0], limit, target, width, language)
    for ax, (title, series) in zip(axes[1:], shown.items(), strict=True):
        quieten(ax)
        ax.bar(list(series), list(series.values()), 0.8, color="#8493A1", linewidth=0)
        ax.set_yticks([])
        ax.text(1.01, 0.4, title, transform=ax.transAxes, size=9, color=INK, va="center")
    year_axis(axes[-1], min([first, *map(min, shown.values())]), last, width, language)
    return figure


def spr_by_year(rows: pd.DataFrame, limit: float, target: float, width: float = WIDE) -> Figure:
    """One stock's SPR and its interval against the limit and the target, beside each member's."""
    wide = width > 5
    figure, (ax,) = new_figure(size=(width, 3.4 if wide else 3.9))
    full, size = _estimate(ax, rows, width)
    for name in members():
        if name in full and full[name].notna().any():
            look = member_look(name)
            ax.plot(full[name], lw=0.9, ms=0.75 * size, mfc="white", clip_on=False, **look)
    _levels(ax, limit, target, width, ENGLISH)
    year_axis(ax, rows["year"].min(), rows["year"].max(), width)
    figure.legend(loc="outside upper left", ncols=6 if wide else 2, **LEGEND)
    return figure


def with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """By year. A year with no sample breaks a line, so that it cannot pass for an estimate."""
    years = rows["year"]
    return rows.set_index("year").reindex(np.union1d(years, years[years < years.max()] + 1))


def year_axis(ax: Any, first: int, last: int, width: float, language: Language = ENGLISH) -> None:
    """Whole years along the bottom. An undated sample has none."""
    margin = max(0.6, 0.02 * (last - first)) if last > first else 3.0
    ax.set_xlim(first - margin, last + margin)
    most = 12 if width > 5 else 4
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:.0f}")
    if first == last:
        ax.set_xticks([first], [language.say("The sample") if first == 1 else str(first)])


def _estimate(ax: Any, rows: pd.DataFrame, width: float) -> tuple[pd.DataFrame, float]:
    quieten(ax)
    years, full = rows["year"], with_gaps(rows)
    alone = rows[~years.isin(years + 1) & ~years.isin(years - 1)]
    band = {"color": BLUE, "alpha": 0.17, "linewidth": 0}
    size = 5.5 if len(rows) <= 4 * width else 3.5
    ax.plot(full["spr"], "o-", color=BLUE, lw=2.4, ms=size, label="Ensemble", zorder=5)
    ax.fill_between(full.index, full["spr_low"], full["spr_high"], label="90% interval", **band)
    ax.bar(alone["year"], alone["spr_high"] - alone["spr_low"], 0.6, alone["spr_low"], **band)
    return full, size


def _levels(ax: Any, limit: float, target: float, width: float, language: Language) -> None:
    ax.axhspan(0, limit, color=VERMILION, alpha=0.06, linewidth=0)
    for word, level, colour, dashes, side in (
        (language.say("Target"), target, GREEN, (0, (5, 3)), "bottom"),
        (language.say("Limit"), limit, VERMILION, "-", "top"),
    ):
        ax.axhline(level, color=colour, linestyle=dashes, linewidth=1.3)
        near = target - limit < 0.08
        place = {"transform": ax.get_yaxis_transform(), "va": side if near else "center"}
        text = f"{word} {threshold(level, language)}" if width > 5 else word
        ax.text(1.01, level, text, size=9, color=INK, **place)
    ticks = np.linspace(0, 1, 6)
    ax.set_yticks(ticks, [language.number(tick, 1) for tick in ticks])
    ax.set(ylim=(0, 1), ylabel="SPR")


def sensitivity_bars(cases: pd.DataFrame, spr: float, limit: float, target: float) -> Figure:
    """A bar from the estimate to the SPR of each `case` of a wrong life history."""
    figure, (ax,) = new_figure(size=(NARROW, 0.8 + 0.33 * len(cases)))
    quieten(ax, "x")
    places = np.arange(len(cases))
    ax.axvspan(0, limit, color=VERMILION, alpha=0.06, linewidth=0)
    ax.axvline(limit, color=VERMILION, linewidth=1.3)
    ax.axvline(target, color=GREEN, linestyle=(0, (5, 3)), linewidth=1.3)
    ax.barh(places, cases["spr"] - spr, 0.5, spr, color=BLUE, alpha=0.3)
    ax.plot(cases["spr"], places, "o", color=BLUE, ms=5, clip_on=False)
    ax.axvline(spr, color=BLUE, linewidth=1.3)
    above = {"transform": ax.get_xaxis_transform(), "size": 8, "color": INK, "va": "bottom"}
    ax.text(limit, 1.01, "Limit", ha="right", **above)
    ax.text(target, 1.01, "Target", ha="left", **above)
    ax.set_yticks(places, cases["case"])
    ax.set(xlim=(0, 1), ylim=(len(cases) - 0.4, -0.6), xlabel="SPR")
    return figure


def skill_bars(errors: pd.Series) -> Figure:
    """The mean absolute error of each estimator, with the first one picked out."""
    figure, (ax,) = new_figure(size=(NARROW, 0.7 + 0.33 * len(errors)))
    quieten(ax, "x")
    colours = [BLUE, *["#AEB7BF"] * (len(errors) - 1)]
    bars = ax.barh(errors.index, errors, 0.62, color=colours)
    ax.bar_label(bars, fmt="%.3f", padding=3, size=9)
    ax.invert_yaxis()
    ax.margins(x=0.18)
    ax.set_xlabel("Mean error in SPR")
    return figure
