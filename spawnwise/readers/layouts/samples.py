"""What a table's rows say of their samples: when they were taken, and of which group."""

from dataclasses import dataclass, field
from typing import Any

from models.aliases import Floats
from spawnwise.readers.cells.labels import Labels
from spawnwise.readers.cells.names import role
from spawnwise.readers.cells.words import distinct
from spawnwise.readers.layouts.times import years_and_dates
from spawnwise.readers.meaning.species import note_latin_names, species_column, species_labels
from spawnwise.readers.table import Table
from spawnwise.readers.wording import listed

GROUP_ROLES = ("species", "sex", "fleet", "region")
# The options that name a column of groups.
GROUPING = ("by", "sex_column", "fleet_column")
# A column with more values than this holds measurements or tags, unless it is asked for.
_MOST_NUMBERED_GROUPS, _MOST_NAMED_GROUPS = 2_000, 20_000


@dataclass(frozen=True, eq=False)
class Samples:
    """Each row's year and date, NaN where unknown, and its other columns."""

    year: Floats
    date: Floats
    labels: dict[str, Labels] = field(default_factory=dict)

    def __getitem__(self, rows: Any) -> "Samples":
        labels = {name: column[rows] for name, column in self.labels.items()}
        return Samples(self.year[rows], self.date[rows], labels)


def samples_of(table: Table, times: dict[str, int], used: list[int]) -> Samples:
    """The samples of the table's rows. The `used` columns hold lengths and counts."""
    year, date = years_and_dates(table, times)
    skipped, species = [*used, times.get("year"), times.get("date")], species_column(table)
    free = [at for at in range(len(table.names)) if at not in skipped]
    asked = named_groups(table)
    free = [at for at in free if at != species and (at in asked.values() or _may_group(table, at))]
    labels = {at: table.labels(at) for at in free}
    if species is not None:
        labels = {species: species_labels(table, species)} | labels
        table.use(species, "species")
    elif not table.options.species_column:
        note_latin_names(
            table, {at: own for at, own in labels.items() if not role(table.names[at])}
        )
    for at in (at for at in labels if at in (species, asked.get("by"))):
        _note_spellings(table, at)
    return Samples(year, date, {table.label(at): column for at, column in labels.items()})


def _note_spellings(table: Table, column: int) -> None:
    written = table.grid.words[distinct(table.grid.codes[:, column])[0]]
    if others := set(written) - {"", *table.labels(column).names}:
        table.notes.append(
            f"In column {table.heading(column)}, spellings that differ only in case or a full stop "
            f"are one group: {listed(sorted(others))}."
        )


def named_groups(table: Table) -> dict[str, int]:
    """The column that each of the options for groups names, where the table has it."""
    wanted = {option: getattr(table.options, option) for option in GROUPING}
    found = {option: table.find(name) for option, name in wanted.items() if name}
    return {option: at for option, at in found.items() if at is not None}


def _may_group(table: Table, column: int) -> bool:
    name = table.names[column]
    if role(name) in GROUP_ROLES:
        return not table.grid.words.empty[table.grid.codes[:, column]].all()
    codes = distinct(table.grid.codes[:, column])[0]
    numbered = table.grid.words.numeric[codes].any()
    return bool(name) and len(codes) <= (_MOST_NUMBERED_GROUPS if numbered else _MOST_NAMED_GROUPS)
