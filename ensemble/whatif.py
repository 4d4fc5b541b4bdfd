"""What a fact that has not been stated would do to the last year's answer."""

from dataclasses import asdict, replace

import numpy as np

from ensemble.distribution import Predictive
from ensemble.features import Features, describe, fit_members, member_features, prepare, windows
from ensemble.model import LEVELS, REDUCTION, Ensemble
from ensemble.network import Network
from ensemble.sample_size import MOST_FISH
from ensemble.summaries import columns, summarise
from models.aliases import Floats
from models.knowledge import log_sd
from models.member import EFFORT_TRENDS, StockData
from models.species import Species

SHAPES = ("flat-topped", "domed")
# "Better" is this share of the present log sd, and "more" this many times the fish.
BETTER, MORE_FISH = 0.5, 4.0
Answer = tuple[float, float, float]


def answers(ensemble: Ensemble, data: StockData) -> dict[tuple[str, str], Answer]:
    """SPR and its interval under each `effort` trend and each `gear` shape, where not stated."""
    if ensemble.format_version == 1 or ensemble.design != "realistic":
        return {}
    case, found = _Case(ensemble, data), {}
    if not case.has("effort"):
        for trend in EFFORT_TRENDS:
            found["effort", trend] = case.answer(data=replace(data, effort_trend=trend))
    for shape, species in _with_each_shape(ensemble).items():
        found["gear", shape] = case.answer(species)
    return found


def narrowing(ensemble: Ensemble, data: StockData) -> dict[str, float]:
    """The width to expect of the interval, once each missing fact is known.

    The facts are `effort`, `catch`, `gear`, a `BETTER` `linf` or `m_over_k`, and `MORE_FISH`.
    """
    if ensemble.format_version == 1 or ensemble.design != "realistic":
        return {}
    case, species = _Case(ensemble, data), ensemble.species
    now, summaries = _width(case.answer()), case.features.summaries
    seen = foresight_inputs(ensemble.network, summaries, ensemble.network.predict(summaries))
    widths = {
        fact: now * float(np.clip(ratio.predict(seen)[0], 0.2, 1.0))
        for fact, ratio in ensemble.foresight.items()
        if not case.has(fact)
    }
    if shapes := _with_each_shape(ensemble):
        widths["gear"] = float(np.mean([_width(case.answer(one)) for one in shapes.values()]))
    for name in ("linf", "m_over_k") if ensemble.is_general else ():
        if log_sd(species)[name] > 0:
            widths[name] = _width(case.answer(better_known(species, name)))
    widths["fish"] = _width(case.answer(more_fish=MORE_FISH))
    return {fact: min(width, now) for fact, width in widths.items()}


def foresight_inputs(network: Network, summaries: Floats, shape: Predictive) -> Floats:
    """What is known before a record is: the summaries, and the distribution that they give."""
    quantiles = np.column_stack([shape.quantile(level) for level in LEVELS])
    return np.hstack([network.scaled(summaries), quantiles, quantiles**2])


def better_known(species: Species, name: str) -> Species:
    """The species with `BETTER` times the log sd of `linf` or of `m_over_k`."""
    known = asdict(species.uncertainty)
    known[name] = float(np.sqrt((1 + known[name] ** 2) ** BETTER**2 - 1))
    draws, drawn = known["draws"], "linf" if name == "linf" else "m"
    if drawn in draws:
        logs = np.log(draws[drawn]) - np.log(draws.get("k", 1.0) if drawn == "m" else 1.0)
        factors = np.exp((BETTER - 1) * (logs - logs.mean()))
        for key in {drawn, "l50" if drawn == "linf" else drawn} & draws.keys():
            draws[key] = (draws[key] * factors).tolist()
    return species.replace(uncertainty=known)


def _with_each_shape(ensemble: Ensemble) -> dict[str, Species]:
    species = ensemble.species
    key = "gear" if species.sample == "catch" else "survey_gear"
    gear = getattr(species, key)
    if not ensemble.is_general or gear.shape != "unknown":
        return {}
    return {shape: species.replace(**{key: replace(gear, shape=shape)}) for shape in SHAPES}


def _width(answer: Answer) -> float:
    return answer[2] - answer[1]


class _Case:
    """One stock's last year. The members that read only lengths are fitted once."""

    def __init__(self, ensemble: Ensemble, data: StockData) -> None:
        self.ensemble, self.data = ensemble, data
        self.features = describe([data], ensemble.species, ensemble.recipe)

    def has(self, fact: str) -> bool:
        stated = fact == "effort" and self.data.effort_trend
        return bool(stated or self.features.summaries[0, columns(f"{fact}_known")[0]])

    def answer(
        self, species: Species | None = None, data: StockData | None = None, more_fish: float = 1.0
    ) -> Answer:
        recipe, data, features = self.ensemble.recipe, data or self.data, self.features
        members = self._refitted(species) if species else features.members
        seen = windows(data, features.year, recipe)
        seen = replace(seen, fish=np.minimum(seen.fish * more_fish, MOST_FISH))
        summaries = summarise(seen, species or self.ensemble.species, recipe.years)
        scored = self.ensemble.score(
            Features(features.stock, features.year, summaries, members, [[]])
        )
        low, high = scored.interval()
        return float(scored.spr[0]), float(low[0]), float(high[0])

    def _refitted(self, species: Species) -> Floats:
        recipe, members = self.ensemble.recipe, self.features.members.copy()
        alone = replace(recipe, members={REDUCTION: recipe.members[REDUCTION]})
        fits = fit_members(prepare(self.data, species.linf), self.features.year[0], species, alone)
        places = [recipe.member_names.index(name) for name in alone.member_names]
        members[0, places] = member_features(fits, alone)
        return members
