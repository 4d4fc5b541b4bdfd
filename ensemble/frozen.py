"""Models of format 1, which must go on giving the numbers that they gave. Change nothing here."""

from typing import ClassVar

import numpy as np

from ensemble.distribution import Predictive
from ensemble.features import Features
from ensemble.model import LEVELS, Ensemble
from ensemble.summaries import columns
from models.aliases import Floats

_LIMIT, _LEAN = 0.3, 0.8
_STATISTICS = ("q10", "q50", "q97", "log_fish")
_DIRECT = columns(
    *(f"{window}_{name}" for window in ("pooled", "last") for name in _STATISTICS), "pooled_samples"
)


class Format1(Ensemble):
    """Its estimate leans to the cautious side, and it knows nothing of effort or of the males."""

    PARTS: ClassVar[tuple[str, ...]] = ("network", "scaler", "stackers", "calibration", "novelty")
    most_risk: ClassVar[float] = 0.1

    def centre(self, shape: Predictive) -> Floats:
        """The median, or as low as the 40th percentile where the limit is in real doubt."""
        risk = np.minimum(shape.below(_LIMIT), 0.5)
        return shape.quantile(0.5 - _LEAN * risk * (1 - 2 * risk))

    def inputs(self, features: Features, shape: Predictive) -> Floats:
        """What the stackers see."""
        quantiles = np.column_stack([shape.quantile(level) for level in LEVELS])
        return np.hstack([quantiles, features.summaries[:, _DIRECT], np.arcsinh(features.members)])
