"""`fit_growth`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.growth.ages import season_p_value
from models.growth.curve import phi_prime
from models.growth.fitting import (
    WELL_SPANNED,
    GrowthFit,
    Settings,
    fit_curve,
    only_for_elefan,
    reached,
)
from models.growth.uncertainty import bootstrap, interval, widen
from spawnwise.biology.estimate import Estimate
from spawnwise.biology.inputs import (
    aged_beside_lengths,
    aged_fish,
    dated_samples,
    name_of,
    one_stock,
    whole,
)
from spawnwise.console import note, progress_bar
from spawnwise.readers import Lengths

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHOD_NAMES = {
    "elefan": "ELEFAN by response surface",
    "elefan-ga": "ELEFAN by global search",
    "ages": "Least squares",
    "joint": "Joint ELEFAN and least squares",
}
# Linf is called unknown when its interval spans more than this ratio.
WIDEST_LINF = 1.7
FAINTEST_SEASON = 0.1
STEADY_REPLICATES = 50
# The reader's keywords that a joint fit applies to the aged fish as well as to the lengths.
BOTH_FILES = ("unit", "decimal", "encoding")
# From a small goby's to a large tuna's, with Linf in cm and K a year.
USUAL_PHI_PRIME = (1.35, 4.2)


def fit_growth(
    source: Any,
    method: str | None = None,
    *,
    ages: Any = None,
    seasonal: bool = False,
    replicates: int = 200,
    seed: int = 0,
    bin_width: float | None = None,
    moving_average: int = 5,
    damp_rare: bool = False,
    linf_range: tuple[float, float] | None = None,
    k_range: tuple[float, float] | None = None,
    age_column: str | None = None,
    ages_length_column: str | None = None,
    **reading: Any,
) -> Estimate:
    """Fit von Bertalanffy's curve, or Somers' if `seasonal`, with 95% intervals.

    `source` holds dated lengths, or aged fish for the method `ages`. The methods are `elefan`,
    `elefan-ga` (the default), `ages`, and `joint` (the default with `ages`, a table of aged fish).
    `ts` is a fraction of the calendar year if lengths were dated; `ts_age` is always one of age.
    `replicates=0` skips the bootstrap. `age_column` names the ages, and `ages_length_column` the
    lengths in `ages`. Other keywords are those of `read_lengths`.
    """
    method = method or ("elefan-ga" if ages is None else "joint")
    settings = Settings(method, seasonal, moving_average, damp_rare, linf_range, k_range)
    if (method == "joint") != (ages is not None):
        raise InputError(
            "The joint method, and no other, takes aged fish with --ages FILE. For aged fish "
            "alone, give their file first and --method ages."
        )
    whole("replicates", replicates, 0)
    named = {"age_column": age_column, "length_column": ages_length_column}
    if (named := {name: given for name, given in named.items() if given}) and "elefan" in method:
        raise InputError("ELEFAN uses no ages. Give --method ages, or aged fish with --ages FILE.")
    samples, aged, digest, spent = None, None, None, False
    if method == "ages":
        if bin_width is not None:
            raise only_for_elefan("bin_width")
        aged = aged_fish(source, reading | named)
    else:
        # Lengths that are already read take no keywords, so any are meant for the aged fish.
        spent = ages is not None and isinstance(source, Lengths)
        lengths = one_stock(source, {} if spent else reading)
        samples, digest = dated_samples(lengths, seasonal, bin_width), lengths.digest
    if ages is not None:
        shared = reading if spent else {name: reading.get(name) for name in BOTH_FILES}
        aged = aged_beside_lengths(ages, shared | named)
        if reading.get("where") and not spent:
            note("--where chose among the lengths only. All the aged fish are used.")
    rng = np.random.default_rng(seed)
    fit = fit_curve(settings, samples, aged, rng)
    with progress_bar() as progress:
        resampled = bootstrap(fit, replicates, rng, progress)
    draws = widen(fit, resampled, rng) if replicates else {}
    if replicates:
        note("The intervals of Linf and K add the method's own error to the bootstrap's.")
    values = _values(fit)
    intervals = _intervals(values, resampled | draws) if replicates else {}
    details = _details(fit) | {"lengths_digest": digest, "replicates": replicates}
    details["bootstrap_only"] = _intervals(values, resampled) if replicates else {}
    no_season = _no_season(fit, intervals) if seasonal else None
    details["season_shown"] = seasonal and not no_season
    doubts = tuple(_doubts(fit, intervals, no_season, replicates))
    told = _provenance(fit, source, ages)
    return Estimate(
        "growth", told, values, intervals, draws, details, doubts, lambda: _plot(fit)
    ).announced()


def _values(fit: GrowthFit) -> dict[str, float]:
    curve, calendar = fit.curve, fit.lengths and fit.lengths.curve
    values = asdict(curve)
    if calendar:
        values |= {"ts": calendar.ts, "t_anchor": calendar.t0}
    if fit.settings.seasonal:
        values["ts_age"] = curve.ts
    values |= {"phi_prime": phi_prime(curve.linf, curve.k), **fit.scores}
    return {name: float(value) for name, value in values.items() if np.isfinite(value)}


def _intervals(
    values: Mapping[str, float], draws: Mapping[str, Floats]
) -> dict[str, tuple[float, float]]:
    drawn = {**draws, "phi_prime": phi_prime(draws["linf"], draws["k"])}
    fixed = () if "ts_age" in values else ("c", "ts")
    return {name: interval(name, values[name], drawn[name]) for name in drawn if name not in fixed}


def _details(fit: GrowthFit) -> dict[str, Any]:
    details: dict[str, Any] = {"method": fit.settings.method, "seasonal": fit.settings.seasonal}
    if lengths := fit.lengths:
        details |= {
            "samples": len(lengths.samples.times),
            "bin_width": lengths.samples.width,
            "moving_average": fit.settings.moving_average,
            "linf_range": lengths.box.linf,
            "k_range": lengths.box.k_range(fit.curve.linf),
            "progression": asdict(lengths.progression),
        }
    if fit.aged:
        details |= {"aged_fish": len(fit.aged.ages), "oldest_age": fit.aged.ages.max()}
    return details | {"informative": bool(fit.aged or (lengths and lengths.progression.clear))}


def _provenance(fit: GrowthFit, source: Any, ages: Any) -> str:
    data = []
    if fit.lengths:
        counts = fit.lengths.samples.counts
        data.append(f"{counts.sum():,.0f} fish in {len(counts)} samples of {name_of(source)}")
    if fit.aged:
        data.append(
            f"{len(fit.aged.ages):,} aged fish of {name_of(source if ages is None else ages)}"
        )
    season = ", seasonal," if fit.settings.seasonal else ""
    return f"{METHOD_NAMES[fit.settings.method]}{season} on {' and '.join(data)}"


def _doubts(
    fit: GrowthFit,
    intervals: Mapping[str, tuple[float, float]],
    no_season: str | None,
    replicates: int,
) -> Iterator[str]:
    if not USUAL_PHI_PRIME[0] < phi_prime(fit.curve.linf, fit.curve.k) < USUAL_PHI_PRIME[1]:
        yield (
            f"Few fishes have a Linf of {fit.curve.linf:.3g} cm with a K of {fit.curve.k:.2g}. "
            "Give --unit if the lengths are not in cm, and check that any ages are in years."
        )
    yield from _length_doubts(fit)
    if fit.aged and (share := reached(fit.aged, fit.curve)) < WELL_SPANNED:
        yield f"The oldest fish reach only {share:.0%} of Linf, which is thus extrapolated."
    if intervals and intervals["linf"][1] > WIDEST_LINF * intervals["linf"][0]:
        linf, k = intervals["linf"], intervals["k"]
        yield (
            f"These data cannot tell Linf from K: Linf may be {linf[0]:.1f} cm with K near "
            f"{k[1]:.2g}, or {linf[1]:.1f} cm with K near {k[0]:.2g}. SPR depends heavily on Linf. "
            f"{'More old' if fit.aged else 'Aged'} fish or published estimates would narrow it."
        )
    if no_season:
        yield f"These data cannot show a season: {no_season}. Trust neither C nor ts."
    elif fit.settings.seasonal and fit.lengths and not replicates:
        yield "Without the bootstrap, nothing shows that this season is more than chance."
    if 0 < replicates < STEADY_REPLICATES:
        yield f"Intervals from {replicates} replicates are rough. Use 200 for advice."


def _length_doubts(fit: GrowthFit) -> Iterator[str]:
    if fit.lengths is None:
        return
    if not fit.lengths.progression.clear:
        step = "fit the aged fish alone with --method ages" if fit.aged else "age some fish"
        yield (
            "No modes move through these samples by more than chance, so ELEFAN has no growth to "
            f"follow and its curve may be far out. Add samples from other months, or {step}."
        )
    linf, k, box = fit.curve.linf, fit.curve.k, fit.lengths.box
    # The sides of a band are the data's own.
    searched = [("Linf", linf, box.linf), ("K", k, (0.0, box.k[1]) if box.pace else box.k)]
    for name, value, (low, high) in searched:
        if low < high and not 1.01 * low < value < 0.99 * high:
            yield (
                f"{name} is at an end of the range searched ({low:.3g} to {high:.3g}), so the "
                f"range set it and not the data. If you know better, give --{name.lower()}-range."
            )


def _no_season(fit: GrowthFit, intervals: Mapping[str, tuple[float, float]]) -> str | None:
    if fit.aged and fit.aged.through_the_year and season_p_value(fit.aged) < 0.05:
        return None
    if fit.lengths is None:
        return "the seasonal curve fits no better than the plain one, beyond chance"
    if (months := fit.lengths.samples.months) <= 4:
        return f"samples in {months} months of the year are too few"
    if fit.curve.c < FAINTEST_SEASON:
        return "the best curve has almost none"
    if intervals and (intervals["c"][0] < FAINTEST_SEASON or np.ptp(intervals["ts"]) > 0.5):
        return "resampled fish give almost no season, or one at another time of year"
    return None


def _plot(fit: GrowthFit) -> "Figure":
    from spawnwise.plots.growth import plot_growth

    return plot_growth(fit)
