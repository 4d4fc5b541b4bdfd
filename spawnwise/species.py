"""Species files, the built-in species, and tables of several species."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd
import tomli_w

from models import species as life_history
from models.errors import InputError
from spawnwise.readers.sources import frame_of, load

FORMAT_VERSION = 1
_BUILT_IN = Path(__file__).parent / "data" / "species"


class Species(life_history.Species):
    """A life history that can be loaded and saved."""

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> Self:
        """A built-in species by name, or the one in a TOML file."""
        built_in = {path.stem: path for path in _BUILT_IN.glob("*.toml")}
        file = load(built_in.get(str(name_or_path), name_or_path))
        return cls.parse(file.data, file.name)

    @classmethod
    def parse(cls, data: bytes | str, name: str) -> Self:
        """The species in a file's contents. `name` stands for the file in messages."""
        try:
            values = tomllib.loads(data if isinstance(data, str) else data.decode("utf-8-sig"))
            values.pop("format_version", None)
            return cls.from_dict(values)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None

    def to_toml(self) -> str:
        """The text of a species file."""
        return tomli_w.dumps({"format_version": FORMAT_VERSION, **self.to_dict()})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a species file."""
        Path(path).write_text(self.to_toml(), encoding="utf-8")


@dataclass(frozen=True)
class SpeciesTable:
    """A row of life history for each species."""

    rows: Mapping[str, Mapping[str, Any]]

    @property
    def names(self) -> tuple[str, ...]:
        """The species, as the table spells them."""
        return tuple(self.rows)

    def get(self, name: object) -> Species:
        """The species of that name."""
        if str(name) not in self.rows:
            raise InputError(f"The species table has no row for {name}. Add one.")
        return Species.from_dict(self.rows[str(name)])


def built_in_species() -> dict[str, Species]:
    """The built-in species, by the names that `--species` takes."""
    return {path.stem: Species.load(path) for path in sorted(_BUILT_IN.glob("*.toml"))}


def as_species(given: Any) -> Species:
    """A species from a record, a mapping, a built-in name or a path."""
    if isinstance(given, Species):
        return given
    if isinstance(given, life_history.Species):
        given = given.to_dict()
    return Species.from_dict(given) if isinstance(given, Mapping) else Species.load(given)


def load_species_or_table(given: Any) -> Species | SpeciesTable:
    """As `as_species`, but a table with a row for each species serves too."""
    if isinstance(given, SpeciesTable):
        return given
    if isinstance(given, pd.DataFrame) or str(given).endswith(".csv"):
        rows = frame_of(given).rename(columns={"species": "name"}).to_dict("records")
        return SpeciesTable({row["name"]: row for row in rows})
    return as_species(given)
