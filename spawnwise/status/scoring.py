"""Scoring many stocks, as the table that users get."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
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
    work = partial(_columns, limit=limit, target=target, hindsight=hindsight)
    given = [(task[0].model.ensemble, [stock.data for stock in task]) for task in tasks]
    for task, columns in zip(tasks, (workers.map if workers else map)(work, given), strict=True):
        raised = iter(columns["warnings"])
        columns["fish"] = np.concatenate([stock.fish for stock in task]).round(_DECIMALS)
        columns["model"] = [stock.model.label for stock in task for _ in stock.fish]
        columns["warnings"] = [
            _named(next(raised), stock, year) for stock in task for year in stock.data.lengths.years
        ]
        table, ends = pd.DataFrame(columns), np.cumsum([len(stock.fish) for stock in task])
        yield from (table.iloc[start:end] for start, end in zip([0, *ends], ends, strict=False))


def _named(raised: list[str], stock: Suited, year: int) -> str:
    own = (name for name, years in stock.warned.items() if year in years)
    return ";".join(dict.fromkeys([*raised, *own]))


def _columns(
    task: tuple[Ensemble, list[StockData]], limit: float, target: float, hindsight: bool
) -> dict[str, Any]:
    """The table's columns in order, with room for those that the model does not know."""
    ensemble, stocks = task
    prediction = ensemble.predict(stocks, True, **({"hindsight": True} if hindsight else {}))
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
    columns["status"] = status(columns["spr"], columns["p_below_limit"], limit, target)
    estimates = {name: values.round(_DECIMALS) for name, values in prediction.estimates.items()}
    columns |= {name: estimates[name] for name in _FIRST if name in estimates}
    return columns | {"model": None, "warnings": prediction.cautions} | estimates


def _tasks(stocks: Sequence[Suited]) -> Iterator[list[Suited]]:
    """Runs of a few stocks that one ensemble scores."""
    for _, alike in groupby(stocks, lambda stock: id(stock.model.ensemble)):
        task, rows = [], 0
        for stock in alike:
            task.append(stock)
            rows += len(stock.fish)
            if rows >= ROWS_IN_TASK:
                yield task
                task, rows = [], 0
        if task:
            yield task
