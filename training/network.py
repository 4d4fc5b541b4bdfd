"""Fitting the network that reads the summaries."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from ensemble.network import THRESHOLDS, Network, Scaler
from models.aliases import Floats

_HIDDEN = (128, 64)
# The penalty on the weights is this over the number of stocks, within these bounds.
_PENALTY, _PENALTY_RANGE = 15_000, (0.05, 0.5)
# Each stage is a learning rate and a number of passes over the stocks.
_SCHEDULE = ((3e-3, 6), (1e-3, 3), (2e-4, 2))
_CHUNK = 20_000


def fit_network(summaries: np.ndarray, spr: Floats, seed: int) -> Network:
    """Learn the chance that SPR is under each threshold, by log loss."""
    scaler = Scaler.learn(summaries[:_CHUNK])
    inputs = np.empty(summaries.shape, np.float32)
    for start in range(0, len(inputs), _CHUNK):
        inputs[start : start + _CHUNK] = scaler(summaries[start : start + _CHUNK])
    return network_of(fit_classifier(inputs, spr, seed), scaler)


def fit_classifier(inputs: np.ndarray, spr: Floats, seed: int) -> MLPClassifier:
    """scikit-learn's network, on inputs that are already scaled."""
    below = spr[:, None] < THRESHOLDS
    batch = int(np.clip(len(inputs) // 100, 32, 256))
    classifier = MLPClassifier(
        _HIDDEN,
        alpha=float(np.clip(_PENALTY / len(inputs), *_PENALTY_RANGE)),
        batch_size=batch,
        random_state=np.random.RandomState(seed),
        warm_start=True,
    )
    for rate, passes in _SCHEDULE:
        # `fit` starts a new optimiser at the new rate; `partial_fit` would keep the old one.
        classifier.set_params(learning_rate_init=rate, max_iter=passes).fit(inputs, below)
    return classifier


def network_of(classifier: MLPClassifier, scaler: Scaler) -> Network:
    """The classifier as arrays."""
    pairs = zip(classifier.coefs_, classifier.intercepts_, strict=True)
    return Network(scaler, tuple(np.vstack(pair).astype(float) for pair in pairs), THRESHOLDS)
