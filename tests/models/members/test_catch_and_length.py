from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from benchmarks import plain_stocks
from models.catch_and_length import search
from models.catch_and_length.fit import Reduction
from models.catch_and_length.population import EDGES, MIDS
from models.member import Settings
from models.members.catch_and_length import MEMBER
from tests.twins import stock

CATCH = np.r_[np.linspace(0.1, 1, 15), np.linspace(1, 0.3, 10)]


def twin(x, problem):
    """Depletion by year and the last year's shares by length, cell by cell and step by step."""
    size, m_factor, linf, sl50, spread, dome, first_f = np.exp(x)
    life, dt, h = problem.life, 1 / problem.life.steps, 0.75
    linf, k, m = (life.sexes * (linf, 1, m_factor)).T[:, :, None]
    ages = (np.arange(life.ages) + 0.5) * dt + (np.arange(life.ages) == life.ages - 1) / (m + k)
    length = linf * (1 - np.exp(-k * (ages - life.t0)))
    sd = np.sqrt((life.cv * length) ** 2 + (k * (linf - length) * dt) ** 2 / 12 + life.blur**2)
    cuts = np.r_[-np.inf, EDGES[1:-1], np.inf]
    key = np.diff(stats.norm.cdf(cuts, length[:, :, None], sd[:, :, None]))
    gear = np.exp(-dome * np.maximum(MIDS - sl50 * (1 + spread), 0) ** 2)
    gear /= 1 + 19 ** ((sl50 - MIDS) / (sl50 * spread))
    selected, weight = key @ gear, length**life.lw_b
    ripe = key[0] @ (1 / (1 + 19 ** ((life.l50 - MIDS) / (life.l95 - life.l50))))

    def step(numbers, harvest, recruits):
        left = numbers * (1 - harvest * selected) * np.exp(-m * dt)
        aged = np.hstack([recruits * np.exp(-m * dt / 2), left[:, :-1]])
        aged[:, -1] += left[:, -1]
        return aged

    def settled(harvest):
        numbers = np.zeros(length.shape)
        for _ in range(400):
            numbers = step(numbers, harvest, 1.0)
        return numbers

    def eggs(numbers, harvest):
        return (numbers * (1 - harvest * selected / 2))[0] @ (ripe * weight[0])

    unfished, first = eggs(settled(0), 0), 0.9 * (1 - np.exp(-first_f * life.sexes[0, 2] * dt))
    r0, spr = size / m_factor / unfished / len(length), eggs(settled(first), first) / unfished
    numbers, depletion = settled(first) * r0 * (4 * h * spr - 1 + h) / (5 * h - 1) / spr, []
    for catch in problem.catch:
        seen, spawning = 0.0, []
        for _ in range(life.steps):
            biomass = np.sum(numbers * selected * weight)
            harvest = ((biomass / catch / dt) ** 4 + 0.9**-4) ** -0.25
            seen += np.einsum("sa,sai->i", numbers * (1 - harvest * selected / 2), key) / biomass
            spawning.append(d := eggs(numbers, harvest) / unfished / r0)
            numbers = step(numbers, harvest, r0 * 4 * h * d / (1 - h + d * (5 * h - 1)))
        depletion.append(np.mean(spawning))
    return np.array(depletion), seen * gear / (seen @ gear)


def problem_of(species, sample, from_start):
    mids, counts, _ = sample(years=1)
    model = Reduction(species, np.append(mids - 1, mids[-1] + 1))
    return model, model.problem(counts, counts.sum(axis=1), len(mids), CATCH, from_start)


@pytest.mark.parametrize("changes", [{}, {"k": 0.5, "m": 0.6}, {"males": {"linf": 45, "m": 0.4}}])
@pytest.mark.parametrize("from_start", [True, False])
def test_the_kernel_agrees_with_its_twin(species, sample, changes, from_start):
    problem = problem_of(species.replace(**changes), sample, from_start)[1]
    x = problem.prior + np.array([1.0, 0.1, -0.03, 0.1, 0.2, 1.0, -0.3])
    residuals, course = np.zeros(search.RESIDUALS), np.zeros((len(CATCH), 3))
    search.evaluate(x, problem, residuals, course)
    depletion, shares = twin(x, problem)
    assert course[:, 1] == pytest.approx(depletion, abs=1e-4)
    roots = np.sqrt(shares + 1e-4) - np.sqrt(problem.shares[0] + 1e-4)
    lengths = residuals[search.LENGTHS :][: len(MIDS)]
    assert lengths == pytest.approx(2 * np.sqrt(problem.fish[0]) * roots, abs=2e-3)


def test_each_size_gets_nearly_the_best_of_the_other_parameters(species, sample):
    problem = problem_of(species, sample, False)[1]
    rungs, courses = np.zeros((search.MOST_RUNGS, 9)), np.zeros((search.MOST_RUNGS, 1, 3))
    count = search.descend(problem, len(CATCH) - 1, rungs, courses)

    def residuals(others, size):
        found = np.zeros(search.RESIDUALS)
        search.evaluate(np.r_[size, others], problem, found, np.zeros((len(CATCH), 3)))
        return found

    assert count > 3
    for size, *ours in rungs[: count - 1, :7]:
        best = optimize.least_squares(residuals, ours, args=(size,), diff_step=1e-4)
        assert np.sum(residuals(ours, size) ** 2) < 2 * best.cost + 0.5


def test_it_follows_a_cut_in_stocks_whose_truth_is_known(species, rng):
    drawn = [plain_stocks.draw(species, "cut", rng) for _ in range(30)]
    found = [MEMBER.fit(data, species, Settings()).estimates["spr"][-1] for data, _ in drawn]
    assert np.abs(np.subtract(found, [truth for _, truth in drawn])).mean() < 0.12


def test_the_unit_of_the_catch_changes_nothing(species, sample):
    data = stock(*sample()[:2])
    fits = [
        MEMBER.fit(replace(data, catch=dict(enumerate(CATCH * unit, -21))), species, Settings())
        for unit in (1.0, 1e6)
    ]
    assert set(MEMBER.features) <= set(fits[0].estimates)
    assert fits[0].estimates["spr"] == pytest.approx(fits[1].estimates["spr"], abs=1e-6)


def test_without_a_catch_it_has_no_answer(species, sample):
    fit = MEMBER.fit(stock(*sample()[:2]), species, Settings())
    assert not fit.converged.any()
    assert np.isnan(fit.estimates["spr"]).all()


@given(
    catch=st.dictionaries(st.integers(-40, 3), st.sampled_from([0.0, 1e-6, 1.0, 1e9]), min_size=2),
    cell=st.integers(0, 44),
    from_start=st.booleans(),
)
@settings(max_examples=40)
def test_any_catch_and_any_table_give_a_share_or_no_convergence(species, catch, cell, from_start):
    data = stock(np.arange(1, 90, 2), np.tile(np.eye(45)[cell], (3, 1)))
    fit = MEMBER.fit(replace(data, catch=catch, catch_from_start=from_start), species, Settings())
    answered = fit.estimates["spr"][fit.converged]
    assert ((answered >= 0) & (answered <= 1 + 1e-9)).all()
