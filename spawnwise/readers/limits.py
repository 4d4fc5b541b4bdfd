"""How much the readers take. Each limit is checked before the memory is spent."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from models.errors import InputError

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 400 * MEGABYTE
# R's files are parsed in Python, which takes far more time and memory than a CSV file.
R_BYTES = 50 * MEGABYTE
ROWS = 5_000_000
COLUMNS = 10_000
CELLS = 50_000_000
SHEET_CELLS = 10_000_000
BINS = 2_000
# In the file's own unit, so that a slip such as 9999 is set aside rather than refused.
LENGTH = 100_000
COUNT = 1e15


def refuse(name: str, limit: int, what: str) -> NoReturn:
    """Stop at a limit."""
    raise InputError(
        f"{name} is past the limit of {limit:,} {what}. Keep only the rows and columns that you "
        "need, or sum the fish by year and length."
    )


def check_shape(name: str, rows: int, columns: int, cells: int = CELLS) -> None:
    """Refuse a table that is too large. A header and a few title rows are not counted."""
    if rows > ROWS + 100:
        refuse(name, ROWS, "rows")
    if columns > COLUMNS:
        refuse(name, COLUMNS, "columns")
    if rows * columns > cells:
        refuse(name, cells, "cells")


@contextmanager
def memory() -> Iterator[None]:
    """Say plainly when a table within the limits is still too much for this computer."""
    try:
        yield
    except MemoryError:
        raise InputError(
            "There is not enough memory to read this table. Close other programs, keep only the "
            "rows and columns that you need, or sum the fish by year and length."
        ) from None
