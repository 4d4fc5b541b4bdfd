"""Reading the tables that fisheries people keep: lengths, series and everything else.

A source becomes a grid of cells (`files`), then a table with a header (`headers`). Its standard
format (`standards`), or else its layout (`layouts`), gives fish in cm (`fish`, `lengths`). The
table records what was made of each column and row (`account`).
"""

from spawnwise.readers.files.sources import Source, Upload
from spawnwise.readers.lengths import DatedCounts, Lengths
from spawnwise.readers.options import TABLE_OPTIONS, ReadOptions
from spawnwise.readers.others.series import read_series
from spawnwise.readers.others.tables import Column, read_table
from spawnwise.readers.reading import read_lengths

__all__ = [
    "TABLE_OPTIONS",
    "Column",
    "DatedCounts",
    "Lengths",
    "ReadOptions",
    "Source",
    "Upload",
    "read_lengths",
    "read_series",
    "read_table",
]
