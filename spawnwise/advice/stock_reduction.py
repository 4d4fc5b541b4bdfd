"""Depletion, F and SPR by year, from a catch history, one year of ages, or both."""

import dataclasses
import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from models.curves import age_at_length
from models.errors import InputError
from models.sra.fit import Checks, SraFit, fit_stock
from models.sra.population import age_schedule
from models.sra.problem import METHODS, Priors, StockData
from spawnwise.advice.catch_and_ages import FEWEST_AGES, AgeSample, read_ages, read_catch
from spawnwise.console import note, warn
from spawnwise.species import species_for
from spawnwise.status.wording import finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ASSUMED = {
    "catch-curve": "The catch curve assumes that F has never changed, and gives no depletion.",
    "sra": "Plain SRA hands back the depletion that it was told, {:g}, whenever the catches allow "
    "it. Its status and intervals rest on that prior, not on data. Add ages to estimate them.",
}
_UNUSED_PRIORS = {
    "catch-curve": ("steepness", "steepness_sd", "depletion", "depletion_sd", "s50"),
    "sra": ("slope", "slope_sd", "sigma_r"),
    "cc-sra": ("depletion", "depletion_sd", "s50"),
}


@dataclass(frozen=True, eq=False)
class SraResult:
    """A fit. `table` has depletion, F and SPR by year, each with a 90% interval.

    `ages` has the observed and the fitted share of each age, and is empty for plain SRA.
    """

    method: str
    table: pd.DataFrame
    parameters: dict[str, float]
    checks: Checks
    ages: pd.DataFrame
    warnings: tuple[str, ...]

    def finding(self, limit: float = 0.3, target: float = 0.4) -> str:
        """What the last year shows, against a limit and a target for SPR."""
        if not 0 < limit <= target < 1:
            raise InputError(
                f"The limit is {limit:g} and the target {target:g}. Give two SPRs between 0 and 1, "
                "with the limit no higher than the target."
            )
        last = self.table.tail(1).to_dict("records")[0]
        if not self.checks.converged:
            return "There is no finding, since the fit did not converge."
        if self.method == "sra":
            return (
                "Catches alone cannot tell whether this stock is fished too hard. If it has "
                f"{last['depletion']:.0%} of its unfished spawning biomass, as assumed, SPR in "
                f"{last['year']} is about {last['spr']:.2f}."
            )
        if not 0 < last["spr_low"] < last["spr"] < 1:
            return (
                "These data cannot tell whether this stock is fished too hard. SPR is about "
                f"{last['spr']:.2f}, but no interval can be given."
            )
        # The interval is normal on the log of -ln SPR, which falls as SPR rises.
        middle, low, *levels = (
            math.log(-math.log(spr)) for spr in (last["spr"], last["spr_low"], limit, target)
        )
        spread = NormalDist(middle, (low - middle) / NormalDist().inv_cdf(0.95))
        last["p_below_limit"], last["p_below_target"] = (1 - spread.cdf(x) for x in levels)
        said = finding(last | {"year": last["year"] or 1}, limit, target)
        if self.method == "catch-curve":
            return said
        return (
            f"{said} Spawning biomass is about {last['depletion']:.0%} of its unfished level "
            f"({last['depletion_low']:.0%} to {last['depletion_high']:.0%})."
        )

    def to_dict(self, limit: float = 0.3, target: float = 0.4) -> dict[str, Any]:
        """What `--format json` prints."""
        checks = {"converged": self.checks.converged, **dataclasses.asdict(self.checks)}
        return {
            "method": self.method,
            "years": self.table.to_dict("records"),
            "parameters": self.parameters,
            "checks": checks,
            "warnings": list(self.warnings),
            "finding": self.finding(limit, target),
        }

    def plot(self) -> "Figure":
        """The series with their intervals, and the fit to the ages."""
        from spawnwise.plots.stock_reduction import plot_stock_reduction

        return plot_stock_reduction(self.table, self.ages)


def fit_sra(
    species: Any,
    catch: Any = None,
    ages: Any = None,
    method: str | None = None,
    *,
    priors: Priors | None = None,
    sample_size: float | None = None,
    **reading: Any,
) -> SraResult:
    """Fit the `catch-curve` to ages, `sra` to catches, or `cc-sra` to both (Thorson and Cope 2015).

    `catch` is a file, a table or a mapping of weight by year, since the stock was unfished. `ages`
    is a file, a table or a mapping of counts by age, from one year's catch. The default method uses
    all that is given. `sample_size` is the effective number of fish aged. The reader's keywords
    (`where`, `decimal`, ...) apply to both files. Notes and warnings go to standard error.
    """
    species, priors = species_for(species, "Stock reduction analysis"), priors or Priors()
    method = _choose(method, catch is not None, ages is not None)
    if species.max_age < FEWEST_AGES - 1:
        raise InputError(
            f"max_age is {species.max_age}, which is too short a life for a model of whole years. "
            "Use lengths and `spawnwise predict` instead."
        )
    shared = {name: given for name, given in reading.items() if name != "age_column"}
    catches = pd.Series(dtype=float) if method == "catch-curve" else read_catch(catch, **shared)
    sample = AgeSample(np.zeros(0), None, ())
    if method != "sra":
        sample = read_ages(ages, species, sample_size, **reading)
    mature_age = max(float(age_at_length(species.l50, species.linf, species.k, species.t0)), 0.0)
    if method == "sra" and (s50 := priors.s50 or mature_age) >= species.max_age:
        raise InputError(
            f"Fish are first caught at age {s50:.1f}, but max_age is {species.max_age}, so the "
            "gear catches nothing. Give a lower age with --s50, or raise max_age."
        )
    series = catches.to_numpy(float), sample.counts, _aged_year(catches, sample)
    note(_understood(catches, sample))
    fit = fit_stock(
        method, StockData(age_schedule(species), species.m, mature_age, *series), priors
    )
    warnings = [*sample.warnings, *_ignored(method, priors), *_doubts(fit, catches)]
    if method in _ASSUMED:
        warnings.append(_ASSUMED[method].format(priors.depletion))
    for text in warnings:
        warn(text)
    unused = ("r0", "steepness") if method == "catch-curve" else ()
    parameters = {name: value for name, value in fit.parameters.items() if name not in unused}
    table = _by_year(fit, catches, sample.year)
    return SraResult(method, table, parameters, fit.checks, _by_age(fit, sample), tuple(warnings))


def _choose(method: str | None, has_catch: bool, has_ages: bool) -> str:
    if not (has_catch or has_ages):
        raise InputError("There are no data. Give --catch, --ages, or both.")
    method = method or ("catch-curve" if not has_catch else "cc-sra" if has_ages else "sra")
    if method not in METHODS:
        raise InputError(f"The method is {method!r}. Choose one of: {', '.join(METHODS)}.")
    if method != "catch-curve" and not has_catch:
        raise InputError(f"{method} needs a catch history. Give --catch, or use catch-curve.")
    if method != "sra" and not has_ages:
        raise InputError(f"{method} needs one year of ages. Give --ages, or use sra.")
    return method


def _aged_year(catches: pd.Series, sample: AgeSample) -> int:
    if catches.empty or not len(sample.counts):
        return -1
    year = sample.year or catches.index[-1]
    if not catches.get(year, 0) > 0:
        raise InputError(
            f"The ages are of {year}, but the catch series ({catches.index[0]} to "
            f"{catches.index[-1]}) has no catch then. Add that year's catch, or give the ages' "
            "year in a column named year."
        )
    return int(year - catches.index[0])


def _understood(catches: pd.Series, sample: AgeSample) -> str:
    parts = [f"the catch of {catches.index[0]} to {catches.index[-1]}"] if len(catches) else []
    if len(sample.counts):
        when = f", taken to be from {catches.index[-1]}" if len(catches) else ""
        when = f" from {sample.year}" if sample.year else when
        parts.append(f"the ages of {sample.counts.sum():,.0f} fish{when}")
    return f"Using {' and '.join(parts)}."


def _ignored(method: str, priors: Priors) -> list[str]:
    given = (n for n in _UNUSED_PRIORS[method] if getattr(priors, n) != getattr(Priors(), n))
    flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
    return [f"{method} makes no use of {flags}."] if flags else []


def _doubts(fit: SraFit, catches: pd.Series) -> list[str]:
    checks, doubts = fit.checks, []
    if not checks.converged:
        doubts.append(
            "The fit did not converge, so do not use it. Check the life history, or tighten the "
            "priors."
        )
    elif np.isnan(fit.f.low).any():
        doubts.append("The data say too little of some parameter for intervals to be given.")
    if checks.at_bounds:
        doubts.append(
            f"At a bound: {', '.join(checks.at_bounds)}. The data and priors disagree or say "
            "little, and the bound has shaped the result."
        )
    if not checks.catch_matched:
        doubts.append(f"The fitted stock misses a year's catch by {checks.catch_error:.0%}.")
    if len(catches) and catches.iloc[0] > catches.max() / 2:
        doubts.append(
            f"The stock is taken to be unfished in {catches.index[0]}, yet that year's catch is "
            "large. If fishing began earlier, add those years, even as guesses."
        )
    return doubts


def _by_year(fit: SraFit, catches: pd.Series, aged_year: int | None) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            name + suffix: values
            for name in ("depletion", "f", "spr")
            for suffix, values in zip(("", "_low", "_high"), getattr(fit, name), strict=True)
        }
    )
    if catches.empty:
        table = table.tail(1).reset_index(drop=True)
        table[["depletion", "depletion_low", "depletion_high"]] = np.nan
    table.insert(0, "year", pd.array(list(catches.index) or [aged_year], dtype="Int64"))
    table.insert(1, "catch", list(catches) or np.nan)
    return table.assign(converged=fit.checks.converged)


def _by_age(fit: SraFit, sample: AgeSample) -> pd.DataFrame:
    ages = np.arange(len(sample.counts))
    observed = sample.counts / sample.counts.sum()
    return pd.DataFrame({"age": ages, "observed": observed, "fitted": fit.expected_ages[ages]})
