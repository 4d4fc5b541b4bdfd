"""Reading and checking the data of a stock reduction analysis."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.errors import InputError
from models.species import Species
from spawnwise.readers import Column, read_series, read_table

FEWEST_YEARS = 5
FEWEST_AGES = 3
FEWEST_FISH = 10
# Fish of one haul are alike, so few samples are worth more than this many independent fish.
LARGE_SAMPLE = 1000

_AGE = Column(
    "age",
    ("ages", "age_years", "age_class", "edad", "idade", "年龄"),
    minimum=0,
    option="age_column",
)
_COUNT = Column(
    "count",
    ("n", "number", "numbers", "frequency", "freq", "fish", "proportion", "percent"),
    minimum=0,
    option="count_column",
)
_YEAR = Column("year", ("yr",), kind="year")


@dataclass(frozen=True, eq=False)
class AgeSample:
    """One year's fish by whole age, scaled to the effective sample size."""

    counts: Floats
    year: int | None
    warnings: tuple[str, ...]


def _name(source: Any, otherwise: str) -> str:
    return Path(source).name if isinstance(source, str | PathLike) else otherwise


def read_catch(source: Any, **reading: Any) -> pd.Series:
    """The catch of every year from the first to the last."""
    name = _name(source, "The catch series")
    catch = pd.Series(read_series(source, "catch", **reading)[None], dtype=float).sort_index()
    if len(catch):
        catch = catch.reindex(range(catch.index[0], catch.index[-1] + 1))
    if len(gaps := catch.index[catch.isna()]):
        listed = ", ".join(map(str, gaps[:6])) + (" and more" if len(gaps) > 6 else "")
        raise InputError(
            f"{name} has a gap: no catch for {listed}. The stock is rebuilt from every year's "
            "catch, so enter 0 if there was no fishing, or else your best estimate."
        )
    if len(wrong := catch[(catch < 0) | np.isinf(catch)]):
        raise InputError(
            f"{name} gives {wrong.iloc[0]:g} for {wrong.index[0]}. Give a weight of 0 or more."
        )
    if (fished := int((catch > 0).sum())) < FEWEST_YEARS:
        raise InputError(
            f"{name} has a catch in {fished} of its years, and at least {FEWEST_YEARS} are needed. "
            "Give the history since fishing began, or use ages alone with --method catch-curve."
        )
    return catch


def read_ages(
    source: Any, species: Species, sample_size: float | None, **reading: Any
) -> AgeSample:
    """The last year of a table with a row for each fish or each age, or of counts keyed by age."""
    name, warnings, year = _name(source, "The age sample"), [], None
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["age", "count"])
    table = _table(source, reading)
    by_fish = "count" not in table
    table = table.assign(count=table.get("count", 1.0))
    if blank := int(table.isna().any(axis=1).sum()):
        warnings.append(f"{name} has rows with a blank, which are left out: {blank}.")
    table = table.dropna().query("count > 0")
    if "year" in table and len(table):
        year = int(table["year"].max())
        if table["year"].nunique() > 1:
            warnings.append(f"{name} has several years. Only the last, {year}, is used.")
        table = table[table["year"] == year]
    if not by_fish and table["age"].duplicated().any():
        warnings.append(
            f"{name} has several counts for one age, which are added up. If they are of different "
            "stocks, choose one with --where."
        )
    ages = np.floor(table["age"].to_numpy(float))
    _check_ages(name, ages, species)
    counts = np.bincount(ages.astype(int), table["count"], species.max_age + 1).astype(float)
    if by_fish and len(np.unique(counts[counts > 0])) == 1:
        raise InputError(
            f"{name} has no column of counts, and as many rows for each age as for any other, so "
            "it is not a row for each fish. Name the column of numbers at age count."
        )
    if sample_size is not None:
        if not 1 <= sample_size < np.inf:
            raise InputError(f"The sample size is {sample_size:g}. Give the number of fish aged.")
        counts *= sample_size / counts.sum()
    elif counts.sum() < FEWEST_FISH or not np.allclose(counts, counts.round(), rtol=0):
        raise InputError(
            f"{name} adds up to {counts.sum():g}, so it holds shares, raised numbers or too few "
            "fish. Give the number of fish really aged with --sample-size."
        )
    elif counts.sum() > LARGE_SAMPLE:
        warnings.append(
            f"All {counts.sum():,.0f} aged fish are taken as independent, which makes the "
            "intervals too narrow. Give the effective number with --sample-size."
        )
    return AgeSample(counts, year, tuple(warnings))


def _table(source: Any, reading: Mapping[str, Any]) -> pd.DataFrame:
    try:
        return read_table(source, [_AGE], optional=[_COUNT, _YEAR], **reading)
    except InputError as error:
        # The reader would advise emptying the cell, and without its oldest fish F is too high.
        if plus := re.match(r"(.*'(\d+ ?\+|[>≥]=? ?\d+)') is not a number", str(error)):
            raise InputError(
                f"{plus[1]} is a plus group, which the model cannot use. Give those fish their own "
                "ages. Dropping them, or giving them one age, would overstate F."
            ) from None
        raise


def _check_ages(name: str, ages: Floats, species: Species) -> None:
    if len(np.unique(ages)) < FEWEST_AGES:
        raise InputError(
            f"{name} has fish of fewer than {FEWEST_AGES} ages, which show no decline with age. "
            "Age more fish, or use the catch alone with --method sra."
        )
    if ages.max() > species.max_age:
        raise InputError(
            f"{name} has fish of age {ages.max():g}, past the species' max_age of "
            f"{species.max_age}. Check that ages are in years; if so, raise max_age in the species "
            "file, and check that m is not too high."
        )
