from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from models.composition import Composition
from models.errors import InputError
from models.species import Species
from simulators.harvest.dynamics import CATCH, DEPLETION, SPR
from simulators.harvest.fisheries import Conditions, draw_fisheries
from simulators.harvest.loop import Procedure, evaluate
from simulators.harvest.performance import kobe_shares
from simulators.harvest.rules import (
    Advice,
    Observed,
    Steering,
    etarget_lopt,
    minlen_lopt1,
    no_change,
    one_by_one,
    slotlim,
)
from simulators.harvest.stock import Stock

FISH = Species("Fish", linf=50, k=0.2, m=0.3, l50=26, gear={"sl50": [14, 20]})
# Sun et al. (2018), workflow 3. The paper's M is rounded, so its lengths are matched to 1%.
CROAKER = Species("Croaker", linf=25.99, k=0.37, m=0.44, l50=14.75, lw_b=2.937)


def observed(mean_lengths=(10,), effort=1.0):
    counts = np.eye(30)[list(mean_lengths)]
    lengths = Composition(np.arange(31) - 0.5, np.arange(len(counts)), counts)
    return Observed(CROAKER, lengths, np.ones(len(counts)), effort)


def trials(rules, species=FISH, replicates=10, **conditions):
    conditions = Conditions(**{"years": 8} | conditions)
    procedures = {name: Procedure(one_by_one(rule), species) for name, rule in rules.items()}
    return evaluate(
        partial(draw_fisheries, species, conditions), procedures, conditions, replicates, 0
    )


def calm_stock(rng, **changes):
    block = draw_fisheries(FISH, Conditions(years=200, size_error=0), 1, rng)
    still = {key: np.ones_like(getattr(block, key)) for key in ("recruitment", "catchability")}
    return Stock(replace(block, **still, **changes), 0, 1)


def test_the_size_rules_give_the_papers_lengths():
    assert minlen_lopt1(observed()).full == pytest.approx(14.799, rel=0.01)
    slot = slotlim(observed(), offset=1.4)
    assert [slot.full, slot.upper] == pytest.approx([17.625, 23.899], abs=1e-3)
    assert slot.retention(np.array([slot.low, slot.full, 23, 24])) == pytest.approx([0.05, 1, 1, 0])


def test_etarget_follows_the_last_three_years_and_does_not_compound():
    advice = etarget_lopt(observed([25, 12, 14, 16], effort=0.5))
    assert advice.effort == pytest.approx(0.9 * (0.5 + 0.5 * 14 / 18.499), rel=0.01)


@pytest.mark.parametrize(
    ("spr", "risk", "change"),
    [
        (0.4, 0.1, 1),
        (0.9, 0, 1.15),
        (0.9, 0.6, 0.9),
        (0.16, 0.2, 0.5**0.5),
        (0.05, 1, 0.7),
        (np.nan, np.nan, 1),
    ],
)
def test_steering_answers_both_the_estimate_and_the_risk(spr, risk, change):
    steer = Steering(lambda stocks: (np.array([spr]), np.array([risk])), 0.4, 0.2)
    assert steer([observed(effort=0.5)])[0].effort == pytest.approx(0.5 * change)


def test_steering_keeps_effort_within_its_bounds():
    steer = Steering(lambda stocks: (np.array([0.9, 0.05]), np.array([0, 1])), 0.4, 0.1)
    assert [a.effort for a in steer([observed(effort=e) for e in (1.4, 0.06)])] == [1.5, 0.05]


@pytest.mark.parametrize("bad", [{"effort": -1}, {"effort": None}, {"effort": np.nan}, {"low": 5}])
def test_impossible_advice_is_refused(bad):
    with pytest.raises(InputError, match="A rule advised"):
        Advice(**bad)


def test_fishing_at_fmsy_ends_at_msy_and_no_other_f_yields_more(rng):
    stock = calm_stock(rng)
    ends = [
        stock.follow(Advice(ratio * stock.fmsy / stock.last_f), stock.history, slice(None)).series[
            :, -1
        ]
        for ratio in (1, 0.85, 1.15)
    ]
    assert ends[0] == pytest.approx(stock.at_msy, rel=1e-3)
    assert ends[0][CATCH] > max(ends[1][CATCH], ends[2][CATCH])
    assert stock.best_yield() == pytest.approx(stock.at_msy[CATCH], rel=5e-3)
    assert stock.equivalent_f(ends[2][SPR]) == pytest.approx(1.15 * stock.fmsy, rel=0.01)


@pytest.mark.parametrize(("by_depletion", "row"), [(False, SPR), (True, DEPLETION)])
def test_a_stock_starts_at_its_drawn_status(rng, by_depletion, row):
    stock = calm_stock(rng, status=np.array([0.3]), by_depletion=by_depletion)
    assert stock.history.series[row, -1] == pytest.approx(0.3, abs=1e-3)


def test_a_small_minimum_size_only_catches_smaller_fish_if_it_sets_the_mesh():
    def spr(advice, mesh):
        stock = calm_stock(np.random.default_rng(0), limits_set_mesh=mesh)
        return stock.follow(advice, stock.history, slice(1)).series[SPR, 0]

    as_it_is = spr(Advice(), False)
    assert spr(Advice(full=2), False) == pytest.approx(as_it_is, abs=1e-3)
    assert spr(Advice(full=2), True) < as_it_is - 0.02 < spr(Advice(full=30), False) - 0.1


def test_rules_face_the_same_draws_whatever_else_is_tried():
    alone = trials({"a": etarget_lopt})["a"]
    both = trials({"first": minlen_lopt1, "a": etarget_lopt, "same": no_change, "one": lambda _: 1})
    assert np.array_equal(both["a"].catch_over_msy, alone.catch_over_msy)
    assert np.array_equal(both["same"].catch_over_msy, both["one"].catch_over_msy)


def test_a_rule_sees_only_the_past_and_its_own_advice():
    calls = []

    def halve(seen):
        calls.append(
            (seen.lengths.years[-1], len(seen.catch), seen.effort, seen.lengths.totals[-1])
        )
        return seen.effort / 2

    effort = trials({"halve": halve}, replicates=1, fish=80)["halve"].effort
    assert calls == [(0, 5, 1, 80), (3, 8, 0.5, 80), (6, 11, 0.25, 80)]
    assert effort[0].tolist() == [0.5] * 3 + [0.25] * 3 + [0.125] * 2


@pytest.mark.parametrize("advice", [Advice(0), Advice(full=500), Advice(upper=0)])
def test_a_fishery_that_catches_nothing_rebuilds(advice):
    trial = trials({"shut": lambda _: advice})["shut"]
    assert trial.catch_over_msy == pytest.approx(0, abs=1e-9)
    assert trial.spr == pytest.approx(1)
    assert np.median(trial.b_over_bmsy[:, -1] / trial.b_over_bmsy[:, 0]) > 1.3


@pytest.mark.parametrize(("sample", "moves"), [("catch", True), ("survey", False)])
def test_a_size_limit_shows_in_catch_lengths_but_not_in_a_surveys(sample, moves):
    shifts = []

    def limit(seen):
        shifts.append(seen.mean_lengths[-1] - seen.mean_lengths[0])
        return Advice(full=35)

    trials({"limit": limit}, FISH.replace(sample=sample), years=2, interval=1)
    assert (np.median(shifts[10:]) > 5) == moves


def test_kobe_shares_count_each_quadrant():
    shares = kobe_shares(np.array([2, 2, 2, 0.5, 0.5]), np.array([0.5, 0.5, 2, 2, 2]))
    assert shares == {"safe": 0.4, "low_b": 0, "high_f": 0.2, "low_b_high_f": 0.4}
