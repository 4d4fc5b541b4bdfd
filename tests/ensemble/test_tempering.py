import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.summaries import NAMES, columns
from ensemble.tempering import Tempering

WEIGHTS = Tempering(equilibrium=0.25, reduction=0.5, change=0.5, shrinking=0.2)
FALLEN = {"catch_known": 1, "catch_log_from17": 3, "catch_log_from22": 3}
share = st.floats(0, 1)


def tempered(spr, lately=0.5, collapse=0.0, reduction=np.nan, change=np.nan, by=WEIGHTS, **known):
    row = np.zeros((1, len(NAMES)))
    row[0, columns("lately_spr", *known)] = [lately, *known.values()]
    return by(np.array([spr]), row, *np.array([[collapse], [reduction], [change]]))[0]


def test_from_lengths_alone_it_moves_towards_lbspr_and_then_its_shrunken_value():
    assert tempered(0.9, lately=0.1) == pytest.approx(0.7 + 0.2 * (0.25 + 0.1 / 2 - 0.7))
    assert tempered(0.9, lately=0.5, effort_steady=1) == pytest.approx(0.8)


@pytest.mark.parametrize(
    "stated", [{"gear_domed": 1}, {"survey": 1}, {"male_linf": -0.3}, {"sd_linf": 0.5}]
)
def test_lbspr_has_no_say_where_its_assumptions_are_denied(stated):
    known = {f"stated_{name}": value for name, value in stated.items()}
    assert tempered(0.7, lately=0.1, effort_steady=1, **known) == 0.7


def test_a_catch_that_has_moved_hands_over_to_catch_and_length():
    assert tempered(0.5, lately=0.1, reduction=0.9, change=0.0, **FALLEN) == pytest.approx(0.7)
    assert tempered(0.5, reduction=0.9, change=0.1, catch_known=1) == pytest.approx(0.55)


@given(spr=share, reduction=share, change=st.floats(-1, 1))
def test_catch_and_length_never_raises_a_likely_collapse(spr, reduction, change):
    assert tempered(spr, 1.0, 0.8, reduction, change, **FALLEN) <= spr


@given(spr=share, lately=share, collapse=share)
def test_with_no_weights_it_changes_nothing(spr, lately, collapse):
    assert tempered(spr, lately, collapse, 0.9, 0.2, by=Tempering(), **FALLEN) == spr


def test_the_spread_follows_the_gap_between_catch_and_length_and_the_stackers():
    stretch = Tempering(agreed=0.8, disputed=1.0).stretch
    rows = np.zeros((4, len(NAMES)))
    rows[3, columns("stated_log_m")] = np.log(2)
    found = stretch(np.full(4, 0.2), rows, np.array([0.2, 0.9, np.nan, 0.2]))
    assert found == pytest.approx([0.8, 1.5, 1, 1])


@pytest.mark.parametrize(("m", "expected"), [(0.2, 0.5), (1.5, 0.4), (2.5, 0.3)])
def test_it_fades_out_for_short_lived_fish(m, expected):
    found = tempered(0.3, reduction=0.7, stated_log_m=np.log(m), **FALLEN)
    assert found == pytest.approx(expected)
