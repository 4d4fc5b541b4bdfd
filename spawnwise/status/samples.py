"""From sexed fish and several fleets to the one composition a year that the ensemble takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from ensemble.sample_size import sample_size
from models.aliases import Floats
from models.composition import Composition
from models.species import Species
from spawnwise.readers import Lengths
from spawnwise.readers.cells.sexes import SEXES
from spawnwise.readers.others.fleet_catch import FleetCatch
from spawnwise.readers.wording import counted, listed
from spawnwise.status import fleets, sexes
from spawnwise.status.sexes import Sample

UNSEXED, FEMALE, MALE = SEXES


@dataclass(frozen=True, eq=False)
class Parts:
    """One stock's samples by fleet and sex, each on the years and bins of the `whole`."""

    whole: Composition
    fleets: list[str]
    samples: Mapping[tuple[str, str], Sample]

    @classmethod
    def of(cls, group: Lengths, species: Species, whole: Composition) -> "Parts":
        """Part the lengths whose composition is `whole`."""
        samples = {}
        for names, part in group.compositions(species, "fleet", "sex").items():
            rows, sample = np.searchsorted(whole.years, part.years), _empty(whole)
            sample.counts[rows] = part.counts
            sample.fish[rows] = fish_in(part)
            samples[names] = sample
        return cls(whole, list(dict.fromkeys(fleet for fleet, _ in samples)), samples)

    def sum(self, fleet: str | None = None, sex: str | None = None) -> Sample:
        """The fish of one fleet, one sex, both or neither."""
        own = (s for (f, x), s in self.samples.items() if fleet in (None, f) and sex in (None, x))
        return reduce(add, own, _empty(self.whole))

    @property
    def can_part_sexes(self) -> bool:
        """Whether enough fish were sexed to give the females' lengths."""
        return sexes.can_part(*(self.sum(sex=sex) for sex in (FEMALE, MALE, UNSEXED)))

    def by_fleet(self, females_of: Species | None = None) -> tuple[Floats, Floats]:
        """Counts by fleet, year and bin, and the fish that they are worth: of all, or females."""
        if females_of is None:
            own = [self.sum(fleet) for fleet in self.fleets]
        else:
            female, male = self.sum(sex=FEMALE), self.sum(sex=MALE)
            share = sexes.share_female(female, male, self.whole.mids, females_of.linf)
            sexed = (female + male).fish.sum()
            own = [
                sexes.with_unsexed(self.sum(fleet, FEMALE), self.sum(fleet, UNSEXED), share, sexed)
                for fleet in self.fleets
            ]
        return np.array([sample.counts for sample in own]), np.array([s.fish for s in own])


@dataclass(frozen=True, eq=False)
class Combined:
    """The `lengths` to score, the `fish` behind each year, and what was done to get them.

    `parted` names those of sex and fleet that were not simply pooled.
    """

    lengths: Composition
    fish: Floats
    parted: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def fish_in(lengths: Composition) -> Floats:
    """The fish measured in each year: as stated, as counted, or as guessed from raised counts."""
    fish, raised = sample_size(lengths.counts, lengths.measured)
    return np.where(raised, fish, counted_in(lengths))


def counted_in(lengths: Composition) -> Floats:
    """The fish measured in each year, or its total count where that is not stated."""
    measured = lengths.measured
    return lengths.totals if measured is None else np.where(measured > 0, measured, lengths.totals)


def _empty(whole: Composition) -> Sample:
    return Sample(np.zeros(whole.counts.shape), np.zeros(len(whole.years)))


def combine(parts: Parts, species: Species, catch: FleetCatch | None, females: bool) -> Combined:
    """The lengths of the whole catch, or of its `females`. With no `catch`, fleets are pooled."""
    whole, notes = parts.whole, list[str]()
    counts, fish = parts.by_fleet(species if females else None)
    raising = np.ones_like(fish)
    if catch:
        raising, notes = _raising(parts, species, catch)
    weighted = counts * raising[:, :, None]
    numbers = weighted.sum(axis=2)
    kept = numbers.sum(axis=0) > 0
    shares = numbers[:, kept] / numbers[:, kept].sum(axis=0)
    # Kish's effective size: a fleet that counts for much but is little sampled makes it small.
    worth = 1 / (shares**2 / np.maximum(fish[:, kept], 1e-300)).sum(axis=0)
    pooled = weighted.sum(axis=0)[kept]
    pooled *= (worth / pooled.sum(axis=1))[:, None]
    if females:
        notes.insert(0, on_sexes(parts))
    if not kept.all():
        notes.append(f"Skipped for having no females: {listed(whole.years[~kept])}.")
    lengths = replace(whole, years=whole.years[kept], counts=pooled, measured=worth)
    parted = ("sex",) * females + ("fleet",) * bool(catch)
    return Combined(lengths, (fish * (raising > 0)).sum(axis=0)[kept].round(), parted, tuple(notes))


def _raising(parts: Parts, species: Species, catch: FleetCatch) -> tuple[Floats, list[str]]:
    """The catch that each fish of a sample stands for, by fleet and year."""
    counts, years = parts.by_fleet()[0], parts.whole.years
    sampled = counts @ parts.whole.mids ** (species.lw_b * catch.by_weight)
    shares = fleets.catch_shares(catch, parts.fleets, years) * (sampled > 0)
    raising, known = shares / np.where(sampled > 0, sampled, 1), shares.any(axis=0)
    unit = "weight" if catch.by_weight else "number"
    notes = [f"Each fleet's lengths count by its share of the catch, given in {unit}."]
    notes += fleets.on_shares(catch, years[known], shares.sum(axis=0)[known])
    idle: Any = ((sampled > 0) & (shares == 0) & known).any(axis=1)
    if idle.any():
        names = listed(np.array(parts.fleets, object)[idle])
        notes.append(f"The lengths of {names} are left out in years when it has no catch.")
    if not known.all():
        raising[:, ~known] = 1.0
        notes.append(
            f"No fleet with lengths has a catch in {listed(years[~known])}, so those years' fish "
            "are pooled as they were measured."
        )
    return raising, notes


def on_sexes(parts: Parts) -> str:
    """What was done to get the females' lengths."""
    females, males, unsexed = (parts.sum(sex=sex).fish.sum() for sex in (FEMALE, MALE, UNSEXED))
    text = f"The lengths used are the females' ({counted(females, 'fish', 'fish')})"
    if males:
        text += f", since the life history is theirs; the males ({males:,.0f}) are left out"
    if unsexed:
        text += f". The unsexed fish ({unsexed:,.0f}) count by the females' share at their length"
    return f"{text}."
