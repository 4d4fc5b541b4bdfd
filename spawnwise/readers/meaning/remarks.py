"""What the user is told about lengths that were read."""

import datetime
from collections import Counter
from collections.abc import Iterator

import numpy as np

from models.species import LENGTH_TYPES
from spawnwise.formats import printable
from spawnwise.readers.cells.labels import BLANK, combined
from spawnwise.readers.cells.names import role
from spawnwise.readers.fish import UNKNOWN_KIND, Fish
from spawnwise.readers.layouts.entries import Reading
from spawnwise.readers.layouts.samples import GROUP_ROLES
from spawnwise.readers.lengths import Lengths
from spawnwise.readers.meaning.plausible import quantile
from spawnwise.readers.wording import argument, counted, listed, shown

# Few stocks have a tenth of their fish over this many cm.
_LONG_IN_CM = 250
_UNIT_NAMES = {"in": "inches", None: "several units"}


def summary(fish: Fish, readings: list[Reading]) -> str:
    """What was understood, in one line."""
    some = fish.count > 0
    years, lengths = np.unique(fish.year[some]), fish.length[some]
    when = "one undated sample" if years[0] == 1 else f"year {years[0]}"
    if len(years) > 1:
        when = f"{len(years)} years from {years[0]} to {years[-1]}"
    dates = np.unique(fish.date[some & ~np.isnan(fish.date)])
    if len(dates) and len(years) == 1 == years[0]:
        when = "one sample without a year"
    when += f" ({counted(len(dates), 'date')})" if len(dates) else ""
    kinds = [LENGTH_TYPES[code] for code in np.unique(fish.kind) if code != UNKNOWN_KIND]
    kind = f" {' and '.join(kinds)} length" if kinds else ""
    ways = dict.fromkeys(
        f"{r.description}; in {_UNIT_NAMES.get(r.unit, r.unit)} ({r.unit_reason})" for r in readings
    )
    name = readings[0].name if len(readings) == 1 else f"{len(readings)} tables"
    return (
        f"Read {counted(fish.count.sum(), 'fish', 'fish')} of {lengths.min():.4g} to "
        f"{lengths.max():.4g} cm{kind}, in {when}, from {printable(name)}: {' / '.join(ways)}."
    )


def on_readings(readings: list[Reading]) -> Iterator[str]:
    """Each table's own notes, and those on reading several together."""
    for reading in readings:
        prefix = f"{printable(reading.name)}: " if len(readings) > 1 else ""
        yield from (prefix + note for note in reading.notes)
        if reading.doubt:
            yield (
                f"{prefix}In dates such as {shown(reading.doubt)}, the day and the month could be "
                "either way round. The years are not in doubt; to use the dates, give --date-order "
                "dmy or mdy."
            )
    years = Counter(year for reading in readings for year in np.unique(reading.fish.year).tolist())
    if shared := sorted(year for year, tables in years.items() if tables > 1 and year > 1):
        yield f"Several tables have fish of {listed(shared)}. Unless --by parts them, they add up."


def on_fish(lengths: Lengths) -> Iterator[str]:
    """Notes on pooled groups, empty samples, and numbers that are not what they seem."""
    fish, origin = lengths.fish, lengths.origin
    yield from _pooling(lengths)
    yield from _empty_samples(fish)
    if not origin.unit_stated and (long := quantile(fish, 0.9)) > _LONG_IN_CM:
        yield f"A tenth of the fish are over {long:.4g} cm. If those are mm, give --unit mm."
    if origin.binned and _rise_as_weights_do(fish):
        yield "The counts rise with length to the very last bin. Check that they are not weights."
    if origin.sample_size or np.isfinite(fish.measured).any():
        return
    if not np.array_equal(fish.count, fish.count.round()):
        yield (
            "Some counts are fractions, so they are raised numbers or shares, and the number of "
            "fish measured is unknown. Give it with --sample-size, or name its column with "
            "--sample-size-column."
        )


def _rise_as_weights_do(fish: Fish) -> bool:
    """Whether this is the table of mean weights that often lies beside one of counts."""
    rows = np.flatnonzero((fish.year == fish.year[-1]) & (fish.count > 0))
    steps = np.diff(fish.count[rows[np.argsort(fish.length[rows])]])
    return len(steps) >= 10 and (steps > 0).mean() > 0.9


def _pooling(lengths: Lengths) -> Iterator[str]:
    fish, taken = lengths.fish, list(lengths.columns.values())
    group = combined(np.zeros(len(fish)), *(fish.labels[column].codes for column in taken))
    species, parted = lengths.origin.species_column, group
    if species:
        parted = combined(group, fish.labels[species].codes)
    named = (species, lengths.origin.sex_column, lengths.origin.fleet_column, "group")
    for name, labels in fish.labels.items():
        if name in taken or not (name in named or role(name) in GROUP_ROLES):
            continue
        # A second column of species only repeats the first.
        within = parted if name != species and role(name) == "species" else group
        if combined(within, labels.codes).max() == within.max():
            continue
        found = labels.present()
        choice = f"--where {argument(f'{name}={min(found, key=BLANK.__eq__)}')}"
        if name == species:
            yield (
                f"There are {len(found)} species ({listed(found)}), which are never pooled. Choose "
                f"one with {choice}, or give --species a table with a row for each."
            )
        else:
            yield (
                f"The {len(found)} values of {shown(name)} ({listed(found)}) are pooled. Choose "
                f"one with {choice}, or part them with --by {argument(name)}."
            )


def _empty_samples(fish: Fish) -> Iterator[str]:
    some = fish.count > 0
    if some.all():
        return
    years = np.setdiff1d(fish.year, fish.year[some])
    dates = np.setdiff1d(fish.date[~np.isnan(fish.date)], fish.date[some])
    empty = [*map(str, years), *(_day(date) for date in dates if int(date) not in years)]
    if empty:
        yield f"Skipped for having no fish: {listed(empty)}."


def _day(date: float) -> str:
    start, end = (datetime.date(int(date) + more, 1, 1) for more in (0, 1))
    return str(start + datetime.timedelta(round(date % 1 * (end - start).days)))
