import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spawnwise as sw
from models.priors.joint import Joint
from spawnwise.biology.priors import FAMILIES


def logs(species):
    return {name: np.log(values) for name, values in species.uncertainty.draws.items()}


def test_the_published_example():
    fish = sw.species_prior("Acanthuridae", 60, lmax_sd=5, m_from="survival")
    assert (fish.linf, fish.l50) == pytest.approx((57.04, 45.61), rel=0.015)
    assert (fish.k, fish.m) == pytest.approx((0.268, 0.105), rel=0.03)


@pytest.mark.parametrize(("m_from", "ratio"), [("survival", 0.76), ("hamel-cope", 1.28)])
def test_the_choice_of_m_is_stated(m_from, ratio):
    fish = sw.species_prior("snappers", 85, lmax_sd=2.5, m_from=m_from)
    drawn = logs(fish)
    assert fish.linf == pytest.approx(81.9, rel=0.01)
    assert drawn["linf"].std() == pytest.approx(0.12, abs=0.015)
    assert np.exp(np.median(drawn["m"] - drawn["k"])) == pytest.approx(ratio, rel=0.06)
    assert (drawn["m"] - drawn["k"]).std() == pytest.approx(0.59, abs=0.05)
    assert ("Hamel" in fish.sources["m"]) == (m_from == "hamel-cope")


def test_the_coefficients_are_the_published_ones(shared):
    ours = json.loads((Path(sw.__file__).parent / "data" / "stepwise.json").read_text("utf-8"))
    theirs = json.loads((shared / "priors" / "stepwise-coefficients.json").read_text("utf-8"))
    for family in FAMILIES:
        for step in ("linf", "k", "m05", "lmat"):
            assert ours["taxa"][family][step] == theirs[family][step]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_gives_fish_that_mature(family):
    lmax = {"Shark": 250, "Mullidae": 30}.get(family, 55)
    fish = sw.species_prior(family, lmax)
    assert 0.75 < fish.linf / lmax < 1.25
    assert (logs(fish)["l50"] < logs(fish)["linf"]).all()


def test_a_known_value_replaces_the_priors_and_narrows_the_rest():
    vague, known = sw.species_prior("Serranidae", 40), sw.species_prior("Serranidae", 40, linf=44)
    assert (known.linf, known.sources["linf"]) == (44, "Given by the user")
    assert logs(known)["linf"].std() == pytest.approx(0.05, abs=0.007)
    assert known.l50 > vague.l50 and known.k < vague.k
    assert logs(known)["l50"].std() < 0.9 * logs(vague)["l50"].std()
    assert not known.cautions
    ratio = sw.species_prior("Serranidae", 40, mk=1.1)
    assert ratio.m_over_k == 1.1
    assert (logs(ratio)["m"] - logs(ratio)["k"]).std() == pytest.approx(0.2, abs=0.02)


@given(st.floats(-0.9, 0.9), st.floats(-1, 1))
def test_conditioning_follows_the_normal_formula(correlation, value):
    covariance = np.eye(4)
    covariance[0, 1] = covariance[1, 0] = correlation
    rng = np.random.default_rng(0)
    drawn = np.log(Joint(np.zeros(4), covariance).draw({"linf": (np.exp(value), 0)}, 4000, rng))
    assert drawn[:, 0] == pytest.approx(value)
    assert drawn[:, 1].mean() == pytest.approx(correlation * value, abs=0.05)
    assert drawn[:, 1].std() == pytest.approx(np.sqrt(1 - correlation**2), abs=0.04)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"family": "Lutjandae"}, "Did you mean Lutjanidae"),
        ({"family": "Gadidae"}, "species lookup"),
        ({"lmax": 850}, "Check that it is in cm"),
        ({"lmax": float("nan")}, "lmax is nan"),
        ({"lmax_sd": 50}, "lmax_sd is 50"),
        ({"linf": 60, "l50": 90}, "L50 exceeds Linf"),
        ({"linf": 800}, "Linf is given as 800, far from"),
        ({"k": 0.2, "m": 0.2, "mk": 1}, "Leave one out"),
        ({"m_from": "pauly"}, "Choose one of"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(sw.InputError, match=message):
        sw.species_prior(**{"family": "Lutjanidae", "lmax": 85} | change)


def test_the_file_carries_its_warning_to_every_use(run, tmp_path):
    path = tmp_path / "snapper.toml"
    made = run("species", "prior", "--family", "Lutjanidae", "--lmax", 85, "--output", path)
    assert sw.Species.load(path) == sw.species_prior("Lutjanidae", 85)
    for result in (made, run("species", path)):
        assert "Warning: Linf rests on an Lmax of 85 cm. If that came from" in result.stderr


def test_an_unknown_name_points_here(run):
    said = run("species", "show", "Lutjanus malabaricus").stderr
    assert 'species lookup "Lutjanus malabaricus"' in said and "species prior" in said
    assert "Check the path" not in said
    assert "Check the path" in run("species", "show", "absent.toml").stderr
