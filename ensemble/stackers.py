"""Fitted stackers as plain arrays, so that scoring needs neither pickle nor a learning library."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Floats, Ints

LEAF = -1


@dataclass(frozen=True, eq=False)
class Linear:
    """A linear model."""

    weights: Floats
    intercept: float

    def predict(self, rows: Floats) -> Floats:
        """One value for each row."""
        return rows @ self.weights + self.intercept


@dataclass(frozen=True, eq=False)
class SupportVectors:
    """Support-vector regression with a radial kernel."""

    vectors: Floats
    weights: Floats
    gamma: float
    intercept: float

    def predict(self, rows: Floats) -> Floats:
        """One value for each row."""
        kernel = np.exp(-self.gamma * squared_distances(rows, self.vectors))
        return kernel @ self.weights + self.intercept


@dataclass(frozen=True, eq=False)
class Trees:
    """A sum of trees, whose nodes are numbered together.

    A row goes `left` if its feature is at most the threshold. A leaf's `left` is `LEAF`.
    """

    roots: Ints
    feature: Ints
    threshold: Floats
    left: Ints
    right: Ints
    value: Floats
    intercept: float

    def __post_init__(self) -> None:
        inner = np.flatnonzero(self.left != LEAF)
        if (np.minimum(self.left, self.right)[inner] <= inner).any():
            raise ValueError("a tree's branch leads back up the tree")

    def predict(self, rows: Floats) -> Floats:
        """One value for each row."""
        # Both libraries split on single-precision values.
        rows, at = rows.astype(np.float32).astype(float), np.tile(self.roots, (len(rows), 1))
        while (inner := self.left[at] != LEAF).any():
            seen = np.take_along_axis(rows, self.feature[at] * inner, axis=1)
            onward = np.where(seen <= self.threshold[at], self.left[at], self.right[at])
            at = np.where(inner, onward, at)
        return self.value[at].sum(axis=1) + self.intercept


Stacker = Linear | SupportVectors | Trees


def squared_distances(rows: Floats, others: Floats) -> Floats:
    """From each of `rows` to each of `others`."""
    squares = (rows**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.maximum(squares - 2 * rows @ others.T, 0.0)


def plain_average(estimates: Floats) -> Floats:
    """Each row's mean over the members that answered, or NaN if none did."""
    answered = np.isfinite(estimates).sum(axis=1)
    return np.nansum(estimates, axis=1) / np.where(answered > 0, answered, np.nan)
