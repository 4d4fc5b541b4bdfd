"""LB-SPR on one stock's own bins, for what users of the R package's app expect to see."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ensemble.sample_size import sample_size
from models.aliases import Floats
from models.composition import Composition
from models.member import Fit, Grid, Settings, StockData
from models.members.lbspr import EMPTY_SHARE, expected_shares, fit_lbspr
from models.per_recruit.model import PerRecruit
from models.species import Species

_PARAMETERS = ("f_over_m", "sl50", "sl95")


@dataclass(frozen=True, eq=False)
class LbsprFit:
    """Every sampled year, each fitted alone."""

    lengths: Composition
    species: Species

    @cached_property
    def fit(self) -> Fit:
        """The member's own answer."""
        return fit_lbspr(StockData(self.lengths), self.species, Settings())

    @cached_property
    def table(self) -> pd.DataFrame:
        """F/M, SL50 and SL95 by year, each also smoothed. NaN where the fit did not converge."""
        names = [*_PARAMETERS, *(f"{name}_smoothed" for name in _PARAMETERS)]
        kept = {n: np.where(self.fit.converged, self.fit.estimates[n], np.nan) for n in names}
        return pd.DataFrame({"year": self.fit.years, **kept})

    def residuals(self) -> pd.DataFrame:
        """Pearson residuals, a row for each year, as if the fish measured were independent."""
        lengths, expected = self.lengths, self.fit.expected
        assert expected is not None
        fish = sample_size(lengths.counts, lengths.measured)[0][:, None]
        excess = lengths.counts / lengths.totals[:, None] - expected
        residuals = excess * np.sqrt(fish / (expected * (1 - expected) + EMPTY_SHARE))
        return pd.DataFrame(np.where(self.fit.converged[:, None], residuals, np.nan), lengths.years)

    def against(self, target: float) -> tuple[pd.DataFrame, Floats] | None:
        """The last sample's shares beside what its gear would take from other stocks; the edges.

        None if that year's fit did not converge. `target` is NaN if the gear cannot fish so hard.
        """
        if not self.fit.converged[-1]:
            return None
        # The bins run on past the largest fish measured, since an unfished stock has larger ones.
        species, grid = self.species, Grid.around(self.lengths, self.species.linf)
        counts = grid.pad(self.lengths.counts[-1:])[:, : grid.tail + 1]
        edges = grid.edges[: grid.tail + 2]
        last = replace(
            self.lengths, edges=edges, years=self.lengths.years[-1:], counts=counts, measured=None
        )
        sl50, sl95 = self.table[["sl50", "sl95"]].iloc[-1].tolist()
        f = float(PerRecruit.of(species, sl50, sl95).solve(sprs=[target])[0, 0])
        shares = {
            "sampled": counts[0] / counts.sum(),
            "unfished": expected_shares(last, species, sl50, sl95, 0.0),
            "target": expected_shares(last, species, sl50, sl95, f / species.m),
        }
        return pd.DataFrame(shares), edges
