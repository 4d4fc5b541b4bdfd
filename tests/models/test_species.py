import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.composition import Composition, overlap_shares
from models.errors import InputError
from models.species import Gear, Males, Species, Uncertainty

HAKE = {"name": "Hake", "linf": 60, "k": 0.2, "m": 0.3, "l50": 30}


def test_defaults_are_derived_again_when_their_source_changes():
    species = Species(**HAKE)
    assert (species.l95, species.max_age) == (34.5, 16)
    assert species.replace(m=0.1).max_age == 47
    assert Species(**HAKE, max_age=9).replace(m=0.1).max_age == 9


def test_a_species_survives_its_plain_form():
    species = Species(**HAKE, gear=Gear("Domed", 22), uncertainty=Uncertainty(linf=0.1))
    assert species.gear == Gear("domed", (22, 22))
    assert Species.from_dict(species.to_dict()) == species


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"linf": None}, "linf is missing.*spawnwise growth"),
        ({"k": -1}, "k is -1"),
        ({"m": float("nan")}, "m is nan"),
        ({"l50": 60}, "at or above linf"),
        ({"l95": 29}, "not above l50"),
        ({"linff": 3}, "Did you mean linf"),
        ({"uncertainty": {"linf": 5}}, "uncertainty.linf is 5"),
        ({"gear": {"sl50": [30, 20]}}, "Swap"),
        ({"mk": 3}, "Keep mk or m"),
        ({"males": {"linf": 500}}, "males.linf is 500"),
        ({"sexes": "males"}, "both, females"),
    ],
)
def test_an_impossible_value_is_refused_by_name(change, words):
    with pytest.raises(InputError, match=words):
        Species.from_dict(HAKE | change)


@pytest.mark.parametrize("row", [[0, 0], [np.nan, 1], [-1, 3], [np.inf, 1]])
def test_no_member_can_be_given_an_empty_or_impossible_year(row):
    with pytest.raises(InputError):
        Composition(np.arange(3.0), np.array([1]), np.array([row], float))


@given(st.floats(0.1, 5), st.floats(0, 10))
def test_moving_to_other_bins_keeps_every_fish(width, start):
    shares = overlap_shares(np.arange(21.0), start + width * np.arange(8))
    assert shares.min() >= 0
    assert shares.sum(axis=1) == pytest.approx(1)


RATIO = {"name": "Snapper", "linf": 60, "mk": 1.5, "l50": 30}


def test_a_stand_in_for_k_never_becomes_a_stated_one():
    species = Species(**RATIO, uncertainty=Uncertainty(linf=0.1))
    assert (species.k, species.m_over_k) == (0.229, 1.5)
    for copy in (
        Species.from_dict(species.to_dict()),
        species.replace(linf=70),
        species.replace(m=2 * species.m),
    ):
        assert not copy.k_known
        assert copy.uncertainty.k == 0.8
        assert not {"k", "m"} & copy.to_dict().keys()
    assert copy.m_over_k == pytest.approx(3)
    with pytest.raises(InputError, match="LIME needs the growth rate K"):
        species.require_k("LIME")


def test_k_can_be_learned_and_forgotten():
    learned = Species(**RATIO).replace(k=0.2)
    assert (learned.k_known, learned.m, learned.uncertainty.k) == (True, pytest.approx(0.3), 0.15)
    assert learned.replace(m=0.1).m_over_k == 0.5
    assert Species(**HAKE).replace(k=None, mk=1).uncertainty.k == 0.8
    assert Species(**RATIO, uncertainty={"k": 0.15}).replace(l50=31).uncertainty.k == 0.15
    assert Species(**RATIO, m=0.3).k == pytest.approx(0.2)


def test_males_follow_the_females_in_what_is_left_out():
    species = Species(**HAKE, males={"linf": 50}, sexes="Both").replace(m=0.4)
    assert (species.males, species.sexes) == (Males(50, 0.2, 0.4), "both")
    assert Species(**HAKE, males={}).replace(linf=70).males == Males(70, 0.2, 0.3)


def test_the_newer_keys_leave_no_trace_while_unset():
    species = Species(**HAKE)
    assert not {"mk", "sexes", "males"} & {*species.to_dict(), *species.assumptions()}
    assert species.to_dict()["uncertainty"]["k"] == 0.15


def test_an_unusual_ratio_is_pointed_out():
    assert not Species(**HAKE).cautions
    assert "give it as mk" in Species(**HAKE | {"m": 1.5}).cautions[0]
