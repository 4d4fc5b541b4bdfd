"""A fishery's records besides lengths, for many stocks at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.aliases import Bools, Floats, Ints

# The years of a history that are simulated, and that the ensemble looks back over.
HISTORY = 80
# A record from further back than this is a slip in a date.
OLDEST_RECORD = 300


@dataclass(frozen=True, eq=False)
class Records:
    """Series by stock and year, NaN where unknown. An `effort_trend` that is not stated is ""."""

    catch: Floats
    index: Floats
    effort: Floats
    effort_trend: NDArray[Any]
    from_start: Bools


def continued(series: Floats) -> Floats:
    """One series with its gaps bridged by straight lines, and both its ends held."""
    years, known = np.arange(len(series)), np.isfinite(series)
    return np.interp(years, years[known], series[known])


def on_years(series: Mapping[int, float], years: Ints) -> Floats:
    """The series' value in each of the years, or NaN."""
    return np.array([series.get(year, np.nan) for year in years.tolist()], float)
