"""One growth fit, by any of the four methods."""

from dataclasses import dataclass, fields, replace

import numpy as np

from models.errors import InputError
from models.growth import search
from models.growth.ages import AgedFish, bend_p_value, fit_ages, t0_on
from models.growth.curve import Curve, pauly_t0
from models.growth.progression import Progression, measure_progression
from models.growth.restructuring import Restructured, restructure
from models.growth.samples import Samples
from models.growth.score import rn
from models.growth.search import Box, Pace

METHODS = ("elefan", "elefan-ga", "ages", "joint")
LINF_OVER_LARGEST = (0.8, 1.4)
K_RANGE = (0.05, 4.0)
# How far ELEFAN may stray from the measured speed of the modes, which ignores seasons.
PACE_FACTOR, SEASONAL_PACE_FACTOR = 1.15, 1.3
# Pa hardly changes along the ridge of Linf and K, so a joint score would let chance peaks overrule
# good ages. Where the oldest reach this share of Linf, it stays within this factor of theirs.
WELL_SPANNED, AGED_LINF_FACTOR = 0.8, 1.12
# A joint fit's speed lies between the ages' and the modes'. Both the gear and ELEFAN's score pull
# it down, so there is more room above.
JOINT_PACE = (0.97, 1.1)
# The aged fish must reach the first share of Linf, and start under the second.
OLDEST_OVER_LINF, YOUNGEST_OVER_LINF = 0.55, 0.85
# They must also bend away from a straight line at this level, or Linf has no upper bound.
BEND_LEVEL = 0.02


def only_for_elefan(setting: str) -> InputError:
    """The error for a setting that a fit to ages would ignore."""
    flag = setting.replace("_", "-")
    return InputError(f"--{flag} is for ELEFAN, and does nothing in a fit to ages. Leave it out.")


@dataclass(frozen=True)
class Settings:
    """How to fit. A range that is left out is set from the data."""

    method: str = "elefan-ga"
    seasonal: bool = False
    moving_average: int = 5
    damp_rare: bool = False
    linf_range: tuple[float, float] | None = None
    k_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"The method is {self.method!r}. Choose one of: {', '.join(METHODS)}.")
        for name, ends, least in (("Linf", self.linf_range, 1.0), ("K", self.k_range, 0.005)):
            if ends is not None and not (len(ends) == 2 and least <= ends[0] <= ends[1] < np.inf):
                raise InputError(
                    f"The range of {name} is {ends}. Give two numbers from {least:g} up, the lower "
                    "one first."
                )
        if self.method == "ages":
            for field in fields(self)[2:]:
                if getattr(self, field.name) != field.default:
                    raise only_for_elefan(field.name)

    def restructured(self, samples: Samples) -> Restructured:
        """The samples, scored as these settings say."""
        table = samples.edges, samples.times, samples.counts
        return restructure(*table, self.moving_average, self.damp_rare)


@dataclass(frozen=True, eq=False)
class LengthFit:
    """What ELEFAN saw and found. `curve` is on the calendar, so its t0 is t_anchor."""

    samples: Samples
    restructured: Restructured
    progression: Progression
    box: Box
    curve: Curve

    @property
    def explained(self) -> float:
        """ESP/ASP."""
        return search.explained_by(self.restructured, self.curve)


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """A curve on the clock of age, with the data behind it. Without ages, its t0 is Pauly's."""

    settings: Settings
    curve: Curve
    lengths: LengthFit | None
    aged: AgedFish | None

    @property
    def scores(self) -> dict[str, float]:
        """`rn` and `esp_over_asp` of the lengths, `pa` of the ages, and the `score` maximised."""
        share = self.lengths.explained if self.lengths else np.nan
        pa = self.aged.explained(self.curve) if self.aged else np.nan
        score = {"ages": pa, "joint": share + pa}.get(self.settings.method, rn(share))
        return {"score": score, "rn": rn(share), "esp_over_asp": share, "pa": pa}


def fit_curve(
    settings: Settings, samples: Samples | None, aged: AgedFish | None, rng: np.random.Generator
) -> GrowthFit:
    """Fit whichever of `samples` (from `Samples.usable`) and `aged` the method takes."""
    if aged:
        aged.check(settings.seasonal and samples is None)
    if samples is None:
        assert aged is not None
        return GrowthFit(settings, _spanned(aged, fit_ages(aged, settings.seasonal)), None, aged)
    _check_scales(settings, samples, aged)
    restructured = settings.restructured(samples)
    if not restructured.asp:
        raise InputError("The samples have no peaks for ELEFAN to follow. Try wider bins.")
    box, progression = _narrowed(settings, samples, aged, rng)
    if settings.method == "elefan":
        found = search.surface_search(restructured, box, rng)
    else:
        found = search.global_search(restructured, box, rng, aged=aged)
    lengths = LengthFit(samples, restructured, progression, box, found)
    return GrowthFit(settings, on_age_clock(found, aged), lengths, aged)


def on_age_clock(curve: Curve, aged: AgedFish | None) -> Curve:
    """A curve found on the calendar, with the aged fish's t0 or else Pauly's."""
    return curve.starting_at(t0_on(aged, curve) if aged else pauly_t0(curve.linf, curve.k))


def reached(aged: AgedFish, curve: Curve) -> float:
    """The curve's length at the oldest age, as a share of Linf."""
    return float(curve.length(aged.ages.max()) / curve.linf)


def _check_scales(settings: Settings, samples: Samples, aged: AgedFish | None) -> None:
    sampled, bins = samples.quantile(0.95), len(samples.edges) - 1
    if settings.moving_average > bins:
        raise InputError(f"--moving-average is wider than all {bins} bins. Try 5, 7 or 9.")
    if (ends := settings.linf_range) and (ends[1] < samples.quantile(0.5) or ends[0] > 5 * sampled):
        raise InputError(
            f"--linf-range is {ends[0]:g} to {ends[1]:g} cm, but the large fish are {sampled:.3g} "
            "cm long. Give the range in cm."
        )
    if aged and not 0.45 < (read := np.quantile(aged.lengths, 0.95)) / sampled < 2.3:
        raise InputError(
            f"The large aged fish are {read:.3g} cm long, and the large sampled ones {sampled:.3g} "
            "cm. Check that the two files are of one species, and in one unit."
        )


def _narrowed(
    settings: Settings, samples: Samples, aged: AgedFish | None, rng: np.random.Generator
) -> tuple[Box, Progression]:
    largest = samples.quantile(0.995)
    if aged:
        largest = max(largest, float(np.quantile(aged.lengths, 0.995)))
    linf = (LINF_OVER_LARGEST[0] * largest, LINF_OVER_LARGEST[1] * largest)
    # Cohorts under two and a half bins apart cannot show as separate peaks.
    resolvable = 2.5 * samples.width / (largest - samples.quantile(0.05))
    k = (K_RANGE[0] if aged else float(np.clip(resolvable, K_RANGE[0], 1.0)), K_RANGE[1])
    box = Box(settings.linf_range or linf, settings.k_range or k, settings.seasonal)
    moving = measure_progression(samples, Box(box.linf, k), rng)
    factor = SEASONAL_PACE_FACTOR if settings.seasonal else PACE_FACTOR
    rates, room = [moving.rate] if moving.clear else [], (1 / factor, factor)
    alone = aged and fit_ages(aged, settings.seasonal and aged.through_the_year)
    if aged and alone and alone.linf > AGED_LINF_FACTOR**2 * moving.length:
        rates.append(alone.rate_at(moving.length))
        room = room if settings.seasonal else JOINT_PACE
        if settings.linf_range is None and reached(aged, alone) >= WELL_SPANNED:
            box = replace(box, linf=(alone.linf / AGED_LINF_FACTOR, alone.linf * AGED_LINF_FACTOR))
    if settings.k_range is None and rates:
        box = replace(box, pace=Pace(moving.length, room[0] * min(rates), room[1] * max(rates)))
    return box, moving


def _spanned(aged: AgedFish, curve: Curve) -> Curve:
    youngest, oldest = np.sort(aged.ages)[[1, -2]]
    ages = f"The ages ({aged.ages.min():g} to {aged.ages.max():g}) do not span the growth curve"
    if curve.length(oldest) < OLDEST_OVER_LINF * curve.linf:
        raise InputError(
            f"{ages}: the oldest fish are still growing fast, so Linf cannot be seen. Add old "
            "fish, or add dated lengths with --method joint."
        )
    if curve.length(youngest) > YOUNGEST_OVER_LINF * curve.linf:
        raise InputError(
            f"{ages}: even the youngest fish are nearly full-grown, so K cannot be seen. Add "
            "young fish."
        )
    if bend_p_value(aged) > BEND_LEVEL:
        raise InputError(
            f"{ages}: a straight line fits them as well, so Linf cannot be told from K. Add "
            "younger and older fish, or add dated lengths with --method joint."
        )
    return curve
