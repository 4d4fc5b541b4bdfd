"""Tables with a column for each year, date or bin."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.dates import is_when, month_of, parse_when, when_of
from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import LengthName, is_sex, key, length_name, role
from spawnwise.readers.cells.sizes import Size, parse_size
from spawnwise.readers.headers import TOTAL, drop_totals
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.raising import sample_size_columns, shares
from spawnwise.readers.layouts.records import drop_unmeasured, prepare_rows
from spawnwise.readers.layouts.samples import Samples, samples_of
from spawnwise.readers.layouts.times import drop_undated, time_columns
from spawnwise.readers.meaning.selection import Condition, conditions
from spawnwise.readers.measures import (
    TURNED_TO_DATE,
    Sizes,
    cm_by_row,
    counts_in,
    day_numbers,
    is_day,
    is_serial,
    lengths_down,
    sizes_in,
)
from spawnwise.readers.table import Table, together
from spawnwise.readers.wording import listed, shown

_YEAR_IN_NAME = re.compile(r"(.*?)[\s_.]*(?<!\d)((?:19|20)\d\d)(?!\d)[\s_.]*(.*)")
_OF_NUMBERS = (None, "count", "number", "share", "raising", "raised")
_NUMBERED = re.compile(r"(?:x|v|y|yr|year|sample|catch|col|column)?[\s_.]*([0-9]{1,3})", re.I)


def time_in(name: str) -> tuple[str, str] | None:
    """The year or date in a column's name, and the rest of the name."""
    if is_when(name) or parse_when(name, serials=True):
        return name, ""
    found = _YEAR_IN_NAME.fullmatch(name[:100])
    rest = f"{found[1]} {found[3]}".strip(" ()") if found else ""
    if not found or re.search(TOTAL, rest.lower()) or role(rest) in ("weight", "share", "id"):
        return None
    return found[2], "" if role(rest) in ("count", "number", "year") and key(rest) != "f" else rest


def number_in(name: str) -> int | None:
    """The number in a name such as `3`, `V3`, `Year 3` or `Catch_3`."""
    return int(found[1]) if (found := _NUMBERED.fullmatch(name)) else None


def bin_in(name: str) -> Size | None:
    """The bin in a column's name. Stock Synthesis puts the sex before it, as in `F22`."""
    return parse_size(re.sub(r"^[fmuFMU](?=\d)", "", name))


def _column_samples(table: Table, columns: list[int], years_given: bool) -> Samples:
    """The year, date and group that each column's name gives."""
    names = [table.names[at] for at in columns]
    unknown = np.full(len(names), np.nan)
    parts = [found for name in names if (found := time_in(name))]
    if len(parts) == len(names):
        whens = table.whens([text for text, _ in parts])
        if None in whens:
            raise InputError(
                f"{table.name}: the header {shown(names[whens.index(None)])} is not a date like "
                "the others. Write it as 2024-01-31, or give --date-order."
            )
        if twice := [name for at, name in enumerate(names) if name in names[:at]]:
            table.notes.append(f"Columns with the same header were added up: {listed(set(twice))}.")
        year, date = np.array([(w.year, w.date) for w in whens if w], float).T
        rests = ["" if length_name(rest).rank else rest for _, rest in parts]
        return Samples(year, date, _as_groups(rests))
    months = [None if bin_in(name) and not years_given else month_of(name) for name in names]
    if all(months):
        days = [when_of(1, month or 1) for month in months]
        return Samples(unknown, np.array([day and day.date for day in days], float))
    if years_given or len(names) == 1 or all(map(is_sex, names)):
        return Samples(unknown, unknown, _as_groups(names))
    table.notes.append(
        f"The {len(names)} columns name no years, and were read as years 1 to {len(names)}. Put "
        "the years in a header to change that."
    )
    return Samples(np.arange(1.0, len(names) + 1), unknown)


def _as_groups(names: list[str]) -> dict[str, Labels]:
    column = "sex" if all(map(is_sex, names)) else "group"
    return {column: Labels.of(np.arange(len(names)), names)} if len(set(names)) > 1 else {}


def _note_unread(table: Table, read: list[int], known: list[int]) -> None:
    """Say which columns of numbers were not read, and refuse one that lies among the others."""
    unread = [at for at in table.numeric() if at > min(read) and at not in read + known]
    unread = [at for at in unread if role(table.names[at]) in _OF_NUMBERS]
    for at in unread:
        if at < max(read) and not re.search("total|sum|%", table.names[at].lower()):
            raise InputError(
                f"{table.name}: column {table.heading(at)} lies among the years or bins, but its "
                "header is not one. Correct the header, or delete the column."
            )
    if unread:
        headings = listed(map(table.heading, unread))
        table.notes.append(f"Left out as totals or other numbers: column {headings}.")


def check_entries(table: Table, columns: list[int]) -> None:
    """Refuse a table that would give more rows of fish than a long one may have."""
    if len(table) * len(columns) > limits.ROWS:
        limits.refuse(table.name, limits.ROWS, "counts or lengths")


def _sample_sizes(table: Table, length: int, columns: list[int]) -> np.ndarray | None:
    """Take out a row that gives the fish measured in each column."""
    labels = table.labels(length)
    named = [role(name) == "measured" or key(name) == "n" for name in labels.names]
    rows = np.array(named, bool)[labels.codes]
    if not rows.any():
        return None
    stated = counts_in(replace(table, grid=table.grid.take(rows)), columns)[0]
    table.notes.append(f"The fish measured are those in {table.grid.line(int(rows.argmax()))}.")
    table.keep(~rows, "read as the fish measured", noted=False)
    return stated


def read_bins_down(table: Table, lengths: list[int], columns: list[int]) -> Entries:
    """A row for each bin, and a column of counts for each year or date."""
    check_entries(table, columns)
    if table.chosen("sample_size_column"):
        raise InputError(
            f"{table.name} has a column for each sample, so no one column gives their sizes. Put "
            "them in a last row named N, and leave --sample-size-column out."
        )
    stated = _sample_sizes(table, lengths[0], columns)
    named_years = all(time_in(table.names[at]) for at in columns)
    times = {} if named_years or not any(table.names) else time_columns(table, lengths + columns)
    pending = prepare_rows(table, lengths, times)
    drop_unmeasured(table, lengths[0], columns)
    drop_undated(table, times)
    _note_unread(table, [*columns, *(at for at in lengths if at > min(columns))], [])
    (sizes, header), count = together(
        lambda: lengths_down(table, lengths), lambda: np.nan_to_num(counts_in(table, columns))
    )
    table.use(columns, "counts of one sample")
    unused = [at for at in range(min(columns), len(table.names)) if not role(table.names[at])]
    down = samples_of(table, times, [*lengths, *columns, *unused])
    across = _column_samples(table, columns, bool(times))
    row, column = np.indices(count.shape).reshape(2, -1)
    down, across = down[row], across[column]
    if times:
        dates = np.where(np.isnan(across.date), down.date, down.year + across.date % 1)
        across = replace(across, year=down.year, date=dates)
    samples = replace(across, labels=down.labels | across.labels)
    measured = None if stated is None else (shares(count.T, count.sum(axis=0)).T * stated).ravel()
    layout = "bins down and samples across"
    return Entries(layout, samples, sizes[row], header, count.ravel(), measured, True, pending)


@dataclass(frozen=True, eq=False)
class Rows:
    """A table with a row for each sample. `stated` is each one's number of fish measured."""

    samples: Samples
    count: Floats
    stated: Floats | None
    pending: list[Condition]

    def measured(self) -> Floats | None:
        """Each count's share of the fish measured."""
        if self.stated is None:
            return None
        return shares(self.count, self.count.sum(axis=1)) * self.stated[:, None]


def sample_rows(
    table: Table,
    columns: list[int],
    later: Callable[[int, Condition], bool] | None = None,
    known: str = "$^",
) -> Rows:
    """The samples of a table whose `columns` are bins. `known` matches a format's other keys."""
    if len(columns) > 2 * limits.BINS:
        limits.refuse(table.name, limits.BINS, "bins")
    times = time_columns(table, columns)
    if not times and columns[0] and is_serial(table.rough(0)) and not role(table.names[0]):
        times = {"year": 0}
        table.use(0, "years")
    pending = prepare_rows(table, [] if times or not columns[0] else [0], times, later)
    drop_undated(table, times)
    stated = sample_size_columns(table, columns)
    _note_unread(table, columns, [*stated, *times.values()])
    count, sizes, samples = together(
        lambda: np.nan_to_num(counts_in(table, columns)),
        lambda: counts_in(table, stated[0]) if stated else None,
        lambda: _numbered(table, samples_of(table, times, [*columns, *stated]), times),
    )
    table.use(columns, "counts of one bin")
    table.use(stated, "fish measured")
    if stated and not table.options.sample_size_column:
        table.notes.append(
            f"Column {table.heading(stated[0])} is taken as the number of fish measured. Overrule "
            "it with --sample-size or --sample-size-column."
        )
    rows = Rows(samples, count, sizes, pending)
    _note_before_bins(table, columns[0], rows, known)
    return rows


def read_bins_across(table: Table, columns: list[int]) -> Entries:
    """A row for each sample, and a column for each bin."""
    check_entries(table, columns)
    sizes, rows = header_sizes(table, columns), sample_rows(table, columns)
    row, column = np.indices(rows.count.shape).reshape(2, -1)
    sizes, samples, measured = sizes[column], rows.samples[row], rows.measured()
    sizes = replace(sizes, cm=np.where(np.isnan(sizes.cm), cm_by_row(table)[row], sizes.cm))
    sexes = [table.names[at][0].upper() for at in columns]
    if {"F", "M"} <= set(sexes) <= set("FMU"):
        samples.labels["sex"] = Labels.of(column, sexes)
    corners = (length_name(name) for name in table.names[: columns[0]])
    header = next((name for name in corners if name.rank or name.unit), LengthName())
    layout, flat = "samples down and bins across", None if measured is None else measured.ravel()
    return Entries(layout, samples, sizes, header, rows.count.ravel(), flat, True, rows.pending)


def _note_before_bins(table: Table, first: int, rows: Rows, known: str) -> None:
    """Name the numbers before the bins, among which the sample size often is."""
    unread = [at for at in table.numeric() if at < first and at not in table.uses]
    unread = [at for at in unread if role(table.names[at]) in _OF_NUMBERS]
    if not (unread := [at for at in unread if not re.match(known, key(table.names[at]) or "-")]):
        return
    note = f"Column {table.heading(unread[0])} was not read as a bin."
    if len(unread) > 1:
        note = f"Columns {table.headings(unread)} were not read as bins."
    if rows.stated is None and not table.options.sample_size and (rows.count % 1).any():
        largest = max(unread, key=lambda at: np.nansum(table.rough(at)))
        note += f" If {table.heading(largest)} is the number of fish measured, give "
        note += f"--sample-size-column {table.reference(largest)}."
    table.notes.append(note)


def _numbered(table: Table, samples: Samples, times: dict[str, int]) -> Samples:
    """The samples as years 1, 2, 3, if nothing tells their rows apart."""
    if times or samples.labels or len(table) < 2:
        return samples
    table.notes.append(f"The rows name no years, and were read as years 1 to {len(table)}.")
    return replace(samples, year=np.arange(1.0, len(table) + 1))


def header_sizes(table: Table, columns: list[int]) -> Sizes:
    """The bins in the header."""
    sizes = Sizes.of([size for at in columns if (size := bin_in(table.names[at]))])
    near = range(max(columns[0] - 1, 0), min(columns[-1] + 2, len(table.names)))
    dates = [at for at in near if at not in columns and is_day(table.names[at])]
    if dates := dates + np.array(columns)[day_numbers(sizes.value)].tolist():
        raise InputError(
            f"{table.name}: the header {table.headings(dates)} is a date among bins. "
            f"{TURNED_TO_DATE}"
        )
    if (huge := np.fmax(sizes.value, np.nan_to_num(sizes.upper, posinf=0)) > limits.LENGTH).any():
        raise InputError(
            f"{table.name}: the bin {table.heading(columns[huge.argmax()])} is past the limit of "
            f"{limits.LENGTH:,} for a length. Correct it."
        )
    return sizes


def read_fish_columns(table: Table, columns: list[int]) -> Entries:
    """A column of single lengths for each year, as LBSPR takes them."""
    check_entries(table, columns)
    drop_totals(table, list(range(len(table.names))))
    sizes = sizes_in(table, columns)
    table.use(columns, "lengths of one sample")
    if unread := [at for at in table.numeric() if at > columns[0] and at not in columns]:
        table.notes.append(f"Left out as other numbers: column {table.headings(unread)}.")
    inner_zeros = ((sizes.value[:-1] == 0) & (sizes.value[1:] > 0)).sum()
    if table.options.layout is None and inner_zeros > 0.01 * sizes.value.size:
        raise InputError(
            f"{table.name} has zeros among its columns, as counts do, but no column of bins. Add "
            "one named length, or give --layout fish-columns if these are the lengths of fish."
        )
    if (zeros := (sizes.value == 0).sum()) > 0:
        table.notes.append(f"Lengths of zero were left out: {zeros:,}.")
    column, row = np.nonzero(sizes.value.T > 0)
    samples = _column_samples(table, columns, False)
    if empty := [table.heading(columns[at]) for at in set(range(len(columns))) - set(column)]:
        table.notes.append(f"Skipped for having no fish: {listed(empty)}.")
    rests = {length_name((time_in(table.names[at]) or ("", ""))[1]) for at in columns}
    if len({rest.rank > 0 for rest in rests}) > 1:
        raise InputError(
            f"{table.name} has a pair of columns for each year. Put the years under one another, "
            "in the columns year, length and count."
        )
    if len({(rest.unit, rest.kind) for rest in rests}) > 1:
        raise InputError(
            f"{table.name}: the headers name different units or kinds of length. Make them alike."
        )
    layout, pending = "a column of single fish for each sample", conditions(table.options.where)
    return Entries(layout, samples[column], sizes[row, column], rests.pop(), pending=pending)
