"""How far the last year's SPR moves if Linf or M/K is wrong, without training again.

Lengths tell only Z/K and the gear, in units of Linf. So another Linf is the same model scoring
rescaled lengths, and another M/K is the same Z/K split differently between fishing and nature.
"""

import math
from dataclasses import replace

import pandas as pd

from ensemble.model import MOST_SPR
from models.per_recruit.model import PerRecruit, life_table
from models.species import Species
from spawnwise.advice.target import FishingGear
from spawnwise.status.assessment import ScoredStock

LINF_ERROR, M_OVER_K_ERROR = 0.10, 0.20
# Where no F takes SPR low enough with the fitted gear, it must catch smaller fish than was fitted.
_SHRINKING = (1.0, 0.8, 0.6, 0.4, 0.2)


def sensitivity(stock: ScoredStock, gear: FishingGear) -> pd.DataFrame:
    """The columns `case`, `value` (of the parameter) and `spr`, NaN where it cannot be stated."""
    species, spr = stock.species, float(stock.rows["spr"].iloc[-1])
    cases = []
    for ratio in (1 - LINF_ERROR, 1 + LINF_ERROR):
        moved = with_linf_times(stock, gear, ratio)
        cases.append((_name("Linf", ratio), species.linf * ratio, moved))
    for ratio in (1 - M_OVER_K_ERROR, 1 + M_OVER_K_ERROR):
        moved = with_m_over_k_times(species, gear, spr, ratio)
        cases.append((_name("M/K", ratio), species.m_over_k * ratio, moved))
    return pd.DataFrame(cases, columns=["case", "value", "spr"])


def with_linf_times(stock: ScoredStock, gear: FishingGear, ratio: float) -> float:
    """SPR if the true Linf is `ratio` times the one given, and all else is right."""
    lengths, species = stock.data.lengths, stock.species
    shrunk = replace(stock.data, lengths=replace(lengths, edges=lengths.edges / ratio))
    spr = float(stock.model.ensemble.predict([shrunk]).spr[0])
    # That took L50 to be wrong by the same ratio, which the per-recruit model puts right.
    model, f = _fishery(species, gear.sl50 / ratio, gear.sl95 / ratio, spr)
    return _spr(model.over(life_table(species, {"l50": species.l50 / ratio})), f)


def with_m_over_k_times(species: Species, gear: FishingGear, spr: float, ratio: float) -> float:
    """What `spr` becomes if the true M/K is `ratio` times the one given."""
    model, f = _fishery(species, gear.sl50, gear.sl95, spr)
    m = species.m * ratio
    return _spr(model.over(life_table(species, {"m": m})), f + species.m - m)


def _fishery(species: Species, sl50: float, sl95: float, spr: float) -> tuple[PerRecruit, float]:
    """A per-recruit model, and the F at which it gives this SPR."""
    for share in _SHRINKING:
        model = PerRecruit.of(species, share * sl50, share * sl95)
        if math.isfinite(f := float(model.solve(sprs=[spr])[0, 0])):
            break
    return model, f


def _spr(model: PerRecruit, f: float) -> float:
    return f if math.isnan(f) else min(float(model.at(max(f, 0.0)).spr[0, 0]), MOST_SPR)


def _name(parameter: str, ratio: float) -> str:
    return f"{parameter} {abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}"
