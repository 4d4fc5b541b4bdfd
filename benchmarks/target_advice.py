"""Follow "What would reach the target" on simulated stocks, and see the true SPR that results.

Run `python -m benchmarks.target_advice`.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from ensemble.general import shipped
from models.composition import Composition
from models.member import Settings, StockData
from models.members.lbspr import MEMBER as LBSPR
from simulators.harvest.dynamics import SPR
from simulators.harvest.fisheries import Conditions, draw_fisheries
from simulators.harvest.rules import Advice
from simulators.harvest.stock import Stock
from simulators.stocks import BLOCK
from spawnwise.advice.steps import CHANCES, steps_to_target
from spawnwise.advice.target import fishing_gear
from spawnwise.formats import to_table
from spawnwise.species import as_species

TARGET = 0.4
EXACTLY = Conditions(years=1, spr=(0.02, 0.98), size_error=0)
# Retention is one half at this share of the way down from `full` to `low`.
HALF_KEPT = np.sqrt(np.log(0.5) / np.log(0.05))


def outcomes(ensemble, rng):
    """For a block of stocks, a row for each chance and each measure that is advised."""
    block = draw_fisheries(ensemble.species, EXACTLY, BLOCK, rng)
    block = replace(block, catchability=np.ones((BLOCK, 1)))
    stocks = [Stock(block, index, EXACTLY.sampled_years) for index in range(BLOCK)]
    counts = block.measure(np.array([stock.history.shares for stock in stocks]), rng)
    years = np.arange(EXACTLY.sampled_years)
    data = [StockData(Composition(block.sample_edges, years, own)) for own in counts]
    distribution, species = ensemble.predict(data).distribution, ensemble.species
    exceeded = np.column_stack([distribution.quantile(1 - chance) for chance in CHANCES])
    for stock, own, sprs in zip(stocks, data, exceeded, strict=True):
        if stock.missed_start:
            continue
        fit = LBSPR.fit(own, species, Settings()).estimates
        gear = fishing_gear(species, fit["sl50"][-1], fit["sl95"][-1])
        by_chance = dict(zip(CHANCES, sprs, strict=True))
        for step in steps_to_target(species, by_chance, gear, own.lengths, TARGET).itertuples():
            row = {"chance": step.chance, "before": stock.history.series[SPR, -1]}
            if step.cut > 0:
                yield row | {"measure": "cut", "after": follow(stock, Advice(1 - step.cut))}
            if step.size > 0 and not step.closes_fishery:
                limb = (gear.sl95 - gear.sl50) / (1 - HALF_KEPT)
                full = step.size + HALF_KEPT * limb
                after = follow(stock, Advice(1, full, max(full - limb, 0)))
                yield row | {"measure": "size", "after": after}


def follow(stock, advice):
    return stock.follow(advice, stock.history, slice(1)).series[SPR, 0]


def summary(ensemble, blocks):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(row for _ in range(blocks) for row in outcomes(ensemble, rng))
    return rows.groupby(["measure", "chance"], as_index=False).agg(
        advised=("after", "size"),
        met_with_no_change=("before", lambda spr: (spr >= TARGET).mean()),
        met_after=("after", lambda spr: (spr >= TARGET).mean()),
        median_after=("after", "median"),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--species", default="pampus-argenteus")
    parser.add_argument("--blocks", type=int, default=20, help=f"of {BLOCK} stocks")
    options = parser.parse_args()
    ensemble = shipped().for_species(as_species(options.species))
    print(to_table(summary(ensemble, options.blocks)), end="")


if __name__ == "__main__":
    main()
