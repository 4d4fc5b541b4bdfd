"""`--where`."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Bools
from models.errors import InputError
from spawnwise.readers.cells.labels import Labels, label_key
from spawnwise.readers.cells.names import key
from spawnwise.readers.meaning.species import species_column, species_labels
from spawnwise.readers.table import Table, WrongTable
from spawnwise.readers.wording import listed, shown

NOT_CHOSEN = "not chosen by --where"
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


@dataclass(frozen=True)
class Condition:
    """A test of one column. With `=`, any of the values will do."""

    column: str
    sign: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{shown(self.column)}{self.sign}{listed(self.values)}"

    def names_any(self, labels: Labels) -> bool:
        """Whether any of the values is among the labels."""
        return not set(map(label_key, self.values)).isdisjoint(map(label_key, labels.names))

    def holds(self, labels: Labels, source: str) -> Bools:
        """Which rows pass. A value that no row has is refused, as it is probably mistyped."""
        if self.sign in _ORDERS:
            numbers = pd.to_numeric(np.array(labels.names, object), errors="coerce")
            passed = _ORDERS[self.sign](numbers, float(self.values[0]))[labels.codes]
        else:
            keys = [label_key(name) for name in labels.names]
            wanted = set(map(label_key, self.values))
            passed = np.array([name in wanted for name in keys], bool)[labels.codes]
            passed = passed if self.sign == "=" else ~passed
        if not passed.any():
            raise NoRows(f"{source} has no row with {self}. It has: {listed(labels.present())}.")
        return passed


class NoRows(WrongTable):
    """A table in which no row passes. Another file may have some."""


def conditions(where: Any) -> list[Condition]:
    """The conditions in `COLUMN=VALUE` texts, or in a mapping from columns to values."""
    triples = []
    if isinstance(where, Mapping):
        for column, given in where.items():
            many = isinstance(given, Iterable) and not isinstance(given, str)
            triples += [(str(column), "=", str(value)) for value in (given if many else [given])]
    elif where is not None:
        triples = [_parse(str(t)) for t in (where if isinstance(where, list | tuple) else [where])]
    merged: dict[Any, Condition] = {}
    for column, sign, value in triples:
        same = (key(column), sign, value if sign in _ORDERS else None)
        earlier = merged[same].values if same in merged else ()
        merged[same] = Condition(column, sign, (*earlier, value))
    return list(merged.values())


def _parse(text: str) -> tuple[str, str, str]:
    """A column's name may hold < and >, so a sign with = in it is looked for first."""
    patterns = (r"([^=]+?)\s*(==?|!=|>=|<=)\s*(.*)", r"([^=]*[^=\s])\s*([<>])\s*(.*)")
    found = next(filter(None, (re.fullmatch(pattern, text.strip()) for pattern in patterns)), None)
    if not found or (found[2] in _ORDERS and not re.fullmatch(r"-?\d+(\.\d+)?", found[3])):
        raise InputError(
            f"--where is {shown(text)!r}. Write it as COLUMN=VALUE, such as sex=F, or as sex!=M "
            "or year>=2010."
        )
    return found[1], found[2].replace("==", "="), found[3]


def select_rows(
    table: Table, later: Callable[[int, Condition], bool] | None = None
) -> list[Condition]:
    """Keep the rows that pass.

    Conditions on a column that the table lacks are handed back, with those that `later` picks.
    """
    others, species = [], species_column(table)
    for condition in conditions(table.options.where):
        column = species if key(condition.column) == "species" else None
        if column is None or table.keyed("species") is not None:
            column = table.find(condition.column)
        if column is None:
            others.append(condition)
        elif later and later(column, condition):
            others.append(replace(condition, column=table.label(column)))
        elif len(table):
            labels = table.labels(column)
            if column == species and not condition.names_any(labels):
                labels = species_labels(table, column)
            table.keep(condition.holds(labels, table.name), NOT_CHOSEN, noted=False)
    return others
