import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.errors import InputError
from tests.training.registry.tiny import HAKE
from training.registry import names
from training.registry.names import Reference, assumptions_key, default_names

CHANGES = {
    "linf": 80.0001,
    "k": 0.2,
    "m": 0.3,
    "l50": 41,
    "l95": 50,
    "t0": -0.5,
    "cv_linf": 0.12,
    "max_age": 40,
    "lw_a": 0.02,
    "lw_b": 3.1,
    "c": 0.5,
    "ts": 0.5,
    "fecundity_exponent": 4,
    "sample": "survey",
    "uncertainty": {"draws": {"m": [0.3] * 20}},
    "gear": {"sl50": [20, 26]},
    "survey_gear": {"shape": "domed"},
    "mk": 2.0,
    "sexes": "both",
    "males": {"linf": 60},
}
LABELS = {
    "name": "Merluza",
    "sources": {"m": "A guess"},
    "length_type": "fork",
    "length_conversion": {"standard": [0.4, 1.1]},
}


def test_every_field_of_a_species_is_an_assumption_or_a_label():
    assert {f.name for f in dataclasses.fields(HAKE) if f.init} == {*CHANGES, *LABELS}


def test_each_assumption_changes_the_key_and_no_label_does():
    key = assumptions_key(HAKE, "realistic")
    others = {assumptions_key(HAKE.replace(**{k: v}), "realistic") for k, v in CHANGES.items()}
    assert len({key, assumptions_key(HAKE, "han2021"), *others}) == len(CHANGES) + 2
    assert assumptions_key(HAKE.replace(**LABELS), "realistic") == key
    assert assumptions_key(HAKE.replace(linf=80, max_age=HAKE.max_age), "realistic") == key


@pytest.mark.parametrize(
    ("species", "name"),
    [
        ("Petrale sole", "petrale-sole"),
        ("银鲳", "银鲳"),
        ("हिल्सा", "हिल्सा"),
        ("../O'Brien's: cod@2", "o-brien-s-cod-2"),
        ("???", "species"),
    ],
)
def test_a_model_is_named_for_its_species_in_any_script(species, name):
    assert default_names(HAKE.replace(name=species), "realistic")[0] == name


def test_other_designs_and_samples_have_their_own_names():
    assert default_names(HAKE, "han2021")[0] == "hake-han2021"
    assert default_names(HAKE.replace(sample="survey"), "realistic")[0] == "hake-survey"


@given(st.text(min_size=1, max_size=300).filter(str.strip))
def test_every_default_name_suits_mlflow_and_its_uris(text):
    from mlflow.store.artifact.utils.models import _parse_model_uri
    from mlflow.utils.validation import _validate_model_name

    for name in default_names(HAKE.replace(name=text, sample="survey"), "han2021"):
        _validate_model_name(names.check_name(name))
        assert _parse_model_uri(f"models:/{name}@champion").name == name
        assert Reference.parse(f"{name}/3") == Reference(name, version=3)


@pytest.mark.parametrize("name", ["", "a/b", "a:b", "a@b", "a?b", "it's", "..", "a ", "x" * 101])
def test_bad_names_are_refused(name):
    with pytest.raises(InputError, match="cannot be named"):
        names.check_name(name)


@pytest.mark.parametrize("alias", ["", "latest", "LATEST", "v2", "2", "two words", "a\n"])
def test_bad_aliases_are_refused(alias):
    with pytest.raises(InputError, match="cannot be an alias"):
        names.check_alias(alias)


@pytest.mark.parametrize(
    "text", ["", "@champion", "hake@", "hake/x", "hake@a/1", "a/" + "9" * 30, 3]
)
def test_bad_references_are_refused(text):
    with pytest.raises(InputError, match="NAME@ALIAS"):
        Reference.parse(text)
