"""What each fact is worth, and whether the narrowing that the report promises comes true.

Each simulated stock is scored from its lengths, and again once the fact is known. For a better Linf
or M/K, the stocks are drawn again with that smaller uncertainty.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import arguments
from ensemble import whatif
from ensemble.general import shipped
from ensemble.sample_size import MOST_FISH
from models.member import StockData
from simulators.realistic import draw_realistic
from simulators.stocks import block_generator
from training.plan import HELD_OUT, blocks
from training.workers import Cores


def trial(fact, species, told, before, after, truth):
    model, row = shipped().for_species(species), {"fact": fact}
    for when, known, data in (("before", species, before), ("after", told, after)):
        found = model.for_species(known).predict([data])
        (low,), (high,) = found.interval()
        row |= {f"MAE {when}": abs(found.spr[0] - truth), f"width {when}": high - low}
    promised = whatif.narrowing(model, before).get(fact, np.nan)
    return row | {"promised": promised, "covered after": low <= truth <= high}


def block(species, seed, number):
    rng, rows = block_generator(seed, HELD_OUT, number), []
    stocks = draw_realistic(species, rng, plenty=2.0)
    for i, truth in enumerate(stocks.truth["spr"]):
        data = stocks.data(i)
        lengths, told = StockData(data.lengths), {}
        if data.catch_from_start:
            told["catch"] = replace(lengths, catch=data.catch, catch_from_start=True)
        if data.effort_trend:
            told["effort"] = replace(lengths, effort_trend=data.effort_trend)
        if data.index:
            told["index"] = replace(lengths, index=data.index)
        rows += [trial(fact, species, species, lengths, more, truth) for fact, more in told.items()]
        if i % 2:
            shaped = species.replace(gear={"shape": whatif.SHAPES[int(stocks.truth["domed"][i])]})
            rows.append(trial("gear", species, shaped, lengths, lengths, truth))
        elif 80 <= (totals := data.lengths.totals).min() <= totals.max() <= MOST_FISH:
            fewer = rng.binomial(data.lengths.counts.astype(int), 1 / whatif.MORE_FISH).astype(
                float
            )
            few = StockData(replace(data.lengths, counts=fewer))
            rows.append(trial("fish", species, species, few, lengths, truth))
    for fact in ("linf", "m_over_k"):
        better = whatif.better_known(species, fact)
        stocks = draw_realistic(better, rng, size=20)
        for i, truth in enumerate(stocks.truth["spr"]):
            lengths = StockData(stocks.data(i).lengths)
            rows.append(trial(fact, species, better, lengths, lengths, truth))
    return pd.DataFrame(rows)


def main():
    given = arguments(__doc__, test=600)
    rows = pd.concat(Cores().map(partial(block, given.species, given.seed), blocks(given.test)))
    by_fact = rows.groupby("fact")
    columns = [
        "MAE before",
        "MAE after",
        "width before",
        "promised",
        "width after",
        "covered after",
    ]
    show(given.species.name, by_fact.mean()[columns].assign(stocks=by_fact.size()))


if __name__ == "__main__":
    main()
