import pytest

from spawnwise.service.errors import Refusal
from spawnwise.service.species_form import TYPED, species_from, texts_of
from spawnwise.species import Species, built_in_species

DRAWS = {"linf": [29.0, 31.0] * 10, "k": [0.42, 0.38] * 10}
FITTED = Species(
    "1880",
    linf=30.000000001,
    k=0.4,
    m=0.6,
    l50=15,
    lw_a=1e-05,
    gear={"sl50": [10, 12.5]},
    survey_gear={"sl50": 6},
    uncertainty={"draws": DRAWS},
    sources={"linf": "ELEFAN", "m": "Then", "growth_lengths": "abc"},
)


@pytest.mark.parametrize("species", [FITTED, *built_in_species().values()])
def test_untouched_fields_give_the_same_species(species):
    assert species_from(texts_of(species), species).to_dict() == species.to_dict()
    assert species_from(texts_of(species), None) == species.replace(uncertainty={})


def test_a_changed_value_loses_its_source_and_the_draws_made_around_it():
    texts = texts_of(FITTED)
    other_m = species_from(texts | {"species.m": "0,7"}, FITTED)
    assert (other_m.m, other_m.sources["m"], other_m.sources["linf"]) == (0.7, TYPED, "ELEFAN")
    assert other_m.uncertainty.draws and other_m.max_age != FITTED.max_age
    for change in ({"species.linf": "35"}, {"species.uncertainty.linf": "0.1"}):
        assert not species_from(texts | change, FITTED).uncertainty.draws


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("name", None),
        ("linf", None),
        ("k", "fast"),
        ("m", "nan"),
        ("l50", "31"),
        ("l95", "3"),
        ("uncertainty.k", "15"),
        ("gear.sl50", "14 to 12"),
        ("gear.sl50", "40"),
        ("survey_gear.sl50", "small"),
    ],
)
def test_an_error_names_the_field_that_caused_it(key, text):
    with pytest.raises(Refusal) as raised:
        species_from(texts_of(FITTED) | {f"species.{key}": text}, FITTED)
    assert raised.value.field == f"species.{key}"
