"""DLMtool's and MSEtool's data files, whose `CAL` rows are lengths."""

import numpy as np

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import LengthName
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.samples import Samples
from spawnwise.readers.meaning.selection import conditions
from spawnwise.readers.measures import Sizes, counts_in, sizes_in
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.table import Table, WrongTable


def _rows(grid: Grid, pattern: str) -> np.ndarray:
    return grid.words.matching(pattern)[grid.codes[:, 0]]


def is_dlmtool(grid: Grid) -> bool:
    """Whether the first column names DLMtool's bins."""
    return bool(_rows(grid, "^CAL[_ ](bins|mids)$").any())


def read_dlmtool(grid: Grid, options: ReadOptions) -> tuple[Table, Entries]:
    """The `CAL year` rows, under the edges in `CAL_bins` or the midpoints in `CAL_mids`."""
    names, columns = [""] * grid.codes.shape[1], list(range(1, grid.codes.shape[1]))
    table = Table(grid, names, options, notes=list(grid.notes))
    table.keep(_rows(grid, r"^CAL[_ ]?(\d{1,4}|bins|mids)$"), "not a CAL row", noted=False)
    table.grid = grid.take(_rows(grid, r"^CAL[_ ]?\d{1,4}$"))
    for mark, row_name in (("lower", "bins"), ("mid", "mids")):  # noqa: B007
        row = Table(grid.take(_rows(grid, f"^CAL[_ ]{row_name}$")), names, options)
        labels = sizes_in(row, columns).value[:1].ravel()
        if len(labels := labels[~np.isnan(labels)]):
            break
    if not len(labels) or not len(table):
        raise WrongTable(
            f"{grid.name} has no lengths in DLMtool's form. Fill in CAL_bins, and a row such as "
            "CAL 2020 for each year."
        )
    if len(labels) > limits.BINS + 1:
        limits.refuse(grid.name, limits.BINS, "bins")
    count = counts_in(table, columns)
    filled = int(np.flatnonzero(~np.isnan(count).all(axis=0)).max(initial=0)) + 1
    if filled > len(labels) or (np.diff(labels) <= 0).any():
        raise InputError(
            f"{grid.name}: CAL_{row_name} must ascend and cover the {filled} counts of the CAL "
            f"rows, but its {len(labels)} values do not. Correct that row."
        )
    upper = np.full(len(labels), np.nan)
    if mark == "lower" and filled < len(labels) and options.bins != "mid":
        labels, upper = labels[:-1], labels[1:]
    elif mark == "lower" and len(labels) > 1 and options.bins != "mid":
        upper = np.append(labels[1:], 2 * labels[-1] - labels[-2])
    count = np.nan_to_num(count[:, : len(labels)])
    table.use(0, "years")
    table.use(columns[: len(labels)], "counts of one bin")
    years = [float(name[3:].lstrip("_ ")) for name in grid.words[table.grid.codes[:, 0]]]
    sample, column = np.indices(count.shape).reshape(2, -1)
    samples = Samples(np.array(years), np.full(len(years), np.nan))[sample]
    sizes = Sizes(labels, upper, np.full(len(labels), np.nan), np.zeros(len(labels), bool))[column]
    header, pending = LengthName(mark=mark), conditions(options.where)
    layout = "DLMtool's CAL rows"
    return table, Entries(layout, samples, sizes, header, count.ravel(), None, True, pending)
