"""Each fleet's catch, in weight or in number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.grid import Grid
from spawnwise.readers.cells.names import key, role, tokens
from spawnwise.readers.files.sources import Source
from spawnwise.readers.headers import first_table
from spawnwise.readers.options import ReadOptions
from spawnwise.readers.others.series import YEAR, checked_values, group_columns, group_labels
from spawnwise.readers.others.tables import Column, find_columns, frame_of, named_table
from spawnwise.readers.table import Table, WrongTable, find_name
from spawnwise.readers.wording import listed, shown

_FLEET = Column("fleet", kind="text")
_WEIGHT = Column("catch", ("weight", "tonnes", "tons", "kg"))
_NUMBER = Column("number", ("numbers", "count", "fish"))
_IN_NUMBER = {"n", "no", "number", "numbers", "fish", "individuals"}


@dataclass(frozen=True)
class FleetCatch:
    """`amounts` by year and then fleet. Without a column of years, the one year is `None`."""

    amounts: Mapping[int | None, Mapping[str, float]]
    by_weight: bool

    @property
    def fleets(self) -> list[str]:
        """The fleets, in the table's order and spelling."""
        return list(dict.fromkeys(fleet for year in self.amounts.values() for fleet in year))

    def nearest_year(self, year: int) -> int | None:
        """The year that stands for this one: itself if it has a catch, else the closest."""
        years = [own for own, fleets in self.amounts.items() if any(fleets.values())]
        return min(years, key=lambda own: (abs((own or 0) - year), own))

    def shares(self, year: int, fleets: Sequence[str]) -> list[float]:
        """These fleets' shares of all fleets' catch. A fleet with no row in the year took none."""
        amounts = self.amounts[self.nearest_year(year)]
        by_key = {key(fleet): amount for fleet, amount in amounts.items()}
        return [by_key.get(key(fleet), 0.0) / sum(amounts.values()) for fleet in fleets]


def read_fleet_catch(
    source: Source | Mapping[str, float],
    by: Sequence[str] = (),
    fleet_column: str | None = None,
    **keywords: Any,
) -> dict[Any, FleetCatch]:
    """The fleets' catches for each group, or under `None` when there are no groups.

    The columns are fleet, year (which may be left out), and `catch` in weight or `number`. A
    mapping gives each fleet's catch in weight. `fleet_column` is what the lengths call the fleet.
    """
    if isinstance(source, Mapping):
        source = pd.DataFrame(list(source.items()), columns=["fleet", "catch"])
    options = ReadOptions.of(keywords)
    return first_table(source, options, lambda grid: _read(grid, by, fleet_column, options))


def _read(
    grid: Grid, keys: Sequence[str], fleet_column: str | None, options: ReadOptions
) -> dict[Any, FleetCatch]:
    table = named_table(grid, [_FLEET, YEAR, _WEIGHT, _NUMBER], options)
    grouping = group_columns(table, keys)
    named = find_name(table.names, fleet_column) if fleet_column else None
    found = find_columns(table, [_FLEET], []) if named is None else {_FLEET: named}
    found |= grouping | (find_columns(table, [YEAR], []) if YEAR.among(table.names) else {})
    amount, at = _amount(table, list(found.values()))
    found[amount] = at
    frame = frame_of(table, found)
    values = checked_values(table, frame, found, amount.name)
    if (unnamed := (frame["fleet"].isna() & values.notna()).to_numpy()).any():
        table.refuse(unnamed, found[_FLEET], "is where the fleet belongs. Add it.")
    parts = sorted({*found.values(), *table.with_role("month", "date", "sex")} - {found[amount]})
    again = pd.DataFrame(table.grid.codes[:, parts])[values.notna().to_numpy()].duplicated()
    for row in again.index[again][:1]:
        raise InputError(
            f"{table.name}, {table.grid.line(row)}: {shown(frame['fleet'].iat[row])} has a second "
            f"{amount.name}. Keep one row for each fleet and year."
        )
    groups = group_labels(frame, grouping)
    spellings: dict[str, str] = {}
    amounts: dict[Any, dict[int | None, dict[str, float]]] = {}
    for row in np.flatnonzero(values.notna()).tolist():
        year = int(frame["year"].iat[row]) if YEAR in found else None
        fleet = spellings.setdefault(key(frame["fleet"].iat[row]), frame["fleet"].iat[row])
        own = amounts.setdefault(groups[row], {}).setdefault(year, {})
        own[fleet] = own.get(fleet, 0.0) + float(values.iat[row])
    if not values.any():
        raise InputError(f"In {table.name}, every {amount.name} is zero. Check the file.")
    return {
        label: FleetCatch(own, amount is _WEIGHT)
        for label, own in amounts.items()
        if any(any(fleets.values()) for fleets in own.values())
    }


def _amount(table: Table, used: list[int]) -> tuple[Column, int]:
    """Which column holds the catch, and whether in weight. A number needs no mean weight."""
    free = ["" if at in used else name for at, name in enumerate(table.names)]
    catches = [at for at, name in enumerate(free) if "catch" in tokens(name)]
    numbers = [at for at in catches if _IN_NUMBER & set(tokens(free[at]))]
    others = [
        "" if at in catches or role(name) == "catch" else name for at, name in enumerate(free)
    ]
    numbers = numbers or _NUMBER.among(others)
    weights = [at for at in _WEIGHT.among(free) or catches if at not in numbers]
    # Beside a catch, a bare `n` or `count` may as well be of boats or of samples.
    if weights and numbers and not {"catch", "number"} & {*tokens(free[numbers[0]])}:
        numbers = []
    if len(chosen := numbers or weights) != 1:
        raise WrongTable(
            f"{table.name} needs one column named catch (in weight) or number (of fish). Its "
            f"columns are: {listed(filter(None, table.names), 15)}."
        )
    if numbers and weights:
        note(f"{table.name}: Column {shown(free[chosen[0]])} was read as the fish caught.")
    return _NUMBER if numbers else _WEIGHT, chosen[0]
