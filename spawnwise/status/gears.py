"""Several gears fitted together, each with its own curve, tied by their shares of the catch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from models.aliases import Floats, Ints
from models.errors import InputError, about
from models.gears.fit import GearsFit, fit_together
from models.gears.problem import (
    DOMED,
    FLAT,
    SHAPES,
    Curve,
    Samples,
    half_lengths,
    life_history_covariance,
)
from models.species import Species
from spawnwise.readers.cells.names import key
from spawnwise.readers.wording import listed, shown
from spawnwise.species import load_species_or_table
from spawnwise.status import fleets
from spawnwise.status.history import History
from spawnwise.status.inputs import Stock, read_survey
from spawnwise.status.members import Fitted, by_group
from spawnwise.status.samples import FEMALE, Parts, on_sexes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EVERY_GEAR = "*"
MOST_GEARS, MOST_SAMPLES = 12, 400
# Finer bins than these, up to Linf, only cost time.
_MOST_BINS = 60
# The gears are ranked by the length that this share of their fish is under.
_LARGE = 0.9
# The likelihood's dispersion: under this, counts stray from the curves by half their size.
_POOR_FIT = 4.0
# In standard deviations of the prior.
_FAR = 3.0
_STEADY_STATE = (
    "This method takes each year for a steady state, so its interval is too narrow for a real "
    "stock. For advice, use `spawnwise predict` with --fleet-catch."
)


@dataclass(frozen=True, eq=False)
class StockGears:
    """One stock's fit. `table` has a row for each year, and `gears` for each year and gear."""

    fleets: list[str]
    years: Ints
    fit: GearsFit
    table: pd.DataFrame
    gears: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class GearsResult(Fitted):
    """The result of `fit_gears`.

    `table` has SPR with its 90% interval by year. `gears` has a row for each year and gear: its
    shape, where it selects half as much as at its peak (`sl50`, `sl50_falling`), F/M at that peak,
    and its share of the catch as given and as fitted.
    """

    gears: pd.DataFrame
    stocks: Mapping[Any, StockGears] = field(repr=False)

    def plot(self, stock: Any = None, year: int | None = None) -> "Figure":
        """Each gear's lengths, fitted curve and selectivity: over all years, or in one."""
        from spawnwise.plots.gears import gears_figure

        if stock is None and len(self.stocks) == 1:
            stock = next(iter(self.stocks))
        if stock not in self.stocks:
            raise InputError(f"Choose the stock to plot from: {listed(self.stocks)}.")
        own = self.stocks[stock]
        if year is not None and year not in own.years:
            raise InputError(f"{year} has no lengths. Choose from: {listed(own.years)}.")
        periods = np.flatnonzero(own.years == year if year is not None else own.fit.spr[0] >= 0)
        return gears_figure(own.fit, own.fleets, periods)


def fit_gears(
    lengths: Any,
    species: Any,
    fleet_catch: Any,
    *,
    shapes: Mapping[str, str] | str | None = None,
    curves: Mapping[str, Sequence[float]] | None = None,
    m_length: float | None = None,
    **reading: Any,
) -> GearsResult:
    """SPR by year from several gears' lengths, by a catch curve in length (Medley 2025).

    `fleet_catch` has fleet, year (optional), and `catch` in weight or `number`. `shapes` is
    "flat-topped" or "domed", for every gear or by gear. By default the gear that takes the largest
    fish is flat-topped, and the others domed. `curves` has, by gear, the medians of its curve's
    prior: (m, s) for a flat top, or (m, s below, s above) for a dome. With `m_length`, M is inverse
    to length, and is the species' own at that length. Other keywords go to `read_lengths`.
    """
    history = History(fleet_catch=fleet_catch, dialect=reading)
    result = gears_fitted(lengths, species, history, shapes, curves, m_length, reading)
    result.tell()
    return result


def gears_fitted(
    lengths: Any,
    species: Any,
    history: History,
    shapes: Mapping[str, str] | str | None,
    curves: Mapping[str, Sequence[float]] | None,
    m_length: float | None,
    reading: Mapping[str, Any],
) -> GearsResult:
    """`fit_gears`, with its notes left unsaid."""
    with about("fleet_catch"):
        if history.fleet_catch is None:
            raise InputError("The gears are tied by their shares of the catch. Add --fleet-catch.")
    with about("m_length"):
        if m_length is not None and not (isinstance(m_length, Real) and 0 < float(m_length) < 2e3):
            raise InputError(f"--m-length is {shown(m_length)}. Give a length in cm.")
    survey = read_survey(lengths, load_species_or_table(species), history, reading)
    with about("shape"):
        stated = _stated(survey.lengths.fleets, shapes, curves or {})
    stocks: dict[Any, StockGears] = {}

    def rows(stock: Stock, notes: list[str], doubts: list[str]) -> pd.DataFrame:
        stocks[stock.label] = _fit(stock, stated, m_length, notes, doubts)
        return stocks[stock.label].table

    fitted = by_group(replace(survey, lengths=survey.lengths.parted("fleet", "sex")), rows)
    fitted = replace(fitted, notes=(*fitted.notes, _STEADY_STATE))
    parts = [own.gears for own in stocks.values()]
    gears = replace(survey, labels=list(stocks)).labelled(
        pd.concat(parts, ignore_index=True), list(map(len, parts))
    )
    return GearsResult(**vars(fitted), gears=gears, stocks=stocks)


def _stated(
    known: list[str], shapes: Mapping[str, str] | str | None, curves: Mapping[str, Sequence[float]]
) -> dict[str, Curve]:
    """The curves that the user chose, under the fleets' keys."""
    shapes = {EVERY_GEAR: shapes} if isinstance(shapes, str) else dict(shapes or {})
    if EVERY_GEAR in shapes:
        shapes = dict.fromkeys(known, shapes.pop(EVERY_GEAR)) | shapes
    for fleet in (*shapes, *curves):
        if key(fleet) not in map(key, known):
            raise InputError(f"No gear is named {shown(fleet)}. The lengths have: {listed(known)}.")
    stated = {}
    for fleet, shape in shapes.items():
        if (word := {"flat": FLAT}.get(str(shape).lower(), str(shape).lower())) not in SHAPES:
            raise InputError(f"{shown(shape)} is no shape. Choose {' or '.join(SHAPES)}.")
        stated[key(fleet)] = Curve(word)
    for fleet, medians in curves.items():
        suited = [shape for shape, size in SHAPES.items() if size == len(medians)]
        chosen = stated.get(key(fleet))
        if not suited or not all(m > 0 for m in medians) or (chosen and chosen.shape != suited[0]):
            raise InputError(
                f"The curve of {shown(fleet)} is {shown(medians)}. Give two positive numbers for a "
                "flat top, or three for a dome."
            )
        stated[key(fleet)] = Curve(suited[0], medians)
    return stated


def samples_of(stock: Stock, notes: list[str]) -> tuple[Samples, list[str], Ints]:
    """A stock's samples, with their fleets and years. Counts are scaled to the fish measured."""
    if (catch := stock.fleet_catch) is None:
        raise InputError("The fleet catch has no value for this group. Add its rows.")
    whole, species = stock.data.lengths, stock.species
    parts = Parts.of(stock.group, species, whole)
    females = parts.can_part_sexes and stock.group.sexes != [FEMALE]
    notes += [on_sexes(parts)] if females else []
    counts, fish = parts.by_fleet(species if females else None)
    counts *= (fish / np.maximum(counts.sum(axis=2), 1e-300))[:, :, None]
    shares = fleets.catch_shares(catch, parts.fleets, whole.years)
    gears, kept = fish.any(axis=1), shares[fish.any(axis=1)].any(axis=0) & fish.any(axis=0)
    if not kept.any():
        raise InputError("No fleet that has lengths has a catch. Check --fleet-catch.")
    if not kept.all():
        notes.append(f"Skipped for having no catch or no fish: {listed(whole.years[~kept])}.")
    gears &= fish[:, kept].any(axis=1)
    counts, shares, years = counts[gears][:, kept], shares[gears][:, kept], whole.years[kept]
    if len(counts) > MOST_GEARS or shares.size > MOST_SAMPLES:
        raise InputError(
            f"There are {len(counts)} gears in {len(years)} years, and a fit takes at most "
            f"{MOST_GEARS} gears, and {MOST_SAMPLES} gears times years. Merge gears that are "
            "alike, or choose some years with --where."
        )
    notes += fleets.on_shares(catch, years, shares.sum(axis=0))
    edges, counts = _coarse(whole.edges, counts, species.linf)
    samples = Samples(
        edges,
        counts.swapaxes(0, 1),
        (shares / shares.sum(axis=0)).T,
        catch.by_weight,
        whole.open_last,
    )
    return samples, [parts.fleets[at] for at in np.flatnonzero(gears)], years


def _coarse(edges: Floats, counts: Floats, linf: float) -> tuple[Floats, Floats]:
    """Whole bins merged from the last down, so that an open one stays a bin's lower edge."""
    width, bins = edges[-1] - edges[-2], counts.shape[-1]
    if (merged := int(linf / _MOST_BINS / width)) < 2:
        return edges, counts
    starts = np.arange(bins - 1, -merged, -merged)[::-1]
    ends = edges[-1] + width * (np.append(starts, starts[-1] + merged) - bins)
    return ends.clip(0), np.add.reduceat(counts, starts.clip(0), axis=-1)


def usual_curves(
    samples: Samples, stated: Sequence[Curve | None]
) -> tuple[list[Curve], int | None]:
    """The curves with those unstated filled in, and which of them is only assumed to be flat."""
    below = samples.counts.sum(axis=0).cumsum(axis=1)
    large = [float(np.interp(_LARGE, own / own[-1], samples.edges[1:])) for own in below]
    largest = int(np.argmax(large))
    known = stated[largest] or any(curve and curve.shape == FLAT for curve in stated)
    top = None if known else largest
    return [c or Curve(FLAT if at == top else DOMED) for at, c in enumerate(stated)], top


def _fit(
    stock: Stock,
    stated: Mapping[str, Curve],
    m_length: float | None,
    notes: list[str],
    doubts: list[str],
) -> StockGears:
    species = stock.species
    samples, names, years = samples_of(stock, notes)
    default = Curve(DOMED) if species.gear.shape == DOMED else None
    curves, assumed = usual_curves(samples, [stated.get(key(name), default) for name in names])
    fit = fit_together(samples, species, curves, m_length)
    if_domed = np.full(len(years), np.nan)
    if assumed is not None and species.gear.shape != FLAT:
        domes = [Curve(DOMED) if at == assumed else curve for at, curve in enumerate(curves)]
        if (other := fit_together(samples, species, domes, m_length)).converged:
            if_domed = other.spr[0]
        doubts.append(
            f"{shown(names[assumed])} takes the largest fish, and is assumed to be flat-topped. "
            "The interval does not allow for its being domed, which gives spr_if_domed. State what "
            "you know with --shape."
        )
    if all(curve.shape == DOMED for curve in curves):
        doubts.append(
            "Every gear is domed, so large fish that are missing may be dead or only uncaught. "
            "Lengths can hardly tell which, and SPR may be far too high."
        )
    doubts += _on_fit(fit, species)
    columns = {"year": years, "fish": samples.counts.sum(axis=(1, 2)).round(1)}
    columns |= dict(zip(("spr", "spr_low", "spr_high"), fit.spr, strict=True))
    table = pd.DataFrame(columns).assign(
        spr_if_domed=if_domed, **fit.parameters, converged=fit.converged
    )
    return StockGears(names, years, fit, table, _gears(samples, fit, names, years, curves))


def _on_fit(fit: GearsFit, species: Species) -> list[str]:
    linf, mk = fit.parameters["linf"], fit.parameters["m_over_k"]
    moved = np.abs([linf / species.linf - 1, np.log(mk / species.m_over_k)])
    sds = np.sqrt(life_history_covariance(species).diagonal()[:2])
    doubts = {
        "The fit did not converge. Do not use its estimates.": not fit.converged,
        "The curves follow the lengths poorly, so the interval is too narrow. Look at the plot, "
        "and check each gear's shape.": fit.parameters["phi"] < _POOR_FIT,
        f"The fit moved Linf to {linf:.4g} and M/K to {mk:.3g}, far beyond the species' "
        "uncertainty. Check those values, and each gear's shape.": (moved > _FAR * sds).any(),
    }
    return [text for text, applies in doubts.items() if applies]


def _gears(
    samples: Samples, fit: GearsFit, names: list[str], years: Ints, curves: list[Curve]
) -> pd.DataFrame:
    rising, falling = np.transpose([half_lengths(values) for values in fit.curves])
    each = {"shape": [curve.shape for curve in curves], "sl50": rising, "sl50_falling": falling}
    return pd.DataFrame(
        {
            "year": years.repeat(len(names)),
            "fleet": names * len(years),
            "fish": samples.counts.sum(axis=2).ravel().round(1),
            **{name: np.tile(values, len(years)) for name, values in each.items()},
            "f_over_m": fit.f_over_k.ravel() / fit.parameters["m_over_k"],
            "share": samples.shares.ravel(),
            "share_fitted": fit.shares.ravel(),
        }
    )
