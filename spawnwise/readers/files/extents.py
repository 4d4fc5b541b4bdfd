"""A workbook's size, measured before it is opened.

The spreadsheet library lays out every cell between a sheet's corners, so one stray value in a far
corner would end the process for want of memory.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.files.sources import Upload

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")


def check_extent(file: Upload) -> None:
    """Refuse a workbook that is too large when unpacked or laid out."""
    if not file.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            limits.refuse(file.name, limits.UNPACKED_BYTES // limits.MEGABYTE, "MB unpacked")
        for part in archive.namelist():
            if part.endswith("workbook.bin"):
                raise InputError(f"{file.name} is a binary workbook (xlsb). Save it as xlsx.")
            measure = _ods_extents if part == "content.xml" else _xlsx_extents
            for rows, columns in measure(_pieces(archive, part)):
                check_cells(file.name, rows, columns)


def check_cells(name: str, rows: int, columns: int) -> None:
    """Refuse a sheet that spreads too far."""
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{name} has a sheet that reaches row {rows:,} and column {columns:,}, past the limit "
            f"of {limits.SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save "
            "the sheet as CSV."
        )


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The part in pieces that end between tags."""
    rest = b""
    with archive.open(part) as stream:
        while piece := stream.read(limits.MEGABYTE):
            whole, end, rest = (rest[-limits.MEGABYTE :] + piece).rpartition(b">")
            yield whole + end


def _xlsx_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    rows = columns = 0
    for piece in pieces:
        if found := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            yield rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[:8].upper()[::-1]))


def _ods_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    yield row, widest
