"""Weight and maturity against length."""

import numpy as np
from matplotlib.figure import Figure

from models.aliases import Bools, Floats
from models.biology.maturity import MaturityFit
from models.biology.weight import WeightFit
from models.curves import ogive, weight_at_length
from spawnwise.plots.style import BLUE, VERMILION, new_figure


def plot_length_weight(lengths: Floats, weights: Floats, fit: WeightFit) -> Figure:
    """Each fish and the fitted mean, with outliers marked."""
    figure, (ax,) = new_figure()
    grid = np.linspace(lengths.min(), lengths.max(), 200)
    ax.plot(lengths, weights, ".", color=BLUE, alpha=0.4, markeredgewidth=0)
    ax.plot(lengths[fit.outliers], weights[fit.outliers], "x", color=VERMILION)
    ax.plot(grid, weight_at_length(grid, fit.lw_a, fit.lw_b), color="black")
    ax.set(xlabel="Length (cm)", ylabel="Weight (g)")
    ax.set_title(f"W = {fit.lw_a:.3g} L$^{{{fit.lw_b:.3f}}}$", loc="left")
    return figure


def plot_maturity(lengths: Floats, mature: Bools, fit: MaturityFit) -> Figure:
    """The share mature by length, sized by the number of fish, with the ogive and its 95% band."""
    figure, (ax,) = new_figure()
    fish, edges = np.histogram(lengths, 20)
    adults, sums = (np.histogram(lengths, edges, weights=w)[0] for w in (mature * 1.0, lengths))
    seen, grid = fish > 0, np.linspace(edges[0], edges[-1], 200)
    band = np.quantile(ogive(grid[:, None], *fit.draws.T), (0.025, 0.975), axis=1)
    ax.fill_between(grid, *band, color=BLUE, alpha=0.2, linewidth=0)
    ax.scatter(
        sums[seen] / fish[seen], adults[seen] / fish[seen], 8 + 120 * fish[seen] / fish.max()
    )
    ax.plot(grid, ogive(grid, fit.l50, fit.l95), color="black")
    ax.set(xlabel="Length (cm)", ylabel="Share mature")
    ax.set_title(f"L50 {fit.l50:.1f} cm, L95 {fit.l95:.1f} cm", loc="left")
    return figure
