"""The lengths of late, in one pool that forgets as fast as the stock does, and LB-SPR's fit to it.

The fit spares the network from learning LB-SPR's arithmetic.
"""

import numpy as np

from ensemble.distribution import interpolate
from ensemble.windows import YEARS, Windows
from models.aliases import Floats
from models.composition import Composition, overlap_shares, year_weight
from models.member import REACH, Settings, StockData
from models.members.lbspr import fit_lbspr
from models.species import Species

_LEVELS = (0.1, 0.5, 0.9, 0.97)
LATELY_NAMES = (
    *(f"lately_{kind}q{100 * level:g}" for kind in ("", "shift_") for level in _LEVELS),
    *(f"lately_{name}" for name in ("log_weight", "spr", "log_f_over_m", "sl50")),
)
# A sample's weight falls each year at this share of M, within these bounds.
_FORGETTING, _FORGETTING_RANGE = 0.7, (0.1, 0.5)
# In real stocks of long-lived fish, a shift in the lengths misleads. It fades in between these M.
_SHIFT_SEEN = (0.2, 0.4)
# Lengths are rescaled to this Linf, so that the unit changes nothing.
_LINF, _BINS = 20.0, 32


def summarise_lately(windows: Windows, species: Species) -> Floats:
    """Rows of `LATELY_NAMES`. A shift is from the pool of all years."""
    counts, edges = windows.counts[:, :YEARS], windows.edges / species.linf
    even = year_weight(windows.fish[:, :YEARS])
    rate = np.clip(_FORGETTING * species.m, *_FORGETTING_RANGE)
    fading = even * np.exp(-rate * np.arange(YEARS)[::-1])

    def pool(weights: Floats) -> Floats:
        weights = weights / weights.sum(axis=1, keepdims=True)
        return np.einsum("ry,ryb->rb", weights / np.maximum(counts.sum(axis=2), 1e-300), counts)

    def quantiles(shares: Floats) -> Floats:
        below = np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1)
        at = np.broadcast_to(edges, below.shape)
        return np.column_stack([interpolate(level - 1e-9, below, at) for level in _LEVELS])

    shares = pool(fading)
    lately = quantiles(shares)
    shift = (lately - quantiles(pool(even))) * np.interp(species.m, _SHIFT_SEEN, (0, 1))
    open_at = np.where(windows.open_from < shares.shape[1], edges[windows.open_from], REACH)
    fitted = _equilibrium(shares, edges, open_at, species)
    return np.column_stack([lately, shift, np.log(fading.sum(axis=1)), fitted])


def _equilibrium(shares: Floats, edges: Floats, open_at: Floats, species: Species) -> Floats:
    life = {key: getattr(species, key) * _LINF / species.linf for key in ("linf", "l50", "l95")}
    same = {key: getattr(species, key) for key in ("k", "m", "cv_linf", "fecundity_exponent")}
    scaled, grid = Species(species.name, **life, **same), np.linspace(0, REACH, _BINS + 1)
    shares = shares @ overlap_shares(edges, grid)
    tails = (open_at / grid[1] + 1e-6).clip(1, _BINS - 1).astype(int)
    out = np.zeros((len(shares), 3))
    for tail in np.unique(tails):
        rows = tails == tail
        pooled = np.column_stack([shares[rows, :tail], shares[rows, tail:].sum(axis=1)])
        # Each row stands as a year, and LB-SPR fits each year alone.
        lengths = Composition(grid[: tail + 2] * _LINF, np.arange(rows.sum()), pooled, True)
        fit = fit_lbspr(StockData(lengths), scaled, Settings()).estimates
        out[rows] = np.c_[fit["spr"], np.log(fit["f_over_m"] + 0.05), fit["sl50"] / _LINF]
    return np.nan_to_num(out)
