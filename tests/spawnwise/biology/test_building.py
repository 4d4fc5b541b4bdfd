from dataclasses import replace

import numpy as np
import pytest

from models.errors import InputError
from spawnwise.biology.building import build_species
from spawnwise.biology.catalogue import describe_species, list_species
from spawnwise.biology.growth import fit_growth
from spawnwise.biology.individuals import fit_length_weight, fit_maturity
from spawnwise.biology.mortality import estimate_mortality
from spawnwise.readers import read_lengths
from spawnwise.species import Species


def correlation(species, one, other):
    return np.corrcoef(np.log([species.uncertainty.draws[name] for name in (one, other)]))[0, 1]


def test_lengths_and_a_maturity_length_make_a_species_file(croaker, growth, run, tmp_path):
    saved, file = tmp_path / "growth.json", tmp_path / "croaker.toml"
    growth.save(saved)
    result = run("species", "build", saved, "--name", "Croaker", "--l50", 14.75, "--output", file)
    species = Species.load(file)
    assert "cannot tell Linf from K" in result.stderr
    assert species.linf == pytest.approx(growth["linf"], rel=1e-4)
    assert species.sources["growth_lengths"] == read_lengths(croaker.lengths).digest
    assert "ELEFAN" in species.sources["linf"] and species.sources["l50"] == "Given by the user"
    assert species.uncertainty.linf > 0.12 and species.uncertainty.m_over_k > 0.5
    assert correlation(species, "linf", "k") < -0.8 and correlation(species, "k", "m") > 0.25


def test_an_m_from_longevity_does_not_move_with_k(growth):
    species = build_species("Croaker", growth, estimate_mortality(max_age=14), l50=14.75)
    assert abs(correlation(species, "k", "m")) < 0.15


def test_own_fish_replace_pooled_values_and_given_values_replace_both(croaker, growth, pooled):
    north, weight = pooled.region("North"), fit_length_weight(croaker.fish)
    species = build_species("Croaker", weight, north, fit_maturity(croaker.fish), m=0.5)
    assert (species.linf, species.lw_b) == pytest.approx((north["linf"], weight["lw_b"]), rel=1e-4)
    assert species.m == 0.5 and "growth_lengths" not in species.sources
    assert list(species.uncertainty.draws) == ["linf", "k", "m", "l50", "t0", "lw_a", "lw_b"]
    typed = build_species("Croaker", growth, linf=30, k=0.3, l50=15, max_age=14)
    assert not typed.uncertainty.draws and "growth_lengths" not in typed.sources
    assert typed.uncertainty.m_over_k > 0.31


def test_only_a_season_that_was_shown_reaches_the_species_on_the_clock_of_age(croaker):
    fit = fit_growth(croaker.lengths, seasonal=True, replicates=2)
    fit = replace(fit, values={**fit.values, "c": 0.5})
    assert build_species("Croaker", replace(fit, details={"season_shown": False}), l50=14).c == 0
    fit = replace(fit, details={"season_shown": True})
    since_birth = fit["ts"] - fit["t_anchor"] + fit["t0"]
    assert build_species("Croaker", fit, l50=14).ts == pytest.approx(since_birth % 1, abs=1e-4)


def test_refuses(growth):
    blind = replace(growth, details={"informative": False})
    for results, given, cause in [
        ([growth], {}, "l50 is missing"),
        ([growth], {"l50": 147.5}, "l50's unit"),
        ([growth], {"l50": 14, "linf": 30}, "fitted together"),
        ([growth, growth], {"l50": 14}, "more than one"),
        ([replace(growth, draws={})], {"l50": 14}, "no draws"),
        ([blind], {"l50": 14}, "no modes move"),
    ]:
        with pytest.raises(InputError, match=cause):
            build_species("Croaker", *results, **given)


def test_species_are_listed_and_shown(run, run_json):
    assert "pampus-argenteus" in list_species()["species"].tolist()
    assert "setipinna-taty" in run("species").stdout
    assert run_json("species", "pampus-argenteus")["linf"] == 30.4
    sources = describe_species("pampus-argenteus").set_index("parameter")["source"]
    assert "Han et al." in sources["linf"] and sources["lw_a"] == "Default"
