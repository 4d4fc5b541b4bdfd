import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from models.lime import laplace
from models.member import Grid, Settings, StockData
from models.members.lime import build_problem, fit_lime
from models.species import Species
from simulators.han2021 import draw_han2021
from tests import twins

CATCH = {1: 900.0, 2: 1200.0, 4: 700.0}
INDEX = {1: 30.0, 3: 22.0, 4: 25.0}


def with_gap(sample, catch, index):
    mids, counts, _ = sample(years=4, fish=300)
    counts[2] = 0
    return StockData(twins.stock(mids, counts).lengths, catch, index)


def test_matches_the_r_package_and_fits_where_it_failed(reference):
    for case in reference("lime")["cases"]:
        fit, expected = fit_lime(*twins.reference_case(case), Settings()), case["expected"]
        assert fit.converged.all()
        if expected["converged"]:
            lower = fit.estimates["objective"][0] < expected["marginal"] - 0.01
            theirs = np.array(expected["spr"])[fit.years - 1]
            assert lower or fit.estimates["spr"] == pytest.approx(theirs, abs=0.01)


@pytest.mark.parametrize(
    ("steps", "catch", "index"), [(1, {}, {}), (1, {}, INDEX), (3, CATCH, INDEX)]
)
def test_its_optimum_is_its_twins(species, sample, steps, catch, index):
    data = with_gap(sample, catch, index)
    fit = fit_lime(data, species, Settings(steps))
    assert fit.converged.all()
    last = {name: values[-1] for name, values in fit.estimates.items()}
    shared = [last["sl50"], last["sl95"] - last["sl50"], last["sigma_r"], last["theta"]]
    shared = np.log(np.nan_to_num([*shared, last["r0"], last["q"]], nan=1.0))
    twin, f = twins.Lime(data, species, steps), fit.estimates["f"]
    # The F of the year without lengths is not reported, so the twin finds it.
    best = minimize_scalar(
        lambda gap: twin.marginal(np.r_[f[:2], gap, f[2], shared]), bounds=(0.01, 1.5)
    )
    assert best.fun == pytest.approx(last["objective"], abs=2e-3)
    assert twin.spr(np.r_[f, shared]) == pytest.approx(last["spr"], abs=1e-4)


@pytest.mark.parametrize(("steps", "catch", "index"), [(1, {}, {}), (2, CATCH, INDEX)])
def test_its_gradient_is_exact(species, sample, steps, catch, index):
    data = with_gap(sample, catch, index)
    problem = build_problem(data, species, Grid.around(data.lengths, species.linf), steps)[0]
    f = np.array([0.2, 0.3, 0.25, 0.4])
    x = np.append(np.log(f) if catch else f, np.log([24, 7, 0.6, 1.5, 9.0, 0.004]))
    gradient, unused = np.zeros(10), np.zeros(10)
    laplace.marginal(x, problem, gradient)
    ends = [
        [laplace.marginal(x + h, problem, unused) for h in s * np.eye(10)] for s in (1e-5, -1e-5)
    ]
    assert gradient == pytest.approx(np.subtract(*ends) / 2e-5, rel=1e-4, abs=1e-4)


def test_multinomial_counts_converge_with_theta_at_its_bound(rng):
    species = Species("Pomfret", linf=30.4, k=0.25, m=0.817, l50=12, max_age=6)
    stocks = draw_han2021(species, rng, years=10, scenario="constant")
    fits = [fit_lime(stocks.data(i), species, Settings(thorough=False)) for i in range(20)]
    assert all(fit.converged.all() for fit in fits)
    assert any("theta" in fit.at_bound[-1] for fit in fits)
    errors = [fit.estimates["spr"][-1] for fit in fits] - stocks.truth["spr"][:20]
    assert np.median(np.abs(errors)) < 0.15
    assert np.mean(np.abs(errors) < [1.645 * fit.estimates["spr_sd"][-1] for fit in fits]) > 0.7


def test_a_fish_that_no_age_explains_does_not_stop_the_fit(rng):
    species = Species("Pomfret", linf=30.4, k=0.25, m=0.817, l50=12, max_age=6)
    counts = draw_han2021(species, rng, years=5).counts[0]
    counts[-5:, 1] = 3
    fit = fit_lime(twins.stock(np.arange(counts.shape[1]) + 0.5, counts), species, Settings())
    assert fit.converged.all()
