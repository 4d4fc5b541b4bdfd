"""Finding the table in a grid: its header, and its rows without titles, totals and footnotes."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.dates import is_when
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import UNITS, key, role
from spawnwise.readers.cells.sizes import parse_size
from spawnwise.readers.files import grids
from spawnwise.readers.files.sources import Source
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.table import Table, WrongTable
from spawnwise.readers.wording import shown

T = TypeVar("T")
SEARCHED_ROWS = 100
TOTAL = (
    r"^((grand|gran|sub) ?-?)?(totals?|totale?s|totaux|totais|sum|suma|soma|somme|jumlah|"
    r"合计|总计|小计|总数|合計|總計)( g[eé]n[eé]ral| geral| no\.?| n| number| fish| catch)?[:.]?$|"
    r"^\d{4} total$|^total \d{4}$"
)
_SPREADSHEET_ERROR = r"^#(n/[ad]|\pL*[!?]|[¡¿].*|div/0!|#{3,})$"
_STATISTIC = r"^(mean|average|median|sd|promedio|m[eé]dia|moyenne|rata-rata|平均|all)( length)?:?$"


def has_data(cells: list[str]) -> bool:
    """Whether any cell is a number, a bin or a date."""
    return any(cell and (parse_size(cell.lstrip("-")) or is_when(cell)) for cell in cells)


def full_rows(grid: Grid) -> list[int]:
    """The first rows that are too full to be a title."""
    filled = (~grid.words.empty[grid.codes[: 3 * SEARCHED_ROWS]]).sum(axis=1)
    usual = np.sort(filled)[len(filled) // 2]
    enough = max(0.5 * usual, min(usual, 2))
    return np.flatnonzero(filled[:SEARCHED_ROWS] >= enough).tolist()


def chosen_header(grid: Grid, line: int) -> int | None:
    """The row that `--header-row` names."""
    if line == 0:
        return None
    rows = np.flatnonzero(grid.lines == line)
    if not len(rows):
        raise WrongTable(f"{grid.name} has nothing in row {line}. Check --header-row.")
    return int(rows[0])


def table_under(grid: Grid, header: int | None, options: ReadOptions, start: int = 0) -> Table:
    """The table under a header row, or from `start` on if it has none."""
    top = start if header is None else header
    title = " ".join(cell for row in range(top) for cell in grid.row(row) if cell)
    names = [""] * grid.codes.shape[1] if header is None else grid.row(header)
    body = grid.take(slice(top + (header is not None), None))
    table = Table(body, names, options, title, list(grid.notes))
    if top:
        table.left_out.append((grid.lines[:top], "above the table"))
    _drop_switched_off(table)
    if header is not None:
        body, width = table.grid, int(grid.widths[header])
        if grid.delimiter == " " and names[0] == "#" and (body.widths < width).all():
            table.names = names = [*names[1:], ""]  # The mark of a comment, and not a column.
        if len(body) > 1 and _is_second_header(names, body.row(0)):
            table.names = join_headers(names, body.row(0))
            table.keep(np.arange(len(body)) > 0, "the header's second row", noted=False)
        if not grid.words.numeric[grid.codes[header]].all():
            table.keep((table.grid.codes != grid.codes[header]).any(axis=1), "the header again")
        _check_widths(table, width)
    _drop_remarks(table)
    return table


def _drop_switched_off(table: Table) -> None:
    """Drop the rows that start with #, unless that is how the first column writes its tags."""
    words, first = table.grid.words, table.grid.codes[:, 0]
    marked = (words.matching("^#") & ~words.matching(_SPREADSHEET_ERROR))[first]
    tags = words.matching(r"^#\s?\w+$")[first]
    if marked.any() and not (tags | words.missing[first]).all():
        table.keep(~marked, "switched off with #")


def _is_second_header(names: list[str], cells: list[str]) -> bool:
    """Whether the row under the header holds units, or the months or sexes of each year."""
    if has_data(cells) or any(key(cell) in ("na", "nan") for cell in cells):
        return False
    units = any(key(cell) in UNITS and key(cell) != "m" for cell in cells)
    return units or (any(map(is_when, names)) and sum(map(bool, cells)) > 1)


def join_headers(upper: list[str], lower: list[str]) -> list[str]:
    """One name from two rows. A year also stands over the unnamed columns to its right."""
    names, year = [], ""
    for above, below in zip(upper, lower, strict=True):
        year = above if is_when(above) else "" if above else year
        if year:
            names.append(f"{year} {below}".strip() if below or above else "")
        else:
            names.append(f"{above} ({below})" if above and below else above or below)
    return names


def _check_widths(table: Table, width: int) -> None:
    """Refuse numbers beyond the header's end, which mean that a line's cells have shifted."""
    grid = table.grid
    beyond = grid.words.numeric[grid.codes[:, width:]].any(axis=1)
    if grid.delimiter is None or not beyond.any():
        return
    first = table.rough(0)
    numbered = (first == np.arange(1, len(first) + 1)).all()
    if (grid.widths == width + 1).all() and (numbered or all(map(parse_size, table.names[:width]))):
        table.names = ["", *table.names[:-1]]  # R gives its row names no header.
        return
    row = int(beyond.argmax())
    raise InputError(
        f"{table.name}, {grid.line(row)}: there are {grid.widths[row]} cells under a header of "
        f"{width}. If a number has a comma in it, put it in quotes or save the file with "
        "semicolons. Otherwise name every column, or give --delimiter or --header-row."
    )


def _drop_remarks(table: Table) -> None:
    """Drop Markdown's fences, and lines of text under the last row of numbers."""
    grid, words = table.grid, table.grid.words
    if not len(grid):
        return
    numeric = words.numeric[grid.codes].any(axis=1)
    remark = words.matching("^```")[grid.codes[:, 0]] & ~numeric
    for row in range(len(grid) - 1, max(len(grid) - SEARCHED_ROWS, 0), -1):
        cells = grid.words[grid.codes[row][~words.missing[grid.codes[row]]]]
        lone_value = len(table.names) == 1 and any(c.isdigit() for c in "".join(cells))
        if numeric[row] or len(cells) > 2 or lone_value or has_data(cells):
            break
        remark[row] = bool(cells)
    if remark.any():
        text = next(filter(None, grid.row(int(remark.argmax()))))
        table.keep(~remark, f"{shown(text)!r} is not data")


def drop_totals(table: Table, keys: list[int]) -> None:
    """Drop the rows of totals. In `keys`, the columns of lengths and years, averages go too."""
    words, codes = table.grid.words, table.grid.codes
    totals, statistics = words.matching(TOTAL), words.matching(_STATISTIC)
    found = (totals | statistics)[codes[:, keys]].any(axis=1)
    for column in np.flatnonzero(totals[codes].any(axis=0)):
        here = totals[codes[:, column]]
        # `total` may also be a kind of length, or the only kind of catch.
        kinds = words.matching("^(fork|standard)")[codes[:, column]].any()
        others = (~here & ~words.missing[codes[:, column]]).any()
        if not kinds and role(table.names[column]) != "length type":
            found |= here & (others or here.mean() < 0.5)
    table.keep(~found, "a total or an average")


def first_table(source: Source, options: ReadOptions, read: Callable[[Grid], T]) -> T:
    """What `read` makes of the source, or of the first sheet that holds the right table."""
    errors = []
    with limits.memory():
        for grid in grids(source, options):
            try:
                return read(nonempty(grid))
            except WrongTable as error:
                errors.append((len(grid), error))
    raise fullest(errors)


def nonempty(grid: Grid) -> Grid:
    """The grid, if it has any cell."""
    if not grid.codes.size:
        raise WrongTable(f"{grid.name} is empty. Check that it was saved with its table.")
    return grid


def fullest(errors: list[tuple[int, WrongTable]]) -> InputError:
    """The error of the sheet with the most rows, which is likeliest to be the one meant."""
    if not errors:
        return InputError("The workbook has no visible sheet. Name one with --sheet.")
    error = max(errors, key=lambda pair: pair[0])[1]
    if len(errors) == 1:
        return error
    return type(error)(f"{error} The file's other tables did no better; --sheet chooses one.")
