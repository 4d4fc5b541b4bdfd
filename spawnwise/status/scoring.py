"""Scoring many stocks with one model, as the table that users get."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ensemble.features import describe
from ensemble.model import Ensemble, status
from models.member import StockData

if TYPE_CHECKING:
    from training.workers import Workers

ROWS_IN_TASK = 100
_DECIMALS = 4


def score(
    ensemble: Ensemble,
    stocks: Sequence[StockData],
    limit: float,
    target: float,
    workers: "Workers | None",
) -> Iterator[pd.DataFrame]:
    """A row for each stock and sampled year, in order, a few stocks at a time."""
    tasks = list(_tasks(stocks))
    fit = partial(describe, species=ensemble.species, recipe=ensemble.recipe, every_year=True)
    for task, features in zip(tasks, (workers.map if workers else map)(fit, tasks), strict=True):
        prediction = ensemble.score(features)
        low, high = prediction.interval()
        numbers = {
            "fish": np.concatenate([_fish(data) for data in task]),
            "spr": prediction.spr,
            "spr_low": low,
            "spr_high": high,
            "p_below_limit": prediction.below(limit),
            "p_below_target": prediction.below(target),
        }
        # The status follows the numbers as they are shown.
        columns: dict[str, Any] = {name: v.round(_DECIMALS) for name, v in numbers.items()}
        columns["status"] = status(columns["spr"], columns["p_below_limit"], limit, target)
        columns |= {name: v.round(_DECIMALS) for name, v in prediction.estimates.items()}
        columns["warnings"] = [";".join(names) for names in prediction.cautions]
        yield pd.DataFrame({"year": prediction.year, **columns})


def _tasks(stocks: Sequence[StockData]) -> Iterator[list[StockData]]:
    task, rows = [], 0
    for data in stocks:
        task.append(data)
        rows += len(data.lengths.years)
        if rows >= ROWS_IN_TASK:
            yield task
            task, rows = [], 0
    if task:
        yield task


def _fish(data: StockData) -> np.ndarray:
    measured, totals = data.lengths.measured, data.lengths.totals
    return totals if measured is None else np.where(measured > 0, measured, totals)
