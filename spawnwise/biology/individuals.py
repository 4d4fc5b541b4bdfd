"""`fit_length_weight` and `fit_maturity`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from models.aliases import Floats
from models.biology.maturity import fit_ogive
from models.biology.weight import WeightFit, fit_weight
from models.errors import InputError
from spawnwise.biology.estimate import Estimate, central
from spawnwise.biology.inputs import individuals, name_of, unit_in_header
from spawnwise.biology.stages import UNSTAGED, is_mature
from spawnwise.console import note
from spawnwise.readers import Column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWS = 500
GRAMS = {"g": 1.0, "kg": 1000.0, "lb": 453.59237}
_WEIGHTS = ("weight", "w", "wt", "mass", "total weight", "body weight", "peso")
WEIGHT = Column(
    "weight",
    (*_WEIGHTS, *(f"{w} {unit}" for w in _WEIGHTS for unit in GRAMS)),
    minimum=0,
    pattern=r"^(?!.*\b(gon\w*|ovar\w*|liver|hig\w*|fig\w*|gut\w*|evisc\w*|stom\w*|oto\w*|catch|"
    r"\w*sample|fraction|unit|units|type|code)\b).*\b(weight|wt|wgt|bw|tw|mass|peso|poids|berat)\b",
    option="weight_column",
)
MATURE = Column(
    "mature",
    ("maturity", "mat", "stage", "maturity stage", "madurez"),
    "text",
    pattern=r"\b(mat|matur\w*|madur\w*|(gonad|mat)stage|tkg|estadio|estagio)\b",
    option="maturity_column",
)
# 100 W / L³ in g and cm, from a pipefish's to a boxfish's.
CONDITION = (0.02, 12.0)


def fit_length_weight(
    source: Any, *, weight_unit: str | None = None, seed: int = 0, **reading: Any
) -> Estimate:
    """Fit mean weight in g as `lw_a * length ** lw_b`, from the columns length and weight.

    `weight_unit` is the table's: g, kg or lb, by default as in the header, else g. `weight_column`
    names the column. `unit`, `sheet` and `where` are as for lengths.
    """
    if weight_unit not in (None, *GRAMS):
        raise InputError(f"weight_unit is {weight_unit!r}. Choose one of: {', '.join(GRAMS)}.")
    fish = individuals(source, WEIGHT, reading)
    stated = unit_in_header(fish, "weight", GRAMS)
    if weight_unit and stated not in (None, weight_unit):
        raise InputError(
            f"{name_of(source)}: the header gives weights in {stated}, but --weight-unit is "
            f"{weight_unit}. Leave the flag out, or correct the header."
        )
    weight_unit = weight_unit or stated or "g"
    note(f"Weights are read in {weight_unit}.")
    if unweighed := (fish["weight"] == 0).sum():
        note(f"Fish with a weight of 0 were left out: {unweighed}.")
    lengths, weights = fish.loc[fish["weight"] > 0, ["length", "weight"]].to_numpy(float).T
    weights = weights * GRAMS[weight_unit]
    fit = fit_weight(lengths, weights, DRAWS, np.random.default_rng(seed))
    draws = {"lw_a": fit.draws[:, 0], "lw_b": fit.draws[:, 1]}

    def plot() -> "Figure":
        from spawnwise.plots.individuals import plot_length_weight

        return plot_length_weight(lengths, weights, fit)

    return Estimate(
        "length-weight",
        f"Regression of log weight on log length, for {len(lengths):,} fish of {name_of(source)}",
        {"lw_a": fit.lw_a, "lw_b": fit.lw_b},
        {name: central(values) for name, values in draws.items()},
        draws,
        {"fish": len(lengths), "residual_sd": fit.residual_sd, "r_squared": fit.r_squared},
        tuple(_weight_doubts(lengths, weights, fit)),
        plot,
    ).announced()


def _weight_doubts(lengths: Floats, weights: Floats, fit: WeightFit) -> Iterator[str]:
    middle = np.median(lengths)
    if not CONDITION[0] < np.median(100 * weights / lengths**3) < CONDITION[1]:
        yield (
            f"A fish of {middle:.3g} cm would weigh {fit.lw_a * middle**fit.lw_b:.3g} g. Check "
            "--unit and --weight-unit."
        )
    if not 2.5 <= fit.lw_b <= 3.5:
        yield f"lw_b is {fit.lw_b:.2f}, and few fishes are outside 2.5 to 3.5. Look at the plot."
    if fit.outliers.any():
        first = fit.outliers.argmax()
        yield (
            f"Fish far from the curve: {fit.outliers.sum()}, such as {weights[first]:g} g at "
            f"{lengths[first]:g} cm. They were kept; correct any that are slips."
        )


def fit_maturity(
    source: Any,
    *,
    mature_from: int | str | None = None,
    mature_stages: str | Sequence[Any] | None = None,
    seed: int = 0,
    **reading: Any,
) -> Estimate:
    """Fit `l50` and `l95` to a table with the columns length and mature.

    That column holds 1 or 0, yes or no, mature or immature; or else stages, of which `mature_from`
    (such as 3, "III" or "ripe") is the first mature one, or `mature_stages` lists them all.
    `maturity_column` names the column. `unit`, `sheet` and `where` are as for lengths.
    """
    fish = individuals(source, MATURE, reading)
    if (unstaged := fish["mature"].str.fullmatch(UNSTAGED, case=False).astype(bool)).any():
        note(f"Fish whose stage is unknown were left out: {unstaged.sum()}.")
        fish = fish[~unstaged]
    lengths = fish["length"].to_numpy(float)
    mature = is_mature(fish["mature"], name_of(source), mature_from, mature_stages)
    fit = fit_ogive(lengths, mature, DRAWS, np.random.default_rng(seed))
    draws = {"l50": fit.draws[:, 0], "l95": fit.draws[:, 1]}
    unseen = f"L50 lies outside the sampled lengths ({lengths.min():g} to {lengths.max():g} cm)."

    def plot() -> "Figure":
        from spawnwise.plots.individuals import plot_maturity

        return plot_maturity(lengths, mature, fit)

    return Estimate(
        "maturity",
        f"Binomial regression on {len(lengths):,} fish of {name_of(source)}",
        {"l50": fit.l50, "l95": fit.l95},
        {name: central(values) for name, values in draws.items()},
        draws,
        {"fish": len(lengths), "mature": mature.sum()},
        () if lengths.min() < fit.l50 < lengths.max() else (unseen,),
        plot,
    ).announced()
