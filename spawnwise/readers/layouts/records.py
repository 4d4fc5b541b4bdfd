"""Tables with a column of lengths: one fish a row, or a length and its count."""

from collections.abc import Callable

import numpy as np

from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import is_sex, role
from spawnwise.readers.headers import drop_totals
from spawnwise.readers.layouts.counts import count_columns, is_fleet
from spawnwise.readers.layouts.entries import Entries
from spawnwise.readers.layouts.raising import (
    raised_counts,
    raising_columns,
    sample_size_columns,
    stated_shares,
)
from spawnwise.readers.layouts.samples import samples_of
from spawnwise.readers.layouts.times import drop_undated, time_columns
from spawnwise.readers.meaning.selection import Condition, select_rows
from spawnwise.readers.measures import MISSING_CODES, check_holds_lengths, counts_in, lengths_down
from spawnwise.readers.table import Table, together


def prepare_rows(
    table: Table,
    keys: list[int],
    times: dict[str, int],
    later: Callable[[int, Condition], bool] | None = None,
) -> list[Condition]:
    """Leave only the wanted rows of data. The conditions that were not tested are returned."""
    drop_totals(table, [*keys, *times.values()])
    if not table.rules:
        for column in {*times.values(), *table.with_role("species", "genus")}:
            table.fill_down(column)
    return select_rows(table, later)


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
    check_holds_lengths(table, lengths[0])
    if counts is None or table.options.count_column:
        counts = count_columns(table, lengths, times)
    drop_unmeasured(table, lengths[0], counts)
    drop_undated(table, times)
    factors, stated = raising_columns(table), sample_size_columns(table, counts)
    (sizes, header), count, samples = together(
        lambda: lengths_down(table, lengths),
        lambda: counts_in(table, counts) if counts else np.ones((len(table), 1)),
        lambda: samples_of(table, times, [*lengths, *counts, *factors, *stated]),
    )
    layout = "a long table" if counts else "one fish a row"
    if table.rules:
        layout = table.rules.title
        table.notes += filter(None, [table.rules.caution])
    if not counts and not factors and not table.options.sample_size_column:
        return Entries(layout, samples, sizes, header, pending=pending)
    table.use(counts, "counts")
    if len(counts) == 1 and (blank := int(np.isnan(count).sum())):
        table.notes.append(f"Rows with a length but no count were taken as no fish: {blank:,}.")
    if counts and role(table.names[counts[0]]) == "share" and not stated:
        table.notes.append("The counts are shares. Give the fish measured with --sample-size.")
    count, measured = raised_counts(table, np.nan_to_num(count), counts, factors)
    if stated and (measured is None or table.options.sample_size_column):
        measured = stated_shares(table, stated[0], count, samples)
    rows = np.repeat(np.arange(len(table)), count.shape[1])
    samples = samples[rows]
    if len(counts) > 1:
        names = list(map(table.label, counts))
        kind = "fleet" if all(map(is_fleet, names)) else "group"
        kind = "sex" if any(map(is_sex, names)) else kind
        samples.labels[kind] = Labels.of(np.tile(np.arange(len(counts)), len(table)), names)
    flat = None if measured is None else measured.ravel()
    return Entries(layout, samples, sizes[rows], header, count.ravel(), flat, pending=pending)
