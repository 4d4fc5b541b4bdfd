"""A growth fit: restructured samples with cohort curves, the score surface, and length at age."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, ScalarFormatter

from models.growth.fitting import GrowthFit, LengthFit
from models.growth.score import cohort_lifespan
from models.growth.search import Box, surface_over
from spawnwise.plots.style import BLUE, GREY, ORANGE, VERMILION, new_figure


def plot_growth(fit: GrowthFit) -> Figure:
    """All three panels, or only length at age for a fit without dated lengths."""
    if fit.lengths is None:
        figure, (ages,) = new_figure()
    else:
        figure, (left, right, surface, ages) = new_figure(2, 2, size=(10, 8))
        cohorts = left
        right.remove()
        cohorts.set_subplotspec(left.get_gridspec()[0, :])
        _cohorts(cohorts, fit.lengths)
        _surface(surface, fit.lengths)
    _length_at_age(ages, fit)
    return figure


def _cohorts(ax: Any, fit: LengthFit) -> None:
    samples, curve = fit.restructured, fit.curve
    gap = min(np.median(np.diff(samples.times)), 0.25)
    scale = 0.8 * gap / np.abs(samples.scores).max()
    for time, scores in zip(samples.times, samples.scores, strict=True):
        ax.axvline(time, color=GREY, linewidth=0.4)
        for side, colour in ((np.maximum, BLUE), (np.minimum, ORANGE)):
            ends = time + scale * side(scores, 0)
            ax.stairs(
                ends,
                samples.edges,
                baseline=time,
                orientation="horizontal",
                fill=True,
                color=colour,
            )
    start, end = samples.times[0] - gap, samples.times[-1] + gap
    times = np.linspace(start, end, 60 * int(np.ceil(end - start)) + 60)
    for year in range(int(start - cohort_lifespan(curve.k)), int(end) + 1):
        born = year + curve.t0
        alive = times[(times >= born) & (times <= born + cohort_lifespan(curve.k))]
        ax.plot(alive, replace(curve, t0=born).length(alive), color="black", linewidth=0.9)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlim=(start, end), ylim=(0, samples.edges[-1]), xlabel="Year", ylabel="Length (cm)")
    ax.set_title("Peaks (blue), troughs (orange) and the cohorts' curves", loc="left")


def _surface(ax: Any, fit: LengthFit) -> None:
    curve, box = fit.curve, fit.box
    linf = min(box.linf[0], 0.95 * curve.linf), max(box.linf[1], 1.05 * curve.linf)
    ends = np.array(box.k_range(np.linspace(*box.linf, 40)))
    shown = Box(linf, (ends.min() / 1.5, ends.max() * 1.5))
    surface = surface_over(fit.restructured, shown, curve.c, curve.ts)
    mesh = ax.pcolormesh(surface.linf, surface.k, surface.rn, cmap="viridis", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label="Rn")
    if box.pace:
        ax.plot(np.linspace(*box.linf, 40), ends.T, color="white", linestyle="--", linewidth=1)
    ax.plot(curve.linf, curve.k, "o", color=VERMILION, markeredgecolor="white")
    ax.set(yscale="log", xlabel="Linf (cm)", ylabel="K (per year)")
    ax.yaxis.set(
        major_locator=MaxNLocator(6),
        major_formatter=ScalarFormatter(),
        minor_formatter=NullFormatter(),
    )
    ax.set_title("Score, and the band searched" if box.pace else "Score", loc="left")


def _length_at_age(ax: Any, fit: GrowthFit) -> None:
    curve, aged = fit.curve, fit.aged
    ages = np.linspace(0, 1.1 * aged.ages.max() if aged else cohort_lifespan(curve.k), 400)
    if aged:
        ax.plot(aged.ages, aged.lengths, ".", color=BLUE, alpha=0.35, markeredgewidth=0)
    ax.plot(ages, curve.length(ages), color="black")
    ax.axhline(curve.linf, color=GREY, linestyle=":")
    ax.set(xlim=(0, ages[-1]), xlabel="Age (years)", ylabel="Length (cm)")
    ax.set_ylim(bottom=0)
    ax.set_title(f"Linf {curve.linf:.1f} cm, K {curve.k:.2f}, t0 {curve.t0:.2f}", loc="left")
