"""`read_lengths`."""

import re
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from models.errors import InputError
from spawnwise.readers import limits
from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import key
from spawnwise.readers.files import grids
from spawnwise.readers.files.parts import EVERY_SHEET
from spawnwise.readers.files.sources import Source
from spawnwise.readers.fish import Fish
from spawnwise.readers.headers import fullest, nonempty
from spawnwise.readers.layouts.entries import NO_YEAR, Reading
from spawnwise.readers.layouts.recognise import read_grid
from spawnwise.readers.lengths import Lengths, Origin
from spawnwise.readers.meaning import remarks
from spawnwise.readers.meaning.selection import Condition, NoRows, conditions
from spawnwise.readers.measures import ASSUMED
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.table import WrongTable, column_for, find_name, no_such_column
from spawnwise.readers.wording import listed, shown

_SUMS = ("all", "both", "combined", "pooled", "ambos", "todos", "tous", "semua", "gabungan")
_AFTER_READING = {"by", "by_species", "where", "sample_size"}


def read_lengths(source: Source | Sequence[Source] | Lengths, **keywords: Any) -> Lengths:
    """Read fish lengths from files in any usual layout, or from a DataFrame.

    `source` is a path, `-` for standard input, a DataFrame, or a list of those. The keywords are
    the flags of `spawnwise read`, such as `unit="mm"`, `by="stock"`, `where={"sex": "F"}` and
    `sheet="2024"`. The result's `summary` and `notes` say what was understood.
    """
    options = ReadOptions.of(keywords)
    if isinstance(source, Lengths):
        return _again(source, options)
    with limits.memory():
        return _read(list(source) if isinstance(source, list | tuple) else [source], options)


def _read(sources: list[Any], options: ReadOptions) -> Lengths:
    readings, notes = _read_all(sources, options)
    # The first table that has such a column gives it its name.
    columns: dict[str, Any] = dict(ChainMap(*(reading.columns for reading in readings)))
    readings = [_renamed(reading, columns) for reading in _with_years(readings, notes)]
    species = columns.pop("species", None)
    if find_name([columns.get("by", "")], options.by or "") is not None:
        del columns["by"]  # A name stays as the user typed it, and a letter becomes the name.
    options = replace(options, **columns)
    parts = [_selected(_with_file(r, readings, options), r.pending, r.name) for r in readings]
    fish = _without_sums(Fish.joined(parts), options, notes)
    name = listed([reading.name for reading in readings], 3)
    if not fish.count.any():
        raise InputError(f"{name} has no fish: every count is zero or empty. Check the file.")
    units = {reading.unit for reading in readings}
    origin = Origin(
        unit=units.pop() if len(units) == 1 else None,
        unit_stated=all(reading.unit_reason != ASSUMED for reading in readings),
        binned=any(reading.binned for reading in readings),
        doubt=next((reading.doubt for reading in readings if reading.doubt), None),
        sample_size=options.sample_size,
        notes=(*remarks.on_readings(readings), *notes),
        sex_column=column_for(list(fish.labels), "sex", options.sex_column, name),
        fleet_column=column_for(list(fish.labels), "fleet", options.fleet_column, name),
        species_column=species,
        accounts=tuple(reading.account for reading in readings),
    )
    return _grouped(Lengths(fish, origin, remarks.summary(fish, readings)), options, name)


def _renamed(reading: Reading, columns: dict[str, str]) -> Reading:
    """The reading with its columns of species and groups under the names that all tables share."""
    names = {own: columns[kind] for kind, own in reading.columns.items()}
    labels = {names.get(name, name): column for name, column in reading.fish.labels.items()}
    return replace(reading, fish=replace(reading.fish, labels=labels))


def _again(lengths: Lengths, options: ReadOptions) -> Lengths:
    """Select from, or group, lengths that are already read."""
    given = {name for name, value in vars(options).items() if value not in (None, False)}
    if late := sorted(given - _AFTER_READING):
        raise InputError(f"These lengths are already read. Give {late[0]} to read_lengths instead.")
    if not given:
        return lengths
    fish = _selected(lengths.fish, conditions(options.where), "The table")
    origin = replace(lengths.origin, sample_size=options.sample_size or lengths.origin.sample_size)
    summary = lengths.summary + (f" Kept {fish.count.sum():,.0f}." if options.where else "")
    options = options if options.by else replace(options, by=lengths.by)
    return _grouped(
        replace(lengths, fish=fish, origin=origin, summary=summary), options, "The table"
    )


def _read_all(sources: Sequence[Source], options: ReadOptions) -> tuple[list[Reading], list[str]]:
    if not sources:
        raise InputError("No file of lengths was given. Name one.")
    readings: list[Reading] = []
    notes: list[str] = []
    unmatched = []
    for source in sources:
        try:
            readings += _read_source(source, options, notes)
        except NoRows as error:
            unmatched.append(error)
        if sum(len(reading.fish) for reading in readings) > limits.ROWS + 100:
            limits.refuse("The set of files", limits.ROWS, "rows")
    if not readings:
        raise unmatched[0]
    _refuse_copies(readings)
    return readings, notes + [str(error) for error in unmatched]


def _read_source(source: Source, options: ReadOptions, notes: list[str]) -> list[Reading]:
    """The source's table, or all that were asked for. A sheet of bare numbers is a last resort."""
    every, errors, readings = str(options.sheet).lower() == EVERY_SHEET, [], []
    for grid in grids(source, options):
        try:
            readings.append(read_grid(nonempty(grid), options))
        except WrongTable as error:
            errors.append((len(grid), error))
        except InputError as error:
            # Another sheet would be other fish, so it is for the user to choose one.
            others = " ".join(note for note in grid.notes if "--sheet" in note)
            raise type(error)(f"{error} {others}".strip()) from None
        if readings and not readings[-1].guessed and not every:
            return readings[-1:]
    if not readings:
        raise fullest(errors)
    if not every:
        return [max(readings, key=lambda reading: len(reading.fish))]
    notes += [f"Skipped a sheet: {error}" for _, error in errors]
    return readings


def _refuse_copies(readings: list[Reading]) -> None:
    seen: dict[int, str] = {}
    for reading in readings if len(readings) > 1 else ():
        fish = reading.fish
        labels = tuple(tuple(column.names) for column in fish.labels.values())
        content = hash((*(a.tobytes() for a in (fish.year, fish.length, fish.count)), labels))
        if content in seen:
            raise InputError(
                f"{reading.name} holds the same fish as {seen[content]}, which would be counted "
                "twice. Give it once."
            )
        seen[content] = reading.name


def _own_name(reading: Reading) -> str:
    """A file's name without its folders, in either kind of path."""
    return PureWindowsPath(reading.name).name


def _with_years(readings: list[Reading], notes: list[str]) -> list[Reading]:
    """Give a year to each table that has none: the one in its name, or else 1, 2, 3."""
    undated = [reading for reading in readings if (reading.fish.year == NO_YEAR).all()]
    if not undated:
        return readings
    names = [(r.sheet or "", _own_name(r)) for r in undated]
    named = [_year_in(sheet) or _year_in(file) for sheet, file in names]
    if len(readings) > 1 and all(named):
        years = named
        notes.append(f"Years were taken from the names of files or sheets: {listed(years)}.")
    elif len(undated) < len(readings):
        raise InputError(
            f"{undated[named.index(None)].name} has no years, though the other tables do. Add a "
            "column named year, or put the year in its name."
        )
    else:
        years = [1] * len(undated)
        pooled = "the tables are pooled as" if len(undated) > 1 else "all fish are"
        notes.append(f"There are no years or dates, so {pooled} one sample, called year 1.")
    dated = {id(reading): year for reading, year in zip(undated, years, strict=True)}
    return [_in_year(reading, dated.get(id(reading))) for reading in readings]


def _year_in(name: str) -> int | None:
    found = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name))
    return int(found.pop()) if len(found) == 1 else None


def _in_year(reading: Reading, year: int | None) -> Reading:
    if year is None:
        return reading
    fish = reading.fish
    return replace(
        reading, fish=replace(fish, year=np.full(len(fish), year), date=year + fish.date % 1)
    )


def _with_file(reading: Reading, readings: list[Reading], options: ReadOptions) -> Fish:
    """The fish, with their file and sheet as columns that `--by` can name."""
    fish, labels = reading.fish, {}
    if len(readings) > 1 or key(options.by) in ("file", "sheet"):
        clash = len({r.name for r in readings}) > len(set(map(_own_name, readings)))
        labels["file"] = Labels.constant(reading.name if clash else _own_name(reading), len(fish))
        if reading.sheet:
            labels["sheet"] = Labels.constant(reading.sheet, len(fish))
    return replace(
        fish, labels=fish.labels | {k: v for k, v in labels.items() if k not in fish.labels}
    )


def _selected(fish: Fish, tests: list[Condition], name: str) -> Fish:
    for test in tests:
        years, codes = np.unique(fish.year, return_inverse=True)
        columns = fish.labels | {"year": Labels(codes, list(map(str, years)))}
        if (at := find_name(list(columns), test.column)) is None:
            raise no_such_column(name, list(columns), test.column, "--where")
        fish = fish[test.holds(list(columns.values())[at], name)]
    return fish


def _without_sums(fish: Fish, options: ReadOptions, notes: list[str]) -> Fish:
    """Leave out a group such as `All` that repeats the others, and would count each fish twice."""
    for name, labels in fish.labels.items():
        codes = [at for at, label in enumerate(labels.names[:100]) if key(label) in _SUMS]
        if codes and find_name([name], options.by or "") is None:
            rows = labels.codes == codes[0]
            sums = (np.bincount(rows, fish.count * fish.length**power, 2) for power in (0, 1))
            if rows.any() and all(np.isclose(rest, own, rtol=1e-3) for rest, own in sums):
                notes.append(f"Left out {shown(name)} {labels.names[codes[0]]}, the others' sum.")
                return fish[~rows]
    return fish


def _grouped(lengths: Lengths, options: ReadOptions, name: str) -> Lengths:
    names, columns = list(lengths.fish.labels), {}
    if options.by_species:
        if not lengths.origin.species_column:
            raise InputError(
                f"{name} has no column of species to match with the species table. Name it with "
                "--species-column, or give one species."
            )
        columns["species"] = lengths.origin.species_column
    if by := options.by:
        if key(by) in ("year", "length", "count"):
            raise InputError(f"--by {by} cannot be: each result is by year already. Leave it out.")
        if (at := find_name(names, by)) is None:
            raise no_such_column(name, names, by, "--by")
        columns = {k: column for k, column in columns.items() if column != names[at]}
        columns["species" if options.by_species and not columns else by] = names[at]
    grouped = replace(lengths, columns=columns)
    return replace(grouped, notes=(*lengths.origin.notes, *remarks.on_fish(grouped)))
