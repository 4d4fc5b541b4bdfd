"""Whether a stock's lengths look like any that the ensemble was trained on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ensemble.stackers import squared_distances
from ensemble.summaries import NAMES
from models.aliases import Bools, Floats

FALSE_ALARMS = 0.025
_SHAPE = [i for i, name in enumerate(NAMES) if name.startswith(("recent_bin", "last_bin"))]
_FISH = NAMES.index("last_log_fish")
_KEPT, _NEIGHBOURS = 2000, 5


@dataclass(frozen=True, eq=False)
class Novelty:
    """Histograms of some training stocks, and how far a stock may lie from the nearest of them.

    Small samples lie further off by chance, so the limit is a line in the log of the fish.
    """

    examples: Floats
    slope: float
    limit: float

    @classmethod
    def learn(cls, summaries: Floats) -> Self:
        """Keep some rows as examples, and set the limit on the others."""
        kept = min(_KEPT, len(summaries) // 2)
        others = summaries[kept : 3 * kept].astype(float)
        level = cls(summaries[:kept, _SHAPE].astype(np.float32).astype(float), 0.0, 0.0)
        fish = others[:, _FISH] - others[:, _FISH].mean()
        sloped = replace(level, slope=float(fish @ level.score(others) / (fish @ fish + 1e-6)))
        return replace(sloped, limit=float(np.quantile(sloped.score(others), 1 - FALSE_ALARMS)))

    def score(self, summaries: Floats) -> Floats:
        """The log distance to the nearest examples, less what the sample's size explains."""
        distances = squared_distances(summaries[:, _SHAPE], self.examples)
        nearest = np.partition(distances, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS].mean(axis=1)
        return np.log(nearest + 1e-9) / 2 - self.slope * summaries[:, _FISH]

    def __call__(self, summaries: Floats) -> Bools:
        return self.score(summaries) > self.limit
