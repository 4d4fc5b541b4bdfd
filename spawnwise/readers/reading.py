"""`read_lengths`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from models.errors import InputError
from spawnwise.readers.lengths import Lengths
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.sources import Source, frame_of


def read_lengths(source: Source | Sequence[Source] | Lengths, **keywords: Any) -> Lengths:
    """Read fish lengths. The keywords are the fields of `ReadOptions`."""
    options = ReadOptions(**keywords)
    by = options.by or ("species" if options.by_species else None)
    if isinstance(source, Lengths):
        return replace(source, by=by) if by else source
    sources: Any = source if isinstance(source, list | tuple) else [source]
    rows = pd.concat([frame_of(item) for item in sources])
    for name in ("length", by or "length"):
        if name not in rows:
            raise InputError(f"No column is named {name}. Rename one.")
    rows["length"] = rows["length"] * {"cm": 1, "mm": 0.1, "in": 2.54}[options.unit or "cm"]
    if "date" in rows:
        day = pd.to_datetime(rows["date"]).dt
        rows["year"] = day.year
        rows["date"] = day.year + (day.dayofyear - 1) / (365 + day.is_leap_year)
    rows = rows.assign(**{name: 1 for name in ("year", "count") if name not in rows})
    return Lengths(rows, f"Read {rows['count'].sum():,.0f} fish.", by=by)
