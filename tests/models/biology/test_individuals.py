import numpy as np
import pytest
from scipy.optimize import minimize

from models.biology.maturity import fit_ogive
from models.biology.weight import fit_weight
from models.curves import ogive
from models.errors import InputError

LENGTHS = np.linspace(10, 40, 200)


def covers(draws, truth):
    low, high = np.quantile(draws, (0.025, 0.975), axis=0)
    return (low < truth) & (truth < high)


def test_lw_a_gives_the_mean_weight_and_not_the_median(rng):
    lengths = np.tile(LENGTHS, 100)
    weights = 0.01 * lengths**3 * rng.lognormal(0, 0.4, len(lengths))
    fit = fit_weight(lengths, weights, 1, rng)
    assert np.mean(weights / (fit.lw_a * lengths**fit.lw_b)) == pytest.approx(1, abs=0.005)


def test_the_ogive_has_the_highest_likelihood(rng):
    mature = rng.random(200) < ogive(LENGTHS, 22, 28)

    def misfit(x):
        return -np.log(np.where(mature, ogive(LENGTHS, *x), 1 - ogive(LENGTHS, *x))).sum()

    fit = fit_ogive(LENGTHS, mature, 1, rng)
    best = minimize(misfit, [22, 28], method="Nelder-Mead").x
    assert (fit.l50, fit.l95) == pytest.approx(best, abs=1e-3)


def test_intervals_hold_the_truth_95_times_in_100(rng):
    held = []
    for _ in range(200):
        weights = 0.01 * LENGTHS**3 * rng.lognormal(-0.005, 0.1, 200)
        mature = rng.random(200) < ogive(LENGTHS, 22, 28)
        draws = fit_weight(LENGTHS, weights, 400, rng), fit_ogive(LENGTHS, mature, 400, rng)
        held.append(covers(np.hstack([fit.draws for fit in draws]), [0.01, 3, 22, 28]))
    assert np.mean(held, axis=0) == pytest.approx(0.95, abs=0.045)


@pytest.mark.parametrize(
    ("mature", "cause"),
    [
        (LENGTHS > 20, "do not overlap"),
        (LENGTHS < 20, "which is which"),
        (LENGTHS > 0, "0 immature"),
        (np.arange(200) % 2 == 0, "does not clearly rise"),
    ],
)
def test_refuses_fish_without_an_ogive(mature, cause, rng):
    with pytest.raises(InputError, match=cause):
        fit_ogive(LENGTHS, mature, 1, rng)


@pytest.mark.parametrize(
    ("fish", "power", "cause"), [(5, 3, "Only 5"), (11, 3, "too narrow"), (200, -1, "not rise")]
)
def test_refuses_fish_without_a_weight_curve(fish, power, cause, rng):
    with pytest.raises(InputError, match=cause):
        fit_weight(LENGTHS[:fish], LENGTHS[:fish] ** power, 1, rng)
