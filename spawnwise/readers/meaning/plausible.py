"""Whether lengths can be those of a species: their kind, their unit, and fish far above Linf."""

from dataclasses import replace

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.species import LENGTH_TYPES, Species
from spawnwise.readers.fish import UNKNOWN_KIND, Fish
from spawnwise.readers.options import CM_PER_UNIT
from spawnwise.readers.wording import counted, listed

# As multiples of Linf. Fish above FAR are kept with a warning, and above TOO_FAR set aside.
FAR, TOO_FAR = 1.3, 1.5
# Were they in inches, the longest 1% of any stock would seem to start under SHORT. Under TINY,
# they can only be cm that were read as mm.
SHORT, TINY = 0.45, 0.14
MOST_SET_ASIDE = 0.1


def of_one_kind(fish: Fish, species: Species | None) -> tuple[Fish, list[str]]:
    """The fish in the species' own kind of length."""
    kinds = [LENGTH_TYPES[code] for code in np.unique(fish.kind) if code != UNKNOWN_KIND]
    ours = species.length_type if species else None
    if species is None or ours is None:
        if len(kinds) > 1:
            raise InputError(
                f"The lengths mix {' and '.join(kinds)} lengths. Keep one kind, or give "
                "length_type and [length_conversion] in the species file."
            )
        if species and kinds:
            return fish, [
                f"These are {kinds[0]} lengths, and the species has no length_type. Its Linf and "
                f"L50 are taken to be {kinds[0]} lengths too."
            ]
        return fish, []
    notes = []
    for kind in (kind for kind in kinds if kind != ours):
        if kind not in species.length_conversion:
            raise InputError(
                f"The file has {kind} lengths, but the life history of {species.name} is in "
                f"{ours} length. In the species file, put {kind} = [a, b] under "
                f"[length_conversion], where {ours} = a + b x {kind} in cm. If the file's header "
                f"is wrong, give --length-type {ours}."
            )
        (a, b), rows = species.length_conversion[kind], fish.kind == LENGTH_TYPES.index(kind)
        length = np.where(rows, np.maximum(a + b * fish.length, 0.0), fish.length)
        fish = replace(fish, length=length, width=np.where(rows, b * fish.width, fish.width))
        notes.append(f"Converted {kind} length to {ours} length, as {a:g} + {b:g} x {kind}.")
    return fish, notes


def quantile(fish: Fish, share: float) -> float:
    """The length under which this share of the fish lie."""
    order = np.argsort(fish.length)
    below = np.cumsum(fish.count[order])
    return float(fish.length[order[np.searchsorted(below, share * below[-1])]])


def _too_long(fish: Fish, limit: float) -> bool:
    """Whether more lie beyond the limit than a few slips of the pen would explain."""
    beyond = fish.length - fish.width / 2 > limit
    far, total = fish.count[beyond].sum(), fish.count.sum()
    few = far <= 2 and beyond.sum() <= 2 and far < 0.5 * total
    return far > MOST_SET_ASIDE * total and not few


def _limit(species: Species) -> float:
    return species.linf * max(TOO_FAR, 1 + 4 * species.cv_linf)


def check_unit(fish: Fish, species: Species, unit: str | None, stated: bool) -> list[str]:
    """Refuse lengths that cannot fit the species, and name the unit in which they would."""
    linf, top = species.linf, quantile(fish, 0.99)
    short = top < SHORT * linf
    if _too_long(fish, _limit(species)):
        problem = f"far too long: half are over {quantile(fish, 0.5):.4g} cm and a tenth over"
        problem += f" {quantile(fish, 0.9):.4g} cm"
    elif top < TINY * linf or (short and not stated and top < species.l50):
        problem = f"far too short: nearly all are under {top:.4g} cm"
    else:
        _check_years(fish, species)
        doubt = (
            f"Nearly all fish are under {top:.4g} cm, against a Linf of {linf:g} cm. Check the "
            "unit, and that the gear catches adults."
        )
        return [doubt] if short else []
    _check_years(fish, species)
    advice = "Check the unit, the length column, and that linf is in cm."
    if fits := _fitting_unit(fish, species, unit):
        advice = f"They would fit in {'inches' if fits == 'in' else fits}: give --unit {fits}."
    if top >= TINY * linf and short:
        advice += " If they really are juveniles in cm, confirm it with --unit cm."
    advice += _if_uncertain(species)
    read_in = "inches" if unit == "in" else unit or "their own units"
    raise InputError(
        f"Read in {read_in}, the lengths are {problem}, while the Linf of "
        f"{species.name} is {linf:g} cm. {advice}"
    )


def _if_uncertain(species: Species) -> str:
    if species.uncertainty.linf <= 0.1:
        return ""
    return (
        " But that Linf is uncertain: if the unit is right, make the species again with a local "
        "--lmax or --linf."
    )


def _fitting_unit(fish: Fish, species: Species, unit: str | None) -> str | None:
    if unit not in CM_PER_UNIT:
        return None
    top = quantile(fish, 0.9) / CM_PER_UNIT[unit] / species.linf
    misfits = {
        other: abs(np.log(top * cm / 0.8))
        for other, cm in CM_PER_UNIT.items()
        if other != unit and 0.2 < top * cm < TOO_FAR
    }
    return min(misfits, key=misfits.__getitem__, default=None)


def _check_years(fish: Fish, species: Species) -> None:
    """Refuse a file in which only some years are in another unit."""
    years, at = np.unique(fish.year, return_inverse=True)

    def share(rows: np.ndarray) -> Floats:
        return np.bincount(at, fish.count * rows) / np.bincount(at, fish.count)

    long, tiny = share(fish.length > _limit(species)), share(fish.length < TINY * species.linf)
    odd = ((long > 0.5) | (tiny == 1)) & (np.bincount(at) >= 5)
    if odd.any() and ((long < MOST_SET_ASIDE) & (tiny < 0.5)).any():
        raise InputError(
            f"The lengths of {listed(years[odd])} cannot fit a Linf of {species.linf:g} cm, though "
            "those of other years do. Put every year in one unit, or leave such a year out with "
            f'--where "year!={years[odd][0]}".{_if_uncertain(species)}'
        )


def without_giants(fish: Fish, species: Species) -> tuple[Fish, list[str]]:
    """The fish without those too far above Linf to be believed."""
    low, limit, notes = fish.length - fish.width / 2, _limit(species), []
    if (beyond := low > limit).any():
        notes.append(
            f"Set aside {_some(fish, beyond)} over {limit:.4g} cm, which is "
            f"{limit / species.linf:.2g} times Linf; the longest is {fish.length.max():.5g} cm. "
            "Check for slips of the pen, other species, or a Linf that is too low."
        )
    far = species.linf * max(FAR, 1 + 3 * species.cv_linf)
    if (kept := (low > far) & ~beyond).any():
        notes.append(
            f"Kept {_some(fish, kept)} over {far:.4g} cm, which is {far / species.linf:.2g} times "
            "Linf. If Linf is too low, SPR comes out too high."
        )
    return (fish[~beyond] if beyond.any() else fish), notes


def _some(fish: Fish, rows: np.ndarray) -> str:
    some = fish.count[rows].sum()
    return f"{counted(some, 'fish', 'fish')} ({100 * some / fish.count.sum():.2g}%)"
