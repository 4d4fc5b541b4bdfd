"""How many fish stand behind a table, which may have been raised to the whole catch."""

import numpy as np

from models.aliases import Bools, Floats

# Beyond this, what hauls have in common outweighs their size, and training goes no further.
MOST_FISH = 5000.0
_FEWEST_BINS = 5


def sample_size(counts: Floats, measured: Floats | None = None) -> tuple[Floats, Bools]:
    """The fish to credit to each row of counts, and whether the row looks raised.

    A stated number is believed. Otherwise the smallest count is taken to be one fish if the others
    are its multiples, if any is a fraction, or if the total is more than people measure.
    """
    total = counts.sum(axis=-1)
    smallest = np.where(counts > 0, counts, np.inf).min(axis=-1)
    multiples = counts / smallest[..., None]
    uniform = (np.abs(multiples - np.round(multiples)) < 1e-6).all(axis=-1)
    uniform &= (counts > 0).sum(axis=-1) >= _FEWEST_BINS
    fractional = (np.abs(counts - np.round(counts)) > 1e-6).any(axis=-1)
    raised = (uniform | fractional | (total > MOST_FISH)) & (smallest >= 2) & (total > 0)
    fish = np.where(raised, total / smallest, total)
    raised |= total > 20 * MOST_FISH
    if measured is not None:
        fish, raised = np.where(measured > 0, measured, fish), raised & ~(measured > 0)
    return np.minimum(fish, MOST_FISH), raised
