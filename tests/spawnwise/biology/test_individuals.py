import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.biology.individuals import fit_length_weight, fit_maturity


@pytest.fixture
def fish(croaker):
    return pd.read_csv(croaker.fish)


def test_the_commands_recover_the_simulated_values(croaker, run_json):
    assert run_json("length-weight", croaker.fish)["lw_b"] == pytest.approx(2.937, abs=0.05)
    assert run_json("maturity", croaker.fish)["l50"] == pytest.approx(14.75, abs=0.5)


def test_units_do_not_change_the_relation(fish):
    other = fish.assign(length=10 * fish["length"], weight=fish["weight"] / 1000)
    fit = fit_length_weight(other, unit="mm", weight_unit="kg")
    assert fit.values == pytest.approx(fit_length_weight(fish).values)
    assert "--weight-unit" in fit_length_weight(other, unit="mm").warnings[0]


@pytest.mark.parametrize("header", ["Weight (kg)", "wt_kg"])
def test_a_header_gives_the_unit_of_weight(fish, header):
    other = fish.assign(**{header: fish["weight"] / 1000}).drop(columns="weight")
    assert fit_length_weight(other).values == pytest.approx(fit_length_weight(fish).values)
    with pytest.raises(InputError, match="header gives weights in kg"):
        fit_length_weight(other, weight_unit="lb")


def test_a_slipped_weight_is_pointed_out_and_marked(fish):
    fish.loc[3, "weight"] *= 10
    fit = fit_length_weight(fish)
    assert f"{fish['weight'][3]:g} g" in fit.warnings[0]
    assert len(fit.plot().axes[0].lines[1].get_xdata()) == 1


@pytest.mark.parametrize(
    ("labels", "mature_from"),
    [(("No", "Yes"), None), ((False, True), None), (("II", "IV"), "iii"), ((2, 3), 3)],
)
def test_every_way_of_writing_maturity_gives_one_ogive(fish, labels, mature_from):
    written = fish.assign(mature=[labels[value] for value in fish["mature"]])
    assert fit_maturity(written, mature_from=mature_from).values == fit_maturity(fish).values


def test_stages_are_not_guessed(fish):
    with pytest.raises(InputError, match="--mature-from"):
        fit_maturity(fish.assign(mature=fish["mature"] + 1))


def test_a_count_repeats_its_row(fish):
    tallied = fish.groupby(["length", "mature"]).size().reset_index(name="count")
    fit = fit_maturity(tallied)
    assert fit.values == pytest.approx(fit_maturity(fish).values)
    assert fit.plot().axes[0].get_ylabel() == "Share mature"


def test_where_and_blank_cells_leave_fish_out(fish):
    fish = fish.assign(sex=["F", "M"] * 150, weight=fish["weight"].where(fish.index >= 10))
    assert fit_length_weight(fish, where="sex=F").details["fish"] == 145


@pytest.mark.parametrize(
    ("young", "old", "options"),
    [
        ("Developing", "Spent", {"mature_from": "ripe"}),
        ("Inmaduro", "En reposo", {"mature_from": "maduro"}),
        ("IIa", "IIb", {"mature_from": "2b"}),
        ("Stage 2", "Stage 10", {"mature_from": 3}),
        ("B - Em maturação", "C - Maturo", {"mature_from": "C"}),
        ("B - Em maturação", "C - Maturo", {"mature_from": "maturo"}),
        ("I", "M", {"mature_stages": "M"}),
        ("green", "golden", {"mature_stages": ["golden"]}),
    ],
)
def test_stages_may_be_words_or_codes(fish, young, old, options):
    written = fish.assign(mature=fish["mature"].map({0: young, 1: old}))
    with pytest.raises(InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        fit_maturity(written)
    assert fit_maturity(written, **options).values == fit_maturity(fish).values


def test_mature_from_is_not_advised_for_words_without_an_order(fish):
    with pytest.raises(InputError, match="--mature-stages") as error:
        fit_maturity(fish.assign(mature=fish["mature"].map({0: "green", 1: "golden"})))
    assert "--mature-from" not in str(error.value)


@pytest.mark.parametrize(
    ("command", "column", "flag"),
    [
        (["length-weight"], "weight", "--weight-column"),
        (["maturity"], "mature", "--maturity-column"),
        (["growth", "--method", "ages", "--replicates", 0], "age", "--age-column"),
        (["maturity"], "length", "--length-column"),
    ],
)
def test_any_column_can_be_named(fish, croaker, run, tmp_path, command, column, flag):
    fish.rename(columns={column: "qz"}).to_csv(path := tmp_path / "fish.csv", index=False)
    assert flag in run(*command, path).stderr
    assert run(*command, path, flag, "qz").stdout == run(*command, croaker.fish).stdout != ""


def test_the_whole_fishs_weight_is_told_from_its_organs(fish):
    other = fish.rename(columns={"weight": "BW"}).assign(gonad_weight=1.0, liver_wt=2.0)
    assert fit_length_weight(other).values == fit_length_weight(fish).values


def test_a_joint_fit_advises_the_flag_that_reaches_its_aged_fish(fish, croaker, run, tmp_path):
    fish.rename(columns={"length": "qz"}).to_csv(path := tmp_path / "fish.csv", index=False)
    command = ["growth", croaker.lengths, "--ages", path, "--replicates", 0]
    assert "--ages-length-column" in run(*command).stderr
    assert f"{len(fish)} aged fish" in run(*command, "--ages-length-column", "qz").stderr
