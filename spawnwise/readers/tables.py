"""Tables other than lengths: ages, maturity, weights, studies, catches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from models.errors import InputError
from spawnwise.readers.sources import Source, frame_of


@dataclass(frozen=True)
class Column:
    """A wanted column. `kind` is number, length (in cm), text, year or date (a decimal year)."""

    name: str
    synonyms: Sequence[str] = ()
    kind: str = "number"
    minimum: float | None = None


def read_table(
    source: Source,
    columns: Sequence[Column],
    *,
    optional: Sequence[Column] = (),
    sheet: str | int | None = None,
    unit: str | None = None,
) -> pd.DataFrame:
    """The wanted columns under their own names. An absent optional column is left out."""
    frame, found = frame_of(source), {}
    for column in (*columns, *optional):
        names = [name for name in (column.name, *column.synonyms) if name.lower() in frame]
        if names:
            found[column.name] = frame[names[0].lower()]
        elif column in columns:
            raise InputError(f"No column is named {column.name}. Rename one.")
    return pd.DataFrame(found)


def read_series(
    source: Source | Mapping[int, float] | pd.Series, name: str, by: str | None = None
) -> dict[Any, dict[int, float]]:
    """A catch or an index by year, for each group, or under `None` when there are no groups."""
    if isinstance(source, Mapping | pd.Series):
        return {None: {int(year): float(value) for year, value in source.items()}}
    optional = [Column(by, kind="text")] if by else []
    table = read_table(source, [Column("year", kind="year"), Column(name)], optional=optional)
    groups = table.groupby(by) if by in table else [(None, table)]
    return {label: dict(zip(rows["year"], rows[name], strict=True)) for label, rows in groups}
