"""A catch, an effort or an abundance index, year by year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.dates import is_when, parse_when
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.labels import BLANK, Labels
from spawnwise.readers.cells.names import key, role, tokens
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import first_table, full_rows, table_under
from spawnwise.readers.layouts.times import holds_times
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.others.tables import Column, find_columns, frame_of, named_table
from spawnwise.readers.table import Table, WrongTable, find_name
from spawnwise.readers.wording import listed, shown

YEAR = Column("year", kind="year")
_EFFORT = (
    "fishing effort,esfuerzo,esforco,upaya,努力量,boats,vessels,trips,days,fishing days,"
    "days at sea,boat days,hours,hooks,fishers"
)
_SYNONYMS = {
    "catch": ("total catch", "ct", "total"),
    "index": ("abundance", "biomass", "obs"),
    "effort": tuple(_EFFORT.split(",")),
}
_OTHERS = {"cv", "se", "sd", "stderr", "log", "lower", "upper", "low", "high", "effort", "price"}
# The kinds of column over which a year's rows add up. Two fleets' efforts are in different units.
_PARTS = {"catch": ("fleet", "month", "date", "sex", "region"), "effort": ("month", "date")}


def read_series(
    source: Source | Mapping[int, float] | pd.Series,
    name: str,
    by: str | Sequence[str] | None = None,
    **keywords: Any,
) -> dict[Any, dict[int, float]]:
    """A catch, effort or index by year, for each group, or under `None` when there are no groups.

    Years run down or across. A year without a value is left out. The catches of several fleets
    or months are added up, with a note. Grouped by several columns, a label is a tuple.
    """
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["year", name])
    options, wanted = ReadOptions.of(keywords), Column(name, _SYNONYMS.get(name, ()))
    keys = [by] if isinstance(by, str) else list(by or ())
    return first_table(source, options, lambda grid: _read(grid, wanted, keys, options))


def _read(grid: Grid, wanted: Column, keys: list[str], options: ReadOptions) -> dict[Any, Any]:
    table = _table(_years_down(grid), wanted, options)
    grouping = group_columns(table, keys)
    found = find_columns(table, [YEAR], []) | grouping
    found[wanted] = _value_column(table, wanted, list(found.values()))
    frame = frame_of(table, found)
    values = checked_values(table, frame, found, wanted.name)
    groups = group_labels(frame, grouping)
    series: dict[Any, dict[int, float]] = {} if grouping else {None: {}}
    if adds := _split_years(table, found[YEAR], list(grouping.values()), wanted.name):
        plural = "catches" if wanted.name == "catch" else "efforts"
        note(f"{table.name}: The {plural} of each year's rows were added up.")
    for row in np.flatnonzero(values.notna()).tolist():
        year, own = int(frame["year"].iat[row]), series.setdefault(groups[row], {})
        if year in own and not adds:
            raise InputError(
                f"{table.name}, {table.grid.line(row)}: {year} has a second {wanted.name}. Keep "
                "one row for each year."
            )
        own[year] = own.get(year, 0.0) + float(values.iat[row])
    return {label: dict(sorted(years.items())) for label, years in series.items()}


def group_columns(table: Table, keys: Sequence[str]) -> dict[Column, int]:
    """Where the columns that group the lengths are. A table has all of them or none."""
    places = {name: find_name(table.names, name) for name in keys}
    found = {name: at for name, at in places.items() if at is not None}
    if found and (absent := [name for name in keys if name not in found]):
        raise InputError(
            f"{table.name} has no column named {shown(absent[0])}, but the lengths are grouped by "
            f"{' and '.join(map(shown, keys))}. Add it."
        )
    return {Column(f"group {name}", kind="text"): at for name, at in found.items()}


def group_labels(frame: pd.DataFrame, grouping: Mapping[Column, int]) -> list[Any]:
    """Each row's group: None, a value, or a tuple of them."""
    columns = []
    for column in grouping:
        codes, names = pd.factorize(frame[column.name].fillna(BLANK))
        columns.append(np.array(Labels(codes, list(names)).values(), object)[codes].tolist())
    if len(columns) > 1:
        return list(zip(*columns, strict=True))
    return columns[0] if columns else [None] * len(frame)


def checked_values(
    table: Table, frame: pd.DataFrame, found: Mapping[Column, int], name: str
) -> pd.Series:
    """A column of amounts. Some must be there, each with its year, and none negative."""
    if (values := frame[name]).isna().all():
        raise WrongTable(f"{table.name} has no value of the {name}. Fill in its column.")
    if YEAR in found and (undated := (frame["year"].isna() & values.notna()).to_numpy()).any():
        table.refuse(undated, found[YEAR], f"is where the year of the {name} belongs. Add it.")
    for row in np.flatnonzero(values < 0)[:1].tolist():
        when = f" of {int(frame['year'].iat[row])}" if YEAR in found else ""
        raise InputError(
            f"{table.name}, {table.grid.line(row)}: the {name}{when} is negative. Correct it, or "
            "leave it empty."
        )
    return values


def _split_years(table: Table, year: int, groups: list[int], name: str) -> bool:
    """Whether a year's rows are of different fleets, areas or months of one stock."""
    parts = table.with_role(*_PARTS[name]) if name in _PARTS else []
    parts = [at for at in parts if at not in groups and tokens(table.names[at]) != ("stock",)]
    keys = pd.DataFrame(table.grid.codes[:, [year, *groups]])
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
        table = named_table(grid, [YEAR, wanted], options)
    if not YEAR.among(table.names) and len(table) and holds_times(table, 0):
        table.names[0] = "year"
    return table


def _value_column(table: Table, wanted: Column, used: list[int]) -> int:
    free = ["" if at in used else name for at, name in enumerate(table.names)]
    named = wanted.among(free)
    if wanted.name == "effort" and named and "effort" not in tokens(free[named[0]]):
        # Boats and trips may well disagree, so neither is preferred.
        measures = set(map(key, wanted.synonyms))
        named = sorted({*named, *(at for at, name in enumerate(free) if key(name) in measures)})
    if len(named) == 1:
        return named[0]
    others = [at for at in table.numeric() if at not in used]
    roles = (None, wanted.name, "count" if wanted.name == "effort" else "weight")
    others = [at for at in others if role(table.names[at]) in roles]
    others = [at for at in others if not (_OTHERS - {wanted.name}) & set(tokens(table.names[at]))]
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
