"""The trained ensemble."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from ensemble.arrays import digest
from ensemble.distribution import INTERVAL, MOST_RISK, Calibration, Predictive
from ensemble.features import Features, Recipe, describe
from ensemble.kinds import kind_of
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from ensemble.stackers import Linear, Stacker, plain_average
from ensemble.summaries import columns
from ensemble.tempering import COLLAPSE, Tempering
from models.aliases import Floats, Ints
from models.member import StockData
from models.species import Species

AVERAGE, REDUCTION = "average", "catch_and_length"
LEAST_SPR, MOST_SPR = 0.005, 0.995
LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_DIRECT = columns(
    *(f"lately_{name}" for name in ("q10", "q50", "q97", "log_weight", "spr")),
    *("catch_root_from0", "catch_from_start", "effort_known", "index_known"),
    *(f"stated_{name}" for name in ("log_k", "log_m_over_k", "l50", "gear_domed", "sd_linf")),
)


def status(
    spr: Floats, p_below_limit: Floats, limit: float, target: float, most_risk: float = MOST_RISK
) -> list[str]:
    """By the estimate, except that a real chance of being under the limit is never `above`."""
    tests = [spr < limit, spr < target, p_below_limit > most_risk]
    return np.select(tests, ["below limit", "below target", "uncertain"], "above target").tolist()


def stacker_inputs(features: Features, shape: Predictive, recipe: Recipe, linf: float) -> Floats:
    """The network's quantiles, a few summaries, and the members on a scale that tames outliers."""
    quantiles = np.column_stack([shape.quantile(level) for level in LEVELS])
    names, m = recipe.member_names, np.exp(features.summaries[:, columns("stated_log_m")])
    lengths = [name.endswith(("_sl50", "_sl95")) for name in names]
    rates = [name.endswith(("_f", "_z")) for name in names]
    members = features.members / np.where(rates, m, np.where(lengths, linf, 1.0))
    return np.hstack([quantiles, features.summaries[:, _DIRECT], np.arcsinh(members)])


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
    """Each stacker corrects the network's median. `blend` names those whose mean is tempered.

    `booster` is the boosting stacker in XGBoost's own format, for use outside Spawnwise.
    `origin` says how to repeat the training, and `skill` how the result tested. `foresight` tells,
    for a record that is missing, how wide the interval would be with it. Only a general model has
    `skills`, for all fish and for each kind, and a `probe` of the stocks that it learned from.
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
    tempering: Tempering = field(default_factory=Tempering)
    foresight: Mapping[str, Linear] = field(default_factory=dict)
    skills: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)
    probe: Sequence[float] = field(default=(), repr=False)

    PARTS: ClassVar[tuple[str, ...]] = (
        *("network", "scaler", "stackers", "calibration", "novelty", "tempering", "foresight"),
    )
    most_risk: ClassVar[float] = MOST_RISK

    @property
    def format_version(self) -> int:
        """The format that it is stored in."""
        return self.recipe.format_version

    @property
    def is_general(self) -> bool:
        """Whether it learned from every kind of fish."""
        return bool(self.skills)

    @property
    def weights(self) -> str:
        """A SHA-256 of all that was learned, which is the same for any species."""
        if "_weights" not in vars(self):
            parts = {name: getattr(self, name) for name in self.PARTS}
            vars(self)["_weights"] = digest(parts, self.blend)
        return vars(self)["_weights"]

    def for_species(self, species: Species) -> Self:
        """A general model, ready to score this species, with its skill on fish of that kind."""
        if not self.is_general:
            raise ValueError("Only a general model can score another species.")
        skill = self.skills.get(kind_of(species)) or self.skills["all"]
        bound = replace(self, species=species, recipe=self.recipe.suited_to(species), skill=skill)
        vars(bound)["_weights"] = self.weights
        return bound

    def predict(
        self, stocks: Sequence[StockData], every_year: bool = False, hindsight: bool = False
    ) -> Prediction:
        """Score each stock's last sampled year, or every one from the data up to it.

        With `hindsight`, a year is scored from the later data too.
        """
        return self.score(describe(stocks, self.species, self.recipe, every_year, hindsight))

    def score(self, features: Features) -> Prediction:
        """Score rows whose features are already made."""
        shape = self.network.predict(features.summaries)
        base, inputs = self.centre(shape), self.scaler(self.inputs(features, shape))
        estimates = {name: self.member(features, name) for name in self.recipe.members}
        estimates[AVERAGE] = plain_average(np.column_stack(list(estimates.values())))
        for name, stacker in self.stackers.items():
            estimates[name] = np.clip(base + stacker.predict(inputs), LEAST_SPR, MOST_SPR)
        spr = blended(estimates, self.blend, base)
        if REDUCTION in estimates:
            reduction = estimates[REDUCTION], self.member(features, REDUCTION, "spr_change")
            stretch = self.tempering.stretch(spr, features.summaries, estimates[REDUCTION])
            spr = self.tempering(spr, features.summaries, shape.below(COLLAPSE), *reduction)
            spr, shape = spr.clip(LEAST_SPR, MOST_SPR), shape.stretched(base, stretch)
        novel = self.novelty(features.summaries).tolist()
        cautions = [
            ["unlike_training"] * new + names
            for new, names in zip(novel, features.cautions, strict=True)
        ]
        distribution = shape.moved(base, spr, self.calibration)
        return Prediction(features.stock, features.year, spr, distribution, estimates, cautions)

    def centre(self, shape: Predictive) -> Floats:
        """The network's own estimate."""
        return shape.median()

    def inputs(self, features: Features, shape: Predictive) -> Floats:
        """What the stackers see."""
        return stacker_inputs(features, shape, self.recipe, self.species.linf)

    def member(self, features: Features, name: str, estimate: str = "spr") -> Floats:
        """One of a member's estimates, in each row."""
        return features.members[:, self.recipe.member_names.index(f"{name}_{estimate}")]


def blended(estimates: Mapping[str, Floats], blend: Sequence[str], fallback: Floats) -> Floats:
    """The mean of the named stackers. The plain average has no answer if every member fails."""
    mean = plain_average(np.column_stack([estimates[name] for name in blend]))
    return np.clip(np.where(np.isnan(mean), fallback, mean), LEAST_SPR, MOST_SPR)
