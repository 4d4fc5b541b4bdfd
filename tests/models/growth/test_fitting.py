from dataclasses import replace

import numpy as np
import pytest
from scipy.special import xlogy

from models.errors import InputError
from models.growth.ages import AgedFish
from models.growth.curve import Curve
from models.growth.fitting import Settings, fit_curve
from models.growth.progression import _log_likelihood
from models.growth.samples import Samples
from models.growth.uncertainty import bootstrap, interval, widen

TRUE = Curve(40.0, 0.5, 0.3)
EDGES = np.arange(0, 48, 1.25)


def survey(rng, curve=TRUE, fish=300):
    """Samples every second month, and some of their fish with ages."""
    times = 2020.04 + np.arange(6) / 6
    ages = (times[:, None] - curve.t0 - 0.4) % 1 + 0.4 + rng.geometric(0.55, (6, fish)) - 1
    lengths = curve.length(ages + curve.t0) * rng.normal(1, 0.05, ages.shape)
    counts = np.array([np.histogram(row, EDGES)[0] for row in lengths], float)
    return Samples(EDGES, times, counts), AgedFish(ages[:, :40].ravel(), lengths[:, :40].ravel())


@pytest.mark.parametrize("method", ["elefan", "elefan-ga", "joint"])
def test_recovers_the_speed_of_growth(method, rng):
    samples, aged = survey(rng)
    fit = fit_curve(Settings(method), samples, aged if method == "joint" else None, rng)
    assert fit.curve.rate_at(15) == pytest.approx(TRUE.rate_at(15), rel=0.15)
    assert fit.lengths.progression.clear
    if method == "joint":
        assert fit.curve.linf == pytest.approx(40, rel=0.1)
        assert fit.scores["score"] == fit.scores["esp_over_asp"] + fit.scores["pa"]


def test_a_joint_fit_keeps_one_season_on_both_clocks(rng):
    fit = fit_curve(Settings("joint", True), *survey(rng, replace(TRUE, c=0.9, ts=0.6)), rng)
    assert fit.curve.c > 0.5
    assert (fit.lengths.curve.ts, fit.curve.ts) == pytest.approx((0.6, 0.3), abs=0.1)
    assert fit.scores["pa"] > 0.95


def test_a_given_range_is_searched_as_it_is(rng):
    fit = fit_curve(Settings(linf_range=(50, 50), k_range=(1, 2)), survey(rng)[0], None, rng)
    assert fit.curve.linf == 50 and 1 <= fit.curve.k <= 2


def test_samples_that_never_change_show_no_progression(rng):
    samples, _ = survey(rng)
    still = rng.multinomial(300, samples.counts.sum(axis=0) / samples.counts.sum(), 6)
    fit = fit_curve(Settings(), replace(samples, counts=still * 1.0), None, rng)
    assert not fit.lengths.progression.clear


def test_the_progression_kernel_equals_its_plain_twin(rng):
    samples, _ = survey(rng)
    mids, counts = EDGES[1:] - 0.625, samples.counts + 1
    length = np.minimum(mids, 0.999 * 40)
    spread = 0.15**2 + ((0.1 * length) ** 2 + 1.25**2 / 12) / (0.5 * (40 - length)) ** 2
    r = np.exp(-2 * np.pi**2 * np.minimum(spread, 2))
    late = samples.times[:, None] - 0.3 + np.log(1 - length / 40) / 0.5
    expected = np.exp(r * (2 - r**2) / (1 - r**2) * (np.cos(2 * np.pi * late) - 1))
    for axis in (0, 1) * 50:
        expected *= counts.sum(axis, keepdims=True) / expected.sum(axis, keepdims=True)
    rows = np.array([[40, 0.5, 0.3, 0.15, 0.1]])
    found = _log_likelihood(rows, mids, 1.25, samples.times, counts)
    assert found[0] == pytest.approx(xlogy(counts, expected).sum(), abs=0.01)


def test_draws_are_wider_than_the_bootstrap_and_keep_the_ridge(rng):
    fit = fit_curve(Settings(), survey(rng)[0], None, rng)
    replicates = bootstrap(fit, 10, rng)
    draws = widen(fit, replicates, rng)
    assert np.log(draws["linf"]).std() > max(np.log(replicates["linf"]).std(), 0.13)
    assert np.corrcoef(np.log(draws["linf"]), np.log(draws["k"]))[0, 1] < -0.8
    low, high = interval("linf", fit.curve.linf, draws["linf"])
    assert low < 40 < high


def test_the_interval_of_ts_wraps_round_the_year():
    assert interval("ts", 0.98, np.repeat([0.9, 0.05], 50)) == pytest.approx((0.9, 1.05))


def test_small_samples_are_merged_by_calendar_month():
    days = np.array([0, 30, 31, 58, 59, 89])  # The first and last of January, February and March.
    samples = Samples(np.arange(11.0), 2021 + days / 365, np.ones((6, 10)))
    merged, notes = samples.usable(seasonal=True)
    assert merged.counts.sum(axis=1).tolist() == [20, 20, 20]
    assert "merged into 3" in notes[0]


@pytest.mark.parametrize(
    ("times", "bins", "cause"),
    [
        ([0.1, 0.6], 10, "Too few samples"),
        ([0.1, 0.3, 0.6], 5, "5 length"),
        ([1, 2, 3], 9, "season"),
    ],
)
def test_refuses_samples_that_cannot_give_a_curve(times, bins, cause):
    samples = Samples(
        np.arange(bins + 1.0), 2020.0 + np.array(times), np.full((len(times), bins), 20)
    )
    with pytest.raises(InputError, match=cause):
        samples.usable(seasonal=True)


def test_chance_peaks_cannot_pull_a_joint_fit_far_from_good_ages(rng):
    samples, aged = survey(rng)
    noise = rng.multinomial(60, samples.counts.sum(axis=0) / samples.counts.sum(), 6)
    fit = fit_curve(Settings("joint"), replace(samples, counts=noise * 1.0), aged, rng)
    assert fit.curve.linf == pytest.approx(40, rel=0.15)
    assert fit.curve.rate_at(15) == pytest.approx(TRUE.rate_at(15), rel=0.12)


@pytest.mark.parametrize("factor", [10, 1 / 2.54])
def test_a_joint_fit_refuses_files_in_two_units(factor, rng):
    samples, aged = survey(rng)
    with pytest.raises(InputError, match="one unit"):
        fit_curve(Settings("joint"), samples, AgedFish(aged.ages, factor * aged.lengths), rng)


def test_one_catch_of_fry_is_not_read_as_impossibly_fast_growth(rng):
    lengths = rng.normal([[22], [18], [21], [19], [26]], 3, (5, 300))
    lengths[0, :150] = rng.normal(7, 1, 150)
    counts = np.array([np.histogram(row, EDGES)[0] for row in lengths], float)
    samples = Samples(EDGES, 2020.37 + np.array([0, 0.25, 0.5, 0.75, 1.45]), counts)
    fit = fit_curve(Settings(), samples, None, rng)
    assert fit.curve.k < 4 and fit.lengths.progression.rate < 40
