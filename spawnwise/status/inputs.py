"""From what a user gave to one `StockData` for each stock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from models.member import StockData
from spawnwise.readers import Lengths, read_lengths, read_series
from spawnwise.species import Species, SpeciesTable


@dataclass(frozen=True, eq=False)
class Stock:
    """One group of a file. Its `label` is `None` if the file is not grouped."""

    label: Any
    species: Species
    data: StockData
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Survey:
    """The stocks that can be scored, and why each of the others cannot."""

    lengths: Lengths
    labels: list[Any]
    stocks: list[Stock]
    failures: dict[Any, str]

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
    catch: Any,
    index: Any,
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
    if len(read.keys) > 1 and (catch is not None or index is not None):
        raise InputError(
            "A catch or an index cannot be matched to groups within species. Leave out --by, or "
            "choose one species with --where."
        )
    if len(groups) > 1 and len(read.species) > 1 and not isinstance(species, SpeciesTable):
        text = f"The file names several species, but all get the life history of {species.name}."
        read = replace(read, notes=(*read.notes, f"{text} Give a table of species instead."))
    series = {
        name: _series(source, name, read.by, list(groups), reading)
        for name, source in (("catch", catch), ("index", index))
    }
    species_of = _species_of(species, sample)
    stocks, failures = [], {}
    for label, group in groups.items():
        try:
            own = species_of(label)
            if needs_k:
                own.require_k(needs_k)
            composition, notes = group.composition(own)
        except InputError as error:
            if label is None:
                raise
            failures[label] = str(error)
            continue
        data = StockData(composition, *(given.get(label, {}) for given in series.values()))
        notes += tuple(_unused(name, label, given, data) for name, given in series.items())
        notes += (*_stale_draws(own), *(f"Warning: {text}" for text in own.cautions))
        stocks.append(Stock(label, own, data, tuple(filter(None, notes))))
    if not stocks:
        label, reason = next(iter(failures.items()))
        others = "No group could be scored. " if len(failures) > 1 else ""
        raise InputError(f"{others}{label}: {reason}")
    return Survey(read, list(groups), stocks, failures)


def _species_of(given: Species | SpeciesTable, sample: str | None) -> Callable[[Any], Species]:
    def sampled(species: Species) -> Species:
        return species.replace(sample=sample) if sample else species

    if isinstance(given, SpeciesTable):
        return lambda label: sampled(given.get(label))
    one = sampled(given)
    return lambda label: one


def read_beside(source: Any, name: str, by: str | None, reading: Mapping[str, Any]) -> Any:
    """A series that comes with lengths. Their flags apply only if it cannot be read without."""
    try:
        return read_series(source, name, by)
    except InputError:
        flags = {key: reading.get(key) for key in ("decimal", "delimiter", "encoding")}
        return read_series(source, name, by, **flags)


def _series(
    source: Any, name: str, by: str | None, labels: list[Any], reading: Mapping[str, Any]
) -> dict[Any, Any]:
    if source is None:
        return {}
    series = read_beside(source, name, by, reading)
    if None in series and len(labels) > 1:
        raise InputError(
            f"The {name} is one series, but the lengths hold {len(labels)} groups. Add a column "
            f"named {by} to the {name}, or choose one group with --where."
        )
    if None in series:
        return {labels[0]: series[None]}
    # One table may hold a label as the number 7, and the other as the text "7".
    by_text = {str(label): values for label, values in series.items()}
    return {label: by_text.get(str(label), {}) for label in labels}


def _stale_draws(species: Species) -> tuple[str, ...]:
    """Training follows the draws, so a value edited without them would count for little."""
    return tuple(
        f"{name} is {getattr(species, name):g}, but its draws lie around {np.median(draws):.3g}, "
        "and the ensemble follows the draws. Build the species again, or delete its draws."
        for name, draws in species.uncertainty.draws.items()
        if abs(getattr(species, name) - np.median(draws)) > 2 * np.std(draws) + 1e-3
    )


def _unused(name: str, label: Any, given: Mapping[Any, Any], data: StockData) -> str:
    first, last = data.lengths.years[[0, -1]].tolist()
    if not given or any(first <= year <= last and v > 0 for year, v in given[label].items()):
        return ""
    return f"The {name} has no value from {first} to {last}, the years that have lengths."
