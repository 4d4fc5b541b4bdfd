"""The fish that were read, in cm."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats, Ints
from models.composition import Composition
from models.errors import InputError
from models.species import Species
from spawnwise.readers.account import Account, explained
from spawnwise.readers.cells.labels import Labels, combined
from spawnwise.readers.cells.sexes import SEXES
from spawnwise.readers.fish import Fish
from spawnwise.readers.meaning import plausible
from spawnwise.readers.meaning.rebinning import rebin
from spawnwise.readers.wording import argument, listed, shown


@dataclass(frozen=True, eq=False)
class DatedCounts:
    """Counts by sampling date (in decimal years) and length bin."""

    dates: Floats
    edges: Floats
    counts: Floats


@dataclass(frozen=True)
class Origin:
    """How the fish were written down.

    `unit` is None if the files differ in it. `doubt` is a date whose day and month could be
    swapped. `notes` are those of the reading itself, whatever groups are made later.
    """

    unit: str | None
    unit_stated: bool
    binned: bool
    doubt: str | None = None
    sample_size: float | None = None
    notes: tuple[str, ...] = ()
    sex_column: str | None = None
    fleet_column: str | None = None
    species_column: str | None = None
    accounts: tuple[Account, ...] = ()


@dataclass(frozen=True, eq=False)
class Lengths:
    """Fish lengths in cm, with their years, dates and groups, as `read_lengths` gives them.

    `summary` says in one line what was understood, and `notes` what was assumed or left out.
    `columns` maps each name that the fish are grouped by to the file's column. One of `groups()`
    has its own values of those in `labels`.
    """

    fish: Fish = field(repr=False)
    origin: Origin = field(repr=False)
    summary: str
    notes: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, Any] = field(default_factory=dict)

    @property
    def keys(self) -> tuple[str, ...]:
        """The names that the fish are grouped by: none, one, or `species` and one more."""
        return tuple(self.columns)

    @property
    def by(self) -> str | None:
        """The last of `keys`."""
        return self.keys[-1] if self.keys else None

    @property
    def species(self) -> list[str]:
        """The species that the file names for these fish, if it has such a column."""
        return self._species()[1]

    @property
    def sexes(self) -> list[str]:
        """Which of unsexed, female and male there are. Without a column of sexes, `unsexed`."""
        return [SEXES[code] for code in np.unique(self.fish.sex[self.fish.count > 0])]

    @property
    def fleets(self) -> list[str]:
        """The fleets or gears that have fish, if the file has such a column."""
        column = self.origin.fleet_column
        return self.fish.labels[column][self.fish.count > 0].present() if column else []

    def parted(self, *kinds: str) -> "Lengths":
        """These lengths without the note that they pool each `sex` or `fleet`."""
        columns = {"sex": self.origin.sex_column, "fleet": self.origin.fleet_column}
        marks = [f" values of {shown(columns[kind])} (" for kind in kinds]
        return replace(self, notes=tuple(n for n in self.notes if not any(m in n for m in marks)))

    def _species(self) -> tuple[str | None, list[str]]:
        column = self.origin.species_column
        return column, self.fish.labels[column].present() if column else []

    def table(self) -> pd.DataFrame:
        """The columns [keys,] year, length and count. A bin's length is its midpoint.

        Several species always get a column, so that they are never added up.
        """
        some, columns = self.fish.count > 0, dict(self.columns)
        fish = self.fish if some.all() else self.fish[some]
        column, species = self._species()
        if column and len(species) > 1 and column not in columns.values():
            columns = {"species": column} | columns
        labels = {name: fish.labels[column] for name, column in columns.items()}
        length = fish.length.round(6)
        rows = combined(*(column.ranks() for column in labels.values()), fish.year, length)
        first, count = np.unique(rows, return_index=True)[1], np.bincount(rows, fish.count)
        table = {n: pd.Series(c.values()).to_numpy()[c.codes[first]] for n, c in labels.items()}
        numbers = {"year": fish.year[first], "length": length[first], "count": count}
        return pd.DataFrame(table | numbers)

    def explain(self) -> pd.DataFrame:
        """What was made of each column, and why each row that was left out was."""
        return explained(self.origin.accounts)

    def groups(self) -> dict[Any, "Lengths"]:
        """Each group's own lengths, under its label: None, a value, or a pair for two keys."""
        if not self.columns:
            return {None: self}
        labels = [self.fish.labels[column] for column in self.columns.values()]
        group = combined(*(column.ranks() for column in labels))
        order, values = np.argsort(group, kind="stable"), [column.values() for column in labels]
        groups = {}
        for rows in np.split(order, np.cumsum(np.bincount(group))[:-1]):
            own = [v[column.codes[rows[0]]] for v, column in zip(values, labels, strict=True)]
            named = dict(zip(self.columns, own, strict=True))
            part = replace(self, fish=self.fish[rows], columns={}, labels=named)
            groups[tuple(own) if len(own) > 1 else own[0]] = part
        return groups

    def composition(self, species: Species | None = None) -> tuple[Composition, tuple[str, ...]]:
        """One stock's counts by year on one even grid, and warnings.

        Given a species, the lengths are checked against it, converted to its kind of length, and
        rid of fish too far above Linf.
        """
        fish, notes = self._checked(species)
        return self._compositions(fish, species, np.zeros(len(fish), np.int64))[0], tuple(notes)

    def compositions(self, species: Species | None, *kinds: str) -> dict[Any, Composition]:
        """`composition` in parts, by `"sex"`, by `"fleet"`, or by both with pairs as keys.

        The parts have the bins of the whole and add up to it. Each has only its years with fish.
        Without a column of fleets, the one fleet is called `all`.
        """
        fish, column = self._checked(species)[0], self.origin.fleet_column
        fleets = fish.labels[column] if column else Labels.constant("all", len(fish))
        labels = [{"sex": Labels(fish.sex, SEXES), "fleet": fleets}[kind] for kind in kinds]
        part = combined(*(own.ranks() for own in labels))
        rows = np.unique(part, return_index=True)[1]
        keys = [tuple(own.names[own.codes[row]] for own in labels) for row in rows]
        found = zip(keys, self._compositions(fish, species, part), strict=True)
        return {names if len(kinds) > 1 else names[0]: counts for names, counts in found}

    def _checked(self, species: Species | None) -> tuple[Fish, list[str]]:
        fish, notes = plausible.of_one_kind(self._one_stock(), species)
        if species:
            notes += plausible.check_unit(fish, species, self.origin.unit, self.origin.unit_stated)
            fish, giants = plausible.without_giants(fish, species)
            notes += giants
        if len(fish) < len(self.fish) and len(empty := np.setdiff1d(self.fish.year, fish.year)):
            notes.append(f"Skipped for having no fish: {listed(empty)}.")
        return fish, notes

    def _compositions(self, fish: Fish, species: Species | None, part: Ints) -> list[Composition]:
        sample = combined(part, fish.year)
        first = np.unique(sample, return_index=True)[1]
        scale = species.linf if species else plausible.quantile(fish, 0.99)
        binned = rebin(fish, sample, scale, self.origin.binned)
        measured, found = self._measured(fish, sample), []
        for own in (part[first] == at for at in range(part.max() + 1)):
            years, stated = fish.year[first[own]], None if measured is None else measured[own]
            found.append(
                Composition(binned.edges, years, binned.counts[own], binned.open_last, stated)
            )
        return found

    def by_date(self, width: float | None = None) -> DatedCounts:
        """One stock's counts by sampling date, in its own bins or in bins of `width` cm."""
        fish = plausible.of_one_kind(self._one_stock(), None)[0]
        if (undated := np.isnan(fish.date)).all():
            raise InputError(
                "The lengths have no dates. Add a column named date, or one of months."
            )
        if undated.any():
            raise InputError(
                f"Some fish of {listed(np.unique(fish.year[undated]))} have no date or month. Fill "
                "those in, or leave the rows out."
            )
        if self.origin.doubt:
            raise InputError(
                f"In dates such as {self.origin.doubt}, the day and the month could be either way "
                "round. Give --date-order dmy or --date-order mdy."
            )
        dates, at = np.unique(fish.date, return_inverse=True)
        binned = rebin(fish, at, plausible.quantile(fish, 0.99), self.origin.binned, width)
        return DatedCounts(dates, binned.edges, binned.counts)

    @property
    def digest(self) -> str:
        """A short hash of the fish, the same in any layout and unit."""
        text = self.table().to_csv(index=False, float_format="%.9g", lineterminator="\n")
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def _one_stock(self) -> Fish:
        column, species = self._species()
        if len(species) > 1:
            raise InputError(
                f"The lengths are of {len(species)} species ({listed(species)}), which cannot be "
                f"pooled. Choose one with --where {argument(f'{column}={species[0]}')}, or give "
                "--species a table with a row for each."
            )
        for name, column in self.columns.items():
            if len(found := self.fish.labels[column].present()) > 1:
                raise InputError(
                    f"The lengths are of {len(found)} groups, and this is for one stock. Choose it "
                    f"with --where {argument(f'{name}={found[0]}')}, or leave --by out."
                )
        if not (some := self.fish.count > 0).any():
            raise InputError("Every count is zero, so there are no fish to assess.")
        fleets = {n: c for n, c in self.fish.labels.items() if n == self.origin.fleet_column}
        fish = replace(self.fish, labels=fleets)
        return fish if some.all() else fish[some]

    def _measured(self, fish: Fish, samples: Ints) -> Floats | None:
        each = fish.measured
        if self.origin.sample_size:  # A year's parts share its sample size as they do its fish.
            year = combined(fish.year)
            each = self.origin.sample_size * fish.count / np.bincount(year, fish.count)[year]
        measured = np.bincount(samples, each).round(6)
        return measured.astype(float) if np.isfinite(measured).any() else None
