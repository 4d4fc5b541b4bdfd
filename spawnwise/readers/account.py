"""What was made of each column of a table, and which rows were left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from models.aliases import Ints
from spawnwise.readers.meaning.selection import NOT_CHOSEN
from spawnwise.readers.table import Table
from spawnwise.readers.wording import counted, letters, listed

_FIRST = ("lengths", "counts", "years", "dates", "months", "days", "genera", "species", "sexes")


@dataclass(frozen=True, eq=False)
class Account:
    """One table's columns as (letter, header, meaning), and its dropped lines with each reason."""

    name: str
    columns: list[tuple[str, str, str]]
    left_out: list[tuple[Ints, str]]
    line: str
    roles: str

    @classmethod
    def of(cls, table: Table, groups: Sequence[str]) -> Self:
        """The account of a table that has been read. `groups` are the columns kept as labels."""
        columns = []
        for at, number in enumerate(table.grid.numbers.tolist()):
            spare = "not used, but --by can name it" if table.label(at) in groups else "not used"
            columns.append((letters(number), table.names[at], table.uses.get(at, spare)))
        line = "row" if table.grid.delimiter is None else "line"
        return cls(table.name, columns, table.left_out, line, _roles(table))

    def entries(self) -> Iterator[tuple[str, str, str]]:
        """A place, a header and a meaning for each column, then for each run of dropped rows."""
        for letter, header, meaning in self.columns:
            yield f"column {letter}", header, meaning
        runs = [run for lines, why in self.left_out if len(lines) for run in self._runs(lines, why)]
        for _, place, why in sorted(runs):
            yield place, "", f"left out: {why}"

    def _runs(self, lines: Ints, why: str) -> Iterator[tuple[int, str, str]]:
        runs = np.split(lines, np.flatnonzero(np.diff(lines) != 1) + 1)
        if why == NOT_CHOSEN and len(runs) > 20:
            yield lines[0], f"{counted(len(lines), self.line)} from {lines[0]} on", why
            return
        for run in runs:
            place = (
                f"{self.line}s {run[0]} to {run[-1]}" if run[1:].size else f"{self.line} {run[0]}"
            )
            yield run[0], place, why


def _roles(table: Table) -> str:
    """The columns behind each role, for the summary. Years and bins in the header are left out."""
    columns: dict[str, list[int]] = {meaning: [] for meaning in _FIRST}
    for at, meaning in sorted(table.uses.items()):
        columns.setdefault(meaning, []).append(at)
    return ", ".join(
        f"{meaning} in {'column ' * (meaning == 'lengths')}{listed(map(table.heading, own), 4)}"
        for meaning, own in columns.items()
        if own and " of one " not in meaning
    )


def explained(accounts: Sequence[Account]) -> pd.DataFrame:
    """The accounts as one table, with each one's name where there are several."""
    rows = [(account.name, *entry) for account in accounts for entry in account.entries()]
    table = pd.DataFrame(rows, columns=["table", "place", "header", "read_as"])
    return table if len(accounts) > 1 else table.drop(columns="table")
