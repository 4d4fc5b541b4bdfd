"""What a user can say to overrule the reader's guesses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_lengths`. Each is also a flag."""

    by: str | None = None
    by_species: bool = False
    where: Mapping[str, Any] | Sequence[str] | str | None = None
    unit: str | None = None
    bins: str | None = None
    sheet: str | int | None = None
    layout: str | None = None
    length_column: str | None = None
    count_column: str | None = None
    sample_size: float | None = None
