"""The learned stackers: their settings, their tuning, and their export as arrays."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import HuberRegressor
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.svm import SVR

from ensemble.stackers import LEAF, Linear, Stacker, SupportVectors, Trees
from models.aliases import Floats, Ints

_FOLDS = 3
_MOST_TUNED = 4000
WITHOUT_XGBOOST = (
    "XGBoost cannot be loaded here, so the boosting stacker is scikit-learn's histogram boosting. "
    "On a Mac, `brew install libomp` brings XGBoost back."
)


@dataclass(frozen=True)
class Learner:
    """A seeded estimator, the settings to try, and its export. Some cost too much on all rows."""

    build: Callable[[int], Any]
    grid: Mapping[str, Sequence[Any]]
    export: Callable[[Any], Stacker]
    most_rows: int | None = None


@dataclass(frozen=True, eq=False)
class Tuned:
    """A fitted stacker, with the settings that won and their cross-validated error."""

    estimator: Any
    stacker: Stacker
    report: dict[str, Any]


class _ClippedForest(RandomForestRegressor):
    """A forest learns means. Clipping the target stops a skewed tail from dragging it."""

    def fit(self, inputs: Floats, target: Floats) -> Any:
        usual = np.median(np.abs(target))
        return super().fit(inputs, np.clip(target, -usual / 2, usual / 2))


def tune(name: str, inputs: Floats, target: Floats, stock: Ints, seed: int) -> Tuned:
    """Choose settings by absolute error over folds that keep each stock whole, then fit."""
    learner, some = LEARNERS[name], slice(_MOST_TUNED)
    search = GridSearchCV(
        learner.build(seed),
        dict(learner.grid),
        scoring="neg_mean_absolute_error",
        cv=GroupKFold(_FOLDS),
        refit=False,
    ).fit(inputs[some], target[some], groups=stock[some])
    estimator, rows = learner.build(seed).set_params(**search.best_params_), learner.most_rows
    estimator.fit(inputs[:rows], target[:rows])
    report = {"settings": search.best_params_, "cv_mae": -float(search.best_score_)}
    return Tuned(estimator, learner.export(estimator), report)


def _join(trees: Sequence[Sequence[Any]], intercept: float) -> Trees:
    """From each tree's feature, threshold, left, right and value."""
    roots = np.cumsum([0, *(len(tree[0]) for tree in trees[:-1])])
    feature, threshold, left, right, value = map(np.concatenate, zip(*trees, strict=True))
    first = np.repeat(roots, [len(tree[0]) for tree in trees])
    left, right = (np.where(side < 0, LEAF, side + first) for side in (left, right))
    return Trees(roots, feature, threshold.astype(float), left, right, value, intercept)


def _export_forest(forest: RandomForestRegressor) -> Trees:
    trees = [estimator.tree_ for estimator in forest.estimators_]
    return _join(
        [
            (
                t.feature,
                t.threshold,
                t.children_left,
                t.children_right,
                t.value.ravel() / len(trees),
            )
            for t in trees
        ],
        0.0,
    )


@cache
def has_xgboost() -> bool:
    """Whether XGBoost can be loaded. On a Mac it needs an OpenMP library that may be missing."""
    try:
        import xgboost  # noqa: F401
    except Exception:  # It raises errors of its own, as well as ImportError and OSError.
        logging.getLogger("spawnwise.training").warning(WITHOUT_XGBOOST)
        return False
    return True


def booster_of(boosting: Tuned) -> bytes:
    """The boosting stacker in XGBoost's own format, or nothing if XGBoost did not fit it."""
    if isinstance(boosting.estimator, HistGradientBoostingRegressor):
        return b""
    return bytes(boosting.estimator.get_booster().save_raw("ubj"))


def _build_boosting(seed: int) -> Any:
    if not has_xgboost():
        return HistGradientBoostingRegressor(
            loss="absolute_error",
            max_iter=80,
            max_depth=3,
            max_bins=64,
            early_stopping=False,
            random_state=seed,
        )
    from xgboost import XGBRegressor

    return XGBRegressor(
        objective="reg:absoluteerror",
        n_estimators=80,
        max_depth=3,
        min_child_weight=20,
        subsample=0.7,
        max_bin=64,
        base_score=0.0,
        n_jobs=1,
        random_state=seed,
    )


def _export_histogram_boosting(boosting: HistGradientBoostingRegressor) -> Trees:
    trees = []
    for (predictor,) in boosting._predictors:  # scikit-learn has no public view of these trees.
        nodes = predictor.nodes
        left, right = (
            np.where(nodes["is_leaf"], LEAF, nodes[side].astype(np.int64))
            for side in ("left", "right")
        )
        trees.append((nodes["feature_idx"], nodes["num_threshold"], left, right, nodes["value"]))
    return _join(trees, float(boosting._baseline_prediction.item()))


def _export_boosting(boosting: Any) -> Trees:
    if isinstance(boosting, HistGradientBoostingRegressor):
        return _export_histogram_boosting(boosting)
    model = json.loads(boosting.get_booster().save_raw("json"))["learner"]
    trees = []
    for tree in model["gradient_booster"]["model"]["trees"]:
        # XGBoost goes left under its threshold, and keeps a leaf's value in the same list.
        numbers = np.array(tree["split_conditions"], np.float32)
        at_most = np.nextafter(numbers, np.float32(-np.inf))
        sides = (tree["left_children"], tree["right_children"])
        trees.append((tree["split_indices"], at_most, *sides, numbers.astype(float)))
    return _join(trees, float(boosting.base_score))


LEARNERS = {
    # At this epsilon Huber's loss is all but the absolute error.
    "linear": Learner(
        lambda seed: HuberRegressor(epsilon=1.05, max_iter=200),
        {"alpha": [30.0, 3000.0, 100_000.0]},
        lambda fit: Linear(fit.coef_, float(fit.intercept_)),
    ),
    "svm": Learner(
        lambda seed: SVR(epsilon=0.02, gamma=0.01),
        {"C": [0.01, 0.1]},
        lambda fit: SupportVectors(
            fit.support_vectors_, fit.dual_coef_[0], fit.gamma, float(fit.intercept_[0])
        ),
        most_rows=4000,
    ),
    "forest": Learner(
        lambda seed: _ClippedForest(60, max_features=0.25, max_samples=0.5, random_state=seed),
        {"min_samples_leaf": [15, 60]},
        _export_forest,
        most_rows=15_000,
    ),
    "boosting": Learner(_build_boosting, {"learning_rate": [0.005, 0.03]}, _export_boosting),
}
