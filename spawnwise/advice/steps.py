"""The change that would reach the target with an even chance, and with an 80% chance."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.composition import Composition
from models.per_recruit.model import PerRecruit
from models.species import Species
from spawnwise.advice.target import FishingGear, changes

CHANCES = (0.5, 0.8)
# A size that leaves less than this share of the fish measured is a closure by another name.
LEAST_LEFT = 0.1
_RECENT_YEARS = 3


def steps_to_target(
    species: Species,
    sprs: Mapping[float, float],
    gear: FishingGear,
    lengths: Composition,
    target: float,
) -> pd.DataFrame:
    """A row for each `chance`, given the `spr` that the truth exceeds with that chance.

    The change that takes this SPR to the target takes every higher one there too. It is a `cut` in
    F, or else a minimum `size`, which `share_left` of the fish lately measured exceed. Each is NaN
    where it cannot be stated, as is the size where none is needed.
    """
    table = _steps(species, sprs, gear, target)
    if table["cut"].isna().any():
        # No F takes SPR so low with this gear, so it must catch smaller fish than it seems to.
        table = _steps(species, sprs, FishingGear(species.l50, species.l95, known=False), target)
    table["share_left"] = [_share_longer(lengths, size) for size in table["size"]]
    table["closes_fishery"] = table["share_left"] < LEAST_LEFT
    return table


def _steps(
    species: Species, sprs: Mapping[float, float], gear: FishingGear, target: float
) -> pd.DataFrame:
    model, rows = PerRecruit.of(species, gear.sl50, gear.sl95), []
    for chance, spr in sprs.items():
        cut, size = changes(model, spr, target)
        stated = gear.known and spr < target and math.isfinite(size.amount)
        rows.append((chance, spr, *cut, *(size if stated else (math.nan, math.nan))))
    columns = ["chance", "spr", "cut", "cut_yield_change", "size", "size_yield_change"]
    return pd.DataFrame(rows, columns=columns)


def _share_longer(lengths: Composition, size: float) -> float:
    last = int(lengths.years[-1])
    recent = lengths.between(last - _RECENT_YEARS + 1, last)
    shares = (recent.counts / recent.totals[:, None]).mean(axis=0)
    return float(shares @ np.clip((lengths.edges[1:] - size) / np.diff(lengths.edges), 0, 1))
