"""How a trained ensemble did on its test stocks."""

from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.figure import Figure

from spawnwise.plots.style import BLUE, GREY, ORANGE, new_figure
from training.evaluation import ENSEMBLE, LIMIT, TARGET, reliability, skill_table

if TYPE_CHECKING:
    from training.fitting import Training


def skill_figures(training: "Training") -> dict[str, Figure]:
    """The plots that are logged with a training."""
    return {
        "errors": plot_errors(skill_table(training.ensemble.skill)),
        "estimates": plot_estimates(training.tested, list(training.ensemble.recipe.members)),
        "reliability": plot_reliability(training.tested),
    }


def plot_errors(skill: pd.DataFrame) -> Figure:
    """Each estimator's mean absolute error, from `Model.skill`."""
    figure, (ax,) = new_figure(size=(6, 3.6))
    rows = skill.dropna(subset="mae").sort_values("mae", ascending=False)
    colours = [BLUE if name == ENSEMBLE else GREY for name in rows["estimator"]]
    ax.bar_label(ax.barh(rows["estimator"], rows["mae"], color=colours), fmt="%.3f", padding=3)
    ax.set(xlabel="Mean absolute error of SPR on test stocks", xmargin=0.12)
    return figure


def plot_estimates(tested: pd.DataFrame, members: list[str]) -> Figure:
    """The ensemble's and each member's SPR against the truth."""
    names = [ENSEMBLE, *members]
    figure, axes = new_figure(1, len(names), (2.6 * len(names), 3), sharex=True, sharey=True)
    for ax, name in zip(axes, names, strict=True):
        colour = BLUE if name == ENSEMBLE else GREY
        ax.plot(tested["spr"], tested[name].clip(0, 1), ".", color=colour, alpha=0.4, markersize=3)
        _square(ax, title=name, xlabel="True SPR")
    axes[0].set_ylabel("Estimated SPR")
    return figure


def plot_reliability(tested: pd.DataFrame) -> Figure:
    """Whether a stated chance of being under a threshold is as common as it says."""
    figure, (ax,) = new_figure(size=(4.4, 4.2))
    for name, level, colour, marker in (
        ("limit", LIMIT, BLUE, "o"),
        ("target", TARGET, ORANGE, "s"),
    ):
        tenths = reliability(tested[f"p_below_{name}"].to_numpy(), tested["spr"] < level)
        label = f"Under the {name} of {level:g}"
        ax.plot(tenths["stated"], tenths["observed"], color=colour, marker=marker, label=label)
    _square(ax, xlabel="Stated chance", ylabel="Share of test stocks for which it was so")
    ax.legend(frameon=False, loc="upper left")
    return figure


def _square(ax: Any, **labels: str) -> None:
    ax.plot([0, 1], [0, 1], color="black", linewidth=0.8)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], **labels)
