"""Follow "What would reach the target" on simulated stocks, and see the true SPR that results.

Run `python -m benchmarks.target_advice`. It trains one model, and does not store it.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from models.composition import Composition
from models.member import Settings, StockData
from models.members.lbspr import MEMBER as LBSPR
from simulators.harvest.dynamics import SPR
from simulators.harvest.fisheries import Conditions, draw_fisheries
from simulators.harvest.rules import Advice
from simulators.harvest.stock import Stock
from simulators.stocks import BLOCK
from spawnwise.advice.target import reach_target
from spawnwise.formats import to_table
from spawnwise.species import as_species
from training.fitting import train_ensemble
from training.plan import Plan

TARGET = 0.4
EXACTLY = Conditions(years=1, spr=(0.02, 0.98), size_error=0)
# Retention is one half at this share of the way down from `full` to `low`.
HALF_KEPT = np.sqrt(np.log(0.5) / np.log(0.05))


def outcomes(ensemble, rng):
    """For a block of stocks, a row for each measure that an estimate under the target calls for."""
    block = draw_fisheries(ensemble.species, EXACTLY, BLOCK, rng)
    block = replace(block, catchability=np.ones((BLOCK, 1)))
    stocks = [Stock(block, index, EXACTLY.sampled_years) for index in range(BLOCK)]
    counts = block.measure(np.array([stock.history.shares for stock in stocks]), rng)
    years = np.arange(EXACTLY.sampled_years)
    data = [StockData(Composition(block.sample_edges, years, own)) for own in counts]
    prediction = ensemble.predict(data)
    for stock, own, *status in zip(
        stocks, data, prediction.spr, *prediction.interval(), strict=True
    ):
        if status[0] < TARGET and not stock.missed_start:
            fit = LBSPR.fit(own, ensemble.species, Settings()).estimates
            sl50, sl95 = fit["sl50"][-1], fit["sl95"][-1]
            advice = reach_target(ensemble.species, *status, sl50, sl95, TARGET)
            yield from follow(stock, advice, sl95 - sl50)


def follow(stock, advice, width):
    def spr_after(kind, amount):
        if amount is None:  # An open range.
            return 1.0
        limb = width / (1 - HALF_KEPT)
        full = amount + HALF_KEPT * limb
        given = Advice(1 - amount) if kind == "cut" else Advice(1, full, max(full - limb, 0))
        return stock.follow(given, stock.history, slice(1)).series[SPR, 0]

    for kind, measure in (("cut", advice.cut), ("size", advice.size)):
        row = {"measure": kind, "before": stock.history.series[SPR, -1]}
        if measure:
            amounts = (measure.value, measure.low, measure.high)
            row["after"], low, high = (spr_after(kind, amount) for amount in amounts)
            # A stock that needs nothing is covered by a range that starts at nothing.
            starts_at_nothing = advice.cut.low == 0
            row["covered"] = float(high >= TARGET and (low <= TARGET or starts_at_nothing))
            row["open_range"] = float(measure.high is None)
        yield row


def summary(ensemble, blocks):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(row for _ in range(blocks) for row in outcomes(ensemble, rng))
    return rows.groupby("measure", as_index=False).agg(
        stocks=("before", "size"),
        advised=("after", "count"),
        median_before=("before", "median"),
        median_after=("after", "median"),
        p10_after=("after", lambda spr: spr.quantile(0.1)),
        p90_after=("after", lambda spr: spr.quantile(0.9)),
        range_covers=("covered", "mean"),
        open_range=("open_range", "mean"),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--species", default="pampus-argenteus")
    parser.add_argument("--blocks", type=int, default=40, help=f"of {BLOCK} stocks")
    options = parser.parse_args()
    ensemble = train_ensemble(Plan(as_species(options.species))).ensemble
    print(to_table(summary(ensemble, options.blocks)), end="")


if __name__ == "__main__":
    main()
