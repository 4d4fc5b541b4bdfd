"""Stock Synthesis's rows of lengths, which SS-DL-tool's files hold too.

Source: the Stock Synthesis user manual, version 3.30, "Length Composition Data". Labels are lower
edges, and the last bin is open. In a model of two sexes, each row has the females' bins and then
the males', and its sex code says which of them count.
"""

from dataclasses import replace

import numpy as np

from models.aliases import Floats, Ints
from models.errors import InputError
from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import LengthName, key
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.wide import bin_in, check_entries, header_sizes, sample_rows
from spawnwise.readers.meaning.selection import Condition
from spawnwise.readers.measures import cm_by_row
from spawnwise.readers.table import Table

_SIZES = {"nsamp", "nsamps", "effn", "inputn"}
_GROUPS = {"fleet", "fltsvy", "flt", "sex", "gender", "part", "partition"}
COMBINED, FEMALES, MALES, BOTH = range(4)


def read(table: Table) -> Entries | None:
    """The rows that Stock Synthesis would fit, or None if the table is not of its kind."""
    keys, columns = set(map(key, table.names)), _bins(table)
    if len(columns) < 2 or len(keys & _GROUPS) < (1 if keys & _SIZES else 3):
        return None
    check_entries(table, columns)
    sizes, half = header_sizes(table, columns), len(columns) // 2
    twice = _given_twice(sizes.value)
    if not twice and (np.diff(sizes.value) <= 0).any():
        raise InputError(
            f"{table.name}: the bins of this Stock Synthesis table start over, but the males' are "
            "not the same as the females'. Correct the header."
        )
    off = table.rough(table.with_role("fleet", "year")) < 0
    table.keep(~off.any(axis=1), "Stock Synthesis skips a row with a negative year or fleet")
    sex = table.keyed("sex", "gender")

    def after_parting(column: int, condition: Condition) -> bool:
        return twice and column == sex and str(BOTH) not in condition.values

    rows = sample_rows(table, columns, after_parting, known="seas|part")
    row, column = np.indices(rows.count.shape).reshape(2, -1)
    if twice:
        sexes = _sexes(table, sex, rows.count).repeat(half, axis=1)
        rows = replace(rows, count=np.where(sexes < 0, 0.0, rows.count))
        row, column = np.nonzero(sexes >= 0)
    samples, measured = rows.samples[row], rows.measured()
    if twice:
        name = "sex" if sex is None else table.names[sex]
        samples.labels[name] = Labels(sexes[row, column], ["0", "1", "2"])
        sizes = sizes[np.tile(np.arange(half), 2)]
    if table.options.bins != "mid":
        edges = np.append(np.unique(sizes.value), np.inf)
        sizes = replace(sizes, upper=edges[np.searchsorted(edges, sizes.value) + 1])
    sizes = sizes[column]
    _note_partitions(table)
    return Entries(
        "a Stock Synthesis table",
        samples,
        replace(sizes, cm=np.where(np.isnan(sizes.cm), cm_by_row(table)[row], sizes.cm)),
        LengthName(mark="lower"),
        rows.count[row, column],
        None if measured is None else measured[row, column],
        complete=True,
        pending=rows.pending,
        sex_codes=f"female={FEMALES},male={MALES}",
    )


def _bins(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.names) if bin_in(name)]


def _given_twice(edges: Floats) -> bool:
    """Whether the bins start over. R and pandas add .1 to a header that is repeated."""
    first, second = np.array_split(edges, 2)
    alike = len(first) == len(second) and np.abs(second - first).max() < 0.11
    return bool(alike and second[0] < first[-1])


def _sexes(table: Table, column: int | None, count: Floats) -> Ints:
    """The sex of each row's first and second block of bins, or -1 for a block that is ignored."""
    code = np.full(len(table), float(BOTH))
    if column is not None:
        code = table.rough(column)
        table.check(~np.isin(code, range(4)), column, "is not a sex code. Give 0, 1, 2 or 3.")
    blocks = np.array([(COMBINED, -1), (FEMALES, -1), (-1, MALES), (FEMALES, MALES)])
    sexes = blocks[code.astype(int)]
    if count.reshape(len(count), 2, count.shape[1] // 2)[sexes < 0].any():
        table.notes.append(
            "As in Stock Synthesis, a row of sex 0 or 1 gives only its first block of bins, and a "
            "row of sex 2 only its second. The other block's counts were ignored."
        )
    return sexes


def _note_partitions(table: Table) -> None:
    column = table.keyed("part", "partition")
    if column is None or key(table.options.by) == key(table.names[column]):
        return
    if len(found := table.labels(column).present()) > 1:
        table.notes.append(
            f"The partitions {', '.join(found)} are pooled: 0 is the whole catch, 1 discards and 2 "
            f"what was kept. Choose one as in --where {table.reference(column)}={found[-1]}."
        )
