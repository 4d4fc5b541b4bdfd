"""One growth fit, by any of the four methods."""

from dataclasses import dataclass, replace

import numpy as np

from models.errors import InputError
from models.growth import search
from models.growth.ages import AgedFish, fit_ages, t0_on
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
# The aged fish must reach the first share of Linf, and start under the second.
OLDEST_OVER_LINF, YOUNGEST_OVER_LINF = 0.55, 0.85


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
            if ends is not None and self.method == "ages":
                raise InputError(f"A fit to ages searches no range of {name}. Leave the range out.")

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
    if settings.k_range is None and moving.clear:
        factor = SEASONAL_PACE_FACTOR if settings.seasonal else PACE_FACTOR
        rates = [moving.rate]
        if aged:
            rates.append(max(fit_ages(aged).rate_at(moving.length), moving.rate / 10))
        box = replace(box, pace=Pace(moving.length, min(rates) / factor, max(rates) * factor))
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
    return curve
