"""`fit_catch_curve`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.mortality.total import CatchCurve, fit_line, z_at
from simulators.life_history import draw_life_history
from spawnwise.biology.estimate import Estimate, as_estimate, central
from spawnwise.biology.inputs import coarsened, name_of, one_stock, positive
from spawnwise.console import note, warn
from spawnwise.readers import Lengths
from spawnwise.species import Species, species_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More fish than this above Linf cannot be put down to the spread of length among fish.
MOST_ABOVE_LINF = 0.2
# The shares of Linf under which the longest fish is refused, and doubted.
LONGEST_OVER_LINF = (0.25, 0.6)
DRAWS = 500


def fit_catch_curve(
    source: Any,
    species: Any = None,
    *,
    growth: Any = None,
    linf: float | None = None,
    k: float | None = None,
    m: float | None = None,
    from_length: float | None = None,
    to_length: float | None = None,
    **reading: Any,
) -> Estimate:
    """Z with its 95% interval, F and selectivity, from all the lengths summed.

    `linf`, `k` and `m` override those of `growth` (a result of `fit_growth`), which overrides
    `species`. Without M there is no F. The line is fitted between the two lengths, in cm, and an
    end left out is chosen by rule. The intervals take Linf, K and M as exact. Where `growth` or
    `species` says how well they are known, `details["with_life_history_error"]` has wider ones.
    """
    known, rng = None if species is None else species_for(species), np.random.default_rng(0)
    life, draws = _life_history(known, growth, {"linf": linf, "k": k, "m": m}, rng)
    edges, counts, open_last = summed(one_stock(source, reading), known)
    _check_linf(edges, counts, life["linf"])
    line = fit_line(edges, counts, life["linf"], life["k"], (from_length, to_length))
    values, intervals = {"z": line.z}, {"z": line.interval}
    if m := life.get("m"):
        low, f, high = np.maximum(np.insert(line.interval, 1, line.z) - m, 0.0).tolist()
        values |= {"f": f, "f_over_m": f / m}
        intervals |= {"f": (low, high), "f_over_m": (low / m, high / m)}
    values |= {"sl50": line.sl50, "sl95": line.sl95}
    values["mean_length_z"] = np.nan if open_last else line.mean_length_z
    details = {"se": line.se, "intercept": line.intercept, "points": line.used.sum(), **life}
    details["with_life_history_error"] = _widened(line, counts, life, draws, rng)
    return Estimate(
        "catch-curve",
        f"Length-converted catch curve of {name_of(source)}, on {line.used.sum()} bins from "
        f"{line.span[0]:.4g} to {line.span[1]:.4g} cm",
        values,
        intervals,
        details=details | {"from_length": line.span[0], "to_length": line.span[1]},
        warnings=tuple(_doubts(line, m)),
        painter=lambda: _plot(line),
    ).announced()


def _life_history(
    species: Species | None, growth: Any, given: Mapping[str, Any], rng: np.random.Generator
) -> tuple[dict[str, float], dict[str, Floats]]:
    """Linf, K and perhaps M, and draws of those whose uncertainty is known."""
    if species and not species.k_known:
        k = given["k"] or (growth and as_estimate(growth, "growth")["k"])
        species = species.replace(k=positive("k", k)) if k else species
        species.require_k("A catch curve")
    life = {name: getattr(species, name) for name in given if species}
    draws = draw_life_history(species, DRAWS, rng) if species else {}
    if growth is not None:
        curve = as_estimate(growth, "growth")
        life |= {name: curve[name] for name in ("linf", "k")}
        draws = {name: draws[name] for name in draws if name == "m"}
        draws |= {name: np.resize(values, DRAWS) for name, values in curve.draws.items()}
    typed = {name: positive(name, value) for name, value in given.items() if value is not None}
    if not {"linf", "k"} <= (life | typed).keys():
        raise InputError("A catch curve needs growth. Give --species, --growth, or --linf and --k.")
    return life | typed, {name: draws[name] for name in life if name in draws and name not in typed}


def _widened(
    line: CatchCurve,
    counts: Floats,
    life: Mapping[str, float],
    draws: Mapping[str, Floats],
    rng: np.random.Generator,
) -> dict[str, tuple[float, float]]:
    """Intervals of Z and F over the draws, which the user is told of."""
    drawn = {name: np.full(DRAWS, float(value)) for name, value in life.items()} | dict(draws)
    scatter = line.se * rng.standard_t(line.used.sum() - 2, DRAWS)
    z = z_at(line, counts, drawn["linf"], drawn["k"]) + scatter
    rates = {"z": z, **({"f": z - drawn["m"]} if "m" in drawn else {})}
    exact = "The table's intervals take the life history as exact"
    if not draws or np.isnan(z).all():
        note(f"{exact}. An error in K changes Z in proportion.")
        return {}
    wide = {name: central(np.maximum(rate[np.isfinite(z)], 0)) for name, rate in rates.items()}
    spans = (f"{name.upper()} from {low:.2f} to {high:.2f}" for name, (low, high) in wide.items())
    note(f"{exact}. With the error in {', '.join(draws)}, they run: {', '.join(spans)}.")
    return wide


def summed(lengths: Lengths, species: Species | None = None) -> tuple[Any, Any, bool]:
    """The edges and counts of all years together, and whether an open last bin was left out."""
    composition, notes = lengths.composition(species)
    edges, counts = composition.edges, composition.counts.sum(axis=0)
    if len(years := composition.years) > 1:
        notes += (f"The years {years[0]} to {years[-1]} are summed. --where can choose one.",)
    for line in notes:
        note(line)
    if composition.open_last:
        edges, counts = edges[:-1], counts[:-1]
    wide_edges, wide_counts = coarsened(edges, counts)
    if composition.open_last and wide_edges[-1] > edges[-1] + 1e-9:
        wide_edges, wide_counts = wide_edges[:-1], wide_counts[:-1]
    return wide_edges, wide_counts, composition.open_last


def _check_linf(edges: Floats, counts: Floats, linf: float) -> None:
    step = "Check that Linf is in cm, and give --unit if the lengths are not."
    if not counts.any():
        raise InputError("Every fish is in the open last bin, whose lengths are unknown.")
    above, longest = counts[edges[:-1] >= linf].sum() / counts.sum(), edges[1:][counts > 0][-1]
    if above > MOST_ABOVE_LINF:
        raise InputError(f"{above:.0%} of the fish are longer than Linf ({linf:g} cm). {step}")
    small = f"The longest fish ({longest:.4g} cm) is {longest / linf:.0%} of Linf ({linf:g} cm)."
    if longest < LONGEST_OVER_LINF[0] * linf:
        raise InputError(f"{small} {step}")
    if longest < LONGEST_OVER_LINF[1] * linf:
        warn(f"{small} If the gear misses large fish, or Linf is too high, so is Z.")


def _doubts(line: CatchCurve, m: float | None) -> Iterator[str]:
    if line.interval[0] <= 0:
        yield "The points scatter so widely that the line may not fall at all."
    if m and line.z < m:
        yield f"Z is under M ({m:g}), so F is given as 0. M may be too high, or Linf or K too low."
    if np.isnan(line.sl50):
        yield "The points before the line do not rise as an ogive, so selectivity is unknown."


def _plot(line: CatchCurve) -> "Figure":
    from spawnwise.plots.catch_curve import plot_catch_curve

    return plot_catch_curve(line)
