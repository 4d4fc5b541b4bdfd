import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.composition import Composition, overlap_shares
from models.errors import InputError
from models.species import Gear, Species, Uncertainty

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
