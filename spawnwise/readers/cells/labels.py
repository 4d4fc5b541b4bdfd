"""The names of groups: species, fleets, sexes, stations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from spawnwise.readers.cells.words import clean, narrow

BLANK = "(blank)"
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})")


def label_key(label: object) -> str:
    """What two spellings of one label share: all but case, spaces and a final full stop."""
    text = narrow(clean(str(label))).casefold()
    return re.sub(r"(?<=\d)\.0+$|(?<=\w)\.$", "", text) or BLANK


@dataclass(frozen=True, eq=False)
class Labels:
    """Each row's label, as a position in `names`."""

    codes: Any
    names: Sequence[str]

    @classmethod
    def of(cls, codes: Any, spellings: Sequence[str]) -> Self:
        """Labels in which the commonest spelling stands for the others."""
        names: dict[str, tuple[int, str]] = {}
        merged = np.zeros(len(spellings), np.int32)
        for at in np.argsort(-np.bincount(codes, minlength=len(spellings)), kind="stable"):
            text = spellings[at]
            merged[at] = names.setdefault(label_key(text), (len(names), text or BLANK))[0]
        return cls(merged[codes], [name for _, name in names.values()])

    @classmethod
    def constant(cls, name: str, rows: int) -> Self:
        """One label for every row."""
        return cls(np.zeros(rows, np.int32), [name])

    @classmethod
    def joined(cls, parts: Sequence["Labels"]) -> Self:
        """The rows of several tables, one after another."""
        starts = np.cumsum([0, *(len(part.names) for part in parts)])
        codes = [part.codes + start for part, start in zip(parts, starts, strict=False)]
        return cls.of(np.concatenate(codes), [name for part in parts for name in part.names])

    def __getitem__(self, rows: Any) -> "Labels":
        return Labels(self.codes[rows], self.names)

    def present(self) -> list[str]:
        """The labels that some row has, in order."""
        return sorted((self.names[code] for code in np.unique(self.codes)), key=_natural)

    def values(self) -> list[Any]:
        """`names`, as integers if they all are."""
        if all(_WHOLE.fullmatch(name) for name in self.names):
            return [int(name) for name in self.names]
        return list(self.names)

    def ranks(self) -> Any:
        """Each row's place in the order of the labels, in which 2 comes before 10."""
        order = sorted(range(len(self.names)), key=lambda at: _natural(self.names[at]))
        return np.argsort(order)[self.codes]


def _natural(name: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(16), name.casefold())


def combined(*keys: Any) -> Any:
    """One number from zero for each combination of the keys, in the order of the keys."""
    joint = np.zeros(len(keys[0]), np.int64)
    for values in keys:
        codes, found = pd.factorize(values, sort=True, use_na_sentinel=False)
        joint = pd.factorize(joint * len(found) + codes, sort=True)[0] if joint.any() else codes
    return joint
