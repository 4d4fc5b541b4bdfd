"""The report's plots as matplotlib figures, and its tables as data frames.

Each takes the result of `assess`, and the group's label as `stock` if it holds several.
"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from models.errors import InputError
from spawnwise.plots import lengths, status
from spawnwise.report.evidence import Evidence, skill_against_members
from spawnwise.status import settling
from spawnwise.status.assessment import Assessment, ScoredStock

_IN_A_COLUMN, _MOST_COLUMNS = 6, 4


def plot_status(assessment: Assessment, stock: Any = None) -> Figure:
    """The manager's plot: SPR by year with its 90% interval, over the catch and the effort."""
    chosen = _chosen(assessment, stock)
    history = {"Catch": chosen.data.catch, "Effort": chosen.data.effort}
    return status.status_by_year(chosen.rows, assessment.limit, assessment.target, history)


def plot_spr(assessment: Assessment, stock: Any = None) -> Figure:
    """SPR by year with its 90% interval, against the limit and the target, beside the members."""
    return status.spr_by_year(_chosen(assessment, stock).rows, assessment.limit, assessment.target)


def plot_lengths(assessment: Assessment, stock: Any = None) -> Figure:
    """A histogram of each year's lengths, with the members' fitted curves."""
    chosen = _chosen(assessment, stock)
    years = chosen.data.lengths.years.tolist()
    columns = min(1 + (len(years) - 1) // _IN_A_COLUMN, _MOST_COLUMNS)
    curves = Evidence(chosen).curves(years)
    return lengths.lengths_by_year(chosen.data.lengths, years, curves, chosen.species, columns)


def plot_selectivity(assessment: Assessment, stock: Any = None) -> Figure:
    """Maturity at length, against the selectivity that each member fitted in the last year."""
    chosen = _chosen(assessment, stock)
    return lengths.maturity_and_selectivity(chosen.species, Evidence(chosen).gears)


def plot_sensitivity(assessment: Assessment, stock: Any = None) -> Figure:
    """The last year's SPR if Linf is 10% off, or M/K 20%."""
    wrong = Evidence(_chosen(assessment, stock)).sensitivity
    return status.sensitivity_bars(wrong.cases, wrong.spr, assessment.limit, assessment.target)


def plot_skill(assessment: Assessment, stock: Any = None) -> Figure:
    """The mean error of the model and of each member, on simulated stocks kept out of training."""
    return status.skill_bars(skill_against_members(_chosen(assessment, stock).model.skill)["mae"])


def advise(assessment: Assessment, stock: Any = None) -> pd.DataFrame:
    """The `cut` in F, or the minimum `size`, that reaches the target with each `chance`.

    `closes_fishery` marks a size that under a tenth of the fish measured exceed.
    """
    return Evidence(_chosen(assessment, stock)).steps(assessment.target)


def what_if(assessment: Assessment, stock: Any = None) -> pd.DataFrame:
    """The last year's SPR and interval under each `value` of each `fact` that was not stated."""
    return settling.answers(_chosen(assessment, stock))


def what_would_settle(assessment: Assessment, stock: Any = None) -> pd.DataFrame:
    """Each missing `fact`, best first: the interval's `width`, and its `expected_width` with it."""
    return settling.narrowing(_chosen(assessment, stock))


def check_assessment(given: object) -> None:
    """Refuse the table of `predict`, which is the likeliest thing to be given instead."""
    if not isinstance(given, Assessment):
        raise InputError(
            f"A report needs an Assessment, not a {type(given).__name__}. Get one from "
            "spawnwise.assess, which takes the same arguments as predict."
        )


def _chosen(assessment: Assessment, label: Any) -> ScoredStock:
    check_assessment(assessment)
    if label is None and len(assessment.stocks) == 1:
        return assessment.stocks[0]
    for stock in assessment.stocks:
        if str(stock.label) == str(label):
            return stock
    if assessment.lengths.by is None:
        raise InputError("These lengths are not grouped. Leave out stock=.")
    labels = ", ".join(str(stock.label) for stock in assessment.stocks[:20])
    raise InputError(f"stock is {label!r}. Choose one of the stocks that were scored: {labels}.")
