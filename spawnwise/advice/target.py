"""What would reach the target: a cut in fishing, or a larger size at first capture.

The present F is the one at which the per-recruit model gives the assessment's SPR, so the advice
agrees with the assessment, and the ends of its interval give the advice its range.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from models.errors import InputError
from models.per_recruit.model import PerRecruit
from models.per_recruit.points import lc_spawning
from models.species import Species

# SL95 over SL50 for a gear of which only SL50 is known.
ASSUMED_SPREAD = 1.15
_NOT_NEEDED = "The estimate is already at or above the target."


@dataclass(frozen=True)
class Measure:
    """A change that reaches the target, and what it does to long-run yield per recruit.

    A cut and a change in yield are shares (0.25 for 25%); a size is in cm. `high` is None when
    the low end of SPR needs more than the model can state.
    """

    value: float
    low: float
    high: float | None
    yield_change: float
    yield_low: float
    yield_high: float


@dataclass(frozen=True)
class TargetAdvice:
    """Two ways to the target. Each is a `Measure`, or None with a reason."""

    target: float
    cut: Measure | None
    cut_reason: str | None
    size: Measure | None
    size_reason: str | None
    sentences: tuple[str, ...]


class FishingGear(NamedTuple):
    """The fishery's selectivity. `ends` is the range of its SL50; `note` says what was assumed."""

    sl50: float
    sl95: float
    ends: tuple[float, ...] = ()
    known: bool = True
    note: str | None = None


class Change(NamedTuple):
    """NaN where the change cannot be stated."""

    amount: float
    yield_change: float


def fishing_gear(species: Species, sl50: float | None, sl95: float | None) -> FishingGear:
    """The selectivity fitted to catch lengths, else the species' gear, else its maturity curve."""
    if species.sample == "catch" and sl50 and sl95 and 0 < sl50 <= sl95 < math.inf:
        return FishingGear(sl50, sl95)
    if ends := species.gear.sl50:
        middle = sum(ends) / 2
        note = f"The fishery's SL50 of {middle:.1f} cm is taken from the species' gear."
        return FishingGear(middle, ASSUMED_SPREAD * middle, ends, note=note)
    note = "The fishery's selectivity is unknown, so fish are taken to be caught as they mature."
    return FishingGear(species.l50, species.l95, known=False, note=note)


def reach_target(
    species: Species,
    spr: float,
    spr_low: float,
    spr_high: float,
    sl50: float | None,
    sl95: float | None,
    target: float = 0.4,
) -> TargetAdvice:
    """The cut in fishing, and the minimum size, that would each bring SPR to `target`.

    `sl50` and `sl95` are the selectivity fitted to the lengths, NaN if there is none. Survey
    lengths say nothing of the fishery's, so `species.gear` is used for them.
    """
    if not (0 <= spr_low <= spr <= spr_high and 0 < target < 1):
        raise InputError(
            f"SPR is {spr:g} ({spr_low:g} to {spr_high:g}) and the target {target:g}. Give an "
            "estimate that lies in its interval, and a target between 0 and 1."
        )
    gear = fishing_gear(species, sl50, sl95)
    models = [
        PerRecruit.of(species, size, size * gear.sl95 / gear.sl50)
        for size in (gear.sl50, *gear.ends)
    ]
    cases = [changes(model, now, target) for model in models for now in (spr, spr_low, spr_high)]
    cuts, sizes = zip(*cases, strict=True)
    if spr >= target:
        sentences = _none_needed(spr, spr_low, target, cuts[1])
        return TargetAdvice(target, None, _NOT_NEEDED, None, _NOT_NEEDED, sentences)
    cut, size = _measure(cuts), _measure(sizes) if gear.known else None
    cut_reason = None if cut else _no_such_f(gear, spr)
    size_reason = None if size else cut_reason or _no_size(species, gear)
    said = [_say_cut(cut, target) if cut else cut_reason]
    if cut:
        said += [_say_size(size, gear) if size else size_reason, *_caveats(species, gear)]
    return TargetAdvice(target, cut, cut_reason, size, size_reason, tuple(filter(None, said)))


def changes(model: PerRecruit, spr: float, target: float) -> tuple[Change, Change]:
    """The cut, and the size, that take one SPR to the target."""
    if spr >= target:
        return Change(0.0, 0.0), Change(model.sl50, 0.0)
    f, f_target = model.solve(sprs=[spr, target])[0]
    if math.isnan(f):
        return Change(math.nan, math.nan), Change(math.nan, math.nan)
    size = lc_spawning(model, f, target * model.at(0.0).ssbpr[0, 0])
    now, after_cut, after_size = model.at([f, f_target, f], [model.sl50, model.sl50, size]).ypr[0]
    return Change(1 - f_target / f, after_cut / now - 1), Change(size, after_size / now - 1)


def _measure(cases: tuple[Change, ...]) -> Measure | None:
    best = cases[0]
    if math.isnan(best.amount):
        return None
    stated = [map(float, change) for change in cases if not math.isnan(change.amount)]
    amounts, yields = zip(*stated, strict=True)
    high = max(amounts) if len(stated) == len(cases) else None
    return Measure(amounts[0], min(amounts), high, yields[0], min(yields), max(yields))


def _none_needed(spr: float, spr_low: float, target: float, cut: Change) -> tuple[str, ...]:
    said = f"No change is needed by the estimate: SPR is {spr:.2f}, and the target {target:.2f}."
    if spr_low >= target:
        return (said,)
    amount = "a cut" if math.isnan(cut.amount) else f"a cut of {_percent(cut.amount)}"
    return (
        said,
        f"But SPR may be as low as {spr_low:.2f}, which would call for {amount} in fishing.",
    )


def _no_such_f(gear: FishingGear, spr: float) -> str:
    return (
        f"No cut or size can be worked out: with an SL50 of {gear.sl50:.1f} cm, no rate of fishing "
        f"brings the per-recruit model's SPR down to {spr:.2f}. Fishing should still fall. Check "
        "the life history and the gear, or give them to `spawnwise reference-points`."
    )


def _no_size(species: Species, gear: FishingGear) -> str:
    if gear.known:
        return "No minimum size under Linf reaches the target without a cut in fishing."
    source = "a survey's lengths do" if species.sample == "survey" else "these lengths did"
    return (
        f"No minimum size is advised, since {source} not show the fishery's selectivity. To get "
        "one, give its sl50 under [gear] in the species file."
    )


def _say_cut(cut: Measure, target: float) -> str:
    low = "none" if cut.low == 0 else _percent(cut.low)
    span = f"{low} at best, and maybe far more"
    if cut.high is not None:
        span = f"{low} to {_percent(cut.high)}"
    return (
        f"Cutting fishing mortality by {_percent(cut.value)} (range: {span}) would bring SPR to "
        f"{target:.2f}. {_say_yield(cut)}"
    )


def _say_size(size: Measure, gear: FishingGear) -> str:
    span = f"{size.low:.1f} cm at best, and maybe far more"
    if size.high is not None:
        span = f"{size.low:.1f} to {size.high:.1f} cm"
    return (
        f"So would a minimum size of {size.value:.1f} cm (range: {span}) with no cut: the length "
        f"at which half of the fish are caught, now {gear.sl50:.1f} cm. {_say_yield(size)}"
    )


def _say_yield(measure: Measure) -> str:
    best, low, high = (
        f"{round(100 * change):+d}%".replace("+0%", "0%")
        for change in (measure.yield_change, measure.yield_low, measure.yield_high)
    )
    return f"In the long run, yield per recruit would change by {best} ({low} to {high})."


def _caveats(species: Species, gear: FishingGear) -> list[str | None]:
    domed = "The figures treat the domed gear as flat-topped, so they are rough."
    return [
        "Catches would fall at first, until the spared fish have grown.",
        gear.note,
        domed if species.gear.shape == "domed" else None,
    ]


def _percent(share: float) -> str:
    return f"{max(share, 0.01):.0%}"
