"""One member alone, on the lengths as they were given."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError, about
from models.member import Settings, StockData
from models.members import members
from spawnwise.console import note, warn
from spawnwise.species import load_species_or_table
from spawnwise.status.history import History, so_far, unmatched, unusable, usable
from spawnwise.status.inputs import Stock, Survey, read_survey

MOST_STEPS = 12
CATCH_AND_LENGTH = "catch_and_length"
# LIME's cost grows with the cube of the years.
_MOST_LIME_YEARS = 100
# A catch under this share of its peak may be a collapse.
_FALLEN = 0.5


@dataclass(frozen=True, eq=False)
class Fitted:
    """A method's `table`, with `notes` on what was read and `warnings` on what to doubt."""

    table: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def tell(self) -> None:
        """Put the notes and warnings on standard error."""
        for text in self.notes:
            note(text)
        for text in self.warnings:
            warn(text)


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


def fit_catch_and_length(
    lengths: Any, species: Any, catch: Any, *, catch_from_start: bool = False, **reading: Any
) -> pd.DataFrame:
    """A stock reduction driven by the catch and fitted to the lengths: spr, f, depletion by year.

    `catch` is all fleets' catch in weight, by year, and `catch_from_start` says that it begins with
    the fishery. Other keywords go to `read_lengths`.
    """
    return fit_member(
        CATCH_AND_LENGTH,
        lengths,
        species,
        catch=catch,
        catch_from_start=catch_from_start,
        **reading,
    )


def fit_member(
    name: str,
    lengths: Any,
    species: Any,
    *,
    catch: Any = None,
    index: Any = None,
    catch_from_start: bool = False,
    steps: int = 1,
    **reading: Any,
) -> pd.DataFrame:
    """A member's table. A group that fails has its reason under `error`."""
    history = History(catch, index, catch_from_start=catch_from_start, dialect=reading)
    fitted = member_fitted(name, lengths, species, history, steps, reading)
    fitted.tell()
    return fitted.table


def member_fitted(
    name: str, lengths: Any, species: Any, history: History, steps: int, reading: dict[str, Any]
) -> Fitted:
    """`fit_member`, with its notes left unsaid."""
    with about("steps"):
        if steps not in range(1, MOST_STEPS + 1):
            raise InputError(f"steps is {steps!r}. Give a whole number from 1 to {MOST_STEPS}.")
    with about("catch"):
        if name == CATCH_AND_LENGTH and history.catch is None:
            raise InputError("This method is driven by the catch. Add --catch.")
    needs_k = None if name == "lbspr" else members()[name].title
    survey = read_survey(lengths, load_species_or_table(species), history, reading, needs_k=needs_k)
    return by_group(survey, partial(_rows, name, Settings(int(steps))))


def by_group(survey: Survey, rows: Callable[[Stock, list[str], list[str]], pd.DataFrame]) -> Fitted:
    """Every group's `rows`, which may add to its notes and warnings. One that fails is named."""
    notes, warnings = [survey.lengths.summary, *survey.lengths.notes], []
    parts, failures = {}, dict(survey.failures)
    for stock in survey.stocks:
        own, doubts = list(stock.notes), list[str]()
        try:
            parts[stock.label] = rows(stock, own, doubts)
        except InputError as error:
            if stock.label is None:
                raise
            failures[stock.label] = str(error)
            continue
        prefix = "" if stock.label is None else f"{stock.label}: "
        notes += [prefix + text for text in own]
        warnings += [prefix + text for text in doubts]
    if not parts:
        raise InputError("{}: {}".format(*next(iter(failures.items()))))
    columns = list(next(iter(parts.values())).columns)
    for label, reason in failures.items():
        warnings.append(f"{label} was not fitted: {reason}")
        parts[label] = pd.DataFrame({"converged": [False], "error": [reason]})
    table = pd.concat([parts[label] for label in survey.labels], ignore_index=True)
    if failures:
        table = table[[*columns, "error"]].astype({"year": "Int64"})
    table = survey.labelled(table, [len(parts[label]) for label in survey.labels])
    return Fitted(table, tuple(notes), tuple(warnings))


def _rows(
    name: str, settings: Settings, stock: Stock, notes: list[str], doubts: list[str]
) -> pd.DataFrame:
    member, data = members()[name], _as_measured(stock.data)
    first, last = data.lengths.years[[0, -1]].tolist()
    if member.samples is None and last - first >= _MOST_LIME_YEARS:
        raise InputError(
            f"The years run from {first} to {last}, and {member.title} fits at most "
            f"{_MOST_LIME_YEARS} together. Check the years, or choose some with --where."
        )
    if name == CATCH_AND_LENGTH:
        doubts += _on_catch(data)
        notes.append("spr_sd leaves out most of the doubt. For an interval, use `predict`.")
    else:
        notes += unmatched(data)
        if any(not first <= year <= last for year in (*data.catch, *data.index)):
            notes.append(
                f"Catch and index are used only from {first} to {last}, as the lengths are."
            )
    if stock.species.sample == "survey":
        doubts.append(f"{member.title} takes a survey's selectivity for the fishery's.")
    fit = member.fit(data, stock.species, settings)
    if not fit.converged.all():
        years = ", ".join(map(str, fit.years[~fit.converged]))
        doubts.append(f"{member.title} did not converge for {years}. Do not use those estimates.")
    checks = {"converged": fit.converged, "at_bound": [";".join(names) for names in fit.at_bound]}
    head = {"year": fit.years, "fish": data.lengths.totals}
    return pd.DataFrame(head | fit.estimates | fit.labels | checks)


def _on_catch(data: StockData) -> list[str]:
    """The doubts of a method that cannot do without the catch."""
    with about("catch"):
        if not data.catch:
            raise InputError("The catch has no value for this group. Add its rows.")
        if fault := unusable(data, "catch"):
            raise InputError(fault)
    late = (
        "The catch is not said to begin with the fishery, so the stock's state in its first year "
        "is a guess, and the estimates are rough. If it does, add --catch-from-start."
    )
    catch = so_far(data, "catch")
    trap = (
        "The catch has fallen far below its peak, which this method takes for a cut in fishing. "
        "If effort has not fallen too, the stock may have collapsed, and SPR is far too high."
    )
    fallen = catch[max(catch)] < _FALLEN * max(catch.values())
    return [*usable(data)[1], *[late] * (not data.catch_from_start), *[trap] * fallen]


def _as_measured(data: StockData) -> StockData:
    """Raised counts scaled back to the fish measured, where that number is stated."""
    lengths = data.lengths
    if lengths.measured is None:
        return data
    scale = np.where(lengths.measured > 0, lengths.measured / lengths.totals, 1.0)
    return replace(data, lengths=replace(lengths, counts=lengths.counts * scale[:, None]))
