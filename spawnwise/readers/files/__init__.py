"""From each kind of file to a grid of cells. The kind is told by the content, not the name."""

from collections.abc import Iterator

import pandas as pd
import pyarrow as pa

from models.errors import InputError
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.files import delimited, frames, workbooks
from spawnwise.readers.files.sources import Source, load
from spawnwise.readers.options import ReadOptions

_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip, or an R data file",
    b"\xfd7zXZ": "compressed with xz, or an R data file",
    b"BZh9": "compressed with bzip2, or an R data file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
    b"<?xml": "XML",
    b"version https://git-lfs": "a Git LFS pointer, and not the data",
}


def grids(source: Source, options: ReadOptions) -> Iterator[Grid]:
    """A source's tables: one, or the chosen sheets of a workbook."""
    if isinstance(source, pd.DataFrame | pd.Series):
        yield frames.from_frame("the table", pd.DataFrame(source))
        return
    file = load(source)
    start = file.data[:64].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for mark, kind in _OTHER_KINDS.items():
        if start.startswith(mark.lower()):
            raise InputError(f"{file.name} is {kind}. Save the table as CSV or xlsx.")
    if workbooks.is_workbook(file.data):
        yield from workbooks.sheets(file, options.sheet)
    elif file.data.startswith(b"PAR1") and b"\0" in file.data[:200]:
        yield frames.from_parquet(file)
    else:
        grid = delimited.from_text(file, options)
        del file  # Up to 200 MB, which the rest of the reading can use.
        pa.default_memory_pool().release_unused()
        yield grid
