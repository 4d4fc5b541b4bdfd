"""How many fish stand behind a table, which may have been raised to the whole catch."""

import numpy as np

from models.aliases import Bools, Floats

# Beyond this, what hauls have in common outweighs their size, and training goes no further.
MOST_FISH = 5000.0
_FEWEST_BINS = 5
# The median of |z| for a standard normal, and the variance of a fourth difference of such.
_MEDIAN_OF_NORMAL, _FOURTH_DIFFERENCE = 0.6745, 70.0


def sample_size(
    counts: Floats, measured: Floats | None = None, *, format_version: int = 2
) -> tuple[Floats, Bools]:
    """The fish to credit to each row of counts, and whether the row looks raised.

    A stated number is believed. Otherwise the smallest count is taken to be one fish if the others
    are its multiples. If there are fractions, or more fish than people measure, one fish is the
    smallest count or what the scatter between bins implies, whichever is more.

    Models of format 1 keep their own rule: no scatter, and no smallest count under 2.
    """
    total = counts.sum(axis=-1)
    smallest = np.where(counts > 0, counts, np.inf).min(axis=-1)
    uniform = _whole(counts / smallest[..., None]).all(axis=-1)
    uniform &= (counts > 0).sum(axis=-1) >= _FEWEST_BINS
    fractional = ~_whole(counts).all(axis=-1)
    scaled = (uniform | fractional | (total > MOST_FISH)) & (total > 0)
    huge = total > 20 * MOST_FISH
    if format_version == 1:
        scaled &= smallest >= 2
        each, raised = np.where(scaled, smallest, 1.0), scaled | huge
    else:
        # Sharing whole fish among other bins makes fractions too, but keeps their total whole.
        weighted = fractional & ~_whole(total)
        scaled = (scaled & (smallest > 1 + 1e-6)) | huge | (weighted & (total > MOST_FISH))
        each, raised = np.where(scaled, np.maximum(smallest, 1.0), 1.0), scaled | weighted
        if (uneven := scaled & ~uniform).any():
            each[uneven] = np.maximum(each[uneven], list(map(_from_scatter, counts[uneven])))
    fish = total / each
    if measured is not None:
        fish, raised = np.where(measured > 0, measured, fish), raised & ~(measured > 0)
    return np.minimum(fish, MOST_FISH), raised


def _whole(values: Floats) -> Bools:
    return np.abs(values - np.round(values)) < 1e-6


def _from_scatter(counts: Floats) -> float:
    """What one fish counts for: the roots of Poisson counts, times c, have a variance of c / 4.

    Fourth differences take out the shape of the distribution, and their median any sharp edge.
    """
    wiggles = np.diff(np.sqrt(np.where(counts > 0, counts, np.nan)), 4)
    wiggles = np.abs(wiggles[~np.isnan(wiggles)])
    if len(wiggles) < _FEWEST_BINS:
        return 0.0
    return float(4 * (np.median(wiggles) / _MEDIAN_OF_NORMAL) ** 2 / _FOURTH_DIFFERENCE)
