"""Workbooks: xlsx, xls and ods."""

import datetime
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from models.errors import InputError
from spawnwise.readers.cells.grid import Grid, grid_of_rows
from spawnwise.readers.files.extents import check_cells, check_extent
from spawnwise.readers.files.parts import parts
from spawnwise.readers.files.sources import Upload


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as a zip archive or an old Office file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def cell_text(cell: Any) -> str:
    """A typed cell as text."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | np.floating):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return "" if cell is None else str(cell)


def sheets(file: Upload, chosen: str | int | None) -> Iterator[Grid]:
    """The chosen sheet, or each visible one in turn."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reading(file.name):
        check_extent(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        tables = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in tables]
    visible = [sheet.name for sheet in tables if sheet.visible == SheetVisibleEnum.Visible]
    for part in parts(file.name, "sheet", names, visible, chosen):
        with _reading(file.name):
            sheet = book.get_sheet_by_name(part.name)
            check_cells(part.title, sheet.height, sheet.width)
            margin = tuple(range(1, sheet.start[1] + 1)) if sheet.start else ()
            grid = grid_of_rows(
                part.title, _rows(sheet), notes=part.notes, sheet=part.name, skipped=margin
            )
        yield grid


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is not None:
        for line, row in enumerate(sheet.iter_rows(), 1):
            yield line, list(map(cell_text, row))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, has a password, or is another "
            "kind of file. Open it in a spreadsheet, and save it as xlsx or CSV."
        ) from error
