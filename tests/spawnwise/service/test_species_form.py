import pytest

from spawnwise.options.reading import READING
from spawnwise.service.errors import Refusal
from spawnwise.service.page_fields import READER_LABELS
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
        ("m", None),
        ("mk", "4"),
        ("males.linf", "300"),
        ("uncertainty.k", "15"),
        ("gear.sl50", "14 to 12"),
        ("gear.sl50", "40"),
        ("survey_gear.sl50", "small"),
    ],
)
def test_an_error_names_the_field_that_caused_it(key, text):
    with pytest.raises(Refusal) as raised:
        species_from(texts_of(FITTED) | {f"species.{key}": text}, FITTED)
    assert raised.value.field == f"species.{key}" and "spawnwise" not in raised.value.detail


def test_m_over_k_alone_leaves_k_in_doubt_and_blank_males_are_unstated():
    base = FITTED.replace(males={"linf": 25}, sexes="both")
    texts = texts_of(base)
    assert species_from(texts, base) == base
    kept = {name: text for name, text in texts.items() if name[8:] not in ("k", "m", "males.linf")}
    species = species_from(kept | {"species.mk": "1,5"}, base)
    assert (species.m_over_k, species.k_known, species.uncertainty.k) == (1.5, False, 0.8)
    assert (species.males, species.sexes) == (None, "both")


def test_every_option_of_the_reader_has_a_label():
    assert READER_LABELS.keys() == READING.keys()
