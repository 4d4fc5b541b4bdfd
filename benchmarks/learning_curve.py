"""Skill and time against the number of simulated stocks, on the same held-out stocks."""

import time

import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import arguments, held_out, trained
from training.evaluation import scores, try_on
from training.plan import STOCKS


def main():
    given, rows, stocks = arguments(__doc__, test=5000), [], None
    largest = given.stocks or 2 * STOCKS
    for given.stocks in sorted({max(100, largest // part) for part in (50, 10, 4, 2, 1)}):
        start = time.perf_counter()
        training = trained(given)
        seconds = round(time.perf_counter() - start)
        stocks = stocks or held_out(given, training.ensemble)
        size = {"--stocks": given.stocks, "summarised": training.plan.summarised}
        figures = scores(try_on(training.ensemble, stocks))
        kept = {key: figures[key] for key in ("mae", "coverage", "width", "flattered")}
        rows.append(size | kept | {"seconds": seconds})
    show(given.species.name, pd.DataFrame(rows))


if __name__ == "__main__":
    main()
