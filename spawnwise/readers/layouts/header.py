"""Which row heads a table of lengths, if any does."""

import re

import numpy as np

from spawnwise.readers.cells.dates import is_when
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import UNITS, key, length_name, role
from spawnwise.readers.headers import (
    TOTAL,
    chosen_header,
    full_rows,
    has_data,
    join_headers,
    table_under,
)
from spawnwise.readers.layouts.wide import bin_in, time_in
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.table import Table

_PLACEHOLDER = re.compile(r"(v|x|var|col|column|columna|field)[ _.]?\d+|x?", re.I)


def length_table(grid: Grid, options: ReadOptions) -> Table:
    """The table of lengths in a grid."""
    rows = full_rows(grid) or [0]
    if options.header_row is not None:
        header = chosen_header(grid, options.header_row)
    elif (header := _naming_lengths(grid, rows, options)) is None:
        header = _other_header(grid, rows)
    table = table_under(grid, header, options, start=_first_data(grid, rows))
    if header and not has_data(table.names):
        above = grid.row(header - 1)
        if sum(map(is_when, above)) > 1 and len(set(table.names)) < len(table.names):
            table.names = join_headers(above, table.names)
    digits = [re.sub(r"\D", "", name) for name in table.names if name]
    in_order = digits in (["1"], [""], [str(at + 1) for at in range(len(digits))])
    if in_order and all(map(_PLACEHOLDER.fullmatch, table.names)):
        table.names = [""] * len(table.names)
    return table


def _first_data(grid: Grid, rows: list[int]) -> int:
    """Where a table without a header starts. Its first rows may be short, with few fish."""
    return next((row for row in range(rows[0]) if has_data(grid.row(row)[:1])), rows[0])


def _naming_lengths(grid: Grid, rows: list[int], options: ReadOptions) -> int | None:
    """The fullest row that names a column of lengths above some data."""
    wanted = key(options.length_column or "")
    found: list[tuple[int, int]] = []
    for row in rows:
        codes = grid.codes[row]
        texts = np.flatnonzero(~grid.words.numeric[codes] & ~grid.words.missing[codes])
        for at, name in zip(texts.tolist(), grid.words[codes[texts]], strict=True):
            rank = 3 if key(name) == wanted else length_name(name).rank
            if rank and _over_data(grid, row, at, sure=rank == 3 and not found):
                found.append((int((~grid.words.empty[codes]).sum()), -row))
                break
    return -max(found)[1] if found else None


def _over_data(grid: Grid, row: int, column: int, sure: bool) -> bool:
    below = grid.codes[row + 1 : row + 50, column]
    filled = below[~grid.words.missing[below]]
    if len(below) and grid.words.empty[below[0]] and _names_times_or_bins(grid, row + 1):
        return _times_go_on(grid, row + 1)
    if not len(filled):
        return sure and not has_data(grid.row(row))
    cells = grid.words[filled[:5]]
    # One cell of text may come between: a unit, or a slip.
    between = key(cells[0]) in UNITS or not length_name(cells[0]).rank
    return has_data(cells[:1]) or (between and has_data(cells[1:2]))


def _times_go_on(grid: Grid, row: int) -> bool:
    """Whether a row's years or dates have more under them, so that it is a fish with no length."""
    pairs = zip(grid.row(row), grid.row(min(row + 1, len(grid) - 1)), strict=True)
    under = [below for cell, below in pairs if is_when(cell)]
    return bool(under) and all(map(is_when, under))


def _other_header(grid: Grid, rows: list[int]) -> int | None:
    """The last row of names, years or bins before the data begin."""
    filled = (~grid.words.empty[grid.codes[: rows[-1] + 1]]).sum(axis=1)
    header = None
    for row in rows:
        cells = grid.row(row)
        above: list[str] = [] if header is None else grid.row(header)
        dated = [name for name, cell in zip(above, cells, strict=False) if is_when(cell)]
        if list(map(role, dated)) == ["year"] and role(above[0]) == "year":
            break
        naming = not has_data(cells) or _names_times_or_bins(grid, row) or _names_roles(cells)
        if naming and (header is None or filled[row] >= filled[header] - 1):
            header = row
        if has_data(cells) and filled[row] >= np.median(filled[rows]) - 1:
            break
    return header


def _names_roles(cells: list[str]) -> bool:
    return any(role(cell) in ("year", "date", "month") and not is_when(cell) for cell in cells)


def _names_times_or_bins(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.row(row) if not re.search(TOTAL, cell.lower())]
    below = grid.row(row + 1) if row + 1 < len(grid) else []
    data = [cell for cell in cells if has_data([cell]) or time_in(cell)]
    if data and all(map(time_in, data)):
        return not (has_data(below) and all(time_in(c) for c in below if has_data([c])))
    values = np.array([size.value - size.under for size in map(bin_in, data) if size])
    if len(values) < max(3, len(data)) or (np.diff(values) <= 0).sum() > len(values) / 20:
        return False
    cornered = not has_data(cells[:1]) and (has_data(below[:1]) or not cells[0])
    even = len(values) >= 5 and np.ptp(np.diff(values)[1:-1]) < 0.1 * np.diff(values).min()
    return bool(cornered or even or not grid.words.numeric[grid.codes[row]].any())
