"""A table's distinct cells. Each is cleaned and parsed once, however many rows repeat it."""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.aliases import Bools, Floats

_MISSING = (
    r"^(|n\.?[/ ]?[ad]\.?|#n/[ad]|<na>|nan|nat|null|none|nil|missing|s/[di]|\?|\.+|[-‐‑‒–—―−－]+|"
    r"/|无|缺)$"
)
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b\u200e\u200f\u2060\ufeff]")
_NOT_PLAIN = r"[^ -~]|  "


def _number_pattern(point: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’]\d{{3}})+)"
    return rf"^[+-]?({whole}([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d{{1,3}})?$"


def clean(text: str) -> str:
    """The text without invisible marks and stray spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def narrow(text: str) -> str:
    """The text with full-width digits, letters and signs as their ordinary selves."""
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def _matches(text: Any, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(text, pattern, ignore_case=True))


def _mended(text: Any, pattern: str, mend: Callable[[str], str]) -> Any:
    odd = _matches(text, pattern)
    if not odd.any():
        return text
    mended = pa.array(map(mend, text.filter(odd).to_pylist()), text.type)
    return pc.replace_with_mask(text, pa.array(odd), mended)


class Words:
    """Distinct cells as an Arrow array of text. A table refers to them by their positions."""

    def __init__(self, text: Any) -> None:
        # Most words of a large table are tags or whole numbers, which need no patterns.
        self._digits = np.asarray(pc.ascii_is_decimal(text))
        self._rest = _mended(pc.utf8_trim_whitespace(text.filter(~self._digits)), _NOT_PLAIN, clean)
        self.text = pc.replace_with_mask(text, pa.array(~self._digits), self._rest)
        self.empty = self.matching("^$")
        self.missing = self.matching(_MISSING)

    def __getitem__(self, codes: Any) -> Any:
        """One word, or a list of them."""
        if np.ndim(codes) == 0:
            return self.text[int(codes)].as_py()
        return self.text.take(np.asarray(codes)).to_pylist()

    def matching(self, pattern: str) -> Bools:
        """Which words match, in any letter case. Bare digits never do."""
        found = np.zeros(len(self.text), bool)
        found[~self._digits] = _matches(self._rest, pattern)
        return found

    @cached_property
    def readings(self) -> tuple[Floats, Floats]:
        """Each word as a number with a decimal point, and with a decimal comma; NaN if none."""
        point, rest = np.zeros(len(self.text)), _mended(self._rest, "[−＋-９]", narrow)
        point[self._digits] = np.asarray(pc.cast(self.text.filter(self._digits), pa.float64()))
        comma = point.copy()
        point[~self._digits], comma[~self._digits] = _read(rest, ".", ","), _read(rest, ",", ".")
        return point, comma

    @cached_property
    def rough(self) -> Floats:
        """Each word as a number, for recognising layouts: a point is decimal if it can be."""
        point, comma = self.readings
        return np.where(np.isnan(point), comma, point)

    @cached_property
    def numeric(self) -> Bools:
        """Which words are numbers."""
        return ~np.isnan(self.rough)


def _read(text: Any, point: str, thousands: str) -> Floats:
    valid = _matches(text, _number_pattern(point, thousands))
    digits = text.filter(valid)
    for old in (thousands, " ", "'", "’", "+"):
        digits = pc.replace_substring(digits, old, "")
    values = np.full(len(text), np.nan)
    values[valid] = np.asarray(pc.cast(pc.replace_substring(digits, point, "."), pa.float64()))
    return values


def distinct(codes: Any) -> tuple[Any, Any]:
    """The distinct codes, and each cell's place among them. No sort, so the cost is linear."""
    used = np.zeros(int(codes.max(initial=0)) + 1, bool)
    used[codes] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[codes]
