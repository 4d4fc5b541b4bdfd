"""Standard formats, each known by its own signature and read by its own rules.

A format with a row for each length only states its `Rules`. One with a column for each class reads
the table itself.
"""

from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.standards import datras, iotc, lbb, medits, synthesis
from spawnwise.readers.table import Table


def apply_rules(table: Table) -> None:
    """Give the table its format's rules, if it is in one."""
    found = (module.rules(table) for module in (datras, medits, lbb))
    table.rules = next(filter(None, found), None)


def read_classes_across(table: Table) -> Entries | None:
    """The table's entries, if it is in a format with a column for each class."""
    return iotc.read(table) or synthesis.read(table)
