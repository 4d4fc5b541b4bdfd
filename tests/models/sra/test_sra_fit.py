from dataclasses import replace

import numpy as np
import pytest

from models.errors import InputError
from models.sra.fit import fit_stock
from models.sra.objective import objective
from models.sra.population import AgeSchedule, project, selectivity_at_age
from models.sra.problem import METHODS, Priors, StockData, estimated, pose
from simulators.effort_dynamics import FAST, SLOW, simulate_effort_stock


@pytest.fixture
def stock(rng):
    return simulate_effort_stock(FAST, 0.4, rng)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("index", range(4))
def test_matches_the_r_package(reference, index, method):
    case = reference("ccsra")["cases"][index]
    given, wanted = case["inputs"], case["fits"][method.replace("cc-", "cc").replace("-", "_")]
    weight, catch, counts = (np.array(given[k], float) for k in ("weight", "catch", "age_counts"))
    schedule = AgeSchedule(weight, weight * given["maturity"])
    data = StockData(schedule, given["M_prior"][0], given["sra_S50"], catch, counts)
    fit = fit_stock(method, data, Priors(steepness=given["h_prior"][0], sigma_r=given["sigma_R"]))
    assert fit.checks.converged
    assert fit.objective == pytest.approx(wanted["objective"], abs=1e-4)
    assert fit.spr.value[-1] == pytest.approx(wanted["SPR"], rel=1e-4)
    assert fit.f.value == pytest.approx(wanted.get("F", wanted["final_F"]), rel=5e-4)
    for theirs, ours in {"M": "m", "h": "steepness", "S50": "s50", "slope": "slope"}.items():
        assert fit.parameters[ours] == pytest.approx(wanted[theirs], rel=1e-4)
    if method != "catch-curve":
        assert fit.depletion.value == pytest.approx(wanted["depletion"], rel=5e-4)
    if method != "sra":
        assert fit.deviations == pytest.approx(wanted["deviations"], abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_the_gradient_is_the_objectives(stock, rng, method):
    catch = stock.data.catch * (np.arange(20) != 4)
    problem, _ = pose(method, replace(stock.data, catch=catch, aged_year=17), Priors())
    x = estimated(problem.fixed, problem)
    x += rng.normal(0, 0.05, len(x))
    gradient, spare = np.zeros((2, len(x)))
    objective(x, problem, gradient)
    changes = [
        objective(x + step, problem, spare) - objective(x - step, problem, spare)
        for step in 1e-5 * np.eye(len(x))
    ]
    assert gradient == pytest.approx(np.array(changes) / 2e-5, rel=1e-5, abs=1e-4)


def test_a_steady_f_leads_to_beverton_and_holts_equilibrium():
    eggs, selected = FAST.schedule.eggs, selectivity_at_age(21, 5.0, 1.0)
    stock = project(eggs, selected, 0.4, 0.7, np.full(300, 0.3), np.ones(320))
    fished = np.exp(-np.cumsum([0, *(0.4 + 0.3 * selected[:-1])]))
    spr = (fished @ eggs) / (np.exp(-0.4 * np.arange(21)) @ eggs)
    assert stock.depletion[[0, -1]] == pytest.approx([1, (2.8 * spr - 0.3) / 2.5])


def test_plenty_of_ages_and_steady_recruitment_recover_the_truth(rng):
    stock = simulate_effort_stock(SLOW, 0.02, rng, aged=200_000)
    fit = fit_stock("cc-sra", stock.data, Priors(steepness=SLOW.steepness, sigma_r=0.02, m_sd=0.01))
    assert fit.depletion.value == pytest.approx(stock.depletion, rel=0.05)
    assert fit.spr.low[-1] < stock.spr < fit.spr.high[-1] < fit.spr.low[-1] + 0.05


def test_the_unit_of_the_catch_changes_nothing_but_r0(stock):
    grams = fit_stock("cc-sra", stock.data, Priors())
    tonnes = fit_stock("cc-sra", replace(stock.data, catch=stock.data.catch / 1e6), Priors())
    assert tonnes.depletion.value == pytest.approx(grams.depletion.value, rel=1e-4)
    assert tonnes.parameters["r0"] * 1e6 == pytest.approx(grams.parameters["r0"], rel=1e-4)


def test_a_year_without_catch_has_no_fishing(stock):
    catch = stock.data.catch * (np.arange(20) != 10)
    fit = fit_stock("sra", replace(stock.data, catch=catch), Priors(depletion=0.85))
    assert [fit.f.high[10], fit.spr.low[10], fit.depletion.value[-1]] == pytest.approx([0, 1, 0.85])


def test_a_depletion_that_the_catches_cannot_reach_is_flagged(stock):
    catch = stock.data.catch * np.where(np.arange(20) < 5, 1, 1e-3)
    checks = fit_stock("sra", replace(stock.data, catch=catch), Priors(depletion=0.02)).checks
    assert checks.at_bounds or not checks.converged


def test_priors_are_checked_and_the_steepness_prior_keeps_a_peak():
    assert min(Priors(steepness=0.98).steepness_shape()) > 1
    with pytest.raises(InputError, match=r"steepness is 0\.2"):
        Priors(steepness=0.2)
