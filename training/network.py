"""Fitting the networks that read the summaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPClassifier

from ensemble.distribution import INTERVAL
from ensemble.network import THRESHOLDS, Network, Scaler
from ensemble.stackers import Linear
from ensemble.summaries import RECORDS, columns
from ensemble.whatif import foresight_inputs
from models.aliases import Floats

# The penalty on the weights is this over the number of stocks, within these bounds.
_PENALTY, _PENALTY_RANGE = 15_000, (0.02, 0.5)
# Each stage is a learning rate and a number of passes over the stocks.
_SCHEDULE = ((2e-3, 5), (7e-4, 3), (1.5e-4, 2))
_CHUNK = 25_600
# The network's stocks have records this many times as often as others, and each pass hides some.
PLENTY = 2.0
_SHOWN = {"catch": 0.6, "index": 0.4, "effort": 0.45, "effort_trend": 0.45}


@dataclass(frozen=True)
class Shape:
    """The summaries that the networks read, their hidden layers, and how many are averaged."""

    inputs: tuple[str, ...]
    hidden: tuple[int, ...] = (128, 64)
    count: int = 1


def fit_layers(
    inputs: np.ndarray, spr: Floats, scaler: Scaler, shape: Shape, seed: Sequence[int]
) -> list[np.ndarray]:
    """Learn the chance that SPR is under each threshold, by log loss. Returns each layer."""
    rng = np.random.default_rng(seed)
    classifier = MLPClassifier(
        shape.hidden,
        alpha=float(np.clip(_PENALTY / len(inputs), *_PENALTY_RANGE)),
        batch_size=int(np.clip(len(inputs) // 100, 32, 256)),
        shuffle=False,
        random_state=np.random.RandomState(rng.integers(2**32)),
    )
    groups = np.array([np.isin(shape.inputs, RECORDS[record]) for record in _SHOWN], np.float32)
    low, high, mean, sd = (part.astype(np.float32) for part in vars(scaler).values())
    for rate, passes in _SCHEDULE:
        classifier.set_params(learning_rate_init=rate)
        # `partial_fit` would keep the old optimiser, at the old rate.
        vars(classifier).pop("_optimizer", None)
        for _ in range(passes):
            for rows in np.array_split(rng.permutation(len(inputs)), 1 + len(inputs) // _CHUNK):
                hidden = rng.random((len(rows), len(_SHOWN))) > list(_SHOWN.values())
                shown = inputs[rows].astype(np.float32) * (1 - hidden.astype(np.float32) @ groups)
                below = spr[rows, None] < THRESHOLDS
                scaled = (shown.clip(low, high) - mean) / sd
                classifier.partial_fit(scaled, below, classes=np.arange(len(THRESHOLDS)))
    return [np.vstack(pair) for pair in zip(classifier.coefs_, classifier.intercepts_, strict=True)]


def network_of(fitted: Sequence[Sequence[np.ndarray]], scaler: Scaler, shape: Shape) -> Network:
    """The average of networks, from each one's layers."""
    layers = tuple(np.stack(layer) for layer in zip(*fitted, strict=True))
    return Network(scaler, layers, THRESHOLDS, columns(*shape.inputs))


def fit_foresight(network: Network, summaries: Floats) -> Mapping[str, Linear]:
    """For the catch and the effort's trend, how much of the interval's width is left with it."""

    def width(rows: Floats) -> Floats:
        shape = network.predict(rows)
        return shape.quantile(INTERVAL[1]) - shape.quantile(INTERVAL[0])

    def has(*records: str) -> Any:
        return summaries[:, columns(*(n for record in records for n in RECORDS[record]))].any(
            axis=1
        )

    learned = {}
    for fact, record, rows in (
        ("catch", "catch", summaries[:, columns("catch_from_start")[0]] > 0),
        ("effort", "effort_trend", has("effort_trend") & ~has("effort")),
    ):
        if rows.sum() > 1:
            told, untold = summaries[rows], summaries[rows]
            untold[:, columns(*RECORDS[record])] = 0.0
            seen = foresight_inputs(network, untold, network.predict(untold))
            before = width(untold)
            fit = Ridge(alpha=20.0).fit(seen, width(told) / before, sample_weight=before**2)
            learned[fact] = Linear(fit.coef_, float(fit.intercept_))
    return learned
