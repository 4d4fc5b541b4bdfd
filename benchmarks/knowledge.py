"""What it is worth to know the life history, the gear, the kind of sample, a catch or an index."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import arguments, held_out, trained
from training.evaluation import scores, try_on

COLUMNS = ["mae", "bias", "coverage", "width", "flattered"]


def without(*names):
    return lambda stocks: replace(stocks, **dict.fromkeys(names, stocks.catch * np.nan))


def main():
    given = arguments(__doc__, test=2000)
    species, plain = given.species, trained(given).ensemble
    gear = {"shape": "flat-topped", "sl50": [0.4 * species.linf, 0.5 * species.linf]}
    well = {"linf": 0.02, "m_over_k": 0.08, "k": 0.06, "l50": 0.03}
    survey = species.replace(sample="survey")
    rows = {"the defaults": scores(try_on(plain, held_out(given, plain)))}
    for name, known in {
        "CVs of 2%, 8%, 6% and 3%": species.replace(uncertainty=well),
        "a flat-topped gear, SL50 0.4 to 0.5 Linf": species.replace(gear=gear),
        "a survey, stated": survey,
    }.items():
        ensemble = trained(given, known).ensemble
        rows[name] = scores(try_on(ensemble, held_out(given, ensemble)))
    for name, truth in {
        "a survey, taken for the catch": survey,
        "a flat-topped gear, not stated": species.replace(gear={"shape": "flat-topped"}),
        "a domed gear, not stated": species.replace(gear={"shape": "domed"}),
    }.items():
        rows[name] = scores(try_on(plain, held_out(given, plain, truth)))
    show(species.name, pd.DataFrame(rows).T.rename_axis("what is known")[COLUMNS])

    both, rows = try_on(plain, held_out(given, plain)), {}
    for kept, dropped in (("catch", "index"), ("index", "catch")):
        chosen = both[f"has_{kept}"] & (both["samples"] >= 5)
        for name, change in (("without", without(kept, dropped)), ("with", without(dropped))):
            tested = try_on(plain, held_out(given, plain, change=change))[chosen]
            lime = {"LIME's mae": scores(tested, "lime")["mae"]}
            rows[f"{chosen.sum()} stocks, {name} their {kept}"] = scores(tested) | lime
    table = pd.DataFrame(rows).T.rename_axis("five samples or more")
    show("Catch and index", table[[*COLUMNS, "LIME's mae"]])


if __name__ == "__main__":
    main()
