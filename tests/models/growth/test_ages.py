from dataclasses import astuple

import numpy as np
import pytest
from scipy.optimize import curve_fit

from models.curves import length_at_age
from models.errors import InputError
from models.growth.ages import AgedFish, best_t0, fit_ages, season_p_value, t0_on
from models.growth.curve import Curve, pauly_t0
from models.growth.fitting import Settings, fit_curve

PLAIN, SEASONAL = Curve(40, 0.4, -0.3), Curve(40, 0.4, -0.3, 0.7, 0.97)
AGES = np.repeat(np.arange(2, 33) / 4, 6)


def noisy(curve, rng, ages=AGES):
    return AgedFish(ages, curve.length(ages) + rng.normal(0, 1, len(ages)))


def test_somers_curve_matches_tropfishr(tropfishr):
    for dataset, _ in tropfishr:
        case = dataset["growth_curve"]
        curve = Curve(*(case[name] for name in ("Linf", "K", "t0", "C", "ts")))
        assert curve.length(np.array(case["age"])) == pytest.approx(case["length"])


def test_paulys_t0():
    assert pauly_t0(25.09, 0.27) == pytest.approx(-0.65, abs=0.005)


def test_a_change_of_clock_keeps_the_shape():
    assert SEASONAL.starting_at(0.45).length(AGES + 0.75) == pytest.approx(SEASONAL.length(AGES))


@pytest.mark.parametrize("curve", [PLAIN, SEASONAL])
def test_exact_lengths_give_the_curve_back(curve):
    fish = AgedFish(AGES, curve.length(AGES))
    assert astuple(fit_ages(fish, curve.c > 0)) == pytest.approx(astuple(curve), abs=1e-4)
    t0, pa = best_t0(fish, np.array([astuple(curve)]))
    assert (t0[0], pa[0]) == pytest.approx((-0.3, 1))
    assert t0_on(fish, curve.starting_at(0.6)) == pytest.approx(-0.3, abs=1e-4)


@pytest.mark.parametrize(("curve", "size"), [(PLAIN, 3), (SEASONAL, 5)])
def test_equals_a_general_optimiser_started_at_the_truth(curve, size, rng):
    fish = noisy(curve, rng)
    expected, _ = curve_fit(length_at_age, fish.ages, fish.lengths, astuple(curve)[:size])
    expected[4:] %= 1
    assert astuple(fit_ages(fish, size == 5))[:size] == pytest.approx(expected, abs=2e-3)


def test_a_season_is_seen_only_where_there_is_one(rng):
    assert season_p_value(noisy(SEASONAL, rng)) < 1e-4 < 0.05 < season_p_value(noisy(PLAIN, rng))


@pytest.mark.parametrize(
    ("ages", "seasonal", "cause"),
    [
        (AGES[::20], False, "Only 10 fish"),
        (np.repeat([1.0, 2, 3], 20), False, "only 3 different ages"),
        (np.repeat(np.arange(20.0, 30), 9), False, "hardly rises"),
        (np.repeat(np.arange(5.0, 16), 60), False, "nearly full-grown"),
        (np.repeat(np.arange(1, 9) / 8, 60), False, "still growing fast"),
        (np.repeat(np.arange(1.0, 9), 9), True, "cannot show a season"),
    ],
)
def test_refuses_ages_that_cannot_give_a_curve(ages, seasonal, cause, rng):
    with pytest.raises(InputError, match=cause):
        fit_curve(Settings("ages", seasonal), None, noisy(PLAIN, rng, ages), rng)
