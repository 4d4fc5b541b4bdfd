"""Small neural networks from the summaries to the distribution of SPR.

They need no member, so they can learn from many more stocks than the members are fitted to.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ensemble.distribution import CERTAIN, Predictive
from models.aliases import Floats, Ints

# Each output is the log odds that SPR is under one of these.
THRESHOLDS = np.linspace(0.025, 0.975, 39)


@dataclass(frozen=True, eq=False)
class Scaler:
    """Standardises columns. Values are held within those seen, and a missing one is the mean."""

    low: Floats
    high: Floats
    mean: Floats
    sd: Floats

    @classmethod
    def learn(cls, rows: Floats, outer: float = 0.0005) -> Self:
        """The scaler that holds all but the `outer` share of the rows at each end."""
        rows = np.where(np.isfinite(rows), rows, np.nan).astype(float)
        rows[:, np.isnan(rows).all(axis=0)] = 0.0
        low, high = np.nanquantile(rows, [outer, 1 - outer], axis=0)
        held = np.clip(rows, low, high)
        sd = np.nanstd(held, axis=0)
        return cls(low, high, np.nanmean(held, axis=0), np.where(sd > 1e-6, sd, 1.0))

    def __call__(self, rows: Floats) -> Floats:
        return np.nan_to_num((np.clip(rows, self.low, self.high) - self.mean) / self.sd)


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of rectified linear units. The last row of each layer's matrix is its bias.

    Layers with a third, leading axis are several networks, whose outputs are averaged. `inputs`
    are the places of the summaries that they read, if not all.
    """

    scaler: Scaler
    layers: tuple[Floats, ...]
    thresholds: Floats
    inputs: Ints | None = None

    def scaled(self, summaries: Floats) -> Floats:
        """The summaries as the first layer takes them."""
        return self.scaler(summaries if self.inputs is None else summaries[:, self.inputs])

    def outputs(self, summaries: Floats) -> Floats:
        """The raw log odds, by row and threshold."""
        signal = self.scaled(summaries)
        for depth, layer in enumerate(self.layers):
            active = np.maximum(signal, 0.0) if depth else signal
            signal = active @ layer[..., :-1, :] + layer[..., -1:, :]
        return signal.mean(axis=0) if signal.ndim == 3 else signal

    def predict(self, summaries: Floats) -> Predictive:
        """Each row's distribution."""
        # Outputs are free to cross; sorting mends that and never worsens them.
        log_odds = np.sort(self.outputs(summaries).clip(1 - CERTAIN, CERTAIN - 1), axis=1)
        ends = np.full((len(log_odds), 1), CERTAIN)
        knots = np.concatenate([[0.0], self.thresholds, [1.0]])
        return Predictive(np.tile(knots, (len(log_odds), 1)), np.hstack([-ends, log_odds, ends]))
