"""The females' lengths, since the life history and the eggs are theirs."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Floats

# With fewer sexed fish than this, the sex ratio at length is too rough to part the others by.
FEWEST_SEXED = 50
# The sex ratio is smoothed over about this share of Linf.
_SMOOTHING = 0.03
# Where no fish is called male, the unsexed may be the males, unless they are as few as this.
_FEW_UNSEXED = 0.1


@dataclass(frozen=True, eq=False)
class Sample:
    """`counts` by year and bin, and the `fish` measured that each year's counts are worth."""

    counts: Floats
    fish: Floats

    def __add__(self, other: "Sample") -> "Sample":
        return Sample(self.counts + other.counts, self.fish + other.fish)


def can_part(female: Sample, male: Sample, unsexed: Sample) -> bool:
    """Whether the females' lengths can be told from the rest."""
    females, males, others = (sample.fish.sum() for sample in (female, male, unsexed))
    if not males:
        return bool(females and others <= _FEW_UNSEXED * females)
    return bool(females and females + males >= FEWEST_SEXED)


def share_female(female: Sample, male: Sample, mids: Floats, linf: float) -> Floats:
    """The females' share at each length, over all years. Beyond the sexed fish, the nearest."""
    near = np.exp(-np.abs(mids[:, None] - mids) / (_SMOOTHING * linf))
    females, males = (near @ sample.counts.sum(axis=0) for sample in (female, male))
    return females / (females + males)


def with_unsexed(female: Sample, unsexed: Sample, share: Floats, sexed: float) -> Sample:
    """The females, and their share of the unsexed fish of each length.

    However many the unsexed are, they are worth no more than the `sexed` fish that part them.
    """
    counts, total = unsexed.counts * share, unsexed.counts.sum(axis=1)
    fish = unsexed.fish * counts.sum(axis=1) / np.where(total > 0, total, 1)
    return female + Sample(counts, fish * sexed / (fish + sexed))
