"""The lengths in a whole Stock Synthesis data file, of version 3.24 or 3.30.

Such a file is a stream of numbers, and its comments are optional. So the lengths are found by their
shape: a number of bins, that many rising edges, and then rows of six fields and one or two blocks
of counts. Version 3.30 ends the rows with -9999, and 3.24 gives their number first.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.grid import Grid, grid_of_rows

_FIELDS = ("Year", "Month", "Fleet", "Sex", "Part", "Nsamp")
_END = -9999
_NAMED = re.compile(r"^#V3\.|#[_\s]*(styr|start_?yr|start year)", re.I | re.M)
_SWITCHED_OFF = re.compile(r"\s*#+\s*(-?\d[\d.]*\s+){6}")
# The largest in use have a few MB.
_LARGEST = 30 * limits.MEGABYTE


def length_rows(name: str, data: bytes) -> Grid | None:
    """The file's rows of lengths under a header, or None if it is no such file."""
    head = data[:20_000].decode(errors="replace")
    if len(data) > _LARGEST or not _starts_with_years(head):
        return None
    lines = data.decode(errors="replace").splitlines()
    split = [line.partition("#")[0].split() for line in lines]
    words = np.array([word for line in split for word in line], object)
    line_of = np.repeat(np.arange(1, len(lines) + 1), list(map(len, split)))
    numbers = np.asarray(pd.to_numeric(words, errors="coerce"), float)
    if (found := next(_blocks(numbers), None)) is None:
        if _NAMED.search(head):
            raise InputError(
                f"{name} is a Stock Synthesis data file, but no length compositions were found in "
                "it. If it has some, copy their rows to a table under a header of the bins."
            )
        return None
    edges, places = found
    # Version 3.24 has a season where 3.30 has a month.
    fields = [_FIELDS[0], "Season" if places[0, 0] > edges[-1] + 1 else "Month", *_FIELDS[2:]]
    header = fields + list(words[edges]) * ((places.shape[1] - len(_FIELDS)) // len(edges))
    rows = [(int(line_of[row[0]]), list(words[row])) for row in places]
    first, after = int(line_of[edges[0]]), min(places[-1, -1] + 1, len(words) - 1)
    rows += [
        (n, ["# off"]) for n in range(first, line_of[after]) if _SWITCHED_OFF.match(lines[n - 1])
    ]
    note = f"This is a Stock Synthesis data file. Its length compositions start at line {first}."
    return grid_of_rows(name, [(first, header), *sorted(rows)], delimiter=" ", notes=(note,))


def _starts_with_years(head: str) -> bool:
    """Whether the first three values could be the first year, the last, and the seasons."""
    words = re.sub("#[^\r\n]*", "", head).split(maxsplit=3)[:3]
    if len(words) < 3 or not all(word.isascii() and word.isdigit() for word in words):
        return False
    first, last, seasons = (int(word[:9]) for word in words)
    return first <= last and 1 <= seasons <= 12 and ("#" in head or first > 1000)


def _blocks(numbers: Floats) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The places of the edges and of the rows' values, for each stretch that has that shape."""
    falls = np.append(0, np.cumsum(~(np.diff(numbers) > 0)))
    for at in np.flatnonzero((numbers >= 3) & (numbers <= limits.BINS) & (numbers % 1 == 0)):
        bins = int(numbers[at])
        if (start := at + 1 + bins) >= len(numbers) or falls[start - 1] != falls[at + 1]:
            continue
        for width in (len(_FIELDS) + bins, len(_FIELDS) + 2 * bins):
            ends = np.flatnonzero(numbers[start::width] == _END)
            for first, rows in ((start, ends[0] if len(ends) else 0), (start + 1, numbers[start])):
                if rows >= 1 and rows % 1 == 0 and first + rows * width <= len(numbers):
                    places = first + np.arange(int(rows) * width).reshape(-1, width)
                    if _are_compositions(numbers[places], numbers[:2]):
                        yield np.arange(at + 1, start), places


def _are_compositions(rows: Floats, span: Floats) -> bool:
    year, month, fleet, sex, part = rows[:, :5].T
    dated = (year % 1 == 0) & (np.abs(month) < 13)
    coded = (fleet % 1 == 0) & (fleet != 0) & np.isin(sex, range(4)) & np.isin(part, range(3))
    within = (np.abs(year) >= span[0]) & (np.abs(year) <= span[1])
    return bool((dated & coded).all() and within.mean() >= 0.5 and (rows[:, 6:] >= 0).all())
