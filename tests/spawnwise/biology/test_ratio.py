"""Species with M/K alone, males, or the names of LBSPR and LIME."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import spawnwise as sw
from ensemble.general import outside_range, shipped
from spawnwise import example

STORED = Path(__file__).parents[1] / "readers" / "species_v2.toml"
CATCH = example.LENGTHS.with_name("catch.csv")
LBSPR = 'Species = "Hake"\nLinf = 80\nMK = 1.5\nL50 = 40\nL95 = 48\n'
HAKE = sw.Species("Hake", linf=80, mk=1.5, l50=40, l95=48)
LIME = {"name": "Hake", "linf": 80, "vbk": 0.2, "M": 0.3, "t0": 0}


@pytest.fixture
def ratio(tmp_path):
    (path := tmp_path / "hake.toml").write_text(LBSPR)
    return path


def test_the_stored_file_of_version_2_loads_and_is_written_back():
    species = sw.Species.load(STORED)
    assert (species.m_over_k, species.k_known, species.sexes) == (1.5, False, "both")
    assert species.males == sw.Males(42, species.k, species.m)
    assert species.cautions == ("Invented for this test.",)
    assert tomllib.loads(species.to_toml()) == tomllib.loads(STORED.read_text("utf-8"))


def test_lbsprs_names_and_units(capsys):
    assert sw.Species.parse(LBSPR, "hake.toml") == HAKE
    given = {"Species": "Hake", "L_units": "mm", "Linf": 800, "MK": 1.5, "L50": 400, "L95": 480}
    species = sw.Species.from_dict(given | {"Walpha": 2e-5, "CVLinf": 0.08, "FecB": 4, "SL50": 1})
    assert species.lw_a * 50**3 == pytest.approx(2e-5 * 500**3)
    assert species.replace(lw_a=0.01) == HAKE.replace(cv_linf=0.08, fecundity_exponent=4)
    assert "not used: sl50. To state the gear" in capsys.readouterr().err


def test_limes_maturity_as_a_length_or_an_age():
    by_length = sw.Species.from_dict(LIME | {"M50": 40, "AgeMax": 20, "CVlen": 0.07})
    assert (by_length.k, by_length.l50, by_length.max_age, by_length.cv_linf) == (0.2, 40, 20, 0.07)
    by_age = sw.Species.from_dict(LIME | {"M50": 4, "maturity_input": "age"})
    assert by_age.l50 == pytest.approx(80 * (1 - np.exp(-0.8)), abs=1e-3)
    assert sw.Species.from_dict(LIME | {"M50": 4, "ML50": 44}).l50 == 44


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"M50": 4}, "looks like an age"),
        ({"M50": 40, "l50": 41}, "two names for l50"),
        ({"l50": 40, "L_units": "feet"}, "L_units is 'feet'"),
        ({"l50": 40, "L_units": "mm", "males": {"linf": 70}}, "always in cm"),
        ({"l50": 40, "MK": 3}, "Keep mk or m"),
    ],
)
def test_names_that_could_be_misread_are_refused(more, message):
    with pytest.raises(sw.InputError, match=message):
        sw.Species.from_dict(LIME | more)


def test_lbspr_needs_no_k(ratio):
    alone = sw.fit_lbspr(example.LENGTHS, ratio)["spr"]
    with_k = sw.fit_lbspr(example.LENGTHS, HAKE.replace(k=0.1, m=0.15))["spr"]
    assert alone.tolist() == pytest.approx(with_k.tolist(), abs=1e-4)


@pytest.mark.parametrize(
    "words",
    [
        ("fit", "lime", example.LENGTHS),
        ("fit", "per-recruit", example.LENGTHS),
        ("fit", "catch-and-length", example.LENGTHS, "--catch", CATCH),
        ("catch-curve", example.LENGTHS),
        ("reference-points", "--sl50", 30),
        ("sra", "--catch", CATCH),
        ("mse",),
    ],
)
def test_a_method_that_works_in_years_asks_for_k(run, ratio, words):
    result = run(*words, "--species", ratio)
    assert result.exit_code == 2
    assert "needs the growth rate K, and Hake has only M/K" in result.stderr


def test_a_catch_curve_takes_m_from_the_k_it_is_given():
    assert sw.fit_catch_curve(example.LENGTHS, HAKE, k=0.1).details["m"] == pytest.approx(0.15)


@pytest.mark.parametrize(
    "words", [("species", "show"), ("fit", "lbspr", example.LENGTHS, "--species")]
)
def test_m_over_k_typed_as_m_gets_a_warning(run, ratio, words):
    ratio.write_text(LBSPR.replace("MK = 1.5", "m = 1.5\nk = 0.3"))
    assert "Warning: M/K is 5, and nearly all" in run(*words, ratio).stderr


def test_a_stand_in_for_k_is_shown_as_one_and_stays_uncertain():
    built = sw.build_species("Hake", linf=80, mk=1.5, l50=40)
    table = sw.describe_species(built).set_index("parameter")
    assert table.loc["k", "source"].startswith("Unknown")
    assert table.loc["k", "cv"] == 0.8
    assert table.loc["m_over_k", "source"] == "Given by the user"
    assert "leave uncertainty.k out" in built.replace(uncertainty={"k": 0.15}).cautions[0]


def test_the_general_model_is_told_that_k_is_unknown():
    def spr(species):
        assert outside_range(species) is None
        model = sw.Model(shipped().for_species(species), "general", 0, species)
        return sw.predict(example.LENGTHS, species, model=model, where="year=2025")["spr"].item()

    assert 0 < abs(spr(HAKE) - spr(HAKE.replace(k=HAKE.k))) < 0.15
