"""Catch-and-length: all years together, in a stock that the catch drives."""

import numpy as np

from models.catch_and_length.fit import Reduction
from models.member import Fit, Member, Settings, StockData
from models.records import OLDEST_RECORD, continued, on_years
from models.species import Species

# With more of the catch left untaken than this, in the residual's units, F is at its bound.
_MOST_SHORTFALL = 0.5
_FEWEST_YEARS = 2
# `spr_change` is from the mean of this many years.
_RECENT = 10


def fit_catch_and_length(data: StockData, species: Species, settings: Settings) -> Fit:
    """Fit the sampled years. With no catch up to the last of them, there is no answer."""
    lengths = data.lengths
    first = max(min([lengths.years[0], *data.catch]), lengths.years[0] - OLDEST_RECORD)
    years = np.arange(first, lengths.years[-1] + 1)
    catch, rows = on_years(data.catch, years), lengths.years - years[0]
    if np.isfinite(catch).sum() < _FEWEST_YEARS or not (catch > 0).any():
        nothing = {name: np.full(len(rows), np.nan) for name in MEMBER.features}
        return Fit(lengths.years, nothing, np.zeros(len(rows), bool), [()] * len(rows))
    counts = np.zeros((len(years), lengths.counts.shape[1]))
    counts[rows] = lengths.counts
    model, open_from = Reduction(species, lengths.edges), counts.shape[1] - lengths.open_last
    from_start = data.catch_from_start and bool(np.isfinite(catch[0]))
    problem = model.problem(counts, counts.sum(axis=1), open_from, continued(catch), from_start)
    course = model.fit(problem, len(years) - (shown := max(rows[0] - _RECENT + 1, 0)))
    spr, rows = course.by_year["spr"], rows - shown
    estimates = {name: values[rows] for name, values in course.by_year.items()}
    lately = [spr[max(row - _RECENT + 1, 0) : row + 1].mean() for row in rows]
    estimates["spr_change"] = spr[rows] - lately
    estimates |= {name: np.full(len(rows), value) for name, value in course.overall.items()}
    at_bound = [("f",) * int(course.overall["shortfall"] > _MOST_SHORTFALL)] * len(rows)
    return Fit(lengths.years, estimates, np.full(len(rows), course.converged), at_bound)


MEMBER = Member(
    name="catch_and_length",
    title="Catch-and-length",
    fit=fit_catch_and_length,
    features=("spr", "spr_sd", "f", "depletion", "spr_change"),
    needs_catch=True,
)
