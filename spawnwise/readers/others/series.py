"""A catch or an abundance index, year by year."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.dates import is_when, parse_when
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.labels import BLANK, Labels
from spawnwise.readers.cells.names import role, tokens
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import first_table, full_rows, table_under
from spawnwise.readers.layouts.samples import holds_times
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.others.tables import Column, find_columns, frame_of, named_table
from spawnwise.readers.table import Table, WrongTable, find_name
from spawnwise.readers.wording import listed, shown

_YEAR = Column("year", kind="year")
_SYNONYMS = {"catch": ("total catch", "ct", "total"), "index": ("abundance", "biomass", "obs")}
_OTHERS = {"cv", "se", "sd", "stderr", "log", "lower", "upper", "low", "high", "effort", "price"}


def read_series(
    source: Source | Mapping[int, float] | pd.Series,
    name: str,
    by: str | None = None,
    **keywords: Any,
) -> dict[Any, dict[int, float]]:
    """A catch or an index by year, for each group, or under `None` when there are no groups.

    Years run down or across. A year without a value is left out. The catches of several fleets
    or months are added up, with a note.
    """
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["year", name])
    options, wanted = ReadOptions.of(keywords), Column(name, _SYNONYMS.get(name, ()))
    return first_table(source, options, lambda grid: _read(grid, wanted, by, options))


def _read(grid: Grid, wanted: Column, by: str | None, options: ReadOptions) -> dict[Any, Any]:
    table = _table(_years_down(grid), wanted, options)
    found = find_columns(table, [_YEAR], [])
    if by and (at := find_name(table.names, by)) is not None:
        found[Column("group", kind="text")] = at
    found[wanted] = _value_column(table, wanted, list(found.values()))
    frame = frame_of(table, found)
    if (values := frame[wanted.name]).isna().all():
        raise WrongTable(f"{table.name} has no value of the {wanted.name}. Fill in its column.")
    if (undated := (frame["year"].isna() & values.notna()).to_numpy()).any():
        table.refuse(
            undated, found[_YEAR], f"is where the year of a {wanted.name} belongs. Add it."
        )
    groups: Any = [None] * len(frame)
    if "group" in frame:
        codes, names = pd.factorize(frame["group"].fillna(BLANK))
        groups = np.array(Labels(codes, list(names)).values(), object)[codes]
    series: dict[Any, dict[int, float]] = {} if "group" in frame else {None: {}}
    adds = wanted.name == "catch" and _split_years(table, found[_YEAR], by)
    if adds:
        note(f"{table.name}: The catches of each year's rows were added up.")
    for row in np.flatnonzero(values.notna()).tolist():
        year, own = int(frame["year"].iat[row]), series.setdefault(groups[row], {})
        if values.iat[row] < 0:
            raise InputError(
                f"{table.name}, {table.grid.line(row)}: the {wanted.name} of {year} is negative. "
                "Correct it, or leave it empty."
            )
        if year in own and not adds:
            raise InputError(
                f"{table.name}, {table.grid.line(row)}: {year} has a second {wanted.name}. Keep "
                "one row for each year."
            )
        own[year] = own.get(year, 0.0) + float(values.iat[row])
    return {label: dict(sorted(years.items())) for label, years in series.items()}


def _split_years(table: Table, year: int, by: str | None) -> bool:
    """Whether a year's rows are of different fleets, areas or months of one stock."""
    group = find_name(table.names, by) if by else None
    parts = table.with_role("fleet", "month", "date", "sex", "region")
    parts = [at for at in parts if at != group and tokens(table.names[at]) != ("stock",)]
    keys = pd.DataFrame(table.grid.codes[:, [year] if group is None else [year, group]])
    whole = pd.concat([keys, pd.DataFrame(table.grid.codes[:, parts])], axis=1, ignore_index=True)
    return (
        bool(parts) and not whole.duplicated().any() and (year in parts or keys.duplicated().any())
    )


def _years_down(grid: Grid) -> Grid:
    """The grid, turned if its years run across."""
    for row in full_rows(grid)[:5]:
        years = [when.year for when in map(parse_when, grid.row(row)) if when]
        across = len(years) >= max(3, len(list(filter(None, grid.row(row)))) - 2)
        if across and years == sorted(set(years)) and not _has_years_down(grid):
            codes = grid.codes[row:].T.copy()
            lines, widths = np.arange(1, len(codes) + 1), np.full(len(codes), codes.shape[1])
            name = f"{grid.name} (read with its columns as rows)"
            return replace(grid, name=name, codes=codes, lines=lines, widths=widths).trimmed()
    return grid


def _has_years_down(grid: Grid) -> bool:
    return sum(map(is_when, grid.words[grid.codes[:50, 0]])) > 1


def _table(grid: Grid, wanted: Column, options: ReadOptions) -> Table:
    """The table, with a name given to a column of years that has none."""
    first = (full_rows(grid) or [0])[0]
    if options.header_row is None and is_when(grid.row(first)[0]):
        table = table_under(grid, None, options, first)
    else:
        table = named_table(grid, [_YEAR, wanted], options)
    if not _YEAR.among(table.names) and len(table) and holds_times(table, 0):
        table.names[0] = "year"
    return table


def _value_column(table: Table, wanted: Column, used: list[int]) -> int:
    free = ["" if at in used else name for at, name in enumerate(table.names)]
    if len(named := wanted.among(free)) == 1:
        return named[0]
    others = [at for at in table.numeric() if at not in used]
    others = [at for at in others if role(table.names[at]) in (None, wanted.name, "weight")]
    others = [at for at in others if not _OTHERS.intersection(tokens(table.names[at]))]
    others = [at for at in others if wanted.name in tokens(table.names[at])] or named or others
    if len(others) == 1:
        if heading := table.names[others[0]]:
            table.notes.append(f"Column {shown(heading)} was read as the {wanted.name}.")
        return others[0]
    among = f"could be any of {listed(map(table.heading, others))}" if others else "has no column"
    raise WrongTable(
        f"In {table.name}, the {wanted.name} {among}. Give it one column named {wanted.name}"
        + (", with the sum of all fleets." if wanted.name == "catch" else ".")
    )
