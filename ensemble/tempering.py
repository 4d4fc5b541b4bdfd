"""The stackers' answer, drawn towards two members that real stocks have shown to be robust."""

from dataclasses import dataclass

import numpy as np

from ensemble.distribution import Predictive
from ensemble.summaries import columns
from models.aliases import Floats


@dataclass(frozen=True)
class Tempering:
    """The weights of LB-SPR on the pooled lengths, and of catch-and-length."""

    equilibrium: float = 0.0
    reduction: float = 0.0

    def __call__(
        self, spr: Floats, shape: Predictive, reduction: Floats, summaries: Floats
    ) -> Floats:
        """The tempered estimate."""
        equilibrium = summaries[:, columns("equilibrium_spr")[0]]
        pull = self.equilibrium * (equilibrium - spr)
        return spr + pull + self.reduction * np.nan_to_num(reduction - spr)


ON_REAL_STOCKS = Tempering(0.2, 0.0)
