"""The last year's SPR, scored again with another Linf or M/K."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from ensemble import general
from ensemble.model import Ensemble
from models.errors import InputError
from models.member import Settings, StockData
from models.members.lbspr import fit_lbspr
from models.species import Species
from spawnwise.status.assessment import ScoredStock

LINF_ERROR, M_OVER_K_ERROR = 0.10, 0.20
OWN, GENERAL, LBSPR = "the same model", "the general model", "LB-SPR"


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What `scorer` makes of the life history as given (`spr`), and of each of the `cases`.

    Those have the columns `case`, `value` (of the parameter) and `spr`, NaN where there is none.
    """

    scorer: str
    spr: float
    cases: pd.DataFrame


def sensitivity(stock: ScoredStock) -> Sensitivity:
    """A model trained for one life history can score no other, so another method stands in."""
    species, (scorer, score) = stock.species, _scorer(stock)
    cases = []
    for title, name, value, error in (
        ("Linf", "linf", species.linf, LINF_ERROR),
        ("M/K", "m", species.m_over_k, M_OVER_K_ERROR),
    ):
        for word, ratio in (("lower", 1 - error), ("higher", 1 + error)):
            try:
                spr = score(scaled(species, name, ratio), stock.data)
            except InputError:  # Such as a Linf under L50.
                spr = math.nan
            cases.append((f"{title} {error:.0%} {word}", value * ratio, spr))
    given = stock.rows["spr"].iloc[-1] if scorer == OWN else score(species, stock.data)
    return Sensitivity(scorer, float(given), pd.DataFrame(cases, columns=["case", "value", "spr"]))


def scaled(species: Species, name: str, ratio: float) -> Species:
    """The species with `linf` or `m` multiplied, in its draws and in its males too."""
    values = species.to_dict()
    values["mk" if name == "m" and "mk" in values else name] *= ratio
    if name in values.get("males", {}):
        values["males"][name] *= ratio
    if name in (draws := values["uncertainty"].get("draws", {})):
        draws[name] = [draw * ratio for draw in draws[name]]
    return Species.from_dict(values)


def _scorer(stock: ScoredStock) -> tuple[str, Callable[[Species, StockData], float]]:
    ensemble = stock.model.ensemble
    if ensemble.is_general:
        return OWN, partial(_by_ensemble, ensemble)
    if not general.outside_range(stock.species):
        return GENERAL, partial(_by_ensemble, general.shipped())
    return LBSPR, _by_lbspr


def _by_ensemble(ensemble: Ensemble, species: Species, data: StockData) -> float:
    return float(ensemble.for_species(species).predict([data]).spr[0])


def _by_lbspr(species: Species, data: StockData) -> float:
    last = int(data.lengths.years[-1])
    fit = fit_lbspr(StockData(data.lengths.between(last, last)), species, Settings())
    return float(fit.estimates["spr"][0]) if fit.converged[0] else math.nan
