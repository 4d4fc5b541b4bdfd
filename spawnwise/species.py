"""Species files, the built-in species, and tables of several species."""

import difflib
import os
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Self

import pandas as pd
import tomli_w

from models import species as life_history
from models.errors import InputError
from spawnwise.console import warn
from spawnwise.readers.cells.labels import label_key
from spawnwise.readers.cells.names import key
from spawnwise.readers.cells.words import clean
from spawnwise.readers.files.sources import Upload, load
from spawnwise.readers.others.species_names import in_our_names
from spawnwise.readers.others.species_table import Row, read_species_rows
from spawnwise.readers.others.species_text import looks_like_toml, species_values
from spawnwise.readers.wording import shown

FORMAT_VERSION = 2
_BUILT_IN = Path(__file__).parent / "data" / "species"
_DRAWS = """
# These draws say how well the values above are known. To change one of those values, make the file
# again with it, or else delete everything from here on.
[uncertainty.draws]
"""


class Species(life_history.Species):
    """A life history that can be loaded and saved. Lengths are in cm, and rates per year."""

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> Self:
        """A built-in species by name, or the one in a TOML file."""
        file = _file(name_or_path)
        return cls.parse(file.data, file.name)

    @classmethod
    def parse(cls, data: bytes | str, name: str) -> Self:
        """The species in a file's contents. `name` stands for the file in messages."""
        data = data.encode(errors="replace") if isinstance(data, str) else data
        return cls._checked(species_values(Upload(name, data)), name)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Build a species from plain values, under our keys or under LBSPR's or LIME's."""
        return super().from_dict(in_our_names(values))

    @classmethod
    def _checked(cls, values: dict[str, Any], place: str) -> Self:
        values = dict(values)
        try:
            _check_version(values.pop("format_version", FORMAT_VERSION))
            _check_sources(values.get("sources"))
            values = in_our_names(values)
            if isinstance(values.get("name"), str):
                values["name"] = clean(values["name"])
            return cls.from_dict(values)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def to_toml(self) -> str:
        """The text of a species file, in the earliest format that can hold it."""
        values = self.to_dict()
        newer = values.keys() & set(life_history.ADDED_IN_FORMAT_2)
        wide = max(self.uncertainty.m_over_k, self.uncertainty.k) > 1
        draws = values["uncertainty"].pop("draws", {})
        text = tomli_w.dumps({"format_version": 2 if newer or wide else 1, **values})
        # Last, and many to a line, so that they do not bury what people read and edit.
        wrap = textwrap.TextWrapper(100, subsequent_indent="    ", break_on_hyphens=False).fill
        lists = (wrap(f"{name} = {row}") + "\n" for name, row in draws.items())
        return text + _DRAWS * bool(draws) + "".join(lists)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a species file."""
        Path(path).write_text(self.to_toml(), encoding="utf-8")


def _check_version(version: Any) -> None:
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"format_version is {shown(version)}, and this release reads up to {FORMAT_VERSION}. "
            "If the file is from a newer Spawnwise, upgrade."
        )


def _check_sources(sources: Any) -> None:
    """Catch a value added at the end of a file, where it would be taken for a source."""
    for name, value in sources.items() if isinstance(sources, Mapping) else ():
        if isinstance(value, Real) or (name in _CHOSEN and value in _CHOICES):
            raise InputError(
                f"{shown(name)} = {value} stands under [sources], where it has no effect. Move it "
                "above the first line in brackets."
            )


_CHOSEN = ("sample", "length_type", "sexes")
_CHOICES = (*life_history.SAMPLES, *life_history.LENGTH_TYPES, *life_history.SEXES)


def _file(given: Any) -> Upload:
    """The file of a built-in name or a path."""
    if not isinstance(given, str):
        return load(given)
    names = {key(path.stem): path for path in sorted(_BUILT_IN.glob("*.toml"))}
    # Unlike Path.exists, this is false for a name that no file can have.
    if given == "-" or (os.path.exists(given) and not os.path.isdir(given)):  # noqa: PTH110, PTH112
        return load(given)
    if key(given) in names:
        return load(names[key(given)])
    near = difflib.get_close_matches(key(given), names, n=1)
    scientific = re.fullmatch(r"([A-Za-z]{3,30})[ _-]([A-Za-z]{2,30})", given.strip())
    hint = "" if scientific else "Check the path. "
    hint = f"Did you mean {names[near[0]].stem}? " if near else hint
    name = " ".join(scientific.groups()).capitalize() if scientific else "Genus species"
    raise InputError(
        f"{given[:300]} is neither a file nor a built-in species "
        f"({', '.join(path.stem for path in names.values())}). {hint}If you have no life history, "
        f'make a species file from the scientific name with `spawnwise species lookup "{name}" '
        "--output species.toml`, or from a family and a largest length with `spawnwise species "
        "prior`."
    )


@dataclass(frozen=True)
class SpeciesTable:
    """A row of life history for each species. A bad row fails only when it is asked for."""

    rows: Mapping[str, Row]
    source: str = "The species table"
    spellings: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        """The species, as the table spells them."""
        return tuple(self.rows)

    def get(self, name: object) -> Species:
        """The species of that name or code, in any letter case, or of a group's pair of labels."""
        name = str(name[0] if isinstance(name, tuple) else name)
        own = name if name in self.rows else self.spellings.get(label_key(name))
        if own is None:
            near = difflib.get_close_matches(name, self.rows, n=1, cutoff=0.8)
            hint = f", or spell it {shown(near[0])} in both" if near else ""
            raise InputError(f"{self.source} has no row for {shown(name)}. Add one{hint}.")
        row, place = self.rows[own], f"{self.source}, {shown(own)}"
        if isinstance(row, str):
            raise InputError(f"{place}: {row}")
        return Species._checked(row, place)


def built_in_species() -> dict[str, Species]:
    """The built-in species, by the names that `--species` takes."""
    return {path.stem: Species.load(path) for path in sorted(_BUILT_IN.glob("*.toml"))}


def as_species(given: Any) -> Species:
    """One species from a record, a mapping, a built-in name, a file or a table of one row."""
    found = load_species_or_table(given)
    if isinstance(found, Species):
        return found
    if len(found.names) > 1:
        raise InputError(
            f"{found.source} is a table of {len(found.names)} species, and this is for one. Give a "
            "species file, or a table of one row."
        )
    return found.get(found.names[0])


def species_for(given: Any, needs_k: str | None = None) -> Species:
    """`as_species`, after warning of its cautions. `needs_k` names a method that works in years."""
    species = as_species(given)
    if needs_k:
        species.require_k(needs_k)
    for caution in species.cautions:
        warn(caution)
    return species


def load_species_or_table(given: Any) -> Species | SpeciesTable:
    """As `as_species`, but a table with a row for each species serves too."""
    if isinstance(given, Species | SpeciesTable):
        return given
    if isinstance(given, life_history.Species):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return Species.from_dict(given)
    if not isinstance(given, str | os.PathLike | Upload | pd.DataFrame):
        raise InputError(f"The species is {shown(given)}. Give a built-in name or a species file.")
    if not isinstance(given, pd.DataFrame):
        given = _file(given)
        if given.name.lower().endswith(".toml") or looks_like_toml(given):
            return Species.parse(given.data, given.name)
    name, rows, spellings = read_species_rows(given)
    return SpeciesTable(rows, name, spellings)
