"""A file's cells, before anything is known of their meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa

from models.aliases import Ints
from spawnwise.readers import limits
from spawnwise.readers.cells.words import Words

_CHUNK_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as positions in `words`.

    `lines` numbers the rows as the user sees them, and `widths` counts the cells that each had in
    the file. `delimiter` is None unless the file is text. `sheet` is a workbook's sheet.
    """

    name: str
    codes: Any
    words: Words
    lines: Ints
    widths: Ints
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    sheet: str | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: Any) -> Self:
        """Some of the rows."""
        return replace(
            self, codes=self.codes[rows], lines=self.lines[rows], widths=self.widths[rows]
        )

    def row(self, row: int) -> list[str]:
        """A row's cells."""
        return self.words[self.codes[row]]

    def line(self, row: int) -> str:
        """`line 7` of a text file, or `row 7` of anything else."""
        return f"{'row' if self.delimiter is None else 'line'} {self.lines[row]}"

    def trimmed(self) -> Self:
        """The grid without its empty rows and columns."""
        filled = ~self.words.empty[self.codes]
        rows, columns = filled.any(axis=1), filled.any(axis=0)
        grid = self if rows.all() else self.take(rows)
        if columns.all():
            return grid
        widths = np.append(0, np.cumsum(columns))[grid.widths]
        return replace(grid, codes=grid.codes[:, columns], widths=widths)


def encode(chunks: Sequence[Any]) -> tuple[list[Any], Words]:
    """Arrow arrays of text as arrays of codes, and the words. Code 0 is the empty cell."""
    empty = pa.array([""], pa.string())
    filled = [chunk for chunk in chunks if len(chunk)]
    coded = pa.chunked_array([empty, *filled]).dictionary_encode().chunks
    return [np.asarray(chunk.indices) for chunk in coded[1:]], Words(coded[-1].dictionary)


def grid_of_rows(name: str, rows: Iterable[tuple[int, list[str]]], **details: Any) -> Grid:
    """The grid of numbered rows of text, which may differ in length."""
    chunks, shapes = [], []
    cells: list[str] = []
    numbers: list[int] = []
    height = width = 0

    def store() -> None:
        nonlocal height, width
        shapes.append(np.array(numbers, np.int32).reshape(-1, 2))
        height, width = height + len(shapes[-1]), int(shapes[-1][:, 1].max(initial=width))
        limits.check_shape(name, height, width)
        chunks.append(pa.array(cells, pa.string()))
        cells.clear()
        numbers.clear()

    for line, row in rows:
        if row:
            cells += row
            numbers += (line, len(row))
            if len(cells) > _CHUNK_CELLS:
                store()
    store()
    coded, words = encode(chunks)
    chunks.clear()
    codes, start = np.zeros((height, width), np.int32), 0
    for part, shape in zip(coded, shapes, strict=False):
        codes[start : start + len(shape)][np.arange(width) < shape[:, 1:]] = part
        start += len(shape)
    lines, widths = np.concatenate(shapes).T
    return Grid(name, codes, words, lines, widths, **details).trimmed()
