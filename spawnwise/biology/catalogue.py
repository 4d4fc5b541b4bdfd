"""Species as tables."""

from typing import Any

import numpy as np
import pandas as pd

from spawnwise.species import as_species, built_in_species

_LISTED = ("name", "linf", "k", "m", "l50", "max_age")
_DESCRIBED = (
    "linf",
    "k",
    "m",
    "m_over_k",
    "l50",
    "l95",
    "t0",
    "max_age",
    "cv_linf",
    "lw_a",
    "lw_b",
)


def list_species() -> pd.DataFrame:
    """The built-in species. `species` is the name that `--species` takes."""
    rows = [
        {"species": key, **{name: getattr(species, name) for name in _LISTED}}
        for key, species in built_in_species().items()
    ]
    return pd.DataFrame(rows)


def describe_species(species: Any) -> pd.DataFrame:
    """A row for each value of a species: how well it is known (`cv`), and its `source`."""
    species = as_species(species)
    known, usual = species.uncertainty, type(species)("usual", 10, 1, 1, 5)
    draws = {name: np.array(values) for name, values in known.draws.items() if name != "t0"}
    if {"m", "k"} <= draws.keys():
        draws["m_over_k"] = draws["m"] / draws["k"]
    rows, recorded = [], species.sources.get("life_history", "Not recorded")
    for name in (*_DESCRIBED, *(("c", "ts") if species.c else ())):
        value = getattr(species, name)
        cv = (
            draws[name].std() / draws[name].mean()
            if name in draws
            else getattr(known, name, np.nan)
        )
        if name in ("k", "m", "max_age") and name in species.derived and not species.k_known:
            source = "Unknown: a stand-in from Linf and M/K"
        elif name == "m_over_k" and species.mk:
            source = species.sources.get("mk", recorded)
        elif name in (*species.derived, "m_over_k"):
            source = "Derived"
        elif name not in ("linf", "k", "m", "l50") and value == getattr(usual, name):
            source = "Default"
        else:
            source = recorded
        rows.append((name, value, cv, species.sources.get(name, source)))
    for key, value in vars(species.males).items() if species.males else ():
        name = f"males.{key}"
        source = "The females'" if name in species.derived else recorded
        rows.append((name, value, np.nan, species.sources.get(name, source)))
    return pd.DataFrame(rows, columns=["parameter", "value", "cv", "source"])
