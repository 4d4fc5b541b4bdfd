"""Results as text: a table for people, CSV for spreadsheets, JSON for programs."""

import json
import math
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_text(table: pd.DataFrame, form: str) -> str:
    """A table in the form that `--format` names."""
    return {"table": to_table, "csv": to_csv, "json": to_json}[form](table)


def plain(value: Any) -> Any:
    """The value in JSON's own types. A table is a list of rows, and a missing number is null."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Series):
        return [plain(item) for item in value]
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    """Strict JSON."""
    return json.dumps(plain(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def to_csv(table: pd.DataFrame) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    safe = table.copy()
    for column in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[column]):
            safe[column] = safe[column].astype(object).map(_as_text)
    return safe.rename(columns=_as_text).to_csv(
        index=False, lineterminator="\n", float_format="%.12g"
    )


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def to_table(table: pd.DataFrame, decimals: int = 3) -> str:
    """Aligned columns, with numbers to the right and nothing cut off."""
    columns = []
    for name in table.columns:
        values = plain(table[name])
        numeric = pd.api.types.is_numeric_dtype(table[name])
        whole = all(v is None or (isinstance(v, int | float) and v == int(v)) for v in values)
        places = 0 if whole and any(v and abs(v) > 1 for v in values) else decimals
        cells = [_cell(value, places) for value in (str(name), *values)]
        width = max(map(_width, cells))
        pads = (" " * (width - _width(cell)) for cell in cells)
        columns.append([p + c if numeric else c + p for p, c in zip(pads, cells, strict=True)])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _cell(value: Any, decimals: int) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{decimals}f}"
    return printable(str(value))


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
