"""Tables other than lengths: ages, maturity, weights, studies, catches."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import bare_key, key, length_name, role
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import (
    SEARCHED_ROWS,
    chosen_header,
    drop_totals,
    first_table,
    full_rows,
    table_under,
)
from spawnwise.readers.meaning.selection import select_rows
from spawnwise.readers.measures import cm_by_row, length_columns, settle_unit, sizes_in
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.table import Table, WrongTable, no_such_column
from spawnwise.readers.wording import listed

# The roles that also answer to a wanted column's name, after its own.
_ALSO = {"mature": ("maturity",), "year": ("date",), "date": ("year",), "count": ("number",)}


@dataclass(frozen=True)
class Column:
    """A wanted column. `kind` is number, length (in cm), text, year or date (a decimal year)."""

    name: str
    synonyms: Sequence[str] = ()
    kind: str = "number"
    minimum: float | None = None

    def among(self, names: Sequence[str]) -> list[int]:
        """The best matches among a header's names: by name, by synonym, then in other languages."""
        tests: list[Callable[[str], bool]] = [
            *(partial(_is_named, key(wanted)) for wanted in (self.name, *self.synonyms)),
            *(partial(_has_role, wanted) for wanted in (self.name, *_ALSO.get(self.name, ()))),
        ]
        matches = ([at for at, name in enumerate(names) if name and test(name)] for test in tests)
        return next(filter(None, matches), [])


def _is_named(wanted: str, name: str) -> bool:
    return wanted in (key(name), bare_key(name))


def _has_role(wanted: str, name: str) -> bool:
    return length_name(name).rank > 0 if wanted == "length" else role(name) == wanted


def read_table(
    source: Source, columns: Sequence[Column], *, optional: Sequence[Column] = (), **keywords: Any
) -> pd.DataFrame:
    """The wanted columns under their own names. An absent optional column is left out.

    A missing value is NaN. The keywords are TABLE_OPTIONS. `attrs["headers"]` has each column's
    header in the file. Notes go to standard error.
    """
    options = ReadOptions.of(keywords)

    def read(grid: Grid) -> pd.DataFrame:
        table = named_table(grid, [*columns, *optional], options)
        return frame_of(table, find_columns(table, columns, optional))

    return first_table(source, options, read)


def named_table(grid: Grid, wanted: Sequence[Column], options: ReadOptions) -> Table:
    """The table under the row that names the most wanted columns."""
    if options.header_row is not None:
        return table_under(grid, chosen_header(grid, options.header_row), options)
    rows = full_rows(grid) or [0]
    scores = []
    for row in rows:
        codes = grid.codes[row]
        names = grid.words[codes[~grid.words.numeric[codes]]]
        named = sum(bool(column.among(names)) for column in wanted)
        scores.append((named, len(list(filter(None, names))) if named else 0, -row))
        if named == len(wanted) > 1 or row > SEARCHED_ROWS:
            break
    return table_under(grid, -max(scores)[2], options)


def find_columns(
    table: Table, columns: Sequence[Column], optional: Sequence[Column]
) -> dict[Column, int]:
    """Where each wanted column is."""
    found: dict[Column, int] = {}
    for column in (*columns, *optional):
        free = ["" if at in found.values() else name for at, name in enumerate(table.names)]
        matches = column.among(free)
        if column.name == "length":
            matches = length_columns(table)[:1] or matches
        elif column.name == "count":
            matches = [at for at in matches if not _numbers_the_rows(table, at)]
        if len(matches) > 1:
            matches = [at for at in matches if not table.missing(at).all()] or matches[:1]
        if len(matches) > 1:
            raise InputError(
                f"{table.name} has {len(matches)} columns that could be {column.name}: "
                f"{listed(map(table.heading, matches))}. Rename or delete all but one."
            )
        if matches:
            found[column] = matches[0]
        elif column in columns:
            raise WrongTable(
                f"{table.name} has no column named {column.name}. Its columns are: "
                f"{listed(filter(None, table.names), 15)}. Rename one, or add a header."
            )
    if not found:
        raise WrongTable(
            f"{table.name} has none of the columns {listed(c.name for c in optional)}. Name its "
            "columns in a header."
        )
    return found


def _numbers_the_rows(table: Table, column: int) -> bool:
    values = table.rough(column)
    vague = role(table.names[column]) != "count"
    return vague and len(values) > 10 and (np.diff(values.clip(0, 1e15)) == 1).mean() > 0.75


def frame_of(table: Table, found: dict[Column, int]) -> pd.DataFrame:
    """The table's wanted rows and columns, checked and converted."""
    drop_totals(table, [at for column, at in found.items() if column.kind != "text"])
    for column, at in found.items():
        if column.kind in ("year", "date"):
            table.fill_down(at)
    if pending := select_rows(table):
        raise no_such_column(table.name, table.names, pending[0].column, "--where")
    table.keep(~table.missing(list(found.values())).all(axis=1))
    if not len(table):
        raise WrongTable(f"{table.name} has a header, but no rows. Add the data under it.")
    frame = pd.DataFrame({column.name: _values(table, column, at) for column, at in found.items()})
    frame.attrs["headers"] = {column.name: table.names[at] for column, at in found.items()}
    frame.attrs["name"] = table.name
    taken = {role(table.names[at]) for at in found.values()}
    for at in table.with_role("species") if "species" not in taken else ():
        if len(species := table.labels(at).present()) > 1:
            raise InputError(
                f"{table.name} has {len(species)} species ({listed(species)}), which cannot be "
                "pooled. Keep one, or choose it with --where if the command has that flag."
            )
    for line in dict.fromkeys(table.notes):
        note(f"{table.name}: {line}")
    return frame


def _values(table: Table, column: Column, at: int) -> Any:
    if column.kind == "text":
        labels = table.labels(at)
        names = [re.sub(r"^(\d+)\.0+$", r"\1", name) for name in labels.names]
        texts = np.array(names, object)[labels.codes]
        return pd.Series(np.where(table.missing(at), None, texts), dtype=object)
    if column.kind in ("year", "date"):
        year, date = table.times(at)
        if column.kind == "year":
            return year if np.isnan(year).any() else year.astype(np.int64)
        if table.doubt:
            raise InputError(
                f"{table.name}: in dates such as {table.doubt}, the day and the month could be "
                "either way round. Give --date-order dmy or --date-order mdy."
            )
        return np.where(np.isnan(date), year + 0.5, date)
    values = _lengths(table, at) if column.kind == "length" else table.numbers(at)
    if column.minimum is not None and (low := values < column.minimum).any():
        table.refuse(low, at, f"is under {column.minimum:g}. Correct it, or leave it empty.")
    return values


def _lengths(table: Table, at: int) -> Any:
    sizes = sizes_in(table, at)
    named = np.where(np.isnan(sizes.cm), cm_by_row(table), sizes.cm)
    cm = settle_unit(table, named, length_name(table.names[at]).unit)[0]
    middle = np.where(np.isfinite(sizes.upper), (sizes.value + sizes.upper) / 2, sizes.value)
    return (middle * cm).round(9)
