"""Reading the tables that fisheries people keep: lengths, series and everything else."""

from spawnwise.readers.lengths import DatedCounts, Lengths
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.reading import read_lengths
from spawnwise.readers.sources import Source, Upload
from spawnwise.readers.tables import Column, read_series, read_table

__all__ = [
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
