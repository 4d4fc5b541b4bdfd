"""The present gear and F: as given, or as an assessment of lengths finds them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.per_recruit.crossings import HIGHEST_F
from models.per_recruit.model import PerRecruit
from models.species import Species
from spawnwise.advice.target import fishing_gear


@dataclass(frozen=True, eq=False)
class Present:
    """A gear, with either an F or an assessed SPR and its evenly spaced quantiles."""

    sl50: float
    sl95: float | None
    f: float = math.nan
    spr: float = math.nan
    spr_quantiles: Floats | None = None
    notes: tuple[str, ...] = ()

    def f_of(self, model: PerRecruit, rng: np.random.Generator | None = None) -> Floats:
        """Each life history's F: the one that gives the SPR, or with `rng` a draw of the SPR.

        NaN if F is not known, and infinite where no F takes SPR that low.
        """
        if self.spr_quantiles is None:
            return np.full(len(model.lives), self.f)
        spr = self.spr if rng is None else rng.choice(self.spr_quantiles, len(model.lives))
        return np.nan_to_num(model.solve(sprs=[np.clip(spr, 1e-4, 1 - 1e-9)])[:, 0], nan=np.inf)


def given_fishing(
    species: Species, sl50: float | None, sl95: float | None, f: float | None
) -> Present:
    """The user's own values, checked. The species' gear stands in for a missing `sl50`."""
    notes: tuple[str, ...] = ()
    if sl50 is None:
        gear = fishing_gear(species, None, None)
        if not gear.known:
            raise InputError("The gear is not known. Give --sl50 in cm, or a lengths file.")
        sl50, sl95, notes = gear.sl50, sl95 or gear.sl95, (str(gear.note),)
    if not 0 < sl50 < math.inf:
        raise InputError(f"sl50 is {sl50:g}. Give the length in cm at which half are caught.")
    if sl95 is not None and not sl50 <= sl95 < math.inf:
        raise InputError(
            f"sl95 ({sl95:g}) is not above sl50 ({sl50:g}). Give the length at which 95% are "
            "caught, or leave it out for a knife edge."
        )
    if f is not None and not 0 <= f <= HIGHEST_F:
        raise InputError(f"F is {f:g}. Give a yearly rate from 0 to {HIGHEST_F:g}.")
    return Present(sl50, sl95, math.nan if f is None else f, notes=notes)


def assessed_fishing(species: Species, lengths: Any) -> Present:
    raise NotImplementedError
