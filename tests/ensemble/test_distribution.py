from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ensemble.distribution import CERTAIN, UNCALIBRATED, Calibration, Predictive, logit
from ensemble.model import status

KNOTS = np.linspace(0, 1, 81)


def normal(means, sd):
    log_odds = logit(stats.norm.cdf(KNOTS, np.array(means)[:, None], sd)).clip(-11, 11)
    log_odds[:, 0], log_odds[:, -1] = -CERTAIN, CERTAIN
    return Predictive(np.tile(KNOTS, (len(means), 1)), log_odds)


def test_quantiles_and_chances_are_the_distributions():
    distribution = normal([0.3, 0.6], 0.08)
    assert distribution.quantile(0.05) == pytest.approx([0.1684, 0.4684], abs=1e-3)
    assert distribution.below(0.38) == pytest.approx([0.8413, 0.003], abs=2e-3)


@given(st.floats(0.05, 0.95), st.floats(0.02, 0.4), st.floats(0.01, 0.99))
def test_a_moved_distribution_holds_its_estimate_and_inverts(mean, sd, spr):
    shape = normal([mean], sd)
    moved = shape.moved(shape.median(), np.array([spr]), UNCALIBRATED)
    assert moved.below(spr) == pytest.approx(0.5, abs=0.01)
    low, high = moved.quantile(0.05), moved.quantile(0.95)
    assert 0 <= low[0] <= spr <= high[0] <= 1
    assert moved.below(low) == pytest.approx(0.05)


@given(st.floats(0.2, 0.8), st.floats(0.8, 1.8))
def test_a_stretched_distribution_keeps_its_median(mean, factor):
    shape = normal([mean], 0.05)
    stretched = shape.stretched(shape.median(), np.array([factor]))
    before, after = (logit(one.quantile(0.95)) - logit(one.median()) for one in (shape, stretched))
    assert stretched.median() == pytest.approx(shape.median(), abs=0.002)
    assert after == pytest.approx(factor * before, rel=0.05)


@pytest.mark.parametrize("stocks", [25, 2000])
@pytest.mark.parametrize("true_sd", [0.02, 0.08])
def test_calibration_mends_a_wrong_width(rng, stocks, true_sd):
    claimed, covered = normal([0.5] * stocks, 0.04), []
    for _ in range(4000 // stocks):
        learned = Calibration.learn(claimed.log_odds_below(rng.normal(0.5, true_sd, stocks)))
        ends = [replace(claimed, calibration=learned).quantile(p)[0] for p in (0.05, 0.95)]
        covered.append(np.diff(stats.norm.cdf(ends, 0.5, true_sd)))
    assert np.mean(covered) == pytest.approx(0.9, abs=0.03)


def test_status():
    spr, risk = np.array([0.29, 0.3, 0.4, 0.4]), np.array([0.5, 0.5, 0.051, 0.05])
    expected = ["below limit", "below target", "uncertain", "above target"]
    assert status(spr, risk, 0.3, 0.4) == expected
