"""When each row was sampled, and which columns say so."""

import re

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers.cells.dates import is_when, month_of, parse_when, when_of
from spawnwise.readers.cells.labels import combined
from spawnwise.readers.cells.names import key, leaf, role, tokens
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.table import Table

# The times of the fish's life and of the paperwork.
_NOT_OF_SAMPLING = re.compile(
    r"\b(cohort|(year)?class|birth|brood|hatch|(up|down)?load|entry|enter|creat|modif|updat|edit|"
    r"import|export|extract|calculat|submi[st]|insert|publi|audit|chang|sync|ag(ed|e?ing)\b|"
    r"read\b|carga|ingreso|digita|cadastro|actualiza|atualiza|saisie|录入)"
)
_OF_SAMPLING = re.compile(
    r"\b(sampl|catch|caught|capt|haul|tow|set\b|survey|trip|land|collect|fishing|event|obs|"
    r"muestr|amostr|colet|lance|desemb|peche)"
)
_PARTS = ("year", "date", "month", "day")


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
    free = [at for at in range(len(table.names)) if at not in used]
    other = [at for at in free if _NOT_OF_SAMPLING.search(_words(table, at))]
    free = [at for at in free if at not in other]
    given = {"year": table.chosen("year_column"), "date": table.chosen("date_column")}
    if given["year"] and given["date"] is None:  # That column may hold the dates itself.
        given["date"] = []
    found: dict[str, int] = {}
    for part in _PARTS:
        if (named := given.get(part)) is None:
            named = [at for at in table.with_role(part) if at in free and at not in found.values()]
            # `data` is a date only in Portuguese.
            named = [at for at in named if key(table.names[at]) != "data" or holds_times(table, at)]
        if named:
            found[part] = _likeliest(table, named, part, found.get("year"))
    if not found.keys() & {"year", "date"} and [] not in given.values():
        free = [at for at in free if role(table.names[at]) in (None, "month", "day")]
        if timed := [at for at in free if holds_times(table, at)]:
            at = _likeliest(table, timed, "date", None)
            if table.names[at] and not role(table.names[at]):
                table.notes.append(f"Column {table.heading(at)} was read as the time of sampling.")
            found = {part: i for part, i in found.items() if i != at} | {"date": at}
    if "date" not in found and given["date"] is None:
        for at in (at for at in other if role(table.names[at]) == "date"):
            table.notes.append(
                f"Column {table.heading(at)} was not taken for the date of sampling. If it is, "
                f"give --date-column {table.reference(at)}."
            )
    for part, at in found.items():
        table.use(at, f"{part}s")
    return found


def _words(table: Table, column: int) -> str:
    return " ".join(tokens(leaf(table.names[column])))


def _likeliest(table: Table, columns: list[int], part: str, year: int | None) -> int:
    """Among several columns of one part of the time, the one that is most like the sampling's."""
    if len(columns := table.differing(columns)) == 1:
        return columns[0]

    def doubts(at: int) -> tuple[float, ...]:
        words, blank = _words(table, at), table.missing(at).mean()
        astray = part == "date" and year is not None and _strays(table, at, year)
        vague = " " in words and not _OF_SAMPLING.search(words)
        same = not np.ptp(table.grid.codes[:, at])
        return astray, blank > 0.5, vague, blank, same, words.count(" ")

    best = min(columns, key=doubts)
    if part in ("year", "date"):
        others = [at for at in columns if at != best]
        fuller = min(others, key=lambda at: table.missing(at).sum())
        lost = (table.missing(best) & ~table.missing(fuller)).sum()
        gaps = f" It is empty in {lost:,} rows that {table.heading(fuller)} has." if lost else ""
        table.notes.append(
            f"The {part}s are those in column {table.heading(best)}, not {table.headings(others)}."
            f"{gaps} To change that, give --{part}-column {table.reference(fuller)}."
        )
    return best


def _strays(table: Table, dates: int, years: int) -> bool:
    """Whether the dates mostly lie in other years than their rows'."""
    rows = np.linspace(0, len(table) - 1, 50).astype(int)
    texts = table.grid.words[table.grid.codes[rows, dates]]
    whens = [parse_when(text, serials=True) or parse_when(text, "mdy") for text in texts]
    own = np.array([when and when.year for when in whens], float)
    return bool((np.abs(own - table.rough(years)[rows]) >= 1).mean() > 0.5)


def drop_undated(table: Table, times: dict[str, int]) -> None:
    """Drop the rows that have neither a year nor a date."""
    if columns := [times[part] for part in ("year", "date") if part in times]:
        table.keep(~table.missing(columns).all(axis=1), "no year or date")


def years_and_dates(table: Table, times: dict[str, int]) -> tuple[Floats, Floats]:
    """Each row's year, and its date as a decimal year. Each is NaN where unknown."""
    year, date = np.full((2, len(table)), np.nan)
    if "year" in times:
        year, date = table.times(times["year"])
    if "date" in times:
        try:
            dated_year, dated = table.times(times["date"], "--date-column")
            if not table.options.date_column:
                # A fishing season may run into the next year, but no further.
                far = (np.abs(dated_year - year) > 1) & (year > 1000)
                table.check(
                    far & (far.sum() > len(far) / 2), times["date"], "is not in its row's year."
                )
        except InputError as error:
            if np.isnan(year).any():
                raise
            table.notes.append(f"Only the years were read, and not the dates: {error}")
            del table.uses[times["date"]]
        else:
            year = np.where(np.isnan(year), dated_year, year)
            date = np.where(np.isnan(dated), date, dated)
    if "month" in times and np.isnan(date).any():
        return year, np.where(np.isnan(date), _dates_of_months(table, times, year), date)
    for part in times.keys() & {"month", "day"}:
        del table.uses[times[part]]
    return year, date


def _dates_of_months(table: Table, times: dict[str, int], year: Floats) -> Floats:
    labels = table.labels(times["month"])
    month = np.array([month_of(name) or 0 for name in labels.names])[labels.codes]
    day = table.rough(times["day"]) if "day" in times else np.full(len(table), np.nan)
    parts = (np.nan_to_num(year, nan=1), month, np.nan_to_num(day, nan=15).clip(0, 32))
    _, first, places = np.unique(combined(*parts), return_index=True, return_inverse=True)
    whens = [when_of(*(int(part[row]) for part in parts)) for row in first]
    return np.array([when and when.date for when in whens], float)[places]
