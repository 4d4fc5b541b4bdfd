"""LB-SPR on the pooled lengths, which spares the network from learning its arithmetic."""

import numpy as np

from ensemble.windows import YEARS, Windows
from models.aliases import Floats
from models.composition import Composition, overlap_shares, year_weight
from models.member import REACH, Settings, StockData
from models.members.lbspr import fit_lbspr
from models.species import Species

EQUILIBRIUM_NAMES = tuple(
    f"equilibrium_{name}" for name in ("spr", "log_f_over_m", "sl50", "sl95", "misfit")
)
# Lengths are rescaled to this Linf, so that the unit changes nothing.
_LINF, _BINS = 20.0, 32


def summarise_equilibrium(windows: Windows, species: Species) -> Floats:
    """Rows of `EQUILIBRIUM_NAMES`."""
    scale, edges = _LINF / species.linf, np.linspace(0, REACH * _LINF, _BINS + 1)
    life = {name: getattr(species, name) * scale for name in ("linf", "l50", "l95")}
    same = {name: getattr(species, name) for name in ("k", "m", "cv_linf", "fecundity_exponent")}
    scaled = Species(species.name, **life, **same)
    counts = windows.counts[:, :YEARS]
    weights = year_weight(windows.fish[:, :YEARS]) / np.maximum(counts.sum(axis=2), 1e-300)
    pooled = np.einsum("ry,ryb->rb", weights, counts) @ overlap_shares(windows.edges * scale, edges)
    is_open = windows.open_from < counts.shape[2]
    tails = np.where(is_open, windows.edges[windows.open_from] * scale // edges[1], _BINS)
    tails = tails.clip(1, _BINS - 1).astype(int)

    out = np.zeros((len(pooled), len(EQUILIBRIUM_NAMES)))
    for tail in np.unique(tails):
        rows = tails == tail
        shares = np.column_stack([pooled[rows, :tail], pooled[rows, tail:].sum(axis=1)])
        lengths = Composition(edges[: tail + 2], np.arange(rows.sum()), shares, open_last=True)
        fit = fit_lbspr(StockData(lengths), scaled, Settings()).estimates
        gear = fit["sl50"] / _LINF, fit["sl95"] / _LINF
        misfit = np.sqrt(np.abs(fit["misfit"]))
        out[rows] = np.column_stack([fit["spr"], np.log(fit["f_over_m"] + 0.05), *gear, misfit])
    return np.nan_to_num(out)
