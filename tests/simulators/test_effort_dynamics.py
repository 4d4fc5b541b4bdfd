import numpy as np
import pytest

from simulators.effort_dynamics import FAST, SLOW, simulate_effort_stock


@pytest.mark.parametrize(("life", "index"), [(SLOW, 0), (FAST, 2)])
def test_the_life_histories_are_the_packages(reference, life, index):
    given = reference("ccsra")["cases"][index]["inputs"]
    assert life.schedule.weight == pytest.approx(given["weight"], rel=1e-6)
    assert life.schedule.eggs / life.schedule.weight == pytest.approx(given["maturity"], abs=1e-6)
    assert [life.steepness, life.mature_age] == pytest.approx(
        [given["h_prior"][0], given["sra_S50"]]
    )


def test_effort_follows_the_stock_to_a_quarter_of_unfished(rng):
    stock = simulate_effort_stock(FAST, 0.1, rng, years=600)
    assert stock.f[0] == 0.1
    # The noise has a mean of -0.02 on the log scale, which a stock 10% larger makes up for.
    assert np.exp(np.log(stock.depletion[50:]).mean()) == pytest.approx(0.25 * np.exp(0.1), rel=0.1)
    assert stock.data.counts.sum() == 100
