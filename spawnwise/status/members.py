"""One member alone, on the lengths as they were given."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from models.member import Settings, StockData
from models.members import members
from spawnwise.console import note, warn
from spawnwise.species import load_species_or_table
from spawnwise.status.history import History, unmatched
from spawnwise.status.inputs import Stock, read_survey

MOST_STEPS = 12
# LIME's cost grows with the cube of the years.
_MOST_LIME_YEARS = 100


def fit_lbspr(lengths: Any, species: Any, **reading: Any) -> pd.DataFrame:
    """LB-SPR by year: spr, spr_sd, sl50, sl95, f_over_m, their smoothed values, and `converged`.

    `at_bound` names any parameter that stopped at a bound. Other keywords go to `read_lengths`.
    """
    return fit_member("lbspr", lengths, species, **reading)


def fit_lime(
    lengths: Any, species: Any, catch: Any = None, index: Any = None, steps: int = 1, **reading: Any
) -> pd.DataFrame:
    """LIME by year: spr, spr_sd, f, sl50, sl95, sigma_r, theta, `converged` and `at_bound`.

    `catch` (in weight) and `index` are series by year. `steps` is the number of time steps in a
    year, for short-lived fish. Other keywords go to `read_lengths`.
    """
    return fit_member("lime", lengths, species, catch=catch, index=index, steps=steps, **reading)


def fit_per_recruit(lengths: Any, species: Any, **reading: Any) -> pd.DataFrame:
    """Per-recruit SPR by year, from the catch curve or else the mean length, as `method` says.

    Other keywords go to `read_lengths`.
    """
    return fit_member("per_recruit", lengths, species, **reading)


def fit_member(
    name: str,
    lengths: Any,
    species: Any,
    *,
    catch: Any = None,
    index: Any = None,
    steps: int = 1,
    **reading: Any,
) -> pd.DataFrame:
    """A member's table. A group that fails has its reason under `error`."""
    if steps not in range(1, MOST_STEPS + 1):
        raise InputError(f"steps is {steps!r}. Give a whole number from 1 to {MOST_STEPS}.")
    needs_k = None if name == "lbspr" else members()[name].title
    given = load_species_or_table(species)
    history = History(catch, index, dialect=reading)
    survey = read_survey(lengths, given, history, reading, needs_k=needs_k)
    for text in (survey.lengths.summary, *survey.lengths.notes):
        note(text)
    parts = {stock.label: _rows(name, stock, Settings(int(steps))) for stock in survey.stocks}
    columns = list(next(iter(parts.values())).columns)
    for label, reason in survey.failures.items():
        warn(f"{label} was not fitted: {reason}")
        parts[label] = pd.DataFrame({"converged": [False], "error": [reason]})
    table = pd.concat([parts[label] for label in survey.labels], ignore_index=True)
    if survey.failures:
        table = table[[*columns, "error"]].astype({"year": "Int64"})
    return survey.labelled(table, [len(parts[label]) for label in survey.labels])


def _rows(name: str, stock: Stock, settings: Settings) -> pd.DataFrame:
    member, prefix = members()[name], "" if stock.label is None else f"{stock.label}: "
    data, notes = _as_measured(stock.data), [*stock.notes, *unmatched(stock.data)]
    first, last = data.lengths.years[[0, -1]].tolist()
    if member.samples is None and last - first >= _MOST_LIME_YEARS:
        raise InputError(
            f"{prefix}The years run from {first} to {last}, and {member.title} fits at most "
            f"{_MOST_LIME_YEARS} together. Check the years, or choose some with --where."
        )
    if any(not first <= year <= last for year in (*data.catch, *data.index)):
        notes.append(f"Catch and index are used only from {first} to {last}, as the lengths are.")
    for text in notes:
        note(prefix + text)
    if stock.species.sample == "survey":
        warn(f"{prefix}{member.title} takes a survey's selectivity for the fishery's.")
    fit = member.fit(data, stock.species, settings)
    if not fit.converged.all():
        years = ", ".join(map(str, fit.years[~fit.converged]))
        warn(f"{prefix}{member.title} did not converge for {years}. Do not use those estimates.")
    checks = {"converged": fit.converged, "at_bound": [";".join(names) for names in fit.at_bound]}
    head = {"year": fit.years, "fish": data.lengths.totals}
    return pd.DataFrame(head | fit.estimates | fit.labels | checks)


def _as_measured(data: StockData) -> StockData:
    """Raised counts scaled back to the fish measured, where that number is stated."""
    lengths = data.lengths
    if lengths.measured is None:
        return data
    scale = np.where(lengths.measured > 0, lengths.measured / lengths.totals, 1.0)
    return replace(data, lengths=replace(lengths, counts=lengths.counts * scale[:, None]))
