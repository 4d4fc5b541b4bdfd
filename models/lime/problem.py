"""What LIME's kernels are given, and where each parameter sits."""

from typing import NamedTuple

from models.aliases import Floats, Ints

# The parameter vector is each year's F, then the logs of these, counted from its end.
SL50, SPREAD, SIGMA_R, THETA, R0, Q = range(-6, 0)
SHARED_PARAMETERS = 6

# A year's channels are its length bins, then these: all selected fish, the catch and the index.
SELECTED, CATCH, INDEX = range(-3, 0)
EXTRA_CHANNELS = 3


class Problem(NamedTuple):
    """Ages advance by one time step, and the last `steps` of them are the plus group's year.

    `key[age, bin]` is the share of an age in each bin of the whole grid, and `seen[age, bin]` the
    same for the bins of `counts[year, bin]`, which leaves out bins that never hold a fish.
    The logs of the series are NaN in years without a value. `nu` keeps the latest deviations, and
    `budget` counts down the evaluations that a search may still spend.

    F is searched on its own scale, where its penalty is quadratic and zero is an ordinary bound.
    A catch series ties each F to R0 by their product, and then `log_f` searches its log instead.
    """

    m: float
    steps: int
    mids: Floats
    key: Floats
    seen: Floats
    weight: Floats
    counts: Floats
    totals: Floats
    log_catch: Floats
    log_index: Floats
    log_f: bool
    nu: Floats
    budget: Ints
