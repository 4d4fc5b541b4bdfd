"""Columns of lengths and of counts: which they are, and what they hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from models.aliases import Bools, Floats
from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.dates import MONTHS, is_when
from spawnwise.readers.cells.labels import label_key
from spawnwise.readers.cells.names import UNITS, LengthName, key, length_name, tokens
from spawnwise.readers.cells.sizes import Size, parse_size
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.options import CM_PER_UNIT
from spawnwise.readers.table import Table, WrongTable, together
from spawnwise.readers.wording import shown

CM = CM_PER_UNIT | {"m": 100.0}
MISSING_CODES = (-9, -99, -999, -9999)
ASSUMED = "assumed; see --unit"
TURNED_TO_DATE = (
    "A spreadsheet turns a bin such as 10-12 into a date: format those cells as text, and type the "
    "bins again."
)
_NO_LENGTH = "is not a length. Correct it, or leave it empty."
_MOST_PARSED = 200_000


@dataclass(frozen=True, eq=False)
class Sizes:
    """Many of `Size`. `cm` is the cm in each one's unit, NaN where it names none."""

    value: Floats
    upper: Floats
    cm: Floats
    under: Bools

    @classmethod
    def of(cls, sizes: Sequence[Size]) -> Self:
        """The sizes as arrays."""
        rows = [(s.value, s.upper, CM.get(s.unit or ""), s.under) for s in sizes]
        value, upper, cm, under = np.array(rows, float).reshape(-1, 4).T
        return cls(value, upper, cm, under > 0)

    def __getitem__(self, rows: Any) -> "Sizes":
        return Sizes(self.value[rows], self.upper[rows], self.cm[rows], self.under[rows])


def sizes_in(table: Table, columns: Any) -> Sizes:
    """The lengths in one column or several, NaN where missing."""
    value = table.numbers(columns, strict=False, small=True)
    upper, cm = np.full((2, *value.shape), np.nan)
    under, dated = np.zeros((2, *value.shape), bool)
    cells, words = table.grid.codes[:, columns], table.grid.words
    # `+60` is a number, but means an open bin.
    if (typed := (np.isnan(value) & ~table.missing(columns)) | words.matching(r"^\+")[cells]).any():
        codes, places = distinct(cells[typed])
        texts = words[codes[:_MOST_PARSED]]
        if len(codes) > len(texts):
            table.refuse(typed, columns, _NO_LENGTH)
        s = Sizes.of([parse_size(text) or Size(np.nan) for text in texts])
        dates = [np.isnan(v) and is_day(t) for v, t in zip(s.value, texts, strict=True)]
        s, dated[typed] = s[places], np.array(dates)[places]
        value[typed], upper[typed], cm[typed], under[typed] = s.value, s.upper, s.cm, s.under
    unread = typed & np.isnan(value) & ~dated
    value[np.isin(value, MISSING_CODES)] = np.nan
    faults = {
        _NO_LENGTH: unread,
        f"is a date, not a length. {TURNED_TO_DATE}": dated,
        f"is a spreadsheet's number for a date, not a length. {TURNED_TO_DATE}": day_numbers(value),
        "is a negative length. Correct it, or leave it empty.": value < 0,
        f"is past the limit of {limits.LENGTH:,} for a length. Correct it.": (
            np.where(np.isfinite(upper), upper, value) > limits.LENGTH
        ),
    }
    together(*(partial(table.check, bad, columns, problem) for problem, bad in faults.items()))
    return Sizes(value, upper, cm, under)


def day_numbers(values: Floats) -> Bools:
    """Which values are a spreadsheet's days from 1982 to 2064. No fish has so many mm."""
    found = (values >= 30_000) & (values < 60_000)
    found[found] = values[found] % 1 == 0
    return found


def is_day(text: str) -> bool:
    """Whether the text is a date, or one without its year, such as 15-Nov."""
    words = sorted(tokens(text))
    return is_when(text) or (len(words) == 2 and words[0].isdigit() and words[1] in MONTHS)


def counts_in(table: Table, columns: Any) -> Floats:
    """The counts in one column or several, NaN where missing."""
    counts = table.numbers(columns)
    table.check(counts < 0, columns, "is a negative count. Correct it, or leave it empty.")
    problem = f"is past the limit of {limits.COUNT:g} for a count. Correct it."
    table.check(counts > limits.COUNT, columns, problem)
    return counts


def rough_sizes(table: Table, column: int, rows: int = 5000) -> Floats:
    """The first rows' lengths or lower edges, NaN where a cell holds none. Nothing is refused."""
    values, words = table.rough(column, rows), table.grid.words
    cells = table.grid.codes[:rows, column]
    for code in np.unique(cells[np.isnan(values) & ~words.missing[cells]])[: limits.BINS]:
        if size := parse_size(words[code]):
            values[cells == code] = size.value - size.under
    return values


def looks_binned(values: Floats) -> bool:
    """Whether lengths run in even steps, as the labels of bins do, perhaps starting over."""
    gaps = np.diff(values[np.isfinite(values)].clip(-1e15, 1e15))
    gaps = gaps if (gaps > 0).sum() >= (gaps < 0).sum() else -gaps
    if len(gaps) < 2 or (gaps > 0).mean() < 0.75 or (gaps == 0).mean() > 0.02:
        return False
    repeated = np.abs(np.diff(gaps)) < 0.11 * np.abs(gaps[1:])
    return bool(repeated.mean() >= 0.5)


def is_serial(values: Floats) -> bool:
    """Whether numbers mostly go up by one, as those of rows or fish do."""
    gaps = np.diff(values[np.isfinite(values)].clip(-1e15, 1e15))
    return len(gaps) >= 3 and (gaps == 1).mean() >= 0.75


def length_columns(table: Table) -> list[int]:
    """The column of lengths, or those of each bin's lower and upper edge; none if unnamed."""
    if table.options.length_column:
        return [table.column(table.options.length_column, "--length-column")]
    if table.rules:
        return [table.rules.length]
    names = [length_name(name) for name in table.names]
    on_a_map = any(key(name).startswith("lat") for name in table.names)
    found = [at for at, name in enumerate(names) if name.rank]
    found = [at for at in found if not (on_a_map and key(table.names[at]) == "longitud")]
    found = found or [at for at, name in enumerate(table.names) if key(name) == "mm"]
    # A name such as `size` or `bins` may stand over words, and a spare column over nothing.
    held = [at for at in found if np.isfinite(rough_sizes(table, at, len(table))).any()]
    found = held or [at for at in found if names[at].rank == 3]
    # `SizeInterval` gives the width of the classes, which is the same in every row.
    found = [at for at in found if names[at].rank == 3 or not _constant(table, at)]
    marks = {names[at].mark: at for at in found}
    if {"lower", "upper"} <= marks.keys() <= {"lower", "upper", "mid"} and len(marks) == len(found):
        return [marks["lower"], marks["upper"]]
    if len(found) > 1 and "mid" in marks and _all_of_bins(table, found):
        return [marks["mid"]]
    best = [at for at in found if names[at].rank == max(names[i].rank for i in found)]
    best = [at for at in best if not (names[at].classes or names[at].mark)] or best
    if len(best := table.differing(best)) > 1:
        raise table.which(best, "of lengths", "--length-column")
    return [] if best and names[best[0]].mark == "upper" else best


def _constant(table: Table, column: int) -> bool:
    return len(table) >= 10 and not np.ptp(table.grid.codes[:, column])


def check_holds_lengths(table: Table, column: int) -> None:
    """Refuse a column that is mostly words, such as one on a sheet of metadata."""
    filled = ~table.missing(column)[:200]
    words = filled & np.isnan(rough_sizes(table, column, 200))
    texts = table.grid.words[table.grid.codes[:200, column][words]]
    if sum(not re.search(r"\d", text) for text in texts) > 0.5 * filled.sum():
        raise WrongTable(
            f"{table.name}: column {table.heading(column)} holds words such as "
            f"{shown(texts[0])!r}, not lengths. Name another with --length-column, or give "
            "--header-row."
        )


def lengths_down(table: Table, columns: list[int]) -> tuple[Sizes, LengthName]:
    """The lengths of the rows, from one column or from those of each bin's two edges."""
    sizes, header = sizes_in(table, columns[0]), length_name(table.names[columns[0]])
    table.use(columns, "lengths")
    if len(columns) == 2:
        upper = sizes_in(table, columns[1]).value
        table.check(upper <= sizes.value, columns[1], "is not above the lower edge. Mend it.")
        sizes = replace(sizes, upper=np.where(np.isnan(upper), np.inf, upper))
    sizes = replace(sizes, cm=np.where(np.isnan(sizes.cm), cm_by_row(table), sizes.cm))
    if not (rules := table.rules) or columns != [rules.length]:
        return sizes, header
    if rules.code is not None:
        labels, unknown = table.labels(rules.code), ("", np.nan)
        classes = [rules.classes.get(label_key(name), unknown) for name in labels.names]
        cm = np.array([CM.get(unit) for unit, _ in classes], float)[labels.codes]
        width = np.array([width for _, width in classes], float)[labels.codes]
        problem = f"is not one of the length codes ({', '.join(rules.classes)}). Correct it."
        table.check(np.isnan(cm) & ~np.isnan(sizes.value), rules.code, problem)
        table.use(rules.code, "units and widths")
        sizes = replace(sizes, cm=cm if rules.unit is None else sizes.cm, upper=sizes.value + width)
    return sizes, replace(header, unit=rules.unit, mark=rules.mark)


def _all_of_bins(table: Table, columns: list[int]) -> bool:
    return all(looks_binned(rough_sizes(table, at)) for at in columns)


def unit_in_title(title: str) -> str | None:
    """The unit in a title such as `Fork length (mm)` or `Units: mm`."""
    words, units = tokens_of_title(title), set()
    for at, word in enumerate(words):
        if word in UNITS and word not in ("in", "m"):
            before = words[max(0, at - 4) : at]
            about = any(length_name(w).rank == 3 or re.match("unit|unidad", w) for w in before)
            if about and not (before[-1].isdigit() or "mesh" in before):
                units.add(UNITS[word])
    return units.pop() if len(units) == 1 else None


def tokens_of_title(title: str) -> list[str]:
    """A title's words."""
    return [token for word in title[:2000].split() for token in tokens(word)]


def cm_by_row(table: Table) -> Floats:
    """The cm in each row's unit, from a column of units. NaN where there is none."""
    cm = np.full(len(table), np.nan)
    for column in table.with_role("unit"):
        labels = table.labels(column)
        cm = np.array([CM.get(UNITS.get(key(name), "")) for name in labels.names], float)
        cm = cm[labels.codes]
        if not np.isnan(cm).all():
            table.use(column, "units")
    return cm


def settle_unit(table: Table, cm: Floats, named: str | None) -> tuple[Floats, str | None, str]:
    """Each length's cm per unit, the unit if all share one, and the reason for it.

    `cm` is what the cells say, and `named` what the header says.
    """
    flag, titled, told = table.options.unit, unit_in_title(table.title), ~np.isnan(cm)
    if told.any():
        if not told.all() and not (flag or named) and len(np.unique(cm[told])) > 1:
            raise InputError(f"{table.name}: some lengths have no unit. Give it with --unit.")
        cm = np.where(told, cm, CM.get(flag or named or "") or cm[told][0])
        units = [unit for unit, size in CM.items() if (cm == size).any()]
        if flag and units != [flag]:
            table.notes.append("Lengths whose row names a unit keep it, whatever --unit says.")
        return cm, units[0] if len(units) == 1 else None, "as the rows say"
    says = f"the {'format' if table.rules and table.rules.unit else 'header'} says"
    if flag and named and flag != named:
        table.notes.append(f"{says.capitalize()} {shown(named)}, but --unit {flag} overrules it.")
    reasons = ((flag, "as given"), (named, f"as {says}"), (titled, "as the title says"))
    unit, reason = next(((u, why) for u, why in reasons if u), ("cm", ASSUMED))
    return np.full(cm.shape, CM[unit]), unit, reason
