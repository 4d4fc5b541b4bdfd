"""LBB's data file: Stock, Year, Length and CatchNo, with lengths always in mm.

Source: Froese and others, the user guide and program of LBB, version 33a.
"""

from spawnwise.readers.rules import Rules
from spawnwise.readers.table import Table

# The guide asks for lower edges, but the program fits each label as it stands, and so do we.
_EDGES = (
    "Each length is taken as it stands, as LBB's program takes it. If they are the lower edges "
    "that LBB's guide asks for, give --bins lower."
)


def rules(table: Table) -> Rules | None:
    """LBB's rules. Its stocks are of many species, so they are never pooled."""
    stock, year, length, count = map(table.keyed, ("stock", "year", "length", "catchno"))
    if stock is None or year is None or length is None or count is None:
        return None
    species = None if table.with_role("species") else stock
    caution = None if table.options.bins else _EDGES
    return Rules("an LBB data file", length, count, "mm", species=species, caution=caution)
