"""Telling a table's layout from its content."""

import re

import numpy as np

from models.aliases import Floats
from spawnwise.readers.cells.dates import month_of
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import is_sex, key, length_name, role
from spawnwise.readers.headers import TOTAL
from spawnwise.readers.layouts.dlmtool import is_dlmtool, read_dlmtool
from spawnwise.readers.layouts.entries import Entries, Reading, reading_of
from spawnwise.readers.layouts.header import length_table
from spawnwise.readers.layouts.records import read_records
from spawnwise.readers.layouts.times import holds_times
from spawnwise.readers.layouts.wide import (
    bin_in,
    number_in,
    read_bins_across,
    read_bins_down,
    read_fish_columns,
    time_in,
)
from spawnwise.readers.measures import is_serial, length_columns, looks_binned, rough_sizes
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.standards import apply_rules, read_classes_across
from spawnwise.readers.standards.datras import exchange_table
from spawnwise.readers.table import Table, WrongTable
from spawnwise.readers.wording import listed

_NOT_COUNTS = ("year", "date", "month", "day", "species", "sex", "fleet", "region", "measured")


def read_grid(grid: Grid, options: ReadOptions) -> Reading:
    """The fish in a grid, in whatever layout."""
    if options.layout == "dlmtool" or (options.layout is None and is_dlmtool(grid)):
        table, entries = read_dlmtool(grid, options)
    else:
        records = exchange_table(grid, options)
        table = length_table(grid, options) if records is None else records
        if not len(table):
            raise WrongTable(f"{grid.name} has a header, but no rows. Add the fish under it.")
        if any(re.fullmatch("age(ing)?err(or)?", key(name)) for name in table.names):
            raise WrongTable(f"{grid.name} holds ages, not lengths. Give the file of lengths.")
        entries = _as_standard(table) or (_as_told if options.layout else _as_it_looks)(table)
    if not len(entries.sizes.value):
        why = " ".join(table.notes)
        raise WrongTable(f"{grid.name} has no row with a length. {why} Check the file.")
    return reading_of(table, entries)


def _as_standard(table: Table) -> Entries | None:
    layout = table.options.layout
    if layout in (None, "long", "fish"):
        apply_rules(table)
    if table.rules:
        return read_records(table, length_columns(table))
    across = layout in (None, "bins-across") and not table.options.count_column
    return read_classes_across(table) if across else None


def _numeric(table: Table) -> list[int]:
    """The columns that hold mostly numbers or bins, other than totals."""
    found = []
    for at, name in enumerate(table.names):
        held = np.isfinite(rough_sizes(table, at, 200)).sum()
        if held >= 0.5 * (~table.missing(at)[:200]).sum() and not re.search(TOTAL, name.lower()):
            found.append(at)
    return found


def _timed(table: Table) -> list[int]:
    names = table.names
    timed = [at for at, name in enumerate(names) if time_in(name)]
    months = [at for at, name in enumerate(names) if not bin_in(name) and month_of(name)]
    return timed or (months if len(months) > 1 else [])


def _binned(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.names) if bin_in(name)]


def _as_told(table: Table) -> Entries:
    layout = table.options.layout
    if layout == "bins-across":
        if not (bins := _binned(table)):
            raise WrongTable(f"{table.name} has no bins in its header. Give --header-row.")
        return read_bins_across(table, bins)
    numeric = [at for at in _numeric(table) if role(table.names[at]) not in _NOT_COUNTS]
    if layout == "fish-columns" and (columns := _timed(table) or numeric):
        return read_fish_columns(table, columns)
    if layout != "bins-down":
        numeric = [at for at in numeric if not holds_times(table, at)]
    lengths = length_columns(table) or numeric[:1]
    if not lengths:
        raise _no_lengths(table)
    if layout != "bins-down":
        return read_records(table, lengths)
    if not (columns := [at for at in _timed(table) or numeric if at not in lengths]):
        raise WrongTable(f"{table.name} has no counts beside its bins. Check --layout.")
    return read_bins_down(table, lengths, columns)


def _as_it_looks(table: Table) -> Entries:
    options, timed, bins = table.options, _timed(table), _binned(table)
    if options.count_column and (lengths := length_columns(table)):
        return read_records(table, lengths)
    if not any(table.names):
        return _without_header(table)
    # Beside a column of years, a header such as 2000 is a bin in mm.
    years = [at for at in table.with_role("year", "date") if at not in timed]
    if len(bins) > 1 and (not set(bins) <= set(timed) or (years and holds_times(table, years[0]))):
        if entries := _with_numbers_across(table, bins):
            return entries
    elif timed and (entries := _with_times_across(table, timed)):
        return entries
    if not (lengths := length_columns(table)):
        return _without_length_name(table)
    numbered = [at for at, name in enumerate(table.names) if number_in(name) or not name]
    # Unnamed numbers before the lengths are the rows' own.
    numbered = [at for at in numbered if at > lengths[0] or table.names[at]]
    numbered = [at for at in numbered if at not in lengths and at in _numeric(table)]
    numbered.sort(key=lambda at: number_in(table.names[at]) or 0)
    if len(numbered) > 1 and looks_binned(rough_sizes(table, lengths[0])):
        return read_bins_down(table, lengths, numbered)
    return read_records(table, lengths)


def _with_times_across(table: Table, timed: list[int]) -> Entries | None:
    others = [at for at in range(len(table.names)) if at not in timed]
    named = [at for at in others if length_name(table.names[at]).rank]
    if named or table.options.length_column:
        hidden = ["" if at in timed else name for at, name in enumerate(table.names)]
        if lengths := length_columns(Table(table.grid, hidden, table.options)):
            # One column such as `tagged 2019` does not make a table of fish into one of bins.
            pure = all(not (time_in(table.names[at]) or "  ")[1].strip() for at in timed)
            binned = pure or looks_binned(rough_sizes(table, lengths[0]))
            return read_bins_down(table, lengths, timed) if binned else None
    numeric = _numeric(table)
    before = [at for at in others if at < timed[0] and at in numeric]
    before = [at for at in before if role(table.names[at]) not in _NOT_COUNTS]
    before = [at for at in before if not table.missing(at).all()]
    if before and _row_numbers(table, before[0], timed):
        before = before[1:]
    if not before:
        return read_fish_columns(table, timed)
    if role(table.names[before[-1]]) or not looks_binned(rough_sizes(table, before[-1])):
        return None
    if table.names[before[-1]]:
        table.notes.append(f"Column {table.heading(before[-1])} was read as the lengths.")
    return read_bins_down(table, before[-1:], timed)


def _row_numbers(table: Table, column: int, beside: list[int]) -> bool:
    """Whether 1, 2, 3 numbers the rows. Beside bins of 1, 2 and 3 cm, some counts would be 0."""
    values = table.rough(column)
    if not (is_serial(values) and values[0] <= 1):
        return False
    following = column + 1 not in beside and looks_binned(rough_sizes(table, column + 1))
    return following or bool(
        (table.rough(beside, 1) > 0).all() and (table.rough(beside) != 0).all()
    )


def _with_numbers_across(table: Table, bins: list[int]) -> Entries | None:
    """A header of numbers names bins, unless it counts the samples beside a column of bins."""
    names = table.names
    numbers = [number_in(names[at]) for at in bins]
    counting = numbers == list(range(1, len(bins) + 1))
    named = [at for at, name in enumerate(names) if at not in bins and length_name(name).rank > 1]
    named = [at for at in named if not holds_times(table, at) and not table.missing(at).all()]
    if named and np.isfinite(values := rough_sizes(table, named[0])).any():
        return read_bins_down(table, named[:1], bins) if looks_binned(values) else None
    if counting and bins[0] == 1 and not role(names[0]) and not holds_times(table, 0):
        values = rough_sizes(table, 0)
        if looks_binned(values) and not (is_serial(values) and values[0] <= 1):
            return read_bins_down(table, [0], bins)
    if counting and bins[0] == 0:
        table.names = [""] * len(names)
        return _without_header(table)
    return read_bins_across(table, bins)


def _without_length_name(table: Table) -> Entries:
    numeric = [at for at in _numeric(table) if not role(table.names[at])]
    unnamed = [at for at in numeric if not table.names[at]]
    counted = table.with_role("count", "number")
    if len(table.names) == 1 and numeric:
        table.notes.append(f"The only column, {table.heading(0)}, was read as the lengths.")
        return read_records(table, [0])
    if all(map(is_sex, table.names)):
        return read_fish_columns(table, list(range(len(table.names))))
    if counted and unnamed and looks_binned(rough_sizes(table, unnamed[-1])):
        return read_records(table, unnamed[-1:])
    raise _no_lengths(table)


def _without_header(table: Table) -> Entries:
    numeric = [at for at in _numeric(table) if not holds_times(table, at)]
    if table.options.length_column:
        lengths = length_columns(table)
        return read_records(table, lengths)
    if len(numeric) > 1 and _row_numbers(table, numeric[0], numeric[2:] or numeric[1:]):
        table.notes.append(
            f"Column {table.heading(numeric[0])} numbers the rows. If it holds bins, give --layout "
            "bins-down."
        )
        numeric = numeric[1:]
    if len(numeric) == 1:
        return read_records(table, numeric, [])
    if not numeric:
        raise _no_lengths(table)
    dated = any(holds_times(table, at) for at in range(len(table.names)))
    if looks_binned(rough_sizes(table, numeric[0])):
        if len(numeric) == 2:
            return read_records(table, numeric[:1], numeric[1:])
        if not dated:
            return read_bins_down(table, numeric[:1], numeric[1:])
    values = table.rough(numeric, 5000)
    if (length := _beside_its_weight(values)) is not None:
        table.notes.append(
            f"Column {table.heading(numeric[length])} was read as the lengths, since another grows "
            "as its cube. Overrule that with --length-column."
        )
        return read_records(table, [numeric[length]], [])
    if not dated and _alike(values) and numeric[-1] - numeric[0] == len(numeric) - 1:
        return read_fish_columns(table, numeric)
    raise WrongTable(
        f"{table.name} has no header, and its columns {table.headings(numeric)} can be "
        "read in several ways. Add a header, or give --length-column and --count-column by "
        "number, or --layout. If its commas are decimal, give --decimal comma."
    )


def _beside_its_weight(values: Floats) -> int | None:
    logs = np.log(values[((values > 0) & np.isfinite(values)).all(axis=1)])
    if len(logs) < 10 or values.shape[1] > 10:
        return None
    covariance = np.cov(logs.T)
    variance = np.maximum(np.diag(covariance), 1e-12)
    slope = covariance / variance[:, None]
    found = (slope > 2.4) & (slope < 3.6) & (slope * slope.T > 0.8)
    return int(found.any(axis=1).argmax()) if found.any(axis=1).sum() == 1 else None


def _alike(values: Floats) -> bool:
    """Whether every column could hold lengths of one stock, and not the same fish twice."""
    columns = [column[column > 0] for column in values.clip(0, 1e15).T]
    medians = [np.median(column) for column in columns if len(column)]
    if not medians or max(medians) > 2 * min(medians):
        return False
    pair = values[np.isfinite(values[:, :2]).all(axis=1), :2].clip(0, 1e15)
    if len(pair) < 10 or not np.ptp(pair, axis=0).all() or (np.diff(pair[:, 0]) >= 0).all():
        return True
    return bool(np.corrcoef(pair.T)[0, 1] < 0.9)


def _no_lengths(table: Table) -> WrongTable:
    has = f" Its columns are: {listed(filter(None, table.names), 15)}." if any(table.names) else ""
    numeric = [at for at in _numeric(table) if role(table.names[at]) not in _NOT_COUNTS]
    if len(numeric) > 1 and not table.options.layout:
        ways = {"bins-down": "the first holds bins and the others their counts"}
        if not looks_binned(rough_sizes(table, numeric[0])):
            alike = _alike(table.rough(numeric, 5000))
            ways = {"fish-columns": "each holds the lengths of one year's fish"} if alike else {}
        has += "".join(f" If {case}, give --layout {layout}." for layout, case in ways.items())
    return WrongTable(
        f"{table.name} has no column of lengths, and no bins in its header.{has} If just one "
        "column has the lengths, name it with --length-column. Or give --header-row or "
        "--delimiter."
    )
