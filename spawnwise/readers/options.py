"""What a user can say to overrule the reader's guesses."""

import dataclasses
import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from models.errors import InputError
from models.species import LENGTH_TYPES

CM_PER_UNIT = {"cm": 1.0, "mm": 0.1, "in": 2.54}
CHOICES = {
    "unit": tuple(CM_PER_UNIT),
    "bins": ("mid", "lower"),
    "layout": ("fish", "long", "bins-down", "bins-across", "fish-columns", "dlmtool"),
    "length_type": LENGTH_TYPES,
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "delimiter": ("comma", "semicolon", "tab", "space", "pipe"),
}
# The options that mean something for any table, and not only for lengths.
TABLE_OPTIONS = frozenset(
    {"unit", "sheet", "where", "header_row", "date_order", "decimal", "delimiter", "encoding"}
    | {f"{name}_column" for name in ("length", "count", "species", "age", "weight", "maturity")}
)
_SPELLINGS = {
    "decimal": {".": "point", ",": "comma"},
    "delimiter": {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "pipe"},
    "unit": {"inch": "in", "inches": "in"},
}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_lengths`. All but `by_species` are also flags."""

    by: str | None = None
    by_species: bool = False
    where: Mapping[str, Any] | Sequence[str] | str | None = None
    unit: str | None = None
    bins: str | None = None
    sheet: str | int | None = None
    layout: str | None = None
    length_column: str | None = None
    count_column: str | None = None
    sample_size: float | None = None
    year_column: str | None = None
    raising_column: str | None = None
    length_type: str | None = None
    header_row: int | None = None
    date_order: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sex_column: str | None = None
    sex_codes: Mapping[str, Any] | str | None = None
    fleet_column: str | None = None
    date_column: str | None = None
    species_column: str | None = None
    sample_size_column: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (given := getattr(self, name)) is not None:
                chosen = _SPELLINGS.get(name, {}).get(str(given), str(given).strip().lower())
                if chosen not in choices:
                    raise InputError(f"{name} is {given!r}. Choose one of: {', '.join(choices)}.")
                object.__setattr__(self, name, chosen)
        size, row = self.sample_size, self.header_row
        if size is not None and not (isinstance(size, Real) and 1 <= float(size) < math.inf):
            raise InputError(f"sample_size is {size!r}. Give the number of fish measured a year.")
        if row is not None and not (isinstance(row, int) and row >= 0):
            raise InputError(f"header_row is {row!r}. Give the row's number, or 0 for no header.")
        for name, given in vars(self).items():
            if name.endswith("_column") and given is not None:
                object.__setattr__(self, name, str(given))
        if not isinstance(self.by, str | None):
            raise InputError(f"by is {self.by!r}. Give the name of one column.")

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """The options in these keywords, naming any that is unknown."""
        known = [field.name for field in dataclasses.fields(cls)]
        for name in keywords.keys() - known:
            near = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {near[0]}?" if near else f"They are: {', '.join(known)}."
            raise InputError(f"{name} is not one of the reader's options. {hint}")
        return cls(**keywords)


@dataclass(frozen=True)
class TableOptions(ReadOptions):
    """The keywords of `read_table`, whose tables may hold more of a fish than its length."""

    age_column: str | None = None
    weight_column: str | None = None
    maturity_column: str | None = None
