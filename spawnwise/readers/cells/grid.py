"""A file's cells, before anything is known of their meaning."""

from collections.abc import Iterable, Iterator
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
    the file. `delimiter` is None unless the file is text. `sheet` is a workbook's sheet, or
    a part of another file. `skipped` numbers the empty columns that were taken out.
    """

    name: str
    codes: Any
    words: Words
    lines: Ints
    widths: Ints
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    skipped: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def numbers(self) -> Ints:
        """Each column's number, as a spreadsheet counts them."""
        width = self.codes.shape[1]
        return np.setdiff1d(np.arange(1, width + len(self.skipped) + 1), self.skipped)[:width]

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
        skipped = (*self.skipped, *self.numbers[~columns].tolist())
        return replace(grid, codes=grid.codes[:, columns], widths=widths, skipped=skipped)


def encode(chunks: Iterable[Any]) -> tuple[list[Any], Words]:
    """Arrow arrays of text as arrays of codes, and the words. Code 0 is the empty cell."""
    # Each chunk is coded as it comes, so that only its distinct cells stay in memory.
    codes, dictionaries = [], [pa.array([""])]
    for chunk in chunks:
        coded = chunk.dictionary_encode()
        codes.append(np.array(coded.indices))
        dictionaries.append(coded.dictionary)
    starts = np.cumsum([len(dictionary) for dictionary in dictionaries])
    merged = pa.chunked_array(dictionaries).dictionary_encode().chunks
    known = np.concatenate([np.asarray(part.indices) for part in merged])
    for part, start in zip(codes, starts, strict=False):
        part[:] = known[start:][part]
    return codes, Words(merged[-1].dictionary)


def grid_of_rows(name: str, rows: Iterable[tuple[int, list[str]]], **details: Any) -> Grid:
    """The grid of numbered rows of text, which may differ in length."""
    shapes: list[Any] = []

    def chunks() -> Iterator[Any]:
        height = width = 0
        for cells, shape in _batches(rows):
            shapes.append(shape)
            height, width = height + len(shape), int(shape[:, 1].max(initial=width))
            limits.check_shape(name, height, width)
            yield pa.array(cells, pa.string())

    coded, words = encode(chunks())
    lines, widths = np.concatenate(shapes).T
    codes, start = np.zeros((len(lines), widths.max(initial=0)), np.int32), 0
    for shape in shapes:
        codes[start : start + len(shape)][np.arange(codes.shape[1]) < shape[:, 1:]] = coded.pop(0)
        start += len(shape)
    return Grid(name, codes, words, lines, widths, **details).trimmed()


def _batches(rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[list[str], Any]]:
    """Many rows' cells at a time, with each row's line and width."""
    cells: list[str] = []
    numbers: list[int] = []
    for line, row in rows:
        if row:
            cells += row
            numbers += (line, len(row))
            if len(cells) > _CHUNK_CELLS:
                yield cells, np.array(numbers, np.int32).reshape(-1, 2)
                cells, numbers = [], []
    yield cells, np.array(numbers, np.int32).reshape(-1, 2)
