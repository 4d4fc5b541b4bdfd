"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.grid import Grid, encode, grid_of_rows
from spawnwise.readers.files.encodings import as_utf8
from spawnwise.readers.files.sources import Upload
from spawnwise.readers.files.synthesis_data import length_rows
from spawnwise.readers.options import ReadOptions

# In order of trust: a comma or a space may be part of a number or a name.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
LARGE = limits.MEGABYTE
_NO_DELIMITER = "\x1f"
_LONGEST_LINE = 1_000_000
_QUOTED = re.compile(r'"[^"\n]*"')
_REMARK_AFTER_NUMBERS = re.compile(r"(?<=\d) +#([_ ].*)?$")
_ONE_NUMBER = re.compile(r"\d+(,\d+)?")
_NUMBER_AND_UNIT = re.compile(r"[\d.,]+ [a-zA-Z]{2}|[\d.]+ [-–] [\d.]+")


def from_text(file: Upload, options: ReadOptions) -> Grid:
    """The cells of a text file."""
    data, notes = as_utf8(file, options.encoding)
    limits.check_shape(file.name, max(data.count(b"\n"), data.count(b"\r")), 1)
    if (grid := length_rows(file.name, data)) is not None:
        return grid
    head = data[:200_000].decode("utf-8", "ignore")
    if options.delimiter:
        delimiter = _DELIMITERS[options.delimiter]
    elif declared := re.match(r'"?sep=([,;|\t])', head):
        delimiter = declared[1]
    else:
        delimiter = _delimiter(head, options.decimal)
    if len(data) > LARGE and (grid := _rectangle(file.name, data, delimiter)) is not None:
        return replace(grid, notes=notes)
    rows = _rows(file.name, data, delimiter)
    return grid_of_rows(file.name, rows, delimiter=delimiter, notes=notes)


def _rectangle(name: str, data: bytes, delimiter: str) -> Grid | None:
    """A quicker way for a file with equally many cells on every line. None for any other."""
    from pyarrow import csv as arrow_csv

    lines = data.count(b"\n") + (not data.endswith(b"\n"))
    width = len(next(_rows(name, data, delimiter))[1])
    if delimiter == " " or b' "' in data or not 0 < width < 1000:
        return None
    limits.check_shape(name, lines, width)
    names = list(map(str, range(width)))
    try:
        batches = arrow_csv.open_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, column_names=names),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
        coded, words = encode(pa.concat_arrays(batch.columns) for batch in batches)
    except pa.ArrowInvalid:
        return None
    if sum(map(len, coded)) != lines * width:  # A quote has joined some lines.
        return None
    codes, start = np.empty((lines, width), np.int32), 0
    while coded:
        part = coded.pop(0).reshape(width, -1).T
        codes[start : start + len(part)] = part
        start += len(part)
    numbers = np.arange(1, lines + 1)
    return Grid(name, codes, words, numbers, np.full(lines, width), delimiter).trimmed()


def _delimiter(head: str, decimal: str | None) -> str:
    every = (_QUOTED.sub("q", line).strip(" ") for line in head.splitlines()[:300])
    lines = [line for line in every if line and not line.startswith(("#", "```"))]
    # Titles have no say, and neither has the header unless it is all there is.
    body = [line for line in lines if re.search(r"\d", line)] or lines
    for delimiter in "\t;|":
        if sum(delimiter in line for line in body) > 0.5 * len(body):
            return delimiter
    if _one_column(lines, decimal):
        return _NO_DELIMITER
    spaced = sum(" " in line and not _NUMBER_AND_UNIT.fullmatch(line) for line in body)
    commas = sum("," in line for line in body)
    if spaced > 0.5 * len(body) and (commas <= 0.5 * len(body) or decimal == "comma"):
        return " "
    # Columns of unequal length may leave most lines with one cell.
    return next((d for d in "\t;" if lines and d in lines[0] and d in lines[:2][-1]), ",")


def _one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether the commas are those of a single column's decimals."""
    numbers = [line for line in lines if _ONE_NUMBER.fullmatch(line)]
    if len(numbers) < max(1, 0.6 * (len(lines) - 1)):
        return False
    first = lines.index(numbers[0])
    if decimal == "comma" or (first and "," not in lines[first - 1] and first == 1):
        # One line of text above distinct, rising lengths is the title of a table of counts.
        wholes = [int(line.split(",")[0][:9]) for line in numbers]
        table = all("," in line for line in numbers) and wholes == sorted(set(wholes))
        return decimal == "comma" or not table
    return "," not in numbers[0] and all(len(line.partition(",")[2]) <= 1 for line in numbers)


def _lines(name: str, data: bytes, delimiter: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            limits.refuse(name, _LONGEST_LINE, "characters in a line")
        if delimiter == " ":
            line = _REMARK_AFTER_NUMBERS.sub("", line.replace("\t", " ").strip()) + "\n"
        yield line


def _rows(name: str, data: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_lines(name, data, delimiter), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, delimiter):
                raise _stray_quote(name, line, f"runs on to line {reader.line_num}")
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if reader.line_num > line:
            raise _stray_quote(name, line, "is never closed") from None
        raise InputError(
            f"{name}, line {line}: a cell is too long for a table. Check that this is the right "
            "file, or name what separates its cells with --delimiter."
        ) from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of the table, and not a remark or a name."""
    for cell in row:
        for inner in cell.split("\n")[1:]:
            parts = inner.split(delimiter)
            numbers = any(re.fullmatch(r'[\d.,"]*\d"?', part.strip()) for part in parts)
            if numbers and len(parts) >= min(len(row), 2):
                return True
    return False


def _stray_quote(name: str, line: int, extent: str) -> InputError:
    return InputError(
        f'{name}, line {line}: a stray quote (") opens a cell that {extent}, and swallows the rows '
        "between. Remove the quote, and check that those rows are not a second copy of the table."
    )
