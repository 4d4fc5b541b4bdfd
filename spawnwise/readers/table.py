"""A grid with a header: its columns as numbers, dates or labels, and errors that name the cell."""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from models.aliases import Bools, Floats, Ints
from models.errors import InputError
from spawnwise.readers.cells.dates import CLOCK, When, parse_dates
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import bare_key, key, length_name, role
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.rules import Rules
from spawnwise.readers.wording import argument, letters, listed, shown

NO_COLUMN = "none"
MOST_BAD_CELLS = 20


class WrongTable(InputError):
    """A table that does not hold what is wanted. A workbook's next sheet may."""


class BadCells(InputError):
    """Cells that the user must mend."""


def together(*steps: Callable[[], Any]) -> list[Any]:
    """Each step's result. The bad cells of all of them are reported at once."""
    results, faults = [], []
    for step in steps:
        try:
            results.append(step())
        except BadCells as error:
            faults.append(str(error))
    if faults:
        raise BadCells("\n".join(faults))
    return results


def find_name(names: Sequence[str], wanted: str) -> int | None:
    """Where a name that the user typed stands. `species` also finds `Especie`."""
    same: Any
    for same in (str.strip, key, bare_key):
        if found := [at for at, name in enumerate(names) if name and same(name) == same(wanted)]:
            return found[0]
    alike = [at for at, name in enumerate(names) if role(name) == key(wanted)]
    return alike[0] if alike else None


def no_such_column(source: str, names: Sequence[str], wanted: str, flag: str) -> WrongTable:
    """The error for a flag that names a column that is not there."""
    near = difflib.get_close_matches(wanted.lower(), [name.lower() for name in names], n=1)
    hint = f"Did you mean {shown(near[0])}? " if near else ""
    has = f"Choose from: {listed(filter(None, names), 15)}." if any(names) else "Add a header."
    return WrongTable(f"{source} has no column {shown(wanted)} for {flag}. {hint}{has}")


def column_for(names: Sequence[str], kind: str, chosen: str | None, source: str) -> str | None:
    """The name of the column of sexes or of fleets: the chosen one, or else the likeliest."""
    if chosen:
        if (at := find_name(names, chosen)) is None and key(chosen) != NO_COLUMN:
            raise no_such_column(source, names, chosen, f"--{kind}-column")
        return None if at is None else names[at]
    found = [name for name in names if role(name) == kind]
    return min(found, key=lambda name: (key(name) != kind, key(name) == "survey"), default=None)


@dataclass(eq=False)
class Table:
    """The rows under a header. `names` are empty where the header is, and `title` lies above it.

    `doubt` is a date whose day and month could be swapped. `uses` says what was made of each
    column, and `left_out` which lines were dropped, and why.
    """

    grid: Grid
    names: list[str]
    options: ReadOptions
    title: str = ""
    notes: list[str] = field(default_factory=list)
    doubt: str | None = None
    rules: Rules | None = None
    uses: dict[int, str] = field(default_factory=dict)
    left_out: list[tuple[Ints, str]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.grid)

    @property
    def name(self) -> str:
        """What to call the table in a message."""
        return self.grid.name

    def keep(self, rows: Any, why: str | None = None, noted: bool = True) -> None:
        """Drop the other rows, with a note if there is a reason to give."""
        if rows.all():
            return
        self.left_out.append((self.grid.lines[~rows], why or "no values"))
        if why and noted:
            first, more = self.grid.line(int(rows.argmin())), int((~rows).sum()) - 1
            self.notes.append(f"Left out {first}{f' and {more:,} more' if more else ''}: {why}.")
        self.grid = self.grid.take(rows)

    def use(self, columns: Any, meaning: str) -> None:
        """Record what one column, or several, were read as."""
        self.uses |= dict.fromkeys(np.atleast_1d(columns).tolist(), meaning)

    def used_as(self, meaning: str) -> list[int]:
        """The columns that were read as this."""
        return [at for at, own in self.uses.items() if own == meaning]

    def find(self, wanted: str) -> int | None:
        """The column of this name, or else of this number or letter in a spreadsheet."""
        if (named := find_name(self.names, wanted)) is not None:
            return named
        place, numbers = wanted.strip().upper(), self.grid.numbers.tolist()
        return next((at for at, n in enumerate(numbers) if place in (str(n), letters(n))), None)

    def column(self, wanted: str, flag: str) -> int:
        """The one column that a flag means."""
        if (found := self.find(wanted)) is None:
            raise no_such_column(self.name, self.names, wanted, flag)
        alike = [at for at, name in enumerate(self.names) if name == self.names[found]]
        if find_name(self.names, wanted) is not None and len(self.differing(alike)) > 1:
            raise self.which(alike, f"named {shown(wanted)}", flag)
        return found

    def chosen(self, option: str) -> list[int] | None:
        """The column that an option names: no column for `none`, and None if it was not given."""
        if not (wanted := getattr(self.options, option, None)):
            return None
        flag = f"--{option.replace('_', '-')}"
        return [] if key(wanted) == NO_COLUMN else [self.column(wanted, flag)]

    def keyed(self, *keys: str) -> int | None:
        """The column under the first of these keys that the header has."""
        own = list(map(key, self.names))
        return next((own.index(wanted) for wanted in keys if wanted in own), None)

    def differing(self, columns: list[int]) -> list[int]:
        """The columns, less copies. Of those, the longest name stays, as it may have the unit."""
        kept: list[int] = []
        for at in sorted(columns, key=lambda at: -len(self.names[at])):
            if not any(np.array_equal(*self.grid.codes[:, [at, other]].T) for other in kept):
                kept.append(at)
        return sorted(kept)

    def which(self, columns: list[int], kind: str, flag: str) -> InputError:
        """The error for several columns where one is wanted."""
        return InputError(
            f"{self.name} has {len(columns)} columns {kind}: {self.headings(columns)}. Choose one "
            f"with {flag}, such as {flag} {self.reference(columns[0])}."
        )

    def reference(self, column: int) -> str:
        """What to type after a flag to get this column and no other."""
        name, number = self.names[column], int(self.grid.numbers[column])
        if name and name == shown(name) and self.names.count(name) == 1 and '"' not in name:
            return argument(name)
        return letters(number) if name and self.find(letters(number)) == column else str(number)

    def with_role(self, *roles: str) -> list[int]:
        """The columns whose names give them one of these roles, and that are not empty."""
        found = [at for at, name in enumerate(self.names) if role(name) in roles]
        found = [at for at in found if length_name(self.names[at]).rank < 3]
        return [at for at in found if not self.missing(at).all()]

    def label(self, column: int) -> str:
        """A column's name, or else its number."""
        return self.names[column] or str(self.grid.numbers[column])

    def heading(self, column: int) -> str:
        """A column in a message. It has its letter where its name is not its alone."""
        name = self.label(column)
        twin = self.names.count(name) > 1
        return shown(f"{name} ({letters(int(self.grid.numbers[column]))})" if twin else name)

    def headings(self, columns: Sequence[int]) -> str:
        """Several columns in a message."""
        twins = len({self.label(at) for at in columns}) < len(columns)
        return listed(map(self.heading if twins else self.label, columns))

    def missing(self, columns: Any) -> Bools:
        """Which cells are blank, NA or a dash."""
        return self.grid.words.missing[self.grid.codes[:, columns]]

    def rough(self, columns: Any, rows: int | None = None) -> Floats:
        """The first rows as numbers, NaN where they are not. Good enough to tell a layout."""
        return self.grid.words.rough[self.grid.codes[:rows, columns]]

    def refuse(self, bad: Bools, columns: Any, problem: str) -> NoReturn:
        """Stop, naming the bad cells. `problem` follows the first one's text."""
        rows, at = np.divmod(np.flatnonzero(bad)[:100_000], np.size(columns))
        across = np.atleast_1d(columns)[at]
        codes = self.grid.codes[rows, across]
        # Each different mistake is shown before any is shown twice.
        picked = np.sort(np.argsort(pd.Index(codes).duplicated(), kind="stable")[:MOST_BAD_CELLS])
        lines = [self.grid.line(row) for row in rows[picked]]
        places = [f", column {self.heading(column)}" for column in across[picked]]
        texts = [repr(shown(t)) if t else "the empty cell" for t in self.grid.words[codes[picked]]]
        message = f"{self.name}, {lines[0]}{places[0]}: {texts[0]} {problem}"
        if len(picked) > 1:
            places = places if len(set(places)) > 1 else [""] * len(places)
            others = [f"{a}{b} ({c})" for a, b, c in zip(lines, places, texts, strict=True)][1:]
            more = f" and {n:,} more" if (n := int(bad.sum()) - len(picked)) else ""
            message += f" The same goes for {', '.join(others)}{more}."
        raise BadCells(message)

    def check(self, bad: Bools, columns: Any, problem: str) -> None:
        """Refuse the bad cells, if there are any."""
        if bad.any():
            self.refuse(bad, columns, problem)

    def blank(self, pattern: str) -> None:
        """Empty the cells that hold a format's own code for a missing value."""
        self.grid.codes[self.grid.words.matching(pattern)[self.grid.codes]] = 0

    def numbers(self, columns: Any, strict: bool = True, small: bool = False) -> Floats:
        """One column or several, NaN where missing. Other text is refused if `strict`.

        `small` numbers seldom reach a thousand, so 1.234 is a decimal unless other cells object.
        """
        codes, words = self.grid.codes[:, columns], self.grid.words
        point, comma = (reading[codes] for reading in words.readings)
        values = np.where(np.isnan(point), comma, point)
        unsure = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
        if unsure.any():
            values = np.where(unsure & self._decimal_comma(columns, unsure, small), comma, values)
        if strict and (bad := np.isnan(values) & ~words.missing[codes]).any():
            values = self._without_units(columns, values, bad)
        self.check(np.isinf(values), columns, "is too large. Correct it.")
        return values

    def _without_units(self, columns: Any, values: Floats, bad: Bools) -> Floats:
        """Read `12 g` as 12, if every number has that same unit."""
        codes, places = distinct(self.grid.codes[:, columns][bad])
        texts = self.grid.words[codes[:100_000]]
        found = [re.fullmatch(r"(\d+(?:\.\d+|,\d\d?)?) ?(%|[^\W\d]+)", text) for text in texts]
        units = {match and match[2].lower() for match in found}
        if len(units) > 1 or None in units or len(codes) > len(texts) or (values > 0).any():
            unmatched = [code for code, match in zip(codes, found, strict=False) if not match]
            bad = np.isin(self.grid.codes[:, columns], unmatched) if unmatched else bad
            self.refuse(bad, columns, "is not a number. Correct it, or leave the cell empty.")
        values[bad] = np.array([float(m[1].replace(",", ".")) for m in found if m])[places]
        return values

    def _decimal_comma(self, columns: Any, unsure: Bools, small: bool) -> Any:
        """Whether cells such as 1,234 and 1.234 have a decimal comma, from the other cells."""
        if self.options.decimal and self.grid.delimiter is not None:
            return self.options.decimal == "comma"
        codes, (point, comma) = self.grid.codes[:, columns], self.grid.words.readings
        has_point = self.grid.words.matching(r"\.")[codes]
        # A workbook's own numbers always come with a point.
        settled = has_point if self.grid.delimiter is None else np.zeros_like(has_point)
        if self.options.decimal or not (unsure & ~settled).any():
            return ~settled & (self.options.decimal == "comma")
        only_point = np.isnan(comma) & ~np.isnan(point)
        only_comma = np.isnan(point) & ~np.isnan(comma)
        whole = point[codes][(point == comma)[codes]]
        lone = not (only_point | only_comma)[codes].any() and len(whole) > unsure.sum()
        if small and lone and np.median(whole) > 100:  # In mm, 1.000 follows 990.
            return ~settled & has_point
        for cells in (codes, self.grid.codes):
            points, commas = only_point[cells].any(), only_comma[cells].any()
            if points != commas:
                return ~settled & commas
        if not commas and (self.grid.delimiter == "," or (small and has_point[unsure].all())):
            return False
        self.refuse(
            unsure & ~settled,
            columns,
            "has either decimals or thousands. Give --decimal point or --decimal comma, or save "
            "the file without thousands separators.",
        )

    def numeric(self) -> list[int]:
        """The columns that have any number in their first rows."""
        return np.flatnonzero(self.grid.words.numeric[self.grid.codes[:5000]].any(axis=0)).tolist()

    def labels(self, column: int) -> Labels:
        """A column as the names of groups."""
        codes, places = distinct(self.grid.codes[:, column])
        return Labels.of(places, self.grid.words[codes])

    def fill_down(self, column: int) -> None:
        """Repeat a value that is written once above each block of rows, as in merged cells."""
        codes = self.grid.codes[:, column]
        filled = ~self.grid.words.empty[codes]
        written = codes[filled]
        if len(codes) and filled[0] and filled.mean() <= 0.5 and np.diff(written).all():
            codes[:] = written[np.cumsum(filled) - 1]
            self.notes.append(f"Empty cells under {self.heading(column)} repeat the value above.")

    def times(self, column: int, flag: str = "--year-column") -> tuple[Floats, Floats]:
        """A column's years, and its dates as decimal years. Each is NaN where unknown."""
        codes, places = distinct(self.grid.codes[:, column])
        words = self.grid.words
        days = pc.replace_substring_regex(words.text.take(codes), CLOCK, "").dictionary_encode()
        present = ~words.missing[codes]
        day, used = pd.factorize(np.asarray(days.indices)[present])
        values = self.whens(days.dictionary.take(used).to_pylist(), numbered=True)
        found = np.full((len(codes), 2), np.nan)
        pairs = [(when.year, when.date) if when else (None, None) for when in values]
        found[present] = np.array(pairs, float).reshape(-1, 2)[day]
        if (bad := (present & np.isnan(found[:, 0]))[places]).any():
            self.refuse(
                bad,
                column,
                "is not a year or a date like the others. Write it as 2024 or 2024-01-31, give "
                f"--date-order, or name another column with {flag}.",
            )
        return found[places, 0], found[places, 1]

    def whens(self, texts: list[str], numbered: bool = False) -> list[When | None]:
        """Years or dates from their texts. With `numbered`, the years may be 1, 2, 3."""
        if numbered and all(re.fullmatch(r"[0-9]{1,3}([.,]0*)?", text) for text in texts):
            years = [int(re.split("[.,]", text)[0]) for text in texts]
            if years and max(years) < 100 and min(years) < 30 and _spans_2000(years):
                self.notes.append("Years of two digits were read as 1950 to 2049.")
                years = [year + (2000 if year < 50 else 1900) for year in years]
            return [When(year) for year in years]
        dates = parse_dates(texts, self.options.date_order)
        self.notes += dates.notes
        self.doubt = self.doubt or dates.doubt
        return dates.values


def _spans_2000(years: list[int]) -> bool:
    return max(years) >= 70 and not any(40 <= year < 60 for year in years)
