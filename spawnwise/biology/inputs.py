"""The fish behind the life-history tools: dated lengths, and tables of individuals."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.errors import InputError
from models.growth.ages import AgedFish
from models.growth.samples import Samples
from spawnwise.console import note
from spawnwise.readers import TABLE_OPTIONS, Column, Lengths, read_lengths, read_table
from spawnwise.readers.cells.names import leaf, tokens
from spawnwise.readers.wording import argument, without_flags

LENGTH = Column(
    "length",
    ("len", "tl", "fl", "sl", "total length", "fork length", "size"),
    "length",
    option="length_column",
)
IN_A_YEAR = {"months": 12.0, "month": 12.0, "mo": 12.0, "days": 365.25, "day": 365.25, "d": 365.25}
AGE = Column(
    "age",
    ("ages", "otolith age", "edad", *(f"age {u}" for u in ("years", *IN_A_YEAR))),
    minimum=0,
    pattern=r"^(?!.*\b(err\w*|meth\w*|reader|struct\w*|sample|id|code|date|qual\w*|sd|se|cv|max)\b)"
    r".*\b((oto|otolith|scale|spine|final|est|obs|fish)?age|edad|idade|umur)\b",
    option="age_column",
)
COUNT = Column("count", ("n", "frequency", "freq"), minimum=0, option="count_column")
# Finer bins than this hold so few fish that chance makes most of their peaks and gaps.
MOST_BINS, USUAL_BINS = 60, 35
MOST_FISH = 2_000_000
OLDEST_AGE = 250
_FOR_AGED_FISH = ("--age-column", "--ages-length-column", "--unit", "--decimal", "--encoding")


def name_of(source: Any) -> str:
    """What to call a source in a sentence."""
    if isinstance(source, list | tuple):
        return ", ".join(map(name_of, source))
    return Path(source).name if isinstance(source, str | os.PathLike) else "a table"


def one_stock(source: Any, reading: Mapping[str, Any]) -> Lengths:
    """Lengths that are not split into groups. The user is told what was understood."""
    lengths = read_lengths(source, **reading)
    if not isinstance(source, Lengths):
        for line in (lengths.summary, *lengths.notes):
            note(line)
    if len(groups := lengths.groups()) > 1:
        choice = f"{lengths.by}={next(iter(groups.values())).labels[str(lengths.by)]}"
        raise InputError(
            f"These lengths are of {len(groups)} groups, and this fit is for one stock. Choose it "
            f"with --where {argument(choice)}."
        )
    return next(iter(groups.values()))


def coarsened(edges: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The bins, merged if the fish spread over very many. Bins are the last axis of `counts`."""
    pooled = counts.reshape(-1, counts.shape[-1]).sum(axis=0).cumsum()
    spread = np.ptp(np.searchsorted(pooled, pooled[-1] * np.array([0.001, 0.999]))) + 1
    if spread <= MOST_BINS:
        return edges, counts
    step, width = round(spread / USUAL_BINS), edges[-1] - edges[-2]
    note(f"The bins were widened from {width:.3g} to {step * width:.3g} cm.")
    starts = np.arange(0, counts.shape[-1], step)
    top = edges[-1] + (-counts.shape[-1] % step) * width
    return np.append(edges[starts], top), np.add.reduceat(counts, starts, axis=-1)


def dated_samples(lengths: Lengths, seasonal: bool, bin_width: float | None = None) -> Samples:
    """The samples that ELEFAN can use."""
    if np.isnan(lengths.fish.date).all():
        raise InputError(
            "The lengths have no dates, and ELEFAN follows cohorts from month to month. Add a "
            "column of dates or of months. For aged fish, give --method ages. With neither, borrow "
            "a life history with `spawnwise species lookup` or `spawnwise species prior`."
        )
    dated = lengths.by_date(None if bin_width is None else positive("bin_width", bin_width))
    edges, counts = dated.edges, dated.counts
    if (lengths.fish.open & (lengths.fish.count > 0)).any() and len(edges) > 2:
        note(f"The open bin from {edges[-2]:g} cm was left out, since it would pass for a peak.")
        edges, counts = edges[:-1], counts[:, :-1]
    if bin_width is None:
        edges, counts = coarsened(edges, counts)
    samples, notes = Samples(edges, dated.dates, counts).usable(seasonal)
    for line in notes:
        note(line)
    return samples


def individuals(source: Any, column: Column, reading: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each fish that has both a length and this column. A count repeats its row."""
    table = read_rows(source, [LENGTH, column], [COUNT], reading)
    complete = table.dropna()
    complete = complete[complete["length"] > 0]
    if skipped := len(table) - len(complete):
        note(f"Rows without both a length and a value of {column.name} were left out: {skipped}.")
    if "count" in complete:
        counts = complete.pop("count")
        if (counts % 1).any() or counts.sum() > MOST_FISH:
            raise InputError(
                f"{name_of(source)}: the counts are raised or fractional. This fit needs the fish "
                "that were really examined: give those counts, or a row for each fish."
            )
        complete = complete.iloc[np.repeat(np.arange(len(counts)), counts.astype(int))]
    if len(complete):
        span = f"{complete['length'].min():.4g} to {complete['length'].max():.4g} cm"
        columns = " and ".join(table.attrs["headers"][name] for name in complete)
        note(f"Read {len(complete):,} fish of {span} from {name_of(source)}: columns {columns}.")
    return complete


def read_rows(
    source: Any, columns: Sequence[Column], optional: Sequence[Column], reading: Mapping[str, Any]
) -> pd.DataFrame:
    """`read_table`, refusing the reader's options that only tables of lengths have."""
    given = {name: value for name, value in reading.items() if value not in (None, ())}
    if others := sorted(given.keys() - TABLE_OPTIONS):
        flag = others[0].replace("_", "-")
        raise InputError(f"--{flag} is for tables of lengths alone, not this one. Leave it out.")
    return read_table(source, columns, optional=optional, **given)


def aged_fish(source: Any, reading: Mapping[str, Any]) -> AgedFish:
    """The fish of a table with the columns age and length."""
    fish = individuals(source, AGE, reading)
    if unit := unit_in_header(fish, "age", IN_A_YEAR):
        note(f"The header gives ages in {unit}, so they were converted to years.")
        fish = fish.assign(age=fish["age"] / IN_A_YEAR[unit])
    if (oldest := fish["age"].max()) > OLDEST_AGE:
        raise InputError(f"{name_of(source)} has an age of {oldest:g}. Give ages in years.")
    return AgedFish(fish["age"].to_numpy(float), fish["length"].to_numpy(float))


def aged_beside_lengths(source: Any, reading: Mapping[str, Any]) -> AgedFish:
    """The aged fish of a joint fit, in which most of the reader's flags are for the other file."""
    try:
        return aged_fish(source, reading)
    except InputError as error:
        message = str(error).replace("--length-column", "--ages-length-column")
        raise InputError(without_flags(message, _FOR_AGED_FISH)) from None


def unit_in_header(table: pd.DataFrame, column: str, units: Collection[str]) -> str | None:
    """The one of these units that the column's header names, as in `Weight (kg)`."""
    words = tokens(leaf(table.attrs["headers"][column]))
    return next((word for word in words if word in units), None)


def positive(name: str, value: Any) -> float:
    """A keyword's value, which must be a finite number above zero."""
    if isinstance(value, int | float | np.number) and 0 < float(value) < math.inf:
        return float(value)
    raise InputError(f"{name} is {value!r}. Give a number above zero.")


def whole(name: str, value: Any, least: int) -> int:
    """A keyword's value, which must be a whole number."""
    if isinstance(value, int | np.integer) and value >= least:
        return int(value)
    raise InputError(f"{name} is {value!r}. Give a whole number from {least} up.")
