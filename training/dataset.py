"""Labelled datasets: simulated stocks as features, beside their truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ensemble.features import Features, Recipe, describe
from ensemble.sample_size import sample_size
from ensemble.summaries import NAMES, Windows, summarise
from models.aliases import Floats, Ints
from models.species import Species
from simulators.stocks import Stocks
from training.plan import LABELLED, SUMMARISED, Plan


@dataclass(frozen=True, eq=False)
class Labelled:
    """A row of features and a row of truth for each stock."""

    features: Features
    truth: pd.DataFrame

    @property
    def spr(self) -> Floats:
        """The labels."""
        return self.truth["spr"].to_numpy()

    @classmethod
    def join(cls, parts: Sequence["Labelled"]) -> "Labelled":
        """All the parts' stocks."""
        truth = pd.concat([part.truth for part in parts], ignore_index=True)
        return cls(Features.join([part.features for part in parts]), truth)

    def take(self, rows: Ints) -> "Labelled":
        """Some of the stocks."""
        return Labelled(self.features.take(rows), self.truth.iloc[rows])

    def table(self, recipe: Recipe) -> pd.DataFrame:
        """One table. Every true value but the label `spr` has a name that starts with `true_`."""
        known = ("spr", "scenario", "samples", "fish", "has_catch", "has_index")
        truth = self.truth.rename(columns=lambda name: name if name in known else f"true_{name}")
        values = np.hstack([self.features.members, self.features.summaries])
        features = pd.DataFrame(values, truth.index, [*recipe.member_names, *NAMES])
        return pd.concat([truth, features], axis=1).rename_axis("stock").reset_index()


def label(stocks: Stocks, species: Species, recipe: Recipe) -> Labelled:
    """Fit the members to each stock, just as they would be to a user's."""
    fish = stocks.counts.sum(axis=2)
    programme = {
        "samples": np.count_nonzero(fish, axis=1),
        "fish": fish.sum(axis=1) / np.count_nonzero(fish, axis=1),
        "has_catch": np.isfinite(stocks.catch).any(axis=1),
        "has_index": np.isfinite(stocks.index).any(axis=1),
    }
    features = describe([stocks.data(i) for i in range(len(stocks))], species, recipe)
    return Labelled(features, pd.DataFrame(stocks.truth | programme))


def label_block(plan: Plan, block: int, stream: int = LABELLED) -> Labelled:
    """One block of the plan's labelled stocks."""
    return label(plan.draw(stream, block), plan.species, plan.recipe)


def summaries_of(stocks: Stocks, linf: float) -> Floats:
    """What `describe` gives as summaries, for a whole block at once."""
    sampled = stocks.counts.any(axis=2)
    fish = np.zeros(sampled.shape)
    fish[sampled] = sample_size(stocks.counts[sampled])[0]
    rows = Windows(stocks.edges, stocks.counts, fish, stocks.open_from, stocks.catch, stocks.index)
    return summarise(rows, linf)


def summarise_blocks(plan: Plan, blocks: range) -> tuple[np.ndarray, Floats]:
    """The summaries, in single precision, and the labels of some of the network's stocks."""
    drawn = [plan.draw(SUMMARISED, block) for block in blocks]
    summaries = np.vstack([summaries_of(stocks, plan.species.linf) for stocks in drawn])
    return summaries.astype(np.float32), np.concatenate([stocks.truth["spr"] for stocks in drawn])
