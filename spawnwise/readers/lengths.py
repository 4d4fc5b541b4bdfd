"""The fish that were read, in cm."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.composition import Composition
from models.errors import InputError
from models.species import Species


@dataclass(frozen=True, eq=False)
class DatedCounts:
    """Counts by sampling date (in decimal years) and length bin."""

    dates: Floats
    edges: Floats
    counts: Floats


@dataclass(frozen=True, eq=False)
class Lengths:
    """Fish lengths in cm, with their years, dates and groups."""

    rows: pd.DataFrame
    summary: str
    notes: tuple[str, ...] = ()
    by: str | None = None

    def table(self) -> pd.DataFrame:
        """The columns [by,] year, length and count."""
        keys = [*([self.by] if self.by else []), "year", "length"]
        return self.rows.groupby(keys, as_index=False)["count"].sum()

    def groups(self) -> dict[Any, "Lengths"]:
        """Each group's own lengths."""
        if self.by is None:
            return {None: self}
        return {k: replace(self, rows=rows, by=None) for k, rows in self.rows.groupby(self.by)}

    def composition(self, species: Species | None = None) -> tuple[Composition, tuple[str, ...]]:
        """One stock's counts by year on one even grid, and notes."""
        years, edges, counts = self._binned("year", None)
        return Composition(edges, years.astype(np.int64), counts), ()

    def by_date(self, width: float | None = None) -> DatedCounts:
        """Counts by sampling date."""
        if "date" not in self.rows:
            raise InputError("The lengths have no dates. Add a column named date.")
        return DatedCounts(*self._binned("date", width))

    @property
    def digest(self) -> str:
        """A short hash of the fish."""
        return hashlib.sha256(self.table().to_csv().encode()).hexdigest()[:12]

    def _binned(self, time: str, width: float | None) -> tuple[Floats, Floats, Floats]:
        rows = self.rows[self.rows["count"] > 0]
        length = rows["length"].to_numpy(float)
        steps = np.diff(np.unique(self.rows["length"]))
        width = width or (float(steps.min()) if len(steps) and steps.min() > 0.24 else 1.0)
        bins = np.round((length - length.min()) / width).astype(int)
        times, at = np.unique(rows[time], return_inverse=True)
        counts = np.zeros((len(times), bins.max() + 1))
        np.add.at(counts, (at, bins), rows["count"])
        return times, length.min() + width * (np.arange(bins.max() + 2) - 0.5), counts
