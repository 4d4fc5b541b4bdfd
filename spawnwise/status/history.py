"""What is known of the fishery beside its lengths: reading it, and judging what can be used."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from models.errors import InputError, about
from models.member import EFFORT_TRENDS, StockData
from spawnwise.readers import Lengths, read_series
from spawnwise.readers.cells.labels import label_key
from spawnwise.readers.others.fleet_catch import FleetCatch, read_fleet_catch
from spawnwise.readers.wording import counted, listed, shown

LENGTHS_ALONE = (
    "From lengths alone, the series cannot show a recent change in fishing: read it as one level. "
    "To see a change, add --catch or --effort."
)
_DIALECT = ("decimal", "delimiter", "encoding")
FEWEST_YEARS = {"catch": 3, "effort": 2, "index": 2}
# Lengths remember the fishing of the years before them, so effort from then still counts.
_EFFORT_YEARS_BEFORE = 10
# A fishery seldom opens at more than this share of its largest catch.
_LARGE_START = 0.5


@dataclass(frozen=True)
class Known:
    """One stock's history. `series` has the keywords of `StockData`."""

    series: dict[str, Any]
    fleet_catch: FleetCatch | None
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class History:
    """The series as the user gave them. `dialect` has the reader's options for the lengths."""

    catch: Any = None
    index: Any = None
    effort: Any = None
    fleet_catch: Any = None
    catch_from_start: bool = False
    dialect: Mapping[str, Any] = field(default_factory=dict)

    @property
    def given(self) -> list[str]:
        """The names of the options that were set."""
        names = ("catch", "index", "effort", "fleet_catch")
        tables = [name for name in names if getattr(self, name) is not None]
        return tables + ["catch_from_start"] * bool(self.catch_from_start)

    def read(self, lengths: Lengths, labels: Sequence[Any]) -> dict[Any, Known]:
        """Each group's own history."""
        with about("catch_from_start"):
            if self.catch_from_start and self.catch is None:
                raise InputError("--catch-from-start describes a catch series. Add --catch.")
        with about("effort"):
            trend = trend_in(self.effort)
        read = {}
        for name in self.given:
            if name != "catch_from_start" and not (name == "effort" and trend):
                with about(name):
                    read[name] = _matched(self._table(name, lengths), name, lengths, labels)
        known = {}
        for label in labels:
            own = {name: groups[label] for name, groups in read.items() if label in groups}
            absent = [name.replace("_", " ") for name in read if name not in own]
            fleets = own.pop("fleet_catch", None)
            from_start = bool(self.catch_from_start) and "catch" in own
            known[label] = Known(
                own | {"effort_trend": trend, "catch_from_start": from_start},
                fleets,
                tuple(f"The {name} has no value for this group." for name in absent),
            )
        return known

    def _table(self, name: str, lengths: Lengths) -> dict[Any, Any]:
        """The lengths' options apply only to a table that cannot be read without them."""
        read: Callable[..., Any] = partial(read_series, getattr(self, name), name, lengths.keys)
        if name == "fleet_catch":
            column = lengths.origin.fleet_column
            read = partial(read_fleet_catch, self.fleet_catch, lengths.keys, column)
        try:
            return read()
        except InputError:
            return read(**{key: self.dialect.get(key) for key in _DIALECT})


def trend_in(effort: Any) -> str | None:
    """The trend, if the effort is a word and not a table."""
    if not isinstance(effort, str):
        return None
    if (word := effort.strip().lower()) in EFFORT_TRENDS:
        return word
    if word.isalpha() and not os.path.exists(effort):  # noqa: PTH110
        raise InputError(
            f"The effort is {shown(effort)}, which is neither a file nor a trend. Give a table of "
            f"year and effort, or one of: {', '.join(EFFORT_TRENDS)}."
        )
    return None


def _matched(
    table: dict[Any, Any], name: str, lengths: Lengths, labels: Sequence[Any]
) -> dict[Any, Any]:
    name, columns = name.replace("_", " "), " and ".join(map(shown, lengths.keys))
    if None in table and len(labels) > 1:
        raise InputError(
            f"The {name} is one series, but the lengths hold {len(labels)} groups. Add a column "
            f"named {columns} to the {name}, or choose one group with --where."
        )
    if None in table:
        return {labels[0]: table[None]}
    by_key: dict[Any, Any] = {}
    for label in table:
        if (first := by_key.setdefault(_key(label), label)) != label:
            raise InputError(
                f"The {name} spells one group as {shown(first)} and as {shown(label)}. Keep one."
            )
    return {label: table[by_key[_key(label)]] for label in labels if _key(label) in by_key}


def _key(label: Any) -> Any:
    """One table may hold a label as the number 7, and the other as the text "7"."""
    return tuple(map(label_key, label if isinstance(label, tuple) else [label]))


def sees_change(data: StockData) -> bool:
    """Whether anything but lengths speaks to a change in fishing."""
    return bool(data.catch or data.index or data.effort or data.effort_trend)


def usable(data: StockData) -> tuple[StockData, tuple[str, ...]]:
    """The data without any series that can say nothing, and the reasons to doubt the rest."""
    doubts = []
    for name in FEWEST_YEARS:
        if getattr(data, name) and (fault := unusable(data, name)):
            doubts.append(f"{fault} It was left out.")
            nothing: dict[str, Any] = {name: {}}
            data = replace(data, **nothing)
    if not data.catch:
        data = replace(data, catch_from_start=False)
    return data, (*doubts, *_doubts(data))


def unmatched(data: StockData) -> tuple[str, ...]:
    """What `usable` would leave out, for a method that is given everything."""
    faults = (unusable(data, name) for name in FEWEST_YEARS if getattr(data, name))
    return tuple(filter(None, faults))


def so_far(data: StockData, name: str) -> dict[int, float]:
    """A series up to the last year of the lengths."""
    last = int(data.lengths.years[-1])
    return {year: value for year, value in getattr(data, name).items() if year <= last}


def unusable(data: StockData, name: str) -> str:
    """Why a series can say nothing about these lengths, if that is so."""
    series, (first, last) = getattr(data, name), data.lengths.years[[0, -1]].tolist()
    earliest = first - _EFFORT_YEARS_BEFORE * (name == "effort")
    if not any(earliest <= year <= last for year in series):
        return (
            f"The {name} has no value from {first} to {last}, the years that have lengths: it runs "
            f"from {min(series)} to {max(series)}, so the two do not overlap. Check the years."
        )
    used = so_far(data, name)
    if not any(used.values()):
        return f"The {name} is zero in every year up to {last}. Check its column."
    if len(used) < FEWEST_YEARS[name]:
        words = f", or give --effort {'|'.join(EFFORT_TRENDS)}" if name == "effort" else ""
        return (
            f"The {name} is too short to show a change: it has {counted(len(used), 'year')} up "
            f"to {last}. Give at least {FEWEST_YEARS[name]}{words}."
        )
    return ""


def _doubts(data: StockData) -> Iterator[str]:
    first, last = data.lengths.years[[0, -1]].tolist()
    for name in ("catch", "effort"):
        if (series := so_far(data, name)) and (end := max(series)) < last - 1:
            yield (
                f"The {name} stops in {end}, and the lengths go on to {last}. It cannot show a "
                f"change in fishing after {end}."
            )
    later = [name for name in FEWEST_YEARS if max(getattr(data, name), default=last) > last]
    if later:
        yield (
            f"The estimates end with the lengths, in {last}. The {' and the '.join(later)} of "
            "later years cannot be used, so a change since then does not show."
        )
    if not (catch := so_far(data, "catch")):
        return
    if gaps := sorted(set(range(min(catch), max(catch))) - set(catch)):
        yield (
            f"The catch has no value for {listed(gaps)}, which is taken as unknown. Write 0 for a "
            "year with no fishing."
        )
    start, peak = min(catch), max(catch.values())
    if data.catch_from_start and start > first:
        yield (
            f"The catch is said to begin with the fishery, in {start}, but there are lengths from "
            f"{first}. Unless a survey took those, leave out --catch-from-start."
        )
    elif data.catch_from_start and catch[start] > _LARGE_START * peak:
        yield (
            f"The catch is said to begin with the fishery, but in {start} it is already "
            f"{catch[start] / peak:.0%} of its peak. If there was fishing before, leave out "
            "--catch-from-start."
        )
