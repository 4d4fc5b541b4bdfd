"""The weights in `ensemble/tempering.py`: the best on real stocks that keep out of the trap.

A set of weights is allowed if the plain simulator's hake stay within the bounds of `trap.py`.
"""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import trap
from benchmarks.assessed import GIVEN, figures, folder_argument, read_cases, weights, years_of
from benchmarks.tables import show
from ensemble.general import shipped
from ensemble.model import LEAST_SPR, MOST_SPR, REDUCTION
from ensemble.tempering import COLLAPSE, ON_REAL_STOCKS, Tempering

GRID = {
    "equilibrium": (0.0, 0.2, 0.4),
    "reduction": (0.0, 0.3, 0.6, 0.9),
    "change": (0.0, 0.3),
    "shrinking": (0.0, 0.4, 0.8),
}
CANDIDATES = [
    replace(ON_REAL_STOCKS, **dict(zip(GRID, values, strict=True)))
    for values in itertools.product(*GRID.values())
]
_PLAIN_STOCKS = 300


def under_each(species, features):
    """The estimates, by candidate and row."""
    model = replace(shipped().for_species(species), tempering=Tempering())
    collapse = model.network.predict(features.summaries).below(COLLAPSE)
    member = [model.member(features, REDUCTION, name) for name in ("spr", "spr_change")]
    given = (model.score(features).spr, features.summaries, collapse, *member)
    return np.clip([candidate(*given) for candidate in CANDIDATES], LEAST_SPR, MOST_SPR)


def trap_errors():
    """Each candidate's MAE on the plain hake, under each bound."""
    return pd.DataFrame(
        {
            (history, given): np.abs(under_each(species, features) - truth).mean(axis=1)
            for history, given, species, features, truth in trap.described(_PLAIN_STOCKS, 0, 1)
            if (history, given) in trap.BOUNDS
        }
    )


def _real(cases):
    return {
        given: np.hstack([under_each(case.species, case.features) for case in cases[given]])
        for given in GIVEN
    }


def _best(estimates, rows, errors):
    """The candidate that is least beyond the bounds, and of those the best on these rows."""
    beyond = (errors - pd.Series(trap.BOUNDS)).clip(0).sum(axis=1).to_numpy()
    misses = (np.abs(estimates[given][:, rows.index] - rows["truth"].values) for given in GIVEN)
    return np.lexsort([sum(misses) @ weights(rows).values, beyond])[0]


def cross_validated(cases):
    """Each stock's estimates, under the weights that the other species would have chosen."""
    estimates, years, errors = _real(cases), years_of(cases[GIVEN[0]]), trap_errors()
    chosen = {
        species: _best(estimates, years[years["recent"] & (years["species"] != species)], errors)
        for species in years["species"].unique()
    }
    return {given: estimates[given][years["species"].map(chosen), years.index] for given in GIVEN}


def main():
    cases = read_cases(folder_argument(__doc__))
    estimates, years, errors = _real(cases), years_of(cases[GIVEN[0]]), trap_errors()
    recent, own = years[years["recent"]], shipped().tempering
    shown = {
        "shipped": own,
        "best": CANDIDATES[_best(estimates, recent, errors)],
        "none": CANDIDATES[0],
    }
    for name, values in GRID.items():
        shown |= {
            f"{name} {v}": replace(own, **{name: v}) for v in values if v != getattr(own, name)
        }
    rows = {}
    for title, candidate in shown.items():
        place = CANDIDATES.index(candidate)
        real = {given: figures(recent, estimates[given][place, recent.index]) for given in GIVEN}
        rows[title] = {
            "weights": ", ".join(str(getattr(candidate, name)) for name in GRID),
            **{given: "{MAE:.3f} / {trend:+.2f}".format(**real[given]) for given in GIVEN},
            **{", ".join(key): error for key, error in errors.iloc[place].items()},
        }
    show(
        "MAE / trend on real stocks, then MAE on plain hake",
        pd.DataFrame(rows).T.rename_axis("set"),
    )


if __name__ == "__main__":
    main()
