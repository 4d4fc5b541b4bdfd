"""`indicators`: the ICES length indicators by year, and reruns at other life histories."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from models.composition import Composition, overlap_shares
from models.errors import InputError
from models.indicators import INDICATORS, length_indicators
from models.species import Species
from models.species_checks import RANGES, as_pair, checked
from spawnwise.biology.estimate import cv_to_sd, rounded
from spawnwise.console import note, warn
from spawnwise.readers.wording import listed
from spawnwise.species import SpeciesTable, load_species_or_table
from spawnwise.status.history import History
from spawnwise.status.inputs import read_survey

GIVEN = "as given"
FEWEST_FISH = 100
_FEWEST_CLASSES_TO_LINF = 8
_Z_OF_95 = 1.645
Ends = Sequence[float] | None


@dataclass(frozen=True, eq=False)
class Indicators:
    """`rows` has each year's indicators in each `case`. The first `keys` columns name the group."""

    rows: pd.DataFrame
    keys: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def table(self, reruns: bool = False) -> pd.DataFrame:
        """All the rows, or only those at the species' own values."""
        own = self.rows["case"].isna() | (self.rows["case"] == GIVEN)
        return self.rows if reruns else self.rows[own].drop(columns="case").reset_index(drop=True)

    def announced(self) -> "Indicators":
        """These indicators, after telling the user of their notes and warnings."""
        for text in self.notes:
            note(text)
        for text in self.warnings:
            warn(text)
        return self


def indicators(
    lengths: Any,
    species: Any,
    *,
    bin_width: float | None = None,
    linf_range: Ends = None,
    l50_range: Ends = None,
    reruns: bool = False,
    **reading: Any,
) -> pd.DataFrame:
    """The ICES length indicators, with a row for each year.

    `not_met` names those under their reference levels, and `sensitive` those whose verdict changes
    at a low or a high Linf or L50. These are the ends of the two ranges, in cm, and by default of
    the species' own 90% intervals. `reruns` adds their rows, told apart by `case`. `bin_width`
    merges the classes, with edges at its multiples. Other keywords go to `read_lengths`.
    """
    found = find_indicators(lengths, species, bin_width, linf_range, l50_range, reading)
    return found.announced().table(reruns)


def find_indicators(
    lengths: Any,
    species: Any,
    bin_width: float | None,
    linf_range: Ends,
    l50_range: Ends,
    reading: Mapping[str, Any],
) -> Indicators:
    """Every group's indicators. A group that fails has its reason under `error`."""
    given = load_species_or_table(species)
    if isinstance(given, SpeciesTable) and len(given.names) > 1 and (linf_range or l50_range):
        raise InputError(
            "One range cannot serve a table of species. Leave it out, and give the table the "
            "columns uncertainty.linf and uncertainty.l50."
        )
    survey = read_survey(lengths, given, History(), reading)
    notes, parts = [survey.lengths.summary, *survey.lengths.notes], {}
    warnings: list[str] = []
    for stock in survey.stocks:
        prefix = "" if stock.label is None else f"{stock.label}: "
        classes = widened(stock.data.lengths, bin_width, stock.species)
        parts[stock.label] = indicator_rows(classes, stock.species, linf_range, l50_range)
        for text in (*stock.notes, f"The classes are {classes.width:.3g} cm wide."):
            bare = text.removeprefix("Warning: ")
            (notes if bare == text else warnings).append(prefix + bare)
        warnings += [prefix + text for text in doubts(classes, stock.species)]
    columns = list(next(iter(parts.values())).columns)
    for label, reason in survey.failures.items():
        warnings.append(f"{label} has no indicators: {reason}")
        parts[label] = pd.DataFrame({"error": [reason]})
    rows = pd.concat([parts[label] for label in survey.labels], ignore_index=True)
    if survey.failures:
        rows = rows[[*columns, "error"]].astype({"year": "Int64"})
    rows = survey.labelled(rows, [len(parts[label]) for label in survey.labels])
    keys = tuple(rows.columns[: len(survey.lengths.keys)])
    return Indicators(rows, keys, tuple(notes), tuple(warnings))


def indicator_rows(
    lengths: Composition, species: Species, linf_range: Ends = None, l50_range: Ends = None
) -> pd.DataFrame:
    """One stock's indicators by year: the `case` `as given`, and then its four reruns."""
    own = {"linf": species.linf, "l50": species.l50}
    cases = {GIVEN: own}
    for name, label, given in (("linf", "Linf", linf_range), ("l50", "L50", l50_range)):
        for end, value in zip(("low", "high"), _ends(species, name, given), strict=True):
            cases[f"{end} {label}"] = own | {name: value}
    fixed = {"m_over_k": species.m_over_k, "lw_b": species.lw_b}
    found = [length_indicators(lengths.mids, lengths.counts, **c, **fixed) for c in cases.values()]
    met = np.array([[one.met(case[name]) for name, one in INDICATORS.items()] for case in found])
    sensitive = _named((met != met[0]).any(axis=0))
    tables = (
        {"year": lengths.years, **values, "fish": lengths.totals, **life}
        | {"not_met": _named(~verdicts), "sensitive": sensitive, "case": case}
        for (case, life), values, verdicts in zip(cases.items(), found, met, strict=True)
    )
    return pd.concat(map(pd.DataFrame, tables), ignore_index=True)


def _named(chosen: Any) -> list[str]:
    return [";".join(np.array(list(INDICATORS))[year]) for year in chosen.T]


def _ends(species: Species, name: str, given: Ends) -> list[float]:
    value, known = getattr(species, name), species.uncertainty
    if given is not None:
        place = f"{name}_range"
        ends = as_pair(place, given, f"({0.9 * value:.3g}, {1.1 * value:.3g})")
        low, high = (checked(place, end, *RANGES[name]) for end in ends)
        if not low <= value <= high:
            raise InputError(
                f"{place} runs from {low:g} to {high:g}, but {name} is {value:g}. Give a length in "
                "cm under it, and then one above it."
            )
        return [low, high]
    if name in known.draws:
        low, high = np.quantile(known.draws[name], (0.05, 0.95))
        return rounded([min(low, value), max(high, value)], 4)
    spread = _Z_OF_95 * cv_to_sd(getattr(known, name))
    return rounded(value * np.exp([-spread, spread]), 4) if spread else [value, value]


def widened(lengths: Composition, width: float | None, species: Species) -> Composition:
    """The lengths in classes whose edges are multiples of `width`."""
    if width is None:
        return lengths
    most = max(species.linf / _FEWEST_CLASSES_TO_LINF, lengths.width)
    kind = "a width in cm, no finer than the lengths' own classes"
    width = checked("bin_width", width, round(lengths.width, 6), round(most, 6), kind)
    first, last = lengths.edges[[0, -1]] / width
    edges = width * np.arange(np.floor(first + 1e-6), np.ceil(last - 1e-6) + 1)
    counts = lengths.counts @ overlap_shares(lengths.edges, edges)
    return replace(lengths, edges=edges, counts=counts)


def doubts(lengths: Composition, species: Species) -> Iterator[str]:
    """Reasons not to take one stock's indicators at face value."""
    measured = lengths.totals if lengths.measured is None else lengths.measured
    if (few := np.where(measured > 0, measured, lengths.totals) < FEWEST_FISH).any():
        yield (
            f"Under {FEWEST_FISH} fish were measured in {listed(lengths.years[few])}, so chance "
            "moves the mode, Lc and the largest 5%."
        )
    if lengths.open_last and lengths.counts[:, -1].any():
        yield (
            f"The last class is open, and its fish count as {lengths.mids[-1]:.4g} cm. Lmax5% and "
            "Lmean are therefore too low, and perhaps Pmega."
        )
    if species.sample == "survey":
        yield "The reference levels are for a fishery's catch, and these lengths are a survey's."
    elif species.gear.shape == "domed":
        yield "A domed gear misses large fish, which lowers these however light the fishing."
