"""From what a user gave to one `StockData` for each stock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from models.member import StockData
from spawnwise.readers import Lengths, read_lengths
from spawnwise.readers.others.fleet_catch import FleetCatch
from spawnwise.species import Species, SpeciesTable
from spawnwise.status.fleets import check_fleets
from spawnwise.status.history import History


@dataclass(frozen=True, eq=False)
class Stock:
    """One group of a file. Its `label` is `None` if the file is not grouped.

    `data` has all the fish of `group` pooled as they were measured, and every series whole.
    """

    label: Any
    species: Species
    data: StockData
    notes: tuple[str, ...]
    group: Lengths
    fleet_catch: FleetCatch | None = None


@dataclass(frozen=True, eq=False)
class Survey:
    """The stocks that can be scored, and why each of the others cannot.

    `given` names the options of the history that were set.
    """

    lengths: Lengths
    labels: list[Any]
    stocks: list[Stock]
    failures: dict[Any, str]
    given: Sequence[str] = ()

    @property
    def species(self) -> list[Species]:
        """The stocks' species, each once."""
        return list(dict.fromkeys(stock.species for stock in self.stocks))

    def labelled(self, table: pd.DataFrame, rows: Sequence[int]) -> pd.DataFrame:
        """The table with the groups' labels in front, given each group's number of rows."""
        keys = self.lengths.keys
        for place, key in enumerate(keys):
            values = [label[place] if len(keys) > 1 else label for label in self.labels]
            column = pd.Series(values).repeat(rows).to_numpy()
            table.insert(place, f"{key}_group" if key in table else key, column)
        return table


def read_survey(
    lengths: Any,
    species: Species | SpeciesTable,
    history: History,
    reading: Mapping[str, Any],
    sample: str | None = None,
    needs_k: str | None = None,
) -> Survey:
    """Read and check everything, so that no bad input is found only after a training.

    `needs_k` names the method, if it works in years and so cannot do with M/K alone.
    """
    if isinstance(species, SpeciesTable):
        reading = {**reading, "by_species": True}
    read = read_lengths(lengths, **{k: v for k, v in reading.items() if v is not None})
    groups = read.groups()
    if len(groups) > 1 and len(read.species) > 1 and not isinstance(species, SpeciesTable):
        text = f"The file names several species, but all get the life history of {species.name}."
        read = replace(read, notes=(*read.notes, f"{text} Give a table of species instead."))
    histories = history.read(read, list(groups))
    species_of = _species_of(species, sample)
    stocks, failures = [], {}
    for label, group in groups.items():
        known = histories[label]
        try:
            own = species_of(label)
            if needs_k:
                own.require_k(needs_k)
            composition, notes = group.composition(own)
            if known.fleet_catch:
                check_fleets(group.fleets, known.fleet_catch)
        except InputError as error:
            if label is None:
                raise
            failures[label] = str(error)
            continue
        notes += (*known.notes, *_stale_draws(own), *(f"Warning: {text}" for text in own.cautions))
        data = StockData(composition, **known.series)
        stocks.append(Stock(label, own, data, notes, group, known.fleet_catch))
    if not stocks:
        label, reason = next(iter(failures.items()))
        others = "No group could be scored. " if len(failures) > 1 else ""
        raise InputError(f"{others}{label}: {reason}")
    return Survey(read, list(groups), stocks, failures, history.given)


def _species_of(given: Species | SpeciesTable, sample: str | None) -> Callable[[Any], Species]:
    def sampled(species: Species) -> Species:
        return species.replace(sample=sample) if sample else species

    if isinstance(given, SpeciesTable):
        return lambda label: sampled(given.get(label))
    one = sampled(given)
    return lambda label: one


def _stale_draws(species: Species) -> tuple[str, ...]:
    """A value edited by hand leaves behind its draws, and the values that were drawn with it."""
    return tuple(
        f"{name} is {getattr(species, name):g}, but its draws lie around {np.median(draws):.3g}, "
        "which some results follow. Make the species again with it, or delete its draws."
        for name, draws in species.uncertainty.draws.items()
        if abs(getattr(species, name) - np.median(draws)) > 2 * np.std(draws) + 1e-3
    )
