"""Counts raised to the catch, and the fish that were really measured."""

import numpy as np

from models.aliases import Floats
from spawnwise.readers.cells.labels import combined
from spawnwise.readers.layouts.samples import Samples
from spawnwise.readers.measures import counts_in
from spawnwise.readers.table import Table


def raising_columns(table: Table) -> list[int]:
    """The column of raising factors, or the two whose ratio they are."""
    if (chosen := table.chosen("raising_column")) is not None:
        return chosen
    if table.rules and table.rules.factor:
        return list(table.rules.factor)
    if len(found := table.differing(table.with_role("raising"))) > 1:
        raise table.which(found, "of raising factors", "--raising-column")
    return found


def sample_size_columns(table: Table, counts: list[int]) -> list[int]:
    """The column that states the fish measured, if there is one."""
    if (chosen := table.chosen("sample_size_column")) is not None:
        return chosen
    return [at for at in table.with_role("measured") if at not in counts][:1]


def raised_counts(
    table: Table, count: Floats, counts: list[int], factors: list[int]
) -> tuple[Floats, Floats | None]:
    """The counts raised to the catch, and the fish measured, if the table tells them apart."""
    raised = table.with_role("raised")
    if raised and raised[0] in counts:
        return count, None
    if factors:
        return count * _factors(table, factors)[:, None], count
    if raised and len(counts) == 1 and not table.options.count_column:
        table.notes.append(
            f"Column {table.heading(raised[0])} gives the counts, and {table.heading(counts[0])} "
            "the fish measured."
        )
        table.use(raised[0], "counts")
        table.use(counts, "fish measured")
        return np.nan_to_num(counts_in(table, raised[:1])), count
    return count, None


def _factors(table: Table, columns: list[int]) -> Floats:
    values = table.numbers(columns)
    if len(columns) > 1:  # A weight of 0 was not taken.
        values[values == 0] = np.nan
    bad = (values <= 0) | (values > 1e12)
    table.check(bad, columns, "is not a raising factor. Give 1 for a whole catch.")
    factor = values[:, 0] / values[:, 1:].prod(axis=1)
    blank = " An empty factor counts as 1." if np.isnan(factor).any() else ""
    table.use(columns, "raising factors")
    table.notes.append(
        f"The counts were raised by column {' over '.join(map(table.heading, columns))}. If they "
        f"are raised already, give --raising-column none.{blank}"
    )
    return np.nan_to_num(factor, nan=1.0)


def stated_shares(table: Table, column: int, count: Floats, samples: Samples) -> Floats:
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
    table.use(column, "fish measured")
    table.notes.append(f"Column {table.heading(column)} gives the number of fish measured.")
    return shares(count, np.bincount(sample, total)[sample]) * stated[:, None]


def _in_blocks(codes: np.ndarray) -> bool:
    return (np.diff(codes) != 0).sum() < 0.3 * len(codes)


def shares(count: Floats, totals: np.ndarray) -> Floats:
    """Each row of counts over its total, or zero where that is zero."""
    return count / np.where(totals > 0, totals, 1.0)[:, None]
