"""Fish in one form, whatever the layout of their file."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from models.aliases import Bools, Floats, Ints
from models.species import LENGTH_TYPES
from spawnwise.readers.cells.labels import BLANK, Labels
from spawnwise.readers.cells.names import key, role

UNKNOWN_KIND = -1


def kind_code(kind: str | None) -> int:
    """A kind of length, as `Fish.kind` holds it."""
    return LENGTH_TYPES.index(kind) if kind else UNKNOWN_KIND


@dataclass(frozen=True, eq=False)
class Fish:
    """Rows of `count` fish each, spread evenly over `width` around `length`, both in cm.

    `date` is a decimal year, and `measured` the row's share of the fish really measured; both are
    NaN where unknown. An `open` row also stands for all longer fish. `kind` is a position in
    LENGTH_TYPES, and `sex` one in SEXES. `labels` holds the file's other columns.
    """

    year: Ints
    date: Floats
    length: Floats
    width: Floats
    count: Floats
    measured: Floats
    open: Bools
    kind: Any
    sex: Any
    labels: dict[str, Labels] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.year)

    def __getitem__(self, rows: Any) -> "Fish":
        labels = {name: column[rows] for name, column in self.labels.items()}
        return Fish(**{name: getattr(self, name)[rows] for name in _ARRAYS}, labels=labels)

    @staticmethod
    def joined(parts: Sequence["Fish"]) -> "Fish":
        """The fish of several tables. Columns are matched by name, or as sexes."""
        if len(parts) == 1:
            return parts[0]
        columns: dict[str, tuple[str, dict[int, Labels]]] = {}
        for at, part in enumerate(parts):
            for name, column in part.labels.items():
                same = "sex" if role(name) == "sex" else key(name)
                columns.setdefault(same, (name, {}))[1].setdefault(at, column)
        blanks = [Labels.constant(BLANK, len(part)) for part in parts]
        labels = {
            name: Labels.joined([found.get(at, blank) for at, blank in enumerate(blanks)])
            for name, found in columns.values()
        }
        arrays = {name: np.concatenate([getattr(p, name) for p in parts]) for name in _ARRAYS}
        return Fish(**arrays, labels=labels)


_ARRAYS = [item.name for item in dataclasses.fields(Fish) if item.name != "labels"]
