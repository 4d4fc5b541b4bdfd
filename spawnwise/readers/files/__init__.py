"""From each kind of file to a grid of cells. The kind is told by the content, not the name."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from models.errors import InputError
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.files import archives, delimited, frames, rfiles, workbooks
from spawnwise.readers.files.sources import Source, Upload, load
from spawnwise.readers.options import ReadOptions

_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed twice",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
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
    """A source's tables: one, or the chosen parts of a workbook, an archive or an R file."""
    if isinstance(source, pd.DataFrame | pd.Series):
        yield frames.from_frame("the table", pd.DataFrame(source))
        return
    file = archives.decompressed(load(source))
    if not archives.is_archive(file):
        tables = _tables(file, options)
        del file  # So that the last name for its bytes is the one that `_tables` deletes.
        yield from tables
        return
    for part, member, sheet in archives.members(file, options.sheet):
        for grid in _tables(member, replace(options, sheet=sheet)):
            yield replace(grid, notes=part.notes + grid.notes, sheet=grid.sheet or part.name)


def _tables(file: Upload, options: ReadOptions) -> Iterator[Grid]:
    start = file.data[:64].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    kind = next((kind for mark, kind in _OTHER_KINDS.items() if start.startswith(mark.lower())), "")
    if kind or file.data[257:262] == b"ustar" or archives.is_archive(file):
        kind = kind or "an archive that must be unpacked first"
        raise InputError(f"{file.name} is {kind}. Save the table as CSV or xlsx.")
    if workbooks.is_workbook(file.data):
        yield from workbooks.sheets(file, options.sheet)
    elif rfiles.is_r_file(file.data):
        yield from rfiles.objects(file, options.sheet)
    elif file.data.startswith(b"PAR1") and b"\0" in file.data[:200]:
        yield frames.from_parquet(file)
    else:
        grid = delimited.from_text(file, options)
        del file  # Up to 200 MB, which the rest of the reading can use.
        pa.default_memory_pool().release_unused()
        yield grid
