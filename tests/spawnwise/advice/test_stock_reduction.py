import json

import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from models.species import Species
from models.sra.problem import Priors
from simulators.effort_dynamics import FAST, simulate_effort_stock
from spawnwise.advice.stock_reduction import fit_sra
from spawnwise.example import FOLDER

# The simulator's fast life history, as a user would describe it.
SARDINE = Species("Sardine", 30, 0.2, 0.368, 20, 22.5, FAST.t0, max_age=20, lw_b=3.04)
STOCK = simulate_effort_stock(FAST, 0.3, np.random.default_rng(3), aged=400)
CATCH = dict(zip(range(2001, 2021), STOCK.data.catch / 1e6, strict=True))
AGES = dict(enumerate(STOCK.data.counts))


@pytest.fixture
def flags(tmp_path):
    species = "\n".join(f"{k} = {v!r}" for k, v in SARDINE.to_dict().items() if np.isscalar(v))
    (tmp_path / "species.toml").write_text(species)
    for name, series, header in (("catch", CATCH, "Year,Catch"), ("ages", AGES, "Age,Count")):
        (tmp_path / f"{name}.csv").write_text(
            "\n".join([header, *(f"{k},{v}" for k, v in series.items())])
        )
    return [f"--{path.stem}={path}" for path in tmp_path.iterdir()]


def test_the_command_finds_the_simulated_stock(run, flags, tmp_path):
    plot = tmp_path / "fit.svg"
    result = run("sra", *flags, "--sigma-r", 0.3, "--format", "json", "--plot", plot)
    answer = json.loads(result.stdout)
    last = answer["years"][-1]
    assert (answer["method"], last["year"], answer["checks"]["converged"]) == ("cc-sra", 2020, True)
    assert last["depletion_low"] < STOCK.depletion[-1] < last["depletion_high"]
    assert last["spr_low"] < STOCK.spr < last["spr_high"]
    assert plot.stat().st_size


def test_plain_sra_says_that_its_depletion_is_the_prior(run, flags):
    result = run("sra", *flags, "--method", "sra", "--depletion", 0.8)
    *_, last, _, said = result.stdout.splitlines()
    assert last.split()[2] == "0.80" and "cannot tell" in said and "80% of its unfished" in said
    assert "rest on that prior" in result.stderr


def test_the_example_raises_no_warning_and_ends_in_a_finding(run):
    files = [FOLDER / name for name in ("sardine.toml", "sardine_catch.csv", "sardine_ages.csv")]
    result = run("sra", "--species", files[0], "--catch", files[1], "--ages", files[2])
    fit = fit_sra(*files)
    last = fit.table.iloc[-1]
    assert "Warning" not in result.stderr and result.stdout.splitlines()[-1] == fit.finding()
    assert f"In 2024, SPR is about {last.spr:.2f}" in fit.finding()
    assert f"biomass is about {last.depletion:.0%}" in fit.finding()
    for level, chance in ((last.spr_low, "5%"), (last.spr, "50%"), (last.spr_high, "95%")):
        assert f"is {chance}." in fit.finding(level, 0.99)
    assert "In the sample, SPR" in fit_sra(SARDINE, ages=AGES).finding()


def test_a_row_for_each_fish_gives_the_catch_curve_of_the_counts():
    fish = pd.DataFrame({"age": np.repeat(list(AGES), STOCK.data.counts.astype(int)) + 0.4})
    older = pd.DataFrame({"age": [1.0, 2.0], "year": 2019})
    result = fit_sra(SARDINE, ages=pd.concat([fish.assign(year=2020), older]))
    assert result.table["spr"].tolist() == fit_sra(SARDINE, ages=AGES).table["spr"].tolist()
    assert result.table["year"].tolist() == [2020]
    assert result.table["depletion"].isna().all()
    assert "Only the last, 2020" in result.warnings[0]


def test_the_readers_flags_reach_both_files(run, flags, tmp_path):
    plain = run("sra", *flags, "--format", "csv").stdout
    for name, series, header in (("catch", CATCH, "Year;Catch"), ("ages", AGES, "Age;Count")):
        rows = [
            f"{stock};{k};{v * times}"
            for stock, times in (("N", 1), ("S", 2))
            for k, v in series.items()
        ]
        (tmp_path / f"{name}.csv").write_text(
            "\n".join([f"Stock;{header}", *rows]).replace(".", ",")
        )
    result = run("sra", *flags, "--format", "csv", "--where", "stock=N", "--decimal", "comma")
    assert result.stdout == plain
    assert "catch of 2001 to 2020 and the ages of 400 fish, taken to be from 2020" in result.stderr


def test_counts_of_one_age_are_added_up_with_a_warning():
    half = pd.DataFrame({"age": AGES.keys(), "count": AGES.values()})
    result = fit_sra(SARDINE, ages=pd.concat([half, half]), sample_size=400)
    pd.testing.assert_frame_equal(result.table, fit_sra(SARDINE, ages=AGES).table, atol=1e-3)
    assert "added up" in result.warnings[0]


def test_a_smaller_sample_size_widens_the_interval():
    many, few = (fit_sra(SARDINE, ages=AGES, sample_size=n).table.iloc[0] for n in (400, 20))
    assert few["f_high"] / few["f_low"] > many["f_high"] / many["f_low"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"catch": {y: c for y, c in CATCH.items() if y != 2007}}, "gap: no catch for 2007"),
        ({"catch": CATCH | {2007: -1}}, "2007|negative"),
        ({"catch": dict(list(CATCH.items())[:3])}, "at least 5"),
        ({"catch": CATCH | {2020: 0}}, "no catch then"),
        ({"ages": AGES | {23: 1}}, "age 23, past the species' max_age of 20"),
        ({"ages": {4: 50, 5: 50}}, "fewer than 3 ages"),
        ({"ages": {age: n / 400 for age, n in AGES.items()}}, "--sample-size"),
        (
            {"ages": pd.DataFrame({"age": AGES.keys(), "tally2": AGES.values()})},
            "no column of counts",
        ),
        ({"ages": {2: 40, 3: 30, 4: 10, "5+": 8}}, r"'5\+' is a plus group"),
        ({"ages": None, "method": "cc-sra"}, "needs one year of ages"),
        ({"catch": None, "ages": None}, "no data"),
        ({"method": "sra", "priors": Priors(s50=25)}, "catches nothing"),
    ],
)
def test_unusable_data_get_a_clear_message(changes, message):
    with pytest.raises(InputError, match=message):
        fit_sra(SARDINE, **{"catch": CATCH, "ages": AGES} | changes)


@pytest.mark.parametrize(
    ("method", "prior"),
    [("cc-sra", {"depletion": 0.1}), ("sra", {"slope": 3}), ("catch-curve", {"steepness": 0.4})],
)
def test_a_prior_that_changes_nothing_is_pointed_out(method, prior):
    plain, told = (fit_sra(SARDINE, CATCH, AGES, method, priors=Priors(**p)) for p in ({}, prior))
    pd.testing.assert_frame_equal(told.table, plain.table, atol=1e-3)
    assert set(told.warnings) - set(plain.warnings) == {f"{method} makes no use of --{min(prior)}."}


def test_an_annual_species_is_refused():
    with pytest.raises(InputError, match="too short a life"):
        fit_sra(SARDINE.replace(max_age=1), CATCH)
