"""Labelled datasets: simulated stocks as features, beside their truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ensemble.features import Features, Recipe, describe
from ensemble.kinds import kind_of
from ensemble.model import REDUCTION
from ensemble.sample_size import sample_size
from ensemble.summaries import NAMES, NAMES_OF_FORMAT_1, columns, summarise
from ensemble.windows import YEARS, Windows, cut
from models.aliases import Floats, Ints
from models.species import Species
from simulators.stocks import Stocks, block_generator
from training.plan import LABELLED, LOOKING_BACK, SUMMARISED, Plan

# The share of stocks that also teach the network hindsight.
_LOOKING_BACK = 0.25
_TRUTH_ADDED = ("true_depletion", "true_catch_over_peak", "has_effort", "kind")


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
        known = (
            "spr",
            "scenario",
            "samples",
            "fish",
            "has_catch",
            "has_index",
            "has_effort",
            "kind",
        )
        truth = self.truth.rename(columns=lambda name: name if name in known else f"true_{name}")
        values = np.hstack([self.features.members, self.features.summaries])
        features = pd.DataFrame(values, truth.index, [*recipe.member_names, *NAMES])
        table = pd.concat([truth, features], axis=1).rename_axis("stock").reset_index()
        # Programs may count on the places of the columns that format 1 had.
        added = {*_TRUTH_ADDED, *NAMES[len(NAMES_OF_FORMAT_1) :]}
        return table[sorted(table, key=lambda name: name in added or name.startswith(REDUCTION))]


def label(stocks: Stocks, recipe: Recipe, species: Species | None = None) -> Labelled:
    """Fit the members to each stock, just as they would be to a user's who gave this species."""
    fish, records = stocks.counts.sum(axis=2), stocks.records
    programme = {
        "samples": np.count_nonzero(fish, axis=1),
        "fish": fish.sum(axis=1) / np.count_nonzero(fish, axis=1),
        "has_catch": np.isfinite(records.catch).any(axis=1),
        "has_index": np.isfinite(records.index).any(axis=1),
        "has_effort": np.isfinite(records.effort).any(axis=1) | (records.effort_trend != ""),
        "kind": kind_of(stocks.species),
    }
    given = [stocks.data(i) for i in range(len(stocks))]
    features = describe(given, species or stocks.species, recipe)
    return Labelled(features, pd.DataFrame(stocks.truth | programme))


def label_block(plan: Plan, block: int, stream: int = LABELLED) -> Labelled:
    """One block of the plan's labelled stocks."""
    stocks = plan.draw(stream, block)
    own = stocks.species is plan.species
    return label(stocks, plan.recipe if own else plan.recipe.suited_to(stocks.species))


def summaries_of(stocks: Stocks, stock: Ints, ago: Ints, years: int = YEARS) -> Floats:
    """What `describe` gives as summaries, for many rows at once. Earlier years have hindsight."""
    sampled = stocks.counts.any(axis=2)
    fish = np.zeros(sampled.shape)
    fish[sampled] = sample_size(stocks.counts[sampled])[0]
    whole = Windows(stocks.edges, stocks.counts, fish, stocks.open_from, stocks.records)
    return summarise(cut(whole, stock, ago, ago > 0, years), stocks.species, years)


def summarise_blocks(plan: Plan, blocks: range) -> tuple[np.ndarray, Floats]:
    """The network's inputs, in half precision, and their labels.

    Each stock gives its last year, and some an earlier one too.
    """
    inputs, labels, read = [], [], columns(*plan.shape.inputs)
    for block in blocks:
        stocks, rng = plan.draw(SUMMARISED, block), block_generator(plan.seed, LOOKING_BACK, block)
        sampled = stocks.counts[:, ::-1].sum(axis=2) > 0
        earlier = (rng.random(sampled.shape) * sampled).argmax(axis=1)
        again = np.flatnonzero((earlier > 0) & (rng.random(len(stocks)) < _LOOKING_BACK))
        again = again[: len(again) * (plan.design == "realistic")]
        stock = np.append(np.arange(len(stocks)), again)
        ago = np.append(np.zeros_like(earlier), earlier[again])
        inputs.append(summaries_of(stocks, stock, ago, plan.years)[:, read].astype(np.float16))
        labels.append(stocks.spr[stock, -1 - ago])
    return np.vstack(inputs), np.concatenate(labels)
