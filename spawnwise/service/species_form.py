"""The page's life-history fields: from a species to their text, and back."""

import re
from collections.abc import Mapping
from typing import Any

from models.errors import InputError
from models.species import GEAR_SHAPES, LENGTH_TYPES, Gear
from spawnwise.service.errors import Refusal
from spawnwise.species import Species

PREFIX = "species."
TYPED = "Typed in"
_SHAPES = {shape: shape.capitalize() for shape in reversed(GEAR_SHAPES)}
_SIZES = "One length, or a range such as 20-26."


def _field(key: str, label: str, hint: str = "", **more: Any) -> dict[str, Any]:
    return {"name": PREFIX + key, "label": label, "hint": hint, "kind": "number"} | more


MAIN = (
    _field("name", "Name", kind="text", across=True),
    _field("linf", "Linf (cm)", "Mean length of very old fish."),
    _field("k", "K (per year)", "Growth rate."),
    _field("m", "M (per year)", "Natural mortality."),
    _field("l50", "L50 (cm)", "Half are mature."),
    _field("l95", "L95 (cm)", "95% are mature. Optional."),
    _field("max_age", "Maximum age", "In years. Optional."),
    _field(
        "length_type",
        "Kind of length",
        choices={"": "Not stated", **{kind: kind.capitalize() for kind in LENGTH_TYPES}},
    ),
    _field("sample", "Lengths come from", choices={"catch": "The catch", "survey": "A survey"}),
)
FURTHER = (
    _field("uncertainty.linf", "CV of Linf", "0.05 means known to 5%."),
    _field("uncertainty.m_over_k", "CV of M/K"),
    _field("uncertainty.k", "CV of K"),
    _field("uncertainty.l50", "CV of L50"),
    _field("gear.shape", "Fishery's gear", choices=_SHAPES),
    _field("gear.sl50", "Fishery's SL50 (cm)", _SIZES, kind="text"),
    _field("survey_gear.shape", "Survey's gear", choices=_SHAPES),
    _field("survey_gear.sl50", "Survey's SL50 (cm)", _SIZES, kind="text"),
    _field("t0", "t0 (years)", kind="text"),
    _field("cv_linf", "Spread of length", "Among fish of one age, as a CV."),
    _field("lw_a", "Length-weight a"),
    _field("lw_b", "Length-weight b"),
    _field("fecundity_exponent", "Fecundity exponent"),
    _field("c", "Seasonal growth C"),
    _field("ts", "Seasonal peak ts"),
)
_KEYS = [field["name"].removeprefix(PREFIX) for field in (*MAIN, *FURTHER)]
NAMES = [PREFIX + key for key in _KEYS]


def texts_of(species: Species) -> dict[str, str]:
    """What each field shows. Numbers keep every digit, so that they still find their model."""
    values, texts = species.to_dict(), {}
    for key in _KEYS:
        table, _, last = key.rpartition(".")
        if (value := (values[table] if table else values).get(last)) is not None:
            ends = dict.fromkeys(value) if isinstance(value, list) else [value]
            texts[PREFIX + key] = "-".join(
                repr(end).removesuffix(".0") if isinstance(end, float) else str(end) for end in ends
            )
    return texts


def species_from(typed: Mapping[str, Any], base: Species | None) -> Species:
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
    try:
        return Species.from_dict(values)
    except InputError as error:
        raise Refusal(str(error), _culprit(str(error), typed)) from None


def _value(text: str, key: str) -> Any:
    if key.endswith("sl50") and len(ends := re.split(r"\s*(?:-|–|to)\s*", text)) == 2:
        return [_value(end, "") for end in ends]
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return text


def _forget_origin(values: dict[str, Any], key: str, text: Any) -> None:
    """A changed value no longer has its old source, nor the draws that were made around it."""
    sources = values.setdefault("sources", {})
    sources.pop(key, None)
    if text is not None and "." not in key:
        sources[key] = TYPED
    draws = values.get("uncertainty", {}).get("draws", {})
    if key.startswith("uncertainty.") or key in draws:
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
