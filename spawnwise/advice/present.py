"""The present gear and F: as given, or as an assessment of lengths finds them."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ensemble.cautions import SENTENCES
from models.aliases import Floats
from models.errors import InputError
from models.per_recruit.crossings import HIGHEST_F
from models.per_recruit.model import PerRecruit
from models.species import Species
from spawnwise.advice.target import fishing_gear

if TYPE_CHECKING:
    from spawnwise.status.assessment import ScoredStock

_LEVELS = (np.arange(500) + 0.5) / 500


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
        spr: float | Floats = self.spr
        if (
            rng is not None
        ):  # Even levels in a random order, so that chances match the assessment's.
            levels = (rng.permutation(len(model.lives)) + 0.5) / len(model.lives)
            spr = np.interp(levels, _LEVELS, self.spr_quantiles)
        return np.nan_to_num(model.solve(sprs=[np.clip(spr, 1e-4, 1 - 1e-9)])[:, 0], nan=np.inf)


def present_fishing(
    species: Species,
    sl50: float | None,
    sl95: float | None,
    f: float | None,
    lengths: Any,
    assessing: dict[str, Any],
) -> Present:
    """The gear and F as given, or from `lengths`, which `assess` takes with these keywords."""
    if lengths is not None and f is not None:
        raise InputError("The assessment of the lengths supplies F. Leave out --f, or the lengths.")
    if lengths is not None:
        return _assessed(species, sl50, sl95, lengths, dict(assessing))
    if assessing:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in assessing)
        raise InputError(f"There are no lengths for {flags} to apply to. Give a lengths file.")
    return _given(species, sl50, sl95, f)


def _given(species: Species, sl50: float | None, sl95: float | None, f: float | None) -> Present:
    """The user's own values, checked. The species' gear stands in for a missing `sl50`."""
    notes: tuple[str, ...] = ()
    if sl50 is None:
        gear = fishing_gear(species, None, None)
        if not gear.known:
            raise InputError("The gear is not known. Give --sl50 in cm.")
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


def _assessed(
    species: Species, sl50: float | None, sl95: float | None, lengths: Any, options: dict[str, Any]
) -> Present:
    from spawnwise.status.assessment import assess
    from spawnwise.status.wording import finding

    # All that can be refused is refused before a model is trained.
    if sample := options.pop("sample", None):
        species = species.replace(sample=sample)
    if options.pop("by", None):
        raise InputError("Reference points are for one stock. Choose it with --where, not --by.")
    if species.sample == "survey" and sl50 is None and not species.gear.sl50:
        raise InputError(
            "A survey's lengths do not show the fishery's selectivity. Give --sl50, or its sl50 "
            "under [gear] in the species file."
        )
    if sl50 is None and sl95 is not None:
        raise InputError("--sl95 is given without --sl50. Give both, or leave both to the lengths.")
    gear = None if sl50 is None else _given(species, sl50, sl95, None)
    assessment = assess(lengths, species, **options)
    stock = assessment.stocks[0]
    gear, latest = gear or _fitted(stock), stock.rows.tail(1).to_dict("records")[0]
    prediction = stock.model.ensemble.predict([stock.data])
    notes = (
        *assessment.notes,
        *stock.notes,
        f"{finding(latest)} The present F is the one that gives this SPR ({stock.model.label}).",
        *gear.notes,
        *(f"Warning: {name}: {SENTENCES[name]}" for name in prediction.cautions[0]),
    )
    quantiles = np.concatenate([prediction.distribution.quantile(level) for level in _LEVELS])
    return replace(gear, spr=float(prediction.spr[0]), spr_quantiles=quantiles, notes=notes)


def _fitted(stock: "ScoredStock") -> Present:
    """LB-SPR's gear in the last year, or else the species' own."""
    species, fit = stock.species, stock.fits()[0]["lbspr"]
    if species.sample != "catch" or not fit.converged[-1]:
        return _given(species, None, None, None)
    sl50, sl95 = (float(fit.estimates[name][-1]) for name in ("sl50", "sl95"))
    said = f"The gear is LB-SPR's for that year: SL50 {sl50:.1f} cm and SL95 {sl95:.1f} cm."
    return Present(sl50, sl95, notes=(said,))
