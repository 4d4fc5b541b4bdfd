"""The trained ensemble."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ensemble.distribution import INTERVAL, MOST_RISK, Calibration, Predictive
from ensemble.features import Features, Recipe, describe
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from ensemble.stackers import Stacker, plain_average
from ensemble.summaries import NAMES
from models.aliases import Floats, Ints
from models.member import StockData
from models.species import Species

AVERAGE = "average"
LEAST_SPR, MOST_SPR = 0.005, 0.995
_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_DIRECT = [
    NAMES.index(f"{window}_{statistic}")
    for window in ("pooled", "last")
    for statistic in ("q10", "q50", "q97", "log_fish")
] + [NAMES.index("pooled_samples")]


def stacker_inputs(features: Features, shape: Predictive) -> Floats:
    """The network's quantiles, a few summaries, and the members on a scale that tames outliers."""
    quantiles = np.column_stack([shape.quantile(level) for level in _LEVELS])
    return np.hstack([quantiles, features.summaries[:, _DIRECT], np.arcsinh(features.members)])


def status(spr: Floats, p_below_limit: Floats, limit: float, target: float) -> list[str]:
    """By the estimate, except that a real chance of being under the limit is never `above`."""
    tests = [spr < limit, spr < target, p_below_limit > MOST_RISK]
    return np.select(tests, ["below limit", "below target", "uncertain"], "above target").tolist()


@dataclass(frozen=True, eq=False)
class Prediction:
    """A row for each stock and year scored. `estimates` has each member's and stacker's SPR."""

    stock: Ints
    year: Ints
    spr: Floats
    distribution: Predictive
    estimates: dict[str, Floats]
    cautions: list[list[str]]

    def below(self, threshold: float) -> Floats:
        """The chance that SPR is under the threshold."""
        return self.distribution.below(threshold)

    def interval(self) -> tuple[Floats, Floats]:
        """The ends of the 90% interval."""
        return self.distribution.quantile(INTERVAL[0]), self.distribution.quantile(INTERVAL[1])


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Each stacker corrects the network's estimate. `blend` names those whose mean is reported.

    `booster` is the boosting stacker in XGBoost's own format, for use outside Spawnwise.
    `origin` says how to repeat the training, and `skill` how the result tested.
    """

    species: Species
    design: str
    recipe: Recipe
    network: Network
    scaler: Scaler
    stackers: Mapping[str, Stacker]
    blend: tuple[str, ...]
    calibration: Calibration
    novelty: Novelty
    booster: bytes = field(repr=False, default=b"")
    origin: Mapping[str, Any] = field(default_factory=dict)
    skill: Mapping[str, Any] = field(default_factory=dict)

    def predict(self, stocks: Sequence[StockData], every_year: bool = False) -> Prediction:
        """Score each stock's last sampled year, or every one from the data up to it."""
        return self.score(describe(stocks, self.species, self.recipe, every_year))

    def score(self, features: Features) -> Prediction:
        """Score rows whose features are already made."""
        shape = self.network.predict(features.summaries)
        base, inputs = shape.estimate(), self.scaler(stacker_inputs(features, shape))
        estimates = {name: self.member(features, name) for name in self.recipe.members}
        estimates[AVERAGE] = plain_average(np.column_stack(list(estimates.values())))
        for name, stacker in self.stackers.items():
            estimates[name] = np.clip(base + stacker.predict(inputs), LEAST_SPR, MOST_SPR)
        spr = blended(estimates, self.blend, base)
        novel = self.novelty(features.summaries).tolist()
        cautions = [
            ["unlike_training"] * new + names
            for new, names in zip(novel, features.cautions, strict=True)
        ]
        distribution = shape.moved(spr, self.calibration)
        return Prediction(features.stock, features.year, spr, distribution, estimates, cautions)

    def member(self, features: Features, name: str, estimate: str = "spr") -> Floats:
        """One of a member's estimates, in each row."""
        return features.members[:, self.recipe.member_names.index(f"{name}_{estimate}")]


def blended(estimates: Mapping[str, Floats], blend: Sequence[str], fallback: Floats) -> Floats:
    """The mean of the named stackers. The plain average has no answer if every member fails."""
    mean = plain_average(np.column_stack([estimates[name] for name in blend]))
    return np.clip(np.where(np.isnan(mean), fallback, mean), LEAST_SPR, MOST_SPR)
