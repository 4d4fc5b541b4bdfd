"""What a standard format says of a table that has a row for each length."""

from collections.abc import Mapping
from dataclasses import dataclass, field

STRATIFIED = (
    "These fish were picked by length to be aged and weighed, so they are no sample of the catch. "
    "For a stock's status, give the {} records."
)


@dataclass(frozen=True)
class Rules:
    """The columns and conventions that a specification fixes, so that none of them is guessed.

    `classes` maps each value in the column `code` to a unit and a width in that unit. `factor` is
    a column of raising factors, or two whose ratio is. `caution` is for those who take the rows
    for a sample of lengths. Without a `count`, the counts are looked for as in any table, unless
    the rows are `single` fish. A flag that names a column overrules these.
    """

    title: str
    length: int
    count: int | None = None
    unit: str | None = None
    mark: str | None = None
    code: int | None = None
    classes: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    factor: tuple[int, ...] = ()
    species: int | None = None
    caution: str | None = None
    single: bool = False
