"""`species_prior` and `lookup_species`: a life history borrowed from related fish."""

import difflib
import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.priors import stepwise
from models.priors.joint import TRAITS, Joint, typical_rows
from models.species import CAUTION, Uncertainty
from models.species_checks import RANGES, checked, one_of
from spawnwise.biology.estimate import cv_to_sd, rounded, with_draws
from spawnwise.biology.fishlife import load_fishlife
from spawnwise.biology.inputs import whole
from spawnwise.biology.taxa import Taxa
from spawnwise.console import warn
from spawnwise.readers.wording import shown
from spawnwise.species import Species, species_for

DRAWS, _TRIED = 500, 20_000
LMAX_CV = 0.05
# The log sd of Linf around the length that 99% of a local sample are under.
LINF_AROUND_LMAX = 0.15
_SURPRISING_SDS, _ABSURD_SDS = 2.5, 6.0
_GIVEN = "Given by the user"
_LABELS = {"linf": "Linf", "k": "K", "m": "M", "mk": "M/K", "l50": "L50"}
# Each taxon's other names. The sharks are the Lamniformes and the Carcharhiniformes.
_ALSO = {
    "Acanthuridae": "surgeonfish surgeonfishes unicornfish",
    "Carangidae": "jack jacks trevally",
    "Haemulidae": "grunt grunts sweetlips",
    "Labridae": "wrasse wrasses",
    "Lethrinidae": "emperor emperors",
    "Lutjanidae": "snapper snappers",
    "Mullidae": "goatfish goatfishes",
    "Scaridae": "parrotfish parrotfishes scarinae",
    "Serranidae": "grouper groupers epinephelidae epinephelinae",
    "Shark": "sharks lamniformes carcharhiniformes alopiidae carcharhinidae galeocerdonidae "
    "hemigaleidae lamnidae odontaspididae scyliorhinidae sphyrnidae triakidae",
}
FAMILIES = tuple(_ALSO)
_CIRCULAR = (
    "Linf rests on an Lmax of {:g} cm. If that came from the sample being assessed, or from any "
    "hard-fished stock, Linf is too low and SPR will be too high. Take Lmax from a lightly fished "
    "place, or from old records."
)


def species_prior(
    family: str,
    lmax: float,
    *,
    lmax_sd: float | None = None,
    name: str | None = None,
    m_from: str = "hamel-cope",
    linf: float | None = None,
    l50: float | None = None,
    k: float | None = None,
    m: float | None = None,
    mk: float | None = None,
    seed: int = 0,
) -> Species:
    """A species with joint draws from its family and `lmax`, by Nadon and Ault's stepwise method.

    `lmax` is the total length in cm that 99% of a lightly fished local sample are under, and
    `lmax_sd` its standard error, by default 5%. `m_from` turns longevity into M: `hamel-cope`,
    `then` or `survival`. A known `linf`, `l50`, `k`, `m` or `mk` replaces the prior's, and narrows
    the rest. The warnings stay in the species' `cautions`.
    """
    family, known = _family(family), _known(linf=linf, l50=l50, k=k, m=m, mk=mk)
    lmax, lmax_sd = _largest(lmax, lmax_sd)
    m_from = one_of("m_from", m_from, tuple(stepwise.M_FROM))
    taxon, rng = _coefficients()[family], np.random.default_rng(whole("seed", seed, 0))
    cautions = {} if "linf" in known else {"linf": _CIRCULAR.format(lmax)}
    low, high = stepwise.fitted_lengths(taxon)
    if not low <= lmax <= high:
        sizes = f"the method knows {family} of about {low:.0f} to {high:.0f} cm"
        if not low / 2 <= lmax <= 2 * high:
            raise InputError(
                f"lmax is {lmax:g}, but {sizes}. Check that it is in cm, or use `spawnwise species "
                "lookup`."
            )
        cautions["size"] = f"Lmax is {lmax:g} cm, and {sizes}, so these values are extrapolated."
    draws = stepwise.draw_stepwise(taxon, lmax, lmax_sd, m_from, _TRIED, rng)
    if known:
        joint = Joint.fitted_to(draws)
        cautions |= _surprises(joint, known, f"{family} of this size")
        draws = joint.draw(_with_errors(known), _TRIED, rng)
    sources = dict.fromkeys((*TRAITS, "t0"), f"Stepwise prior for {family}")
    sources["m"] += f": {stepwise.M_FROM[m_from][0]}"
    sources["life_history"] = (
        f"The stepwise prior of Nadon and Ault (2016) and Erickson and Nadon (2021) for {family} "
        f"in water over 20 °C, with Lmax {lmax:g} ± {lmax_sd:.3g} cm"
    )
    name = name or f"{family}, Lmax {lmax:g} cm"
    return _species(name, draws, known, sources, cautions, t0=stepwise.T0, length_type="total")


def lookup_species(
    name: str,
    *,
    fishlife: Any = None,
    download: bool = False,
    family: str | None = None,
    lmax: float | None = None,
    lmax_sd: float | None = None,
    linf: float | None = None,
    l50: float | None = None,
    k: float | None = None,
    m: float | None = None,
    mk: float | None = None,
    seed: int = 0,
) -> Species:
    """A species with joint draws from FishLife, widened from the species' mean to one stock.

    A scientific name that FishLife lacks falls back on its genus, and then on `family`. `fishlife`
    is your copy of FishBase.rda; without one, `download=True` fetches it once. A local `lmax` (as
    in `species_prior`), `linf`, `l50`, `k`, `m` or `mk` replaces FishLife's value, and narrows the
    rest. The warnings stay in the species' `cautions`.
    """
    if not isinstance(name, str) or not isinstance(family, str | None):
        raise InputError('The name and the family must be text, such as "Lutjanus gibbus".')
    known = _known(linf=linf, l50=l50, k=k, m=m, mk=mk)
    largest = None if lmax is None and lmax_sd is None else _largest(lmax, lmax_sd)
    fit = load_fishlife(fishlife, download)
    match = Taxa(fit.names.tolist()).find(name, family)
    joint = Joint(fit.means[match.row], fit.covariances[match.row]).of_one_stock()
    studies = dict(zip(TRAITS, fit.studies[match.row].tolist(), strict=True))
    sources = {
        trait: f"FishLife, from {count} {'study' if count == 1 else 'studies'} and from relatives"
        if count
        else "FishLife, from relatives and other traits alone"
        for trait, count in studies.items()
    }
    sources["life_history"] = (
        f"FishLife's 2017 fit to FishBase (Thorson et al. 2017) for the {match.rank} "
        f"{match.taxon}, widened to one stock"
    )
    cautions = {"name": match.doubt} if match.doubt else {}
    errors = _with_errors(known)
    if "linf" in known:
        if largest:
            warn("Lmax was not used, since Linf is known.")
    elif largest:
        errors["linf"] = (largest[0], float(np.hypot(LINF_AROUND_LMAX, largest[1] / largest[0])))
        sources["linf"] = f"Around an Lmax of {largest[0]:g} cm, given by the user"
        cautions["linf"] = _CIRCULAR.format(largest[0])
    elif not studies["linf"]:
        cautions["linf"] = (
            f"FishLife has no observed Linf for {shown(name.strip())}, so its "
            f"{joint.marginal('linf')[0]:.0f} cm is a guess that can be wrong threefold. Look it "
            "up again with a local --lmax or --linf before you use any SPR."
        )
    if not known.keys() & {"m", "mk"}:
        cautions["m"] = (
            "M/K is FishLife's, which more often lies above an assessment's than below it. A "
            "higher M/K gives a higher SPR, so act on the interval, not on the estimate."
        )
    cautions |= _surprises(joint, {key: value for key, (value, _) in errors.items()}, match.taxon)
    draws = joint.draw(errors, _TRIED, np.random.default_rng(whole("seed", seed, 0)))
    name = match.taxon if match.rank == "species" else " ".join(name.split())
    return _species(name, draws, known, sources, cautions)


@functools.cache
def _coefficients() -> dict[str, Any]:
    path = Path(__file__).parents[1] / "data" / "stepwise.json"
    return json.loads(path.read_text("utf-8"))["taxa"]


def _family(given: Any) -> str:
    names = {word: own for own, also in _ALSO.items() for word in (own.lower(), *also.split())}
    if (word := str(given).strip().lower()[:100]) in names:
        return names[word]
    near = difflib.get_close_matches(word, names, n=1, cutoff=0.85)
    hint = f" Did you mean {names[near[0]]}?" if near else ""
    raise InputError(
        f"The stepwise method has no family {shown(given)}.{hint} It has {', '.join(FAMILIES)}. "
        "For any other fish, use `spawnwise species lookup`."
    )


def _largest(lmax: Any, sd: Any) -> tuple[float, float]:
    lmax = checked("lmax", lmax, *RANGES["linf"])
    if sd is None:
        return lmax, LMAX_CV * lmax
    return lmax, checked("lmax_sd", sd, 0, lmax / 3, "the standard error of lmax in cm")


def _known(**given: Any) -> dict[str, float]:
    known = {key: checked(key, v, *RANGES[key]) for key, v in given.items() if v is not None}
    if {"k", "m", "mk"} <= known.keys():
        raise InputError("k, m and mk are all given, and any two fix the third. Leave one out.")
    return known


def _with_errors(known: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    """Each known value with a species file's usual error, in which M's is that of M/K and of K."""
    usual = Uncertainty()
    cvs = {"linf": usual.linf, "k": usual.k, "mk": usual.m_over_k, "l50": usual.l50}
    cvs["m"] = float(np.hypot(usual.m_over_k, usual.k))
    values = dict(known)
    if {"k", "m"} <= values.keys():
        values["mk"] = values.pop("m") / values["k"]
    elif {"mk", "m"} <= values.keys():
        values["k"] = values.pop("m") / values["mk"]
    return {key: (value, cv_to_sd(cvs[key])) for key, value in values.items()}


def _surprises(joint: Joint, values: Mapping[str, float], taxon: str) -> dict[str, str]:
    found = {}
    for key, value in values.items():
        median, sd = joint.marginal(key)
        sds = abs(np.log(value / median)) / np.hypot(sd, 0.1)
        far = f"{_LABELS[key]} is given as {value:.4g}, far from the {median:.3g} of {taxon}."
        if sds > _ABSURD_SDS:
            raise InputError(
                f"{far} The other values cannot be borrowed for such a fish. Check the name, and "
                "that lengths are in cm and rates per year."
            )
        if sds > _SURPRISING_SDS:
            found[f"{key}_unusual"] = f"{far} Yours was used: check it, and its unit."
    return found


def _species(
    name: str,
    draws: Floats,
    known: Mapping[str, float],
    sources: Mapping[str, str],
    cautions: Mapping[str, str],
    **more: Any,
) -> Species:
    """The species at the draws' medians, or at the known values."""
    low, high = np.array([RANGES[trait][:2] for trait in TRAITS]).T
    draws = draws[((draws > low) & (draws < high)).all(axis=1) & (draws[:, 3] < draws[:, 0])]
    if len(draws) < _TRIED / 10:
        raise InputError(
            "Nearly all life histories with these values are impossible, as when L50 exceeds Linf. "
            "Check that the lengths are in cm, and the rates per year."
        )
    values = dict(zip(TRAITS, rounded(np.median(draws, axis=0), 4), strict=True)) | dict(known)
    sources = {**sources, **dict.fromkeys(known, _GIVEN)}
    if "mk" in known:
        implied = "k" if "m" in known else "m"
        del values[implied]
        sources[implied] = "From the given M/K"
    every, kept = (
        dict(zip(TRAITS, rows.T, strict=True)) for rows in (draws, typical_rows(draws, DRAWS))
    )
    sources |= {f"{CAUTION}{key}": text for key, text in cautions.items()}
    more |= {**values, "uncertainty": with_draws(every, kept), "sources": sources}
    return species_for(Species(name, **more))
