"""Fish at length in a steady state, when mortality changes from bin to bin.

Rates are in units of K. Each fish grows towards its own asymptote, which is gamma distributed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import softmax

from models.aliases import Floats

_FEWEST_NODES = 3
# The asymptotes run this many times past the last edge, which leaves room for Linf to move.
_BEYOND = 1.5
_LEAST = 1e-200


@dataclass(frozen=True, eq=False)
class Survival:
    """A quadrature over the asymptotes, for one grid of bins.

    Its nodes stay put while Linf moves their weights, so the result is smooth in Linf.
    `steps[q, i]` is minus the time that a fish with the q-th asymptote takes to cross bin i.
    """

    asymptotes: Floats
    spans: Floats
    steps: Floats
    reached: Floats

    @classmethod
    def on(cls, edges: Floats, spread: float) -> Self:
        """`spread` is about the asymptotes' standard deviation, which the nodes must resolve."""
        width = edges[-1] - edges[-2]
        past = edges[-1] + width * np.arange(1, np.ceil((_BEYOND - 1) * edges[-1] / width) + 1)
        cuts = np.concatenate([edges, past])
        nodes, weights = np.polynomial.legendre.leggauss(
            max(_FEWEST_NODES, int(np.ceil(2 * width / spread)))
        )
        half = np.diff(cuts)[:, None] / 2
        asymptotes = (cuts[:-1, None] + half * (1 + nodes)).ravel()
        left = asymptotes[:, None] - edges
        steps = np.diff(np.log(np.maximum(left, _LEAST)), axis=1) * (left[:, 1:] > 0)
        return cls(asymptotes, (half * weights).ravel(), steps, (left[:, :-1] > 0).astype(float))

    def numbers(self, z: Floats, linf: float, shape: float) -> tuple[Floats, Floats]:
        """Fish per recruit in each bin, and the derivatives of their logarithms.

        The derivatives have a column for log Linf, one for log `shape`, and one for each bin's Z.
        """
        relative = self.asymptotes / linf
        kernel = np.log(relative) - relative
        weights = softmax(shape * kernel + np.log(self.spans / relative))
        scores = shape * np.column_stack([relative, kernel])
        exposure = self.steps * z
        alive = weights[:, None] * np.exp(exposure.cumsum(axis=1) - exposure) * self.reached
        slopes = np.hstack(
            [alive.T @ (scores - weights @ scores), np.tril(alive.T @ self.steps, -1)]
        )
        died = np.maximum(-np.diff(alive.sum(axis=0), append=0.0), _LEAST)
        slopes = -np.diff(slopes, axis=0, append=0.0) / died[:, None]
        slopes[:, 2:] -= np.diag(1 / z)
        return died / z, slopes
