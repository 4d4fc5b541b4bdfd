import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xgboost

from ensemble import storage
from ensemble.network import Scaler
from ensemble.summaries import NAMES
from models.errors import InputError
from models.species import Species
from training import stackers
from training.dataset import Labelled, label_block
from training.evaluation import interval_score, reliability, scores, try_on
from training.fitting import train_ensemble
from training.network import Shape, fit_layers, network_of
from training.plan import HELD_OUT, Plan
from training.stackers import LEARNERS, tune
from training.workers import Cores

HAKE = Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36)


@pytest.fixture(scope="module")
def training():
    return train_ensemble(Plan(HAKE, stocks=400), Cores(1))


@pytest.fixture(scope="module")
def fresh(training):
    return Labelled.join([label_block(training.plan, block, HELD_OUT) for block in range(8)])


def test_it_beats_every_member_on_fresh_stocks_and_covers_them(training, fresh):
    tested = try_on(training.ensemble, fresh)
    best = min(scores(tested, name)["mae"] for name in training.ensemble.recipe.members)
    assert scores(tested)["mae"] < 0.9 * best
    assert 0.82 < scores(tested)["coverage"] < 0.97
    assert tested["warnings"].str.contains("unlike_training").mean() < 0.08


def test_each_stock_serves_one_purpose_and_skill_comes_from_the_last(training):
    split = training.dataset.set_index("stock")["split"]
    counts = {"fit": 140, "validation": 40, "calibration": 160, "test": 60}
    assert split.value_counts().to_dict() == counts
    assert (split[training.tested.index] == "test").all()
    stored = training.ensemble.skill["estimators"]["ensemble"]["mae"]
    assert stored == pytest.approx(np.abs(training.errors_of(training.ensemble)).mean(), abs=1e-5)


def test_a_seed_gives_the_same_training_on_any_number_of_workers():
    one, three = (train_ensemble(Plan(HAKE, "han2021", 5, 100), Cores(n)) for n in (1, 3))
    pd.testing.assert_frame_equal(one.dataset, three.dataset)
    pd.testing.assert_frame_equal(one.tested, three.tested)


def test_a_failed_member_is_a_missing_feature(training, fresh):
    failed = replace(fresh.features, members=fresh.features.members * np.nan)
    prediction = replace(training.ensemble, blend=("average",)).score(failed)
    assert np.isnan(prediction.estimates["average"]).all()
    assert np.abs(prediction.spr - fresh.spr).mean() < 0.25
    assert np.isfinite(training.ensemble.score(failed).interval()).all()


def test_a_stored_ensemble_predicts_the_same(training, fresh, tmp_path):
    storage.save(training.ensemble, tmp_path)
    before, after = (try_on(e, fresh) for e in (training.ensemble, storage.load(tmp_path)))
    pd.testing.assert_frame_equal(before, after)


def test_the_stored_booster_is_the_boosting_stacker(training, rng):
    ensemble, booster = training.ensemble, xgboost.Booster()
    booster.load_model(bytearray(ensemble.booster))
    rows = rng.normal(size=(50, len(ensemble.scaler.mean)))
    theirs = booster.inplace_predict(rows)
    assert ensemble.stackers["boosting"].predict(rows) == pytest.approx(theirs, abs=1e-6)


@pytest.mark.parametrize("name", LEARNERS)
def test_a_stackers_arrays_predict_as_its_library_does(name, rng):
    inputs = rng.normal(size=(400, 5)).round(1)
    target = 0.2 * inputs[:, 0] + rng.normal(0, 0.02, 400)
    tuned = tune(name, inputs[:300], target[:300], np.arange(300) // 3, seed=0)
    ours = tuned.stacker.predict(inputs[300:])
    assert ours == pytest.approx(tuned.estimator.predict(inputs[300:]), abs=1e-6)
    assert np.corrcoef(ours, target[300:])[0, 1] > 0.7


@pytest.mark.parametrize(
    "wrong", [{"design": "other"}, {"years": 21}, {"stocks": 5}, {"stocks": 200.5}, {"seed": -1}]
)
def test_a_wrong_plan_is_refused_by_name(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Plan(HAKE, **wrong)


def test_without_xgboost_the_boosting_is_scikit_learns_and_it_says_so(rng, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "xgboost", None)
    monkeypatch.setattr(stackers, "has_xgboost", stackers.has_xgboost.__wrapped__)
    inputs = rng.normal(size=(400, 5)).astype(np.float32).astype(float)
    tuned = tune("boosting", inputs[:300], inputs[:300, 0], np.arange(300), seed=0)
    assert tuned.stacker.predict(inputs) == pytest.approx(tuned.estimator.predict(inputs))
    assert np.corrcoef(tuned.stacker.predict(inputs[300:]), inputs[300:, 0])[0, 1] > 0.9
    assert stackers.booster_of(tuned) == b""
    assert "histogram boosting" in caplog.text


def test_networks_learn_a_known_distribution_and_their_outputs_are_averaged(rng):
    rows, shape = rng.uniform(0.3, 0.7, (20_000, 2)), Shape(NAMES[:2], (32,))
    spr, scaler = rng.normal(rows[:, 0], 0.1), Scaler.learn(rows)
    fitted = [fit_layers(rows, spr, scaler, shape, [seed]) for seed in (0, 1)]
    both, trial = network_of(fitted, scaler, shape), np.array([[0.4, 0.5], [0.6, 0.5]])
    assert both.predict(trial).quantile(0.84) == pytest.approx([0.5, 0.7], abs=0.02)
    each = [network_of([layers], scaler, shape).outputs(trial) for layers in fitted]
    assert both.outputs(trial) == pytest.approx(np.mean(each, axis=0))


def test_the_scores_of_intervals_and_chances():
    assert interval_score(np.array([0.5, 0.9]), 0.25, 0.8) == pytest.approx(0.55 + 20 * 0.1 / 2)
    table = reliability([0.02, 0.04, 1.0], [True, False, True])
    assert table.to_numpy().tolist() == [[0.03, 0.5, 2], [1, 1, 1]]
