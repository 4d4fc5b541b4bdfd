"""Simulated stocks whose SPR is known, for users' own trials."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Progress, no_progress
from simulators.operating import YEARS
from simulators.stocks import BLOCK
from spawnwise.species import species_for
from training.cluster import open_workers
from training.dataset import Labelled, label_block
from training.plan import HELD_OUT, MOST_STOCKS, Plan, blocks, check_whole


def simulate(
    species: Any,
    stocks: int = 500,
    *,
    design: str = "realistic",
    years: int = YEARS,
    seed: int = 0,
    sample: str | None = None,
    features: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """A labelled dataset, of stocks that no training uses.

    It is a long table of stock, year, length and count, with the last year's true `spr` in each
    row. With `features`, it has instead one row for each stock, with the truth, the members'
    estimates and the summaries. The same seed gives the same stocks on any number of workers.
    """
    species, stocks = species_for(species), check_whole("stocks", stocks, 1, MOST_STOCKS)
    plan = Plan(species.replace(sample=sample) if sample else species, design, years, seed=seed)
    task = partial(label_block, plan, stream=HELD_OUT) if features else partial(_lengths, plan)
    parts: list[Any] = []
    with open_workers(scheduler, workers) as pool:
        for part in pool.map(task, blocks(stocks)):
            parts.append(part)
            progress(f"Simulating {stocks:,} stocks", len(parts) / len(blocks(stocks)))
    table = Labelled.join(parts).table(plan.recipe) if features else pd.concat(parts)
    return table[table["stock"] < stocks].reset_index(drop=True)


def _lengths(plan: Plan, block: int) -> pd.DataFrame:
    # A table of midpoints can show neither an open last bin nor a first that is cut off at zero.
    drawn = plan.draw(HELD_OUT, block, open_bins=False)
    if drawn.edges[1] <= (drawn.edges[2] - drawn.edges[1]) / 2:
        drawn.counts[:, :, 1] += drawn.counts[:, :, 0]
        drawn.counts[:, :, 0] = 0
    # Empty bins between a stock's smallest and largest fish are kept, which shows the bins' width.
    occupied = drawn.counts.sum(axis=1)
    inside = occupied.cumsum(axis=1) * occupied[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    stock, year, at = np.nonzero((drawn.counts.sum(axis=2, keepdims=True) > 0) & inside[:, None, :])
    upper = drawn.edges[1:]
    return pd.DataFrame(
        {
            "stock": block * BLOCK + stock,
            "year": year + 1,
            "length": (upper - (upper[-1] - upper[-2]) / 2)[at].round(6),
            "count": drawn.counts[stock, year, at].astype(np.int64),
            "scenario": drawn.truth["scenario"][stock],
            "spr": drawn.truth["spr"][stock],
        }
    )
