"""The page's fields for the reader's options, and for borrowing a life history."""

from typing import Any

from spawnwise.biology.priors import FAMILIES
from spawnwise.languages import N_
from spawnwise.options import Option
from spawnwise.options.reading import READING

BORROW = "borrow."
_USUAL = ("by", "where", "unit", "sheet")
_BY_NAME_OR_NUMBER = N_("By name or number.")
READER_LABELS = {
    "by": (N_("Stock column"), N_("Each of its values is a stock.")),
    "where": (N_("Only rows where"), N_("Such as sex=F, or sex=F; year>=2015.")),
    "unit": (N_("Unit"), N_("Of the lengths.")),
    "sheet": (N_("Sheet"), _BY_NAME_OR_NUMBER),
    "bins": (N_("Bin labels"), N_("A class's midpoint, or its lower edge.")),
    "sample_size": (N_("Fish really measured"), N_("In each year, if the counts are raised.")),
    "layout": (N_("Layout"), ""),
    "length_column": (N_("Column of lengths"), _BY_NAME_OR_NUMBER),
    "count_column": (N_("Column of counts"), _BY_NAME_OR_NUMBER),
    "year_column": (N_("Column of years or dates"), _BY_NAME_OR_NUMBER),
    "date_column": (N_("Column of dates"), _BY_NAME_OR_NUMBER),
    "sample_size_column": (N_("Column of fish measured"), _BY_NAME_OR_NUMBER),
    "species_column": (N_("Column of species"), _BY_NAME_OR_NUMBER),
    "sex_column": (N_("Column of sexes"), _BY_NAME_OR_NUMBER),
    "sex_codes": (N_("Codes of the sexes"), N_("Such as female=2,male=1.")),
    "fleet_column": (N_("Column of fleets or gears"), _BY_NAME_OR_NUMBER),
    "raising_column": (N_("Column of raising factors"), _BY_NAME_OR_NUMBER),
    "length_type": (N_("Kind of length in the file"), ""),
    "header_row": (N_("Header row"), N_("0 if there is none.")),
    "date_order": (N_("Order of day, month and year"), ""),
    "decimal": (N_("Decimal mark"), ""),
    "delimiter": (N_("Separator of cells"), ""),
    "encoding": (N_("Text encoding"), N_("Such as cp1252 or gbk.")),
}


def _reader_field(option: Option) -> dict[str, Any]:
    label, hint = READER_LABELS.get(option.name, (option.name, option.help))
    choices = {"": N_("Automatic")} | {word: word for word in option.choices}
    field = {"name": option.name, "label": label, "hint": hint, "flag": option.flag}
    return field | {"choices": choices if option.choices else None}


def _borrowing(name: str, label: str, hint: str = "", **more: Any) -> dict[str, Any]:
    flag = f"--{name.replace('_', '-')}"
    field = {"name": BORROW + name, "label": label, "hint": hint, "flag": flag, "kind": "number"}
    return field | more


USUAL_READING = [_reader_field(one) for name, one in READING.items() if name in _USUAL]
RARE_READING = [_reader_field(one) for name, one in READING.items() if name not in _USUAL]
_FAMILIES = {"": N_("Not stated")} | {family: family for family in FAMILIES}
BORROWING = (
    _borrowing(
        "name", N_("Genus and species"), N_("Such as Lutjanus gibbus."), kind="text", across=True
    ),
    _borrowing("family", N_("Family"), choices=_FAMILIES),
    _borrowing(
        "lmax", N_("Largest length (cm)"), N_("From a lightly fished place, or old records.")
    ),
    _borrowing("lmax_sd", N_("Its standard error (cm)"), N_("Optional.")),
)
KNOWN = tuple(
    _borrowing(name, label)
    for name, label in (
        ("linf", N_("Known Linf")),
        ("l50", N_("Known L50")),
        ("k", N_("Known K")),
        ("m", N_("Known M")),
        ("mk", N_("Known M/K")),
    )
)
