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
    moved = normal([mean], sd).moved(np.array([spr]), UNCALIBRATED)
    low, high = moved.quantile(0.05), moved.quantile(0.95)
    assert 0 <= low[0] <= spr <= high[0] <= 1
    assert moved.below(low) == pytest.approx(0.05)


def test_the_estimate_leans_low_only_where_the_limit_is_in_doubt():
    distribution = normal([0.1, 0.29, 0.31, 0.42, 0.9], 0.17)
    lean = distribution.quantile(0.5) - distribution.estimate()
    assert lean == pytest.approx([0, 0, 0.008, 0.043, 0], abs=0.002)
    assert (distribution.estimate() < 0.3).tolist() == [True, True, False, False, False]


@pytest.mark.parametrize("stocks", [25, 2000])
@pytest.mark.parametrize("true_sd", [0.02, 0.08])
def test_calibration_mends_a_wrong_width(rng, stocks, true_sd):
    claimed, covered = normal([0.5] * stocks, 0.04), []
    for _ in range(4000 // stocks):
        learned = Calibration.learn(claimed.log_odds_below(rng.normal(0.5, true_sd, stocks)))
        ends = [replace(claimed, calibration=learned).quantile(p)[0] for p in (0.05, 0.95)]
        covered.append(np.diff(stats.norm.cdf(ends, 0.5, true_sd)))
    assert np.mean(covered) == pytest.approx(0.9, abs=0.03)


def test_caution_keeps_false_comfort_rare_and_the_interval_as_it_was(rng):
    exact = normal(rng.uniform(0.25, 0.8, 4000), 0.18)
    learned = Calibration.learn(logit(np.linspace(0, 1, 2001)[1:-1]))
    risk = exact.below(0.3)
    careful = replace(exact, calibration=learned.cautious(risk))
    stated = careful.below(0.3)
    assert risk[risk <= 0.1].sum() / risk.sum() > 0.07
    assert risk[stated <= 0.1].sum() / risk.sum() < 0.06
    assert -0.001 < (stated - risk).min() <= (stated - risk).max() < 0.041
    assert careful.quantile(0.05) == pytest.approx(exact.quantile(0.05), abs=1e-3)


def test_status():
    spr, risk = np.array([0.29, 0.3, 0.4, 0.4]), np.array([0.5, 0.5, 0.11, 0.1])
    expected = ["below limit", "below target", "uncertain", "above target"]
    assert status(spr, risk, 0.3, 0.4) == expected
