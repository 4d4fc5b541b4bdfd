import numpy as np
import pytest

from models.member import Settings
from models.members.lbspr import expected_shares, fit_lbspr, smooth
from tests import twins


def test_matches_the_r_package(reference):
    for case in reference("lbspr")["cases"]:
        fit, expected = fit_lbspr(*twins.reference_case(case), Settings()), case["expected"]
        assert fit.converged[0]
        assert fit.estimates["spr"][0] == pytest.approx(expected["spr"], abs=0.001)
        assert fit.estimates["nll"][0] <= expected["nll"] + 0.01


@pytest.mark.parametrize("f_over_m", [0.3, 1.0, 4.0])
def test_matches_its_twin(species, sample, f_over_m):
    data = twins.stock(*sample(f_over_m, years=1, fish=400)[:2])
    fit = fit_lbspr(data, species, Settings())
    assert fit.estimates["spr"][0] == pytest.approx(twins.fit_lbspr(data, species), abs=5e-4)
    gear = [fit.estimates[name][0] for name in ("sl50", "sl95", "f_over_m")]
    shares = twins.lbspr_shares(species, data.lengths.edges, *gear)
    assert fit.expected[0] == pytest.approx(shares, abs=1e-9)
    unfished = twins.lbspr_shares(species, data.lengths.edges, *gear[:2], 0.0)
    assert expected_shares(data.lengths, species, *gear[:2], 0) == pytest.approx(unfished, abs=1e-9)


def test_its_standard_error_matches_the_spread_over_samples(species, sample):
    fit = fit_lbspr(twins.stock(*sample(years=200, fish=500)[:2]), species, Settings())
    assert fit.estimates["spr_sd"].mean() == pytest.approx(fit.estimates["spr"].std(), rel=0.2)


def test_the_smoother_is_kalmans(rng):
    years, seen = np.array([1, 2, 3, 7, 8]), rng.random(5)
    means, variances, mean, variance = [], [], seen[0], 100.0
    for gap, value in zip(np.diff(years, prepend=1), seen, strict=True):
        variance += 0.1 * gap
        gain = variance / (variance + 1)
        mean, variance = mean + gain * (value - mean), (1 - gain) * variance
        means.append(mean)
        variances.append(variance)
    for t in range(3, -1, -1):
        gain = variances[t] / (variances[t] + 0.1 * (years[t + 1] - years[t]))
        means[t] += gain * (means[t + 1] - means[t])
    assert smooth(years, seen[:, None])[:, 0] == pytest.approx(means)
