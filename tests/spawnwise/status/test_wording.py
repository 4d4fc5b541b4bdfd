import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.distribution import MOST_RISK
from spawnwise.status.wording import chance, figure, finding, headline, three_chances


def row(spr, low, high, under, short, year=2006):
    names = ("spr", "spr_low", "spr_high", "p_below_limit", "p_below_target", "year")
    return dict(zip(names, (spr, low, high, under, short, year), strict=True))


@pytest.mark.parametrize(
    ("numbers", "said"),
    [
        ((0.60, 0.23, 0.94, 0.09, 0.20), "cannot tell .* lean clearly towards the stock meeting"),
        ((0.45, 0.20, 0.90, 0.20, 0.35), "cannot tell .* lean towards the stock meeting"),
        ((0.42, 0.20, 0.90, 0.20, 0.45), "cannot tell .* slightly towards the stock meeting"),
        ((0.38, 0.15, 0.89, 0.33, 0.54), "cannot tell .* slightly towards the stock missing"),
        ((0.34, 0.15, 0.89, 0.40, 0.65), "cannot tell .* lean towards the stock missing"),
        ((0.28, 0.10, 0.60, 0.55, 0.75), "cannot tell .* lean towards fishing being too hard"),
        ((0.20, 0.10, 0.40, 0.80, 0.95), "cannot tell .* lean clearly towards fishing"),
        ((0.15, 0.08, 0.29, 0.96, 0.99), "is very likely fished too hard"),
        ((0.25, 0.15, 0.35, 0.80, 0.98), "is probably fished too hard"),
        ((0.33, 0.25, 0.39, 0.30, 0.96), "may be fished too hard"),
        ((0.38, 0.31, 0.50, 0.04, 0.60), "unlikely .* probably misses"),
        ((0.50, 0.31, 0.80, 0.04, 0.20), "unlikely .* probably meets"),
        ((0.70, 0.45, 0.90, 0.00, 0.02), "very likely meets"),
    ],
)
def test_the_headline_is_as_strong_as_the_interval(numbers, said):
    assert re.search(said, headline(row(*numbers), 0.3, 0.4))


@given(st.integers(-120, 120), st.sampled_from([0.3, 0.4, 0.355]))
def test_rounding_carries_no_spr_across_a_threshold(steps, level):
    spr = round(level + steps / 10_000, 4)
    assert (float(figure(spr, level, 0.9)) < level) == (spr < level)


def test_decimals_are_added_only_where_they_decide_a_status():
    assert [figure(spr, 0.3, 0.4) for spr in (0.2961, 0.3004, 0.512)] == ["0.296", "0.30", "0.51"]
    assert chance(MOST_RISK + 0.002) != chance(MOST_RISK) == chance(MOST_RISK - 0.002)


@given(st.floats(0.02, 0.45), st.floats(0.02, 0.45))
def test_the_three_chances_add_up_as_shown(under, between):
    shown = three_chances(row(0, 0, 0, round(under, 4), round(under + between, 4)))
    assert sum(float(text.rstrip("%")) for _, text in shown) == pytest.approx(100)
    np.testing.assert_allclose([share for share, _ in shown[:2]], [under, between], atol=0.011)


def test_an_undated_sample_is_the_sample():
    assert "In the sample, SPR is about 0.50" in finding(row(0.5, 0.2, 0.8, 0.2, 0.3, year=1))
    assert "In year 3, SPR" in finding(row(0.5, 0.2, 0.8, 0.2, 0.3, year=3))
