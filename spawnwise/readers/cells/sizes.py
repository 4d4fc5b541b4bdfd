"""A length as it is typed: `31.5`, `315 mm`, `X30`, `10-12`, `[10,12)`, `60+` or `<10`."""

import math
import re
from dataclasses import dataclass

from spawnwise.readers.cells.names import UNITS
from spawnwise.readers.cells.words import narrow

_N = r"(\d{1,15}(?:[.,]\d+)?)"
_UNIT = re.compile(r'(?<=[\d+\s])[\s_(]*(mm|cm|inches|inch|in|"|毫米|厘米)\)?\.?', re.I)
_PREFIX = re.compile(r"^(x|l|tl|fl|len|length|bin|cm)[\s_.]*(?=\d)", re.I)
_RANGE = re.compile(rf"[\[(]?{_N} ?(?:[-–—~_;]+ ?<?|to|a|à|至|s/?d|[|]-+|⊢) ?{_N}[\])\[]?", re.I)
_INTERVAL = re.compile(r"[\[(]([\d.]{1,20}), ?([\d.]{1,20}|inf)[\])]", re.I)
_OPEN = re.compile(rf"(?:>=?|≥|\+) ?{_N}|{_N} ?(?:\+|plus|>|and over|or more|y más|以上)", re.I)
_UNDER = re.compile(rf"(?:<=?|≤) ?{_N}|{_N} ?以下")


@dataclass(frozen=True)
class Size:
    """A number, or a bin from `value` to `upper`. An open bin's upper edge is infinite."""

    value: float
    upper: float = math.nan
    unit: str | None = None
    under: bool = False


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d?,\d{3}", text):
        return float(text.replace(",", ""))
    return float(text.replace(",", "."))


def parse_size(text: str) -> Size | None:
    """The size in a cell or a header, if it holds one."""
    text = narrow(text[:60])
    named = _UNIT.search(text)
    unit = UNITS.get(named[1].lower(), "in") if named else None
    text = _PREFIX.sub("", _UNIT.sub("", text)).strip()
    try:
        if re.fullmatch(rf"{_N}([eE][+-]?\d\d?)?", text):
            return Size(_number(text), unit=unit)
        if found := _INTERVAL.fullmatch(text) or _RANGE.fullmatch(text):
            low, high = map(_number, found.groups())
            return Size(low, high, unit) if low < high else None
    except ValueError:
        return None
    if found := _OPEN.fullmatch(text):
        return Size(_number(found[1] or found[2]), math.inf, unit)
    if found := _UNDER.fullmatch(text):
        top = _number(found[1] or found[2])
        return Size(top, unit=unit, under=True) if top else None
    return None
