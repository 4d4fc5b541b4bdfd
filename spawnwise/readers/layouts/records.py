"""Tables with a column of lengths: one fish a row, or a length and its count."""

from dataclasses import replace

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from spawnwise.readers.cells.labels import Labels, combined
from spawnwise.readers.cells.names import LengthName, is_sex, key, length_name, role, tokens
from spawnwise.readers.headers import drop_totals
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.samples import Samples, drop_undated, samples_of, time_columns
from spawnwise.readers.meaning.selection import Condition, select_rows
from spawnwise.readers.measures import (
    MISSING_CODES,
    Sizes,
    cm_by_row,
    counts_in,
    is_serial,
    looks_binned,
    rough_sizes,
    sizes_in,
)
from spawnwise.readers.table import Table, find_name
from spawnwise.readers.wording import argument, listed

# ICES DATRAS: each LngtCode's cm per unit, and its bins' width in that unit.
_LENGTH_CODES = {".": (0.1, 1), "0": (0.1, 5), "1": (1.0, 1), "2": (1.0, 2), "5": (1.0, 5)}
_NO_COLUMN = "none"


def prepare_rows(table: Table, keys: list[int], times: dict[str, int]) -> list[Condition]:
    """Leave only the wanted rows of data. The conditions that could not be tested are returned."""
    drop_totals(table, [*keys, *times.values()])
    for column in {*times.values(), *table.with_role("species")}:
        table.fill_down(column)
    return select_rows(table)


def lengths_down(table: Table, columns: list[int], counts: list[int]) -> tuple[Sizes, LengthName]:
    """The lengths of the rows, from one column or from those of each bin's two edges."""
    sizes = sizes_in(table, columns[0])
    header = length_name(table.names[columns[0]])
    if len(columns) == 2:
        upper = sizes_in(table, columns[1]).value
        if (upper <= sizes.value).any():
            table.refuse(upper <= sizes.value, columns[1], "is not above the lower edge. Mend it.")
        sizes = replace(sizes, upper=np.where(np.isnan(upper), np.inf, upper))
    sizes = replace(sizes, cm=np.where(np.isnan(sizes.cm), cm_by_row(table), sizes.cm))
    coded = [at for at, name in enumerate(table.names) if key(name) == "lngtcode"]
    if coded and counts:
        labels = table.labels(coded[0])
        unknown = (np.nan, np.nan)
        cm, step = np.array([_LENGTH_CODES.get(n, unknown) for n in labels.names])[labels.codes].T
        if np.isnan(cm).any():
            table.refuse(np.isnan(cm), coded[0], "is not a DATRAS length code. Correct it.")
        sizes = replace(sizes, cm=cm, upper=sizes.value + step)
    if key(table.names[columns[0]]) == "lngtclass":
        header = replace(header, mark="lower", unit=None if coded else "mm")
    return sizes, header


def drop_unmeasured(table: Table, column: int, counts: list[int]) -> None:
    """Drop the rows that have no length. Zero is a length only as the label of a bin."""
    values = table.rough(column)
    blank = table.missing(column) | np.isin(values, MISSING_CODES)
    if counts:
        table.keep(~(blank & ~(table.rough(counts) > 0).any(axis=1)))
        values = table.rough(column)
        blank = table.missing(column) | np.isin(values, MISSING_CODES)
    table.keep(~(blank | ((values == 0) & (not counts))), "no length")


def read_records(table: Table, lengths: list[int], counts: list[int] | None = None) -> Entries:
    """A table with a row for each fish, or for each length of each sample."""
    times = time_columns(table, [*lengths, *(counts or [])])
    pending = prepare_rows(table, lengths, times)
    if counts is None or table.options.count_column:
        counts = _count_columns(table, lengths, times)
    drop_unmeasured(table, lengths[0], counts)
    drop_undated(table, times)
    sizes, header = lengths_down(table, lengths, counts)
    factors = _raising_columns(table)
    stated = [at for at in table.with_role("measured") if at not in counts][:1]
    samples = samples_of(table, times, [*lengths, *counts, *factors, *stated])
    named = f"lengths in column {table.heading(lengths[0])}"
    if not counts and not factors:
        return Entries(f"one fish a row, {named}", samples, sizes, header, pending=pending)
    count = counts_in(table, counts) if counts else np.ones((len(table), 1))
    if len(counts) == 1 and (blank := int(np.isnan(count).sum())):
        table.notes.append(f"Rows with a length but no count were taken as no fish: {blank:,}.")
    if counts and role(table.names[counts[0]]) == "share" and not stated:
        table.notes.append("The counts are shares. Give the fish measured with --sample-size.")
    count, measured = _raised(table, np.nan_to_num(count), counts, factors)
    if stated and measured is None:
        measured = _stated(table, stated[0], count, samples)
    rows = np.repeat(np.arange(len(table)), count.shape[1])
    samples = samples[rows]
    if len(counts) > 1:
        names = [table.names[at] for at in counts]
        column = np.tile(np.arange(len(counts)), len(table))
        samples.labels["sex" if all(map(is_sex, names)) else "fleet"] = Labels.of(column, names)
    layout = f"one fish a row, {named}"
    if counts:
        layout = f"a long table, {named} and counts in {listed(map(table.heading, counts))}"
    flat = None if measured is None else measured.ravel()
    return Entries(layout, samples, sizes[rows], header, count.ravel(), flat, pending=pending)


def _count_columns(table: Table, lengths: list[int], times: dict[str, int]) -> list[int]:
    options = table.options
    if options.count_column and key(options.count_column) != _NO_COLUMN:
        return [table.column(options.count_column, "--count-column")]
    if options.count_column or options.layout == "fish":
        return []
    values = rough_sizes(table, lengths[0])
    numeric = table.numeric()
    sexes = [at for at in numeric if is_sex(table.names[at])]
    if any(role(table.names[at]) == "one sex" for at in sexes) and looks_binned(values):
        return sexes
    for kind in ("count", "number", "raised", "share", "measured"):
        found = [at for at in table.with_role(kind) if at not in lengths]
        found = [at for at in found if kind == "count" or at in numeric]
        if kind == "number":
            found = [at for at in found if not _numbers_the_fish(table, at, values)]
        elif kind in ("share", "measured") and not looks_binned(values):
            found = []
        if len(found) > 1:
            raise _which_count(table, found, "has several columns of counts")
        if found:
            return found
    if not looks_binned(values):  # Bins may come in any order.
        when = table.grid.codes[: len(values), list(times.values())]
        values = values[np.lexsort([values, *when.T])] if len(values) >= 20 else values
    return _unnamed_counts(table, values, [*lengths, *times.values()])


def _numbers_the_fish(table: Table, column: int, lengths: Floats) -> bool:
    """Whether a column named `No` or `number` holds each fish's own number, and not a count."""
    values = table.rough(column, len(lengths))
    if is_serial(values) and not (looks_binned(lengths) and len(values) < 12):
        table.notes.append(
            f"Column {table.heading(column)} numbers the fish. If it counts them, give "
            f"--count-column {argument(table.names[column])}."
        )
        return True
    whole = np.array_equal(values, values.round())
    unique = len(np.unique(values)) == len(values) >= 30
    if whole and unique and not looks_binned(lengths):
        raise _which_count(table, [column], "has a column that may count the fish or name them")
    return False


def _unnamed_counts(table: Table, lengths: Floats, used: list[int]) -> list[int]:
    """Beside lengths that run in even steps, a column of numbers holds counts by any name."""
    if table.options.layout != "long" and not (looks_binned(lengths) and len(lengths) >= 5):
        return []
    by = table.options.by and find_name(table.names, table.options.by)
    spare = []
    for at, name in enumerate(table.names):
        values = table.rough(at, 5000)
        known = role(name) not in (None, "catch", "index", "id") or length_name(name).rank
        varies = (np.diff(np.nan_to_num(values).clip(-1e15, 1e15)) != 0).sum() > 0.25 * len(values)
        if at not in (*used, by) and not known and varies and not is_serial(values):
            spare.append(at)
    totals = [at for at in spare if key(table.names[at]) == "total"]
    if len(spare) > 1 and totals and _is_sum(table, totals[0], spare):
        return totals[:1]
    if len(spare) > 1 and all("fleet" in map(role, tokens(table.names[at])) for at in spare):
        return spare
    if len(spare) > 1 or (not spare and table.options.layout == "long"):
        raise _which_count(
            table, spare, "looks like a table of bins, but names no column of counts"
        )
    if spare and table.names[spare[0]]:
        table.notes.append(
            f"Column {table.heading(spare[0])} was read as counts. If each row is one fish, give "
            "--layout fish."
        )
    return spare


def _is_sum(table: Table, total: int, columns: list[int]) -> bool:
    values = np.nan_to_num(table.rough(columns)).clip(0, 1e15).sum(axis=1)
    return np.allclose(values / 2, np.nan_to_num(table.rough(total)), rtol=1e-3)


def _which_count(table: Table, columns: list[int], problem: str) -> InputError:
    among = f" ({listed(map(table.heading, columns))})" if columns else ""
    years = ", or --layout bins-down if each column is a year" if len(columns) > 1 else ""
    return InputError(
        f"{table.name} {problem}{among}. Name the counts with --count-column, or give --layout "
        f"fish if each row is one fish{years}."
    )


def _raising_columns(table: Table) -> list[int]:
    if given := table.options.raising_column:
        return [] if key(given) == _NO_COLUMN else [table.column(given, "--raising-column")]
    if len(found := table.with_role("raising")) > 1:
        raise InputError(
            f"{table.name} has several raising factors: {listed(map(table.heading, found))}. "
            "Choose one with --raising-column."
        )
    return found


def _raised(
    table: Table, count: Floats, counts: list[int], factors: list[int]
) -> tuple[Floats, Floats | None]:
    """The counts raised to the catch, and the fish measured, if the table tells them apart."""
    raised = table.with_role("raised")
    if raised and raised[0] in counts:
        return count, None
    if factors:
        factor = table.numbers(factors)
        if (bad := (factor <= 0) | (factor > 1e12)).any():
            table.refuse(bad, factors, "is not a raising factor. Give 1 for a whole catch.")
        blank = " An empty factor counts as 1." if np.isnan(factor).any() else ""
        table.notes.append(
            f"The counts were raised by column {table.heading(factors[0])}. If they are raised "
            f"already, give --raising-column none.{blank}"
        )
        return count * np.nan_to_num(factor, nan=1.0), count
    if raised and len(counts) == 1 and not table.options.count_column:
        table.notes.append(
            f"Column {table.heading(raised[0])} gives the counts, and {table.heading(counts[0])} "
            "the fish measured."
        )
        return np.nan_to_num(counts_in(table, raised[:1])), count
    return count, None


def _stated(table: Table, column: int, count: Floats, samples: Samples) -> Floats:
    """Each count's share of the fish measured, which are given by length or once a sample."""
    stated, total = counts_in(table, column), count.sum(axis=1)
    by_length = (np.diff(np.nan_to_num(stated)) != 0).sum() > 0.3 * len(stated)
    if by_length and not (stated > total).any():
        sample, stated = np.arange(len(stated)), np.nan_to_num(stated)
    else:
        groups = [labels.codes for labels in samples.labels.values()]
        block = combined(samples.year, samples.date, *(c for c in groups if _in_blocks(c)))
        # The number may stand in a sample's first row alone.
        largest = np.full(block.max(initial=0) + 1, np.nan)
        np.fmax.at(largest, block, stated)
        stated = np.where(np.isnan(stated), largest[block], stated)
        sample = combined(block, stated)
    table.notes.append(f"Column {table.heading(column)} gives the number of fish measured.")
    return shares(count, np.bincount(sample, total)[sample]) * stated[:, None]


def _in_blocks(codes: np.ndarray) -> bool:
    return (np.diff(codes) != 0).sum() < 0.3 * len(codes)


def shares(count: Floats, totals: np.ndarray) -> Floats:
    """Each row of counts over its total, or zero where that is zero."""
    return count / np.where(totals > 0, totals, 1.0)[:, None]
