import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from models.per_recruit.model import PerRecruit
from models.species import Species
from spawnwise.advice.target import reach_target

FISH = Species("Fish", linf=50, k=0.3, m=0.4, l50=27.5)
SURVEYED = FISH.replace(sample="survey")


@given(st.floats(0.03, 0.39), st.floats(8, 22))
def test_either_measure_takes_the_assessed_spr_to_the_target(spr, sl50):
    advice = reach_target(FISH, spr, 0.8 * spr, 1.5 * spr, sl50, sl50 + 3)
    model = PerRecruit.of(FISH, sl50, sl50 + 3)
    f = model.solve(sprs=[spr])[0, 0]
    after = model.at([f, f * (1 - advice.cut.value), f], [sl50, sl50, advice.size.value])
    assert after.spr[0] == pytest.approx([spr, 0.4, 0.4], abs=0.004)
    changes = [advice.cut.yield_change, advice.size.yield_change]
    assert after.ypr[0, 1:] / after.ypr[0, 0] - 1 == pytest.approx(changes)
    for measure in (advice.cut, advice.size):
        assert measure.low < measure.value < measure.high
        assert measure.yield_low <= measure.yield_change <= measure.yield_high


def test_the_sentences_carry_the_figures():
    advice = reach_target(FISH, 0.2, 0.1, 0.45, 20, 23)
    assert (
        f"by {advice.cut.value:.0%} (range: none to {advice.cut.high:.0%})" in advice.sentences[0]
    )
    assert f"size of {advice.size.value:.1f} cm (range: 20.0 to" in advice.sentences[1]


def test_a_stock_above_the_target_needs_nothing_but_hears_of_its_low_end():
    advice = reach_target(FISH, 0.5, 0.2, 0.7, 20, 23)
    assert advice.cut is advice.size is None
    assert "already" in advice.cut_reason
    assert f"{reach_target(FISH, 0.2, 0.2, 0.2, 20, 23).cut.value:.0%}" in advice.sentences[1]
    assert len(reach_target(FISH, 0.7, 0.5, 0.9, 20, 23).sentences) == 1


@pytest.mark.parametrize(("species", "sl50"), [(SURVEYED, 5), (FISH, math.nan), (FISH, None)])
def test_no_size_is_advised_without_the_fisherys_gear(species, sl50):
    advice = reach_target(species, 0.2, 0.1, 0.3, sl50, 7)
    assert advice.cut == reach_target(FISH, 0.2, 0.1, 0.3, FISH.l50, FISH.l95).cut
    assert advice.size is None
    assert "[gear]" in advice.size_reason


def test_a_survey_takes_the_fisherys_gear_and_its_range_from_the_species():
    loose = reach_target(SURVEYED.replace(gear={"sl50": [16, 24]}), 0.2, 0.1, 0.3, 5, 7).size
    exact = reach_target(FISH, 0.2, 0.1, 0.3, 20, 23).size
    assert loose.value == exact.value
    assert loose.low < exact.low < exact.high < loose.high


def test_an_spr_that_the_gear_cannot_cause_gives_a_reason_or_an_open_range():
    assert "no rate of fishing" in reach_target(FISH, 0.1, 0.05, 0.2, 45, 47).cut_reason
    advice = reach_target(FISH, 0.3, 0.0, 0.35, 32, 34)
    assert advice.cut.high is advice.size.high is None
    assert "maybe far more" in advice.sentences[0]


def test_an_estimate_outside_its_interval_is_refused():
    with pytest.raises(InputError, match="lies in its interval"):
        reach_target(FISH, math.nan, 0.1, 0.3, 20, 23)
