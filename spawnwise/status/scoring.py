"""Scoring many stocks, as the table that users get."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ensemble.model import Ensemble, status
from models.member import StockData
from spawnwise.status.suiting import Suited

if TYPE_CHECKING:
    from training.workers import Workers

ROWS_IN_TASK = 100
_DECIMALS = 4
# These stand before `model` and `warnings`. Any other estimate comes last, so no column moves.
_FIRST = ("lbspr", "lime", "per_recruit", "average", "linear", "svm", "forest", "boosting")


def score(
    stocks: Sequence[Suited],
    limit: float,
    target: float,
    hindsight: bool,
    workers: "Workers | None",
) -> Iterator[pd.DataFrame]:
    """Each stock's rows, one for each sampled year, in order."""
    tasks = list(_tasks(stocks))
    work = partial(_score_task, limit=limit, target=target, hindsight=hindsight)
    given = [[(run[0].model.ensemble, [s.data for s in run]) for run in task] for task in tasks]
    for task, results in zip(tasks, (workers.map if workers else map)(work, given), strict=True):
        for run, columns in zip(task, results, strict=True):
            yield from _rows(run, columns)


def _rows(stocks: list[Suited], columns: dict[str, Any]) -> Iterator[pd.DataFrame]:
    raised = iter(columns["warnings"])
    columns["fish"] = np.concatenate([stock.fish for stock in stocks]).round(_DECIMALS)
    columns["model"] = [stock.model.label for stock in stocks for _ in stock.fish]
    columns["warnings"] = [
        _named(next(raised), stock, year) for stock in stocks for year in stock.data.lengths.years
    ]
    table, ends = pd.DataFrame(columns), np.cumsum([0, *(len(stock.fish) for stock in stocks)])
    return (table.iloc[start:end] for start, end in pairwise(ends))


def _named(raised: list[str], stock: Suited, year: int) -> str:
    own = (name for name, years in stock.warned.items() if year in years)
    return ";".join(dict.fromkeys([*raised, *own]))


def _score_task(task: list[tuple[Ensemble, list[StockData]]], **options: Any) -> list[Any]:
    return [_columns(ensemble, stocks, **options) for ensemble, stocks in task]


def _columns(
    ensemble: Ensemble, stocks: list[StockData], limit: float, target: float, hindsight: bool
) -> dict[str, Any]:
    """The table's columns in order, with room for those that the model does not know."""
    prediction = ensemble.predict(stocks, True, hindsight)
    low, high = prediction.interval()
    numbers = {
        "spr": prediction.spr,
        "spr_low": low,
        "spr_high": high,
        "p_below_limit": prediction.below(limit),
        "p_below_target": prediction.below(target),
    }
    # The status follows the numbers as they are shown.
    columns: dict[str, Any] = {"year": prediction.year, "fish": None}
    columns |= {name: values.round(_DECIMALS) for name, values in numbers.items()}
    columns["status"] = status(
        columns["spr"], columns["p_below_limit"], limit, target, ensemble.most_risk
    )
    estimates = {name: values.round(_DECIMALS) for name, values in prediction.estimates.items()}
    columns |= {name: estimates[name] for name in _FIRST if name in estimates}
    return columns | {"model": None, "warnings": prediction.cautions} | estimates


def _tasks(stocks: Sequence[Suited]) -> Iterator[list[list[Suited]]]:
    """A few stocks at a time, in runs that one ensemble scores.

    Many species share a task, so that the weights that they share travel once.
    """
    start, rows = 0, 0
    for end, stock in enumerate(stocks, 1):
        rows += len(stock.fish)
        if rows >= ROWS_IN_TASK or end == len(stocks):
            runs = groupby(stocks[start:end], lambda stock: id(stock.model.ensemble))
            yield [list(run) for _, run in runs]
            start, rows = end, 0
