"""The IOTC's size frequencies: class C001 starts at FirstClassLow, and each is SizeInterval wide.

Source: the IOTC Secretariat's own R library for these tables, which takes all sizes to be in cm.
"""

import re

import numpy as np

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.names import LengthName, key
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.wide import sample_rows
from spawnwise.readers.measures import Sizes, sizes_in
from spawnwise.readers.table import Table
from spawnwise.readers.wording import argument, listed

_KINDS = {"fl": "fork", "tl": "total"}


def read(table: Table) -> Entries | None:
    """The classes that have fish, or None if the table is not the IOTC's."""
    first, step = table.keyed("firstclasslow"), table.keyed("sizeinterval")
    named = [re.fullmatch(r"[ct](\d{3})", key(name)) for name in table.names]
    classes = {at: int(found[1]) for at, found in enumerate(named) if found}
    if first is None or step is None or not classes:
        return None
    rows = sample_rows(table, list(classes), known=".")
    low, width = sizes_in(table, [first, step]).value.T
    table.check(np.isnan(low), first, "is where the first class's edge belongs. Fill it in.")
    table.check(~(width > 0), step, "is not a width of classes. Correct it.")
    table.use(first, "first edges")
    table.use(step, "widths")
    row, column = np.nonzero(rows.count)
    if len(row) > limits.ROWS:
        limits.refuse(table.name, limits.ROWS, "counts")
    edge = low[row] + (np.array(list(classes.values()))[column] - 1) * width[row]
    sizes = Sizes(edge, edge + width[row], np.full(len(row), np.nan), np.zeros(len(row), bool))
    header, measured = LengthName(3, "cm", _kind(table), "lower"), rows.measured()
    return Entries(
        "an IOTC table of sizes",
        rows.samples[row],
        sizes,
        header,
        rows.count[row, column],
        None if measured is None else measured[row, column],
        pending=rows.pending,
    )


def _kind(table: Table) -> str | None:
    """The one way in which the fish were measured. Some ways are weights."""
    if (column := table.keyed("measuretype", "measuretypecode")) is None or not len(table):
        return None
    found, name = table.labels(column).present(), table.names[column]
    if len(found) > 1:
        best = next((kind for kind in found if key(kind) in _KINDS), found[0])
        raise InputError(
            f"{table.name} mixes {len(found)} kinds of measurement ({listed(found)}). Choose one "
            f"that is a length, as in --where {argument(f'{name}={best}')}."
        )
    table.use(column, "kinds of length")
    if key(found[0]) not in _KINDS:
        table.notes.append(
            f"The sizes are of the kind {listed(found)}. Check that this is a length, and the one "
            "that the life history is in."
        )
    return _KINDS.get(key(found[0]))
