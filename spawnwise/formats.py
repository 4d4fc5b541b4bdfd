"""Results as text or files: a table for people, CSV or xlsx for spreadsheets, JSON for programs."""

import json
import math
import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Without this mark, Excel reads a CSV file in the computer's own code page, and garbles names.
BYTE_ORDER_MARK = "\ufeff"
_ROWS_IN_A_SHEET = 2**20 - 1


def to_text(table: pd.DataFrame, form: str) -> str:
    """A table in the form that `--format` names."""
    return {"table": to_table, "csv": to_csv, "json": to_json}[form](table)


def write_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Save a table in the format that its extension names: .csv, .xlsx, .json, .parquet or .txt.

    CSV is UTF-8 with a byte-order mark, as Excel wants it. No text can become a formula.
    """
    path = Path(path)
    match path.suffix.lower():
        case ".csv":
            path.write_bytes((BYTE_ORDER_MARK + to_csv(table)).encode())
        case ".xlsx":
            _write_workbook(table, path)
        case ".json":
            path.write_text(to_json(table), encoding="utf-8")
        case ".parquet":
            # A column has one type there, and groups' labels may mix numbers and text.
            mixed = [n for n in table if "mixed" in pd.api.types.infer_dtype(table[n])]
            table.astype(dict.fromkeys(mixed, "string")).to_parquet(path, index=False)
        case ".txt":
            path.write_text(to_table(table), encoding="utf-8")
        case _:
            raise InputError(
                f"{path} has no known format. Give a name that ends in .csv, .xlsx, .json, "
                ".parquet or .txt."
            )


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook

    if len(table) > _ROWS_IN_A_SHEET:
        raise InputError(
            f"{path} cannot hold {len(table):,} rows, since a sheet ends at {_ROWS_IN_A_SHEET:,}. "
            "Give a name that ends in .csv or .parquet."
        )
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.freeze_panes = "A2"
    rows = zip(*(plain(table[name]) for name in table), strict=True)
    for down, row in enumerate((map(str, table), *rows), 1):
        for across, value in enumerate(row, 1):
            if isinstance(value, int | float):
                sheet.cell(down, across, value)
            elif value is not None:
                sheet.cell(down, across, printable(str(value))).data_type = "s"
    book.save(path)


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
    """Aligned columns, with numbers to the right. A small one keeps three significant digits."""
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
        small = 0 < abs(value) < min(0.01, 10.0 ** (1 - decimals))
        return f"{value:.3g}" if small else f"{value:.{decimals}f}"
    return printable(str(value))


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
