"""The page's life-history fields: from a species to their text, and back."""

import re
from collections.abc import Mapping
from typing import Any

from models.errors import InputError
from models.species import CAUTION, Gear, Uncertainty
from spawnwise.languages import ENGLISH, N_, Language
from spawnwise.service.errors import Refusal
from spawnwise.species import Species

PREFIX = "species."
TYPED = "Typed in"
_UNKNOWN = N_("I do not know")
_ESCAPES = {"unknown": _UNKNOWN, "domed": N_("Yes"), "flat-topped": N_("No")}
_SIZES = N_("Half are caught at this length. Give one, or a range such as 20-26.")
_NEEDED = N_("This is needed. If you do not know it, borrow a life history from related fish.")
_RATES = N_("Give both K and M, or else M/K. Or borrow a life history from related fish.")
_MISSING = {"name": N_("Give the species a name."), "k": _RATES, "m": _RATES}


def _field(key: str, label: str, hint: str = "", **more: Any) -> dict[str, Any]:
    return {"name": PREFIX + key, "label": label, "hint": hint, "kind": "number"} | more


MAIN = (
    _field("name", N_("Name"), kind="text", across=True),
    _field("linf", "Linf (cm)", N_("Mean length of very old fish.")),
    _field("k", N_("K (per year)"), N_("Growth rate.")),
    _field("m", N_("M (per year)"), N_("Natural mortality.")),
    _field("mk", "M/K", N_("In place of M. K may then be blank.")),
    _field("l50", "L50 (cm)", N_("Half are mature.")),
    _field("l95", "L95 (cm)", N_("95% are mature. Optional.")),
    _field("max_age", N_("Maximum age"), N_("In years. Optional.")),
    _field(
        "length_type",
        N_("Kind of length"),
        choices={
            "": N_("Not stated"),
            "total": N_("Total length"),
            "fork": N_("Fork length"),
            "standard": N_("Standard length"),
        },
    ),
)
FURTHER = (
    _field("uncertainty.linf", N_("CV of Linf"), N_("0.05 means known to 5%.")),
    _field("uncertainty.m_over_k", N_("CV of M/K")),
    _field("uncertainty.k", N_("CV of K")),
    _field("uncertainty.l50", N_("CV of L50")),
    _field("males.linf", N_("Linf of males"), N_("The values above are then the females'.")),
    _field("males.k", N_("K of males")),
    _field("males.m", N_("M of males")),
    _field("gear.sl50", N_("Fishery's SL50 (cm)"), _SIZES, kind="text"),
    _field("survey_gear.sl50", N_("Survey's SL50 (cm)"), _SIZES, kind="text"),
    _field("survey_gear.shape", N_("Do big fish escape the survey?"), choices=_ESCAPES),
    _field("t0", N_("t0 (years)"), kind="text"),
    _field("cv_linf", N_("Spread of length"), N_("Among fish of one age, as a CV.")),
    _field("lw_a", N_("Length-weight a")),
    _field("lw_b", N_("Length-weight b")),
    _field("fecundity_exponent", N_("Fecundity exponent")),
    _field("c", N_("Seasonal growth C")),
    _field("ts", N_("Seasonal peak ts")),
)
# These are asked among the questions on the fishery.
GEAR = _field(
    "gear.shape",
    N_("Can the largest fish escape the gear?"),
    N_("As when they are too big for a gillnet, or live too deep."),
    choices=_ESCAPES,
)
SAMPLE = _field(
    "sample",
    N_("Where did the measured fish come from?"),
    choices={"catch": N_("The fishery's catch"), "survey": N_("A survey with its own gear")},
    flag="--sample",
)
SEXES = _field(
    "sexes",
    N_("Which sexes were measured?"),
    choices={"": _UNKNOWN, "both": N_("Both"), "females": N_("Only females")},
)
_KEYS = [field["name"].removeprefix(PREFIX) for field in (*MAIN, *FURTHER, GEAR, SAMPLE, SEXES)]
NAMES = [PREFIX + key for key in _KEYS]


def texts_of(species: Species) -> dict[str, str]:
    """What each field shows. Numbers keep every digit, so that they still find their model."""
    values, texts = species.to_dict(), {}
    for key in _KEYS:
        table, _, last = key.rpartition(".")
        if (value := (values.get(table, {}) if table else values).get(last)) is not None:
            ends = dict.fromkeys(value) if isinstance(value, list) else [value]
            texts[PREFIX + key] = "-".join(
                repr(end).removesuffix(".0") if isinstance(end, float) else str(end) for end in ends
            )
    # Left blank, it follows whether K is known.
    if species.k_known and species.uncertainty.k == Uncertainty().k:
        del texts[f"{PREFIX}uncertainty.k"]
    return texts


def species_from(
    typed: Mapping[str, Any], base: Species | None, language: Language = ENGLISH
) -> Species:
    """The species in the fields. `base`, which filled them, adds what they cannot show."""
    values, before = (base.to_dict(), texts_of(base)) if base else ({}, {})
    for key in _KEYS:
        text = typed.get(PREFIX + key)
        if text == before.get(PREFIX + key):
            continue
        *tables, last = key.split(".")
        table = values.setdefault(tables[0], {}) if tables else values
        table.pop(last, None)
        if text is not None:
            table[last] = text if key == "name" else _value(str(text), key)
        if base and key != "name":
            _forget_origin(values, key, text)
        if tables == ["males"] and not table:
            del values["males"]
    if f"{PREFIX}uncertainty.k" not in typed:
        values.get("uncertainty", {}).pop("k", None)
    try:
        return Species.from_dict(values)
    except InputError as error:
        message, field = str(error), _culprit(str(error), typed)
        if "is missing or blank" in message:
            message = language.say(_MISSING.get(field.removeprefix(PREFIX), _NEEDED))
        raise Refusal(message, field) from None


def _value(text: str, key: str) -> Any:
    if key.endswith("sl50") and len(ends := re.split(r"\s*(?:-|–|to)\s*", text)) == 2:
        return [_value(end, "") for end in ends]
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return text


def _forget_origin(values: dict[str, Any], key: str, text: Any) -> None:
    """A changed value no longer has its old source and cautions, nor the draws made around it."""
    sources = values.setdefault("sources", {})
    for name in (key, f"{CAUTION}{key}", f"{CAUTION}{key}_unusual"):
        sources.pop(name, None)
    if text is not None and "." not in key:
        sources[key] = TYPED
    draws = values.get("uncertainty", {}).get("draws", {})
    if key.startswith("uncertainty.") or {"mk": "m"}.get(key, key) in draws:
        draws.clear()


def _culprit(message: str, typed: Mapping[str, Any]) -> str:
    """A species' messages start with the key at fault, but do not say which gear."""
    if message.startswith("The gear's sl50"):
        try:
            Gear(sl50=_value(str(typed.get(f"{PREFIX}gear.sl50", 1)), "sl50"))
        except InputError:
            return f"{PREFIX}gear.sl50"
        return f"{PREFIX}survey_gear.sl50"
    key = message.partition(" ")[0]
    return PREFIX + key if key in _KEYS else "species"
