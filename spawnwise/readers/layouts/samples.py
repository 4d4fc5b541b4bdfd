"""What a table's rows say of their samples: when they were taken, and of which group."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers.cells.dates import is_when, month_of, when_of
from spawnwise.readers.cells.labels import Labels, combined
from spawnwise.readers.cells.names import key, role, tokens
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.table import Table, find_name
from spawnwise.readers.wording import listed, shown

GROUP_ROLES = ("species", "sex", "fleet", "region")
_OF_BIRTH = re.compile("cohort|class|birth|brood|hatch")
# A column with more values than this holds measurements or tags, unless it is asked for.
_MOST_NUMBERED_GROUPS, _MOST_NAMED_GROUPS = 2_000, 20_000


@dataclass(frozen=True, eq=False)
class Samples:
    """Each row's year and date, NaN where unknown, and its other columns."""

    year: Floats
    date: Floats
    labels: dict[str, Labels] = field(default_factory=dict)

    def __getitem__(self, rows: Any) -> "Samples":
        labels = {name: column[rows] for name, column in self.labels.items()}
        return Samples(self.year[rows], self.date[rows], labels)


def holds_times(table: Table, column: int) -> bool:
    """Whether a column's first cells are nearly all years or dates."""
    cells = table.grid.codes[:500, column]
    cells = cells[~table.grid.words.missing[cells]]
    if not len(cells):
        return False
    codes, places = distinct(cells)
    if not is_when(table.grid.words[cells[len(cells) // 2]]):
        return False
    return np.array([is_when(text) for text in table.grid.words[codes]])[places].mean() > 0.9


def time_columns(table: Table, used: list[int]) -> dict[str, int]:
    """The columns of the year, date, month and day, as far as there are any."""
    found = {}
    for part in ("year", "date", "month", "day"):
        named = [at for at in table.with_role(part) if at not in used]
        # `data` is a date only in Portuguese.
        named = [at for at in named if key(table.names[at]) != "data" or holds_times(table, at)]
        if named:
            found[part] = min(named, key=lambda at: len(tokens(table.names[at])))
    if table.options.year_column:
        found.pop("date", None)
        return found | {"year": table.column(table.options.year_column, "--year-column")}
    if not found.keys() & {"year", "date"}:
        for at, name in enumerate(table.names):
            free = at not in used and not _OF_BIRTH.search(key(name))
            if free and role(name) in (None, "month", "day") and holds_times(table, at):
                if name and not role(name):
                    table.notes.append(
                        f"Column {table.heading(at)} was read as the time of sampling."
                    )
                return {part: i for part, i in found.items() if i != at} | {"date": at}
    return found


def drop_undated(table: Table, times: dict[str, int]) -> None:
    """Drop the rows that have neither a year nor a date."""
    if columns := [times[part] for part in ("year", "date") if part in times]:
        table.keep(~table.missing(columns).all(axis=1), "no year or date")


def samples_of(table: Table, times: dict[str, int], used: list[int]) -> Samples:
    """The samples of the table's rows. The `used` columns hold lengths and counts."""
    year, date = np.full((2, len(table)), np.nan)
    if "year" in times:
        year, date = table.times(times["year"])
    if "date" in times:
        try:
            dated_year, dated = table.times(times["date"])
        except InputError as error:
            if np.isnan(year).any():
                raise
            table.notes.append(f"Only the years were read, and not the dates: {error}")
        else:
            year = np.where(np.isnan(year), dated_year, year)
            date = np.where(np.isnan(dated), date, dated)
    if "month" in times and np.isnan(date).any():
        date = np.where(np.isnan(date), _dates_of_months(table, times, year), date)
    skipped = [*used, times.get("year"), times.get("date")]
    labels = {
        name or str(at + 1): table.labels(at)
        for at, name in enumerate(table.names)
        if at not in skipped and _may_group(table, at)
    }
    for name, column in labels.items():
        if role(name) == "species" or find_name([name], table.options.by or "") == 0:
            _note_spellings(table, name, column)
    return Samples(year, date, labels)


def _note_spellings(table: Table, name: str, labels: Labels) -> None:
    codes = distinct(table.grid.codes[:, table.column(name, "--by")])[0]
    if others := set(table.grid.words[codes]) - {"", *labels.names}:
        table.notes.append(
            f"In column {shown(name)}, spellings that differ only in case or a full stop are one "
            f"group: {listed(sorted(others))}."
        )


def _dates_of_months(table: Table, times: dict[str, int], year: Floats) -> Floats:
    labels = table.labels(times["month"])
    month = np.array([month_of(name) or 0 for name in labels.names])[labels.codes]
    day = table.rough(times["day"]) if "day" in times else np.full(len(table), np.nan)
    parts = (np.nan_to_num(year, nan=1), month, np.nan_to_num(day, nan=15).clip(0, 32))
    _, first, places = np.unique(combined(*parts), return_index=True, return_inverse=True)
    whens = [when_of(*(int(part[row]) for part in parts)) for row in first]
    return np.array([when and when.date for when in whens], float)[places]


def _may_group(table: Table, column: int) -> bool:
    name, by = table.names[column], table.options.by
    if role(name) in GROUP_ROLES:
        return not table.grid.words.empty[table.grid.codes[:, column]].all()
    if by and (find_name([name], by) is not None or by == str(column + 1)):
        return True
    codes = distinct(table.grid.codes[:, column])[0]
    numbered = table.grid.words.numeric[codes].any()
    return bool(name) and len(codes) <= (_MOST_NUMBERED_GROUPS if numbered else _MOST_NAMED_GROUPS)
