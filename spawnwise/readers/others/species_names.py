"""The names that LBSPR and LIME give to a life history, turned into ours."""

from collections.abc import Mapping
from typing import Any

from models.curves import length_at_age
from models.errors import InputError
from models.species import Species
from models.species_checks import RANGES, checked
from spawnwise.console import note
from spawnwise.readers.options import CM_PER_UNIT
from spawnwise.readers.wording import listed, shown

SYNONYMS = {
    "name": ("species",),
    "k": ("vbk",),
    "mk": ("m/k", "m_k", "m_over_k"),
    "l50": ("ml50", "m50"),
    "l95": ("ml95", "m95"),
    "cv_linf": ("cvlinf", "cvlen"),
    "max_age": ("agemax",),
    "lw_a": ("walpha", "lwa"),
    "lw_b": ("wbeta", "lwb"),
    "fecundity_exponent": ("fecb",),
}
_OURS = {other: ours for ours, others in SYNONYMS.items() for other in others}
# These set up the packages' simulations and searches. Their selectivities are starting values.
_SETTINGS = frozenset(
    "sl50 sl95 s50 s95 selex_input selex_type dome_sd steepness h r0 mpow fm spr mll sdlegal fdisc "  # noqa: SIM905
    "binmin binmax binwidth walpha_units sigmar sigmaf sigmac sigmai qcoef fequil frate rho theta "
    "start_ages nseasons nfleets".split()
)
# No fish matures at so small a share of Linf, so an M50 under it is an age.
_LEAST_L50_OVER_LINF = 0.15


def in_our_names(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under our keys and in cm. A key that is nobody's is left to be refused."""
    lowered: dict[str, Any] = {}
    for key, value in given.items():
        if (low := str(key).lower()) in lowered:
            raise InputError(f"{shown(low)} is given twice. Keep one.")
        lowered[low] = value
    if unused := [key for key in lowered if key in _SETTINGS]:
        hint = " To state the gear, put sl50 under [gear]." if {"sl50", "s50"} & {*unused} else ""
        note(f"These settings of LBSPR or LIME are not used: {listed(unused)}.{hint}")
    unit, maturity = lowered.pop("l_units", "cm"), lowered.pop("maturity_input", None)
    if "ml50" in lowered:
        # LIME's finished list holds maturity twice: M50 as an age, and ML50 as a length.
        unused += ["m50", "m95"]
    values: dict[str, Any] = {}
    spelt: dict[str, str] = {}
    for key in (key for key in lowered if key not in unused):
        if (ours := _OURS.get(key, key)) in values:
            raise InputError(f"{spelt[ours]} and {key} are two names for {ours}. Keep one.")
        values[ours], spelt[ours] = lowered[key], key
    by_lime = [key for key in ("l50", "l95") if spelt.get(key) in ("m50", "m95")]
    ages = by_lime if _are_ages(values, by_lime, maturity) else []
    _to_cm(values, unit, [key for key in ("linf", "l50", "l95") if key not in ages])
    for key in ages:
        growth = {"t0": Species.t0} | values
        linf, k, t0 = (checked(n, growth.get(n), *RANGES[n]) for n in ("linf", "k", "t0"))
        age = checked(spelt[key], values[key], 0, 500, "an age in years")
        values[key] = round(float(length_at_age(age, linf, k, t0)), 4)
    return values


def _are_ages(values: Mapping[str, Any], keys: list[str], stated: Any) -> bool:
    if stated not in (None, "age", "length"):
        raise InputError(f"maturity_input is {shown(stated)!r}. Choose one of: age, length.")
    if stated is None and "l50" in keys:
        m50, linf = (checked(key, values.get(key), 0, 1e5, "a length") for key in ("l50", "linf"))
        if m50 < _LEAST_L50_OVER_LINF * linf:
            raise InputError(
                f"M50 is {m50:g}, which beside a linf of {linf:g} looks like an age. Add "
                'maturity_input = "age", or give the length as l50.'
            )
    return stated == "age"


def _to_cm(values: dict[str, Any], unit: Any, lengths: list[str]) -> None:
    if (cm := CM_PER_UNIT.get(str(unit).strip().lower() or "cm")) is None:
        raise InputError(f"L_units is {shown(unit)!r}. Choose one of: {', '.join(CM_PER_UNIT)}.")
    if cm == 1:
        return
    if tables := sorted(values.keys() & {"males", "gear", "survey_gear", "length_conversion"}):
        raise InputError(
            f"L_units is {unit}, but [{tables[0]}] is always in cm. Give every length in cm, and "
            "leave L_units out."
        )
    for key in values.keys() & set(lengths):
        values[key] = round(cm * checked(key, values[key], 0, 1e5, f"a length in {unit}"), 9)
    if "lw_a" in values:
        exponent = checked("lw_b", values.get("lw_b", Species.lw_b), *RANGES["lw_b"])
        values["lw_a"] = checked("lw_a", values["lw_a"], *RANGES["lw_a"]) / cm**exponent
