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
from spawnwise.readers.cells.names import bare_key, key, leaf, length_name, role, tokens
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
from spawnwise.readers.meaning.species import species_column, species_labels
from spawnwise.readers.measures import MISSING_CODES, length_columns, lengths_down, settle_unit
from spawnwise.readers.options import ReadOptions, TableOptions
from spawnwise.readers.standards import apply_rules
from spawnwise.readers.standards.datras import exchange_table
from spawnwise.readers.table import Table, WrongTable, find_name, no_such_column, together
from spawnwise.readers.wording import argument, listed

# The roles that also answer to a wanted column's name, after its own.
_ALSO = {"mature": ("maturity",), "year": ("date",), "date": ("year",), "count": ("number",)}


@dataclass(frozen=True)
class Column:
    """A wanted column. `kind` is number, length (in cm), text, year or date (a decimal year).

    `pattern` is a last resort, searched for in a name's words. `option` is the one that names it.
    """

    name: str
    synonyms: Sequence[str] = ()
    kind: str = "number"
    minimum: float | None = None
    pattern: str | None = None
    option: str | None = None

    def among(self, names: Sequence[str]) -> list[int]:
        """The best matches among a header's names: by name, by synonym, then in other languages."""
        tests: list[Callable[[str], bool]] = [
            *(partial(_is_named, key(wanted)) for wanted in (self.name, *self.synonyms)),
            *(partial(_has_role, wanted) for wanted in (self.name, *_ALSO.get(self.name, ()))),
        ]
        tests += [partial(_has_words, self.pattern)] if self.pattern else []
        matches = ([at for at, name in enumerate(names) if name and test(name)] for test in tests)
        return next(filter(None, matches), [])


def _is_named(wanted: str, name: str) -> bool:
    return wanted in (key(name), bare_key(name))


def _has_words(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, " ".join(tokens(leaf(name)))))


def _has_role(wanted: str, name: str) -> bool:
    return length_name(name).rank > 0 if wanted == "length" else role(name) == wanted


def read_table(
    source: Source, columns: Sequence[Column], *, optional: Sequence[Column] = (), **keywords: Any
) -> pd.DataFrame:
    """The wanted columns under their own names. An absent optional column is left out.

    A missing value is NaN. The keywords are TABLE_OPTIONS. `attrs["headers"]` has each column's
    header in the file. Notes go to standard error.
    """
    options = TableOptions.of(keywords)

    def read(grid: Grid) -> pd.DataFrame:
        table = exchange_table(grid, options, "CA")
        table = named_table(grid, [*columns, *optional], options) if table is None else table
        apply_rules(table)
        return frame_of(table, find_columns(table, columns, optional))

    return first_table(source, options, read)


def named_table(grid: Grid, wanted: Sequence[Column], options: ReadOptions) -> Table:
    """The table under the row that names the most wanted columns."""
    if options.header_row is not None:
        return table_under(grid, chosen_header(grid, options.header_row), options)
    rows = full_rows(grid) or [0]
    scores = []
    given = [name for option, name in vars(options).items() if name and option.endswith("_column")]
    for row in rows:
        codes = grid.codes[row]
        names = grid.words[codes[~grid.words.numeric[codes]]]
        named = sum(bool(column.among(names)) for column in wanted)
        named += sum(find_name(names, name) is not None for name in given)
        scores.append((named, len(list(filter(None, names))) if named else 0, -row))
        if named >= len(wanted) > 1 or row > SEARCHED_ROWS:
            break
    return table_under(grid, -max(scores)[2], options)


def find_columns(
    table: Table, columns: Sequence[Column], optional: Sequence[Column]
) -> dict[Column, int]:
    """Where each wanted column is."""
    found: dict[Column, int] = {}
    for column in (*columns, *optional):
        flag = column.option and f"--{column.option.replace('_', '-')}"
        if (matches := table.chosen(column.option or "")) is None:
            matches = _matches(table, column, list(found.values()))
        if len(matches) > 1 and flag:
            raise table.which(matches, f"that could be {column.name}", flag)
        if len(matches) > 1:
            raise InputError(
                f"{table.name} has {len(matches)} columns that could be {column.name}: "
                f"{table.headings(matches)}. Rename or delete all but one."
            )
        if matches:
            found[column] = matches[0]
        elif column in columns:
            step = f"Name it with {flag}." if flag else "Rename one, or add a header."
            raise WrongTable(
                f"{table.name} has no column named {column.name}. Its columns are: "
                f"{listed(filter(None, table.names), 15)}. {step}"
            )
    if not found:
        raise WrongTable(
            f"{table.name} has none of the columns {listed(c.name for c in optional)}. Name its "
            "columns in a header."
        )
    return found


def _matches(table: Table, column: Column, taken: list[int]) -> list[int]:
    """The columns that could be the wanted one, without empty ones and copies."""
    matches = column.among(["" if at in taken else name for at, name in enumerate(table.names)])
    if column.name == "length":
        matches = length_columns(table)[:1] or matches
    elif column.name == "count" and table.rules:
        matches = [] if table.rules.count is None else [table.rules.count]
    elif column.name == "count":
        matches = [at for at in matches if not _numbers_the_rows(table, at)]
    return table.differing([at for at in matches if not table.missing(at).all()]) or matches[:1]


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
    values = together(*(partial(_values, table, column, at) for column, at in found.items()))
    frame = pd.DataFrame({column.name: own for column, own in zip(found, values, strict=True)})
    frame.attrs["headers"] = {column.name: table.label(at) for column, at in found.items()}
    frame.attrs["name"] = table.name
    _check_one_species(table, list(found.values()))
    for line in dict.fromkeys(table.notes):
        note(f"{table.name}: {line}")
    return frame


def _check_one_species(table: Table, wanted: list[int]) -> None:
    at = species_column(table)
    if at is None or any(role(table.names[column]) == "species" for column in wanted):
        return
    if len(species := species_labels(table, at).present()) > 1:
        raise InputError(
            f"{table.name} has {len(species)} species ({listed(species)}), which cannot be pooled. "
            "Keep one, or choose it with --where if the command has that flag, as in --where "
            f"{argument(f'{table.label(at)}={species[0]}')}."
        )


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
    if column.minimum is not None:
        if column.pattern and (coded := np.isin(values, MISSING_CODES)).any():
            table.notes.append(f"{values[coded][0]:g} under {table.heading(at)} means no value.")
            values[coded] = np.nan
        problem = f"is under {column.minimum:g}. Correct it, or leave it empty."
        table.check(values < column.minimum, at, problem)
    return values


def _lengths(table: Table, at: int) -> Any:
    sizes, header = lengths_down(table, [at])
    cm = settle_unit(table, sizes.cm, header.unit)[0]
    middle = np.where(np.isfinite(sizes.upper), (sizes.value + sizes.upper) / 2, sizes.value)
    return (middle * cm).round(9)
