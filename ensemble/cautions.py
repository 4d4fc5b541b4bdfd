"""The named warnings that say when not to trust an estimate."""

from collections.abc import Mapping

import numpy as np

from ensemble.sample_size import sample_size
from models.aliases import Floats
from models.composition import Composition
from models.curves import ogive
from models.member import Fit
from models.species import Species

FEW_FISH = 100
_ABOVE_LINF, _IMMATURE, _NEAR_LINF, _APART = 0.1, 0.7, 0.85, 0.45
# A mode counts if the valley beside it is this low, and this share of the fish lies on its side.
_VALLEY, _SIDE = 0.4, 0.12
_YEARS_APART = 2.0
# Simulated bins are at most a tenth of Linf wide.
_FEWEST_BINS_TO_LINF = 8

SENTENCES = {
    "unlike_training": "These lengths are unlike those of any simulated stock, so the interval "
    "may be too narrow. Check the unit, the species and the life history.",
    "few_fish": f"Fewer than {FEW_FISH} fish were measured, which may be only a haul or two.",
    "above_linf": f"More than {_ABOVE_LINF:.0%} of the fish are longer than Linf. If Linf is too "
    "low, SPR is too high.",
    "mostly_immature": f"More than {_IMMATURE:.0%} of the fish are immature. Either fishing is "
    "hard, or the sample misses the adults.",
    "selectivity_near_linf": "The gear seems to select only fish near Linf, whose lengths say "
    "little about mortality.",
    "two_modes": "The lengths have two modes that no cohort explains. The sample may mix gears, "
    "grounds or species.",
    "members_apart": f"The members' estimates are more than {_APART} apart, so at least one of "
    "them does not suit these lengths.",
    "coarse_bins": "The bins are wider than any that the model learned from. Give finer ones if "
    "you have them.",
    "raised_counts": "The counts look raised to the whole catch, so the number of fish measured "
    "is a guess. State it with --sample-size.",
}


def cautions(
    given: Composition,
    prepared: Composition,
    year: int,
    fits: Mapping[str, Fit],
    species: Species,
    format_version: int,
) -> list[str]:
    """The warnings that one year's lengths and the members' fits call for."""
    last = given.between(year, year)
    shares = last.counts[0] / last.totals[0]
    fish, raised = sample_size(last.counts, last.measured, format_version=format_version)
    beyond = np.clip((given.edges[1:] - species.linf) / np.diff(given.edges), 0, 1)
    answered = {name: fit.estimates for name, fit in fits.items() if fit.converged[-1]}
    sprs = [estimates["spr"][-1] for estimates in answered.values()]
    sl50s = [estimates["sl50"][-1] for estimates in answered.values() if "sl50" in estimates]
    recent = prepared.between(year - 2, year)
    raised_by = {
        "few_fish": fish[0] < FEW_FISH,
        "above_linf": shares @ beyond > _ABOVE_LINF,
        "mostly_immature": 1 - shares @ ogive(given.mids, species.l50, species.l95) > _IMMATURE,
        "selectivity_near_linf": sum(s > _NEAR_LINF * species.linf for s in sl50s) > len(sl50s) / 2,
        "two_modes": _two_modes(recent.mids, recent.counts.sum(axis=0), species),
        "members_apart": max(sprs, default=0) - min(sprs, default=0) > _APART,
        "coarse_bins": given.width > species.linf / _FEWEST_BINS_TO_LINF,
        "raised_counts": raised[0],
    }
    return [name for name, applies in raised_by.items() if applies]


def _two_modes(mids: Floats, counts: Floats, species: Species) -> bool:
    """Whether a clear valley parts two modes that are too far apart to be successive cohorts."""
    smooth = np.convolve(counts, [0.25, 0.5, 0.25])[1:-1]
    lower = np.minimum(np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1])
    before = np.cumsum(counts) / counts.sum()
    valleys = (smooth < _VALLEY * lower) & (np.minimum(before, 1 - before) > _SIDE)
    valleys &= lower - smooth > 3 * np.sqrt(lower)
    for valley in np.flatnonzero(valleys):
        small, large = mids[smooth[:valley].argmax()], mids[valley + smooth[valley:].argmax()]
        if large > species.linf - (species.linf - small) * np.exp(-species.k * _YEARS_APART):
            return True
    return False
