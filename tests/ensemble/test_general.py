"""The shipped model: that it is current, that it is right, and that it heeds what is stated."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import plain_stocks
from ensemble import storage, whatif
from ensemble.features import describe
from ensemble.general import SHIPPED, outside_range, shipped
from ensemble.model import status
from models.member import StockData
from models.species import Species
from tests import twins
from training.dataset import Labelled, label_block
from training.evaluation import scores, try_on
from training.general import GeneralPlan, probe
from training.plan import HELD_OUT

EXACT = {"linf": 0, "m_over_k": 0, "k": 0, "l50": 0}
HAKE = Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36)
KNOWN = HAKE.replace(uncertainty=EXACT, gear={"shape": "flat-topped"}, fecundity_exponent=3)
SHARES = twins.lbspr_shares(HAKE, np.arange(0, 81.0, 2), 25, 31, 1.0)
DATA = twins.stock(np.arange(1, 80, 2), np.tile(np.round(600 * SHARES), (6, 1)))


def answer(species, data=DATA):
    found = shipped().for_species(species).predict([data])
    return found.spr[0], np.diff(found.interval(), axis=0).item()


def test_it_is_up_to_date_with_the_simulator_the_summaries_and_the_members():
    stale = "Rebuild it: spawnwise train --general --into ensemble/shipped"
    assert probe() == pytest.approx(shipped().probe, rel=2e-3, abs=5e-4), stale


def test_it_is_small():
    assert sum(file.stat().st_size for file in SHIPPED.iterdir()) < 5_000_000


def test_it_scores_fresh_stocks_of_any_species_as_its_card_says():
    blocks = [label_block(GeneralPlan(), block, HELD_OUT) for block in range(16)]
    tested = try_on(shipped(), Labelled.join(blocks))
    found, stored = scores(tested), shipped().skill["estimators"]["ensemble"]
    assert found["mae"] == pytest.approx(stored["mae"], abs=0.025)
    assert found["mae"] < 0.8 * scores(tested, "lbspr")["mae"]
    assert 0.86 < found["coverage"] < 0.94
    assert np.mean(tested["spr"] < tested["ensemble"]) == pytest.approx(0.5, abs=0.06)
    assert (tested["p_below_target"][tested["status"] == "below target"] >= 0.495).all()


@pytest.mark.parametrize(("history", "most"), [("collapse", 0.15), ("cut", 0.18)])
def test_it_tells_a_collapse_from_a_cut(rng, history, most):
    stocks, truth = zip(*(plain_stocks.draw(HAKE, history, rng) for _ in range(50)), strict=True)
    found = shipped().for_species(HAKE).predict([replace(data, effort={}) for data in stocks])
    assert np.abs(found.spr - truth).mean() < most
    called = status(found.spr, found.below(0.3), 0.3, 0.4)
    assert called.count("above target") <= 1 or history == "cut"


@pytest.mark.parametrize("cv", [{"linf": 0.2}, {"m_over_k": 0.8}])
def test_a_less_certain_life_history_widens_the_interval(cv):
    assert answer(KNOWN.replace(uncertainty=EXACT | cv))[1] > answer(KNOWN)[1] + 0.02


@pytest.mark.parametrize(
    ("changes", "sign"),
    [
        ({"fecundity_exponent": 5}, -1),
        ({"gear": {"shape": "domed"}}, 1),
        ({"linf": 68}, -1),
        ({"m": 0.45}, 1),
        ({"sexes": "both", "males": {"linf": 42, "k": 0.3}}, 1),
    ],
)
def test_a_statement_moves_the_estimate_the_right_way(changes, sign):
    assert sign * (answer(KNOWN.replace(**changes))[0] - answer(KNOWN)[0]) > 0.02


def test_the_males_matter_only_where_they_are_measured():
    small = KNOWN.replace(males={"linf": 42, "k": 0.3})
    assert answer(small.replace(sexes="females"))[0] < answer(small.replace(sexes="both"))[0] - 0.02


def test_each_unstated_fact_has_its_answers_and_they_are_the_real_ones():
    model = shipped().for_species(HAKE)
    found = whatif.answers(model, DATA)
    assert (
        found["effort", "rising"][0] < found["effort", "steady"][0] < found["effort", "falling"][0]
    )
    assert found["effort", "rising"][0] == pytest.approx(
        answer(HAKE, replace(DATA, effort_trend="rising"))[0]
    )
    assert found["gear", "domed"][0] == pytest.approx(
        answer(HAKE.replace(gear={"shape": "domed"}))[0]
    )
    assert whatif.answers(model.for_species(KNOWN), replace(DATA, effort_trend="steady")) == {}


def test_only_what_is_missing_can_narrow_the_interval():
    widths = whatif.narrowing(shipped().for_species(HAKE), DATA)
    assert set(widths) == {"effort", "catch", "gear", "linf", "m_over_k", "fish"}
    assert 0 < widths["catch"] < widths["fish"] <= answer(HAKE)[1]
    told = replace(DATA, effort={1: 1.0, 6: 2.0}, catch=dict.fromkeys(range(-9, 7), 1.0))
    assert set(whatif.narrowing(shipped().for_species(KNOWN), told)) == {"fish"}


def test_hindsight_changes_the_earlier_years_but_not_the_last():
    model, data = (
        shipped().for_species(HAKE),
        StockData(DATA.lengths, {y: 40.0 - 6 * y for y in range(-9, 7)}),
    )
    plain, later = (model.predict([data], True, hindsight).spr for hindsight in (False, True))
    assert later[-1] == pytest.approx(plain[-1])
    assert abs(later[0] - plain[0]) > 0.005


def test_its_skill_is_that_for_fish_like_the_users():
    sure, unsure = (
        shipped().for_species(HAKE.replace(uncertainty={"linf": cv})) for cv in (0.02, 0.3)
    )
    assert (
        sure.skill["estimators"]["ensemble"]["mae"] < unsure.skill["estimators"]["ensemble"]["mae"]
    )
    assert "well known" in sure.skill["kind"]


@pytest.mark.parametrize(
    ("life", "named"),
    [
        ((300, 0.015, 0.03, 280), None),
        ((8, 2, 3, 1.2), None),
        ((8, 3, 3, 5), "K is 3"),
        ((60, 0.1, 0.7, 30), "M/K is 7"),
    ],
)
def test_its_range_is_named(life, named):
    sentence = outside_range(Species("Fish", *life))
    assert sentence is None if named is None else sentence.startswith(named)


def test_a_light_model_needs_the_very_weights_that_it_names(tmp_path):
    model = shipped().for_species(HAKE)
    storage.save(model, tmp_path, weights=False)
    assert [file.name for file in tmp_path.iterdir()] == [storage.MANIFEST]
    again, features = (
        storage.load(tmp_path, weights=lambda _: shipped()),
        describe([DATA], HAKE, model.recipe),
    )
    assert again.species == HAKE
    assert again.score(features).spr == model.score(features).spr
    with pytest.raises(storage.WeightsNeeded):
        storage.load(tmp_path, weights=lambda _: replace(shipped(), blend=("average",)))
