"""The history, the fleets and the sexes, all the way through the shipped model."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from ensemble import storage
from spawnwise.example import FOLDER, LENGTHS, SPECIES
from spawnwise.species import as_species
from spawnwise.status.history import LENGTHS_ALONE

# No test registers these values, so the shipped model answers.
FISH = sw.Species.load(SPECIES).replace(name="Fish", linf=80.5)
TABLE = pd.read_csv(LENGTHS).query("year > 2021")
CATCH = FOLDER / "catch.csv"
FORMAT_1 = Path(__file__).parents[2] / "training" / "registry" / "stored" / "format-1"


def assess(lengths=TABLE, species=FISH, **options):
    return sw.assess(lengths, species, register=False, **options)


def last(assessment):
    return assessment.table["spr"].iloc[-1]


@pytest.fixture(scope="module")
def alone():
    return assess()


def test_lengths_alone_say_that_they_show_no_change(alone):
    assert LENGTHS_ALONE in alone.notes and not alone.stocks[0].sees_change
    assert LENGTHS_ALONE not in assess(effort="steady").notes


def test_rising_effort_means_a_lower_spr_than_falling():
    assert last(assess(effort="rising")) < last(assess(effort="falling")) - 0.03
    rising, falling = ({2016: 50, 2020: 50, 2025: end} for end in (200, 10))
    assert last(assess(effort=rising)) < last(assess(effort=falling)) - 0.03


def test_the_catch_before_the_lengths_counts(alone):
    recent = dict.fromkeys(range(2022, 2026), 100.0)
    steady, fallen = (dict.fromkeys(range(1990, 2022), old) | recent for old in (100.0, 900.0))
    one, other = (assess(catch=catch).table for catch in (steady, fallen))
    assert abs(one["spr"] - other["spr"]).max() > 0.01
    assert list(one.columns[-3:]) == ["model", "warnings", "catch_and_length"]
    assert one["catch_and_length"].notna().all() and alone.table["catch_and_length"].isna().all()


def test_a_series_that_is_left_out_changes_nothing(alone, capsys):
    table = sw.predict(TABLE, FISH, catch={1990: 1, 1991: 2, 1992: 3}, register=False)
    assert table["spr"].equals(alone.table["spr"])
    assert "Warning: The catch has no value from 2022 to 2025" in capsys.readouterr().err


def test_only_hindsight_lets_later_data_move_a_row():
    given = {"catch": CATCH, "effort": {2016: 10, 2022: 10, 2024: 40, 2025: 80}}
    whole, behind = (assess(**given, hindsight=on).table["spr"] for on in (False, True))
    known = {"catch": pd.read_csv(CATCH).query("year <= 2022"), "effort": {2016: 10, 2022: 10}}
    assert last(assess(TABLE.query("year == 2022"), **known)) == pytest.approx(whole[0], abs=1e-3)
    assert abs(behind[0] - whole[0]) > 1e-3


def test_fleets_are_warned_of_unless_their_catch_is_given():
    gears, catch = FOLDER / "gears.csv", FOLDER / "fleet_catch.csv"
    pooled, weighted = assess(gears), assess(gears, fleet_catch=catch)
    assert pooled.table["warnings"].str.contains("pooled_fleets").all()
    assert "--fleet-catch" in pooled.warnings["pooled_fleets"]
    assert "pooled_fleets" not in weighted.warnings
    assert not any("are pooled" in note for note in weighted.notes)
    assert weighted.table["fish"].equals(pooled.table["fish"])
    assert last(weighted) != last(pooled)


def test_raised_counts_are_still_warned_of_once_fleets_are_weighted():
    gears = pd.read_csv(FOLDER / "gears.csv").query("year > 2023")
    gears = gears.query("year == 2024 or fleet != 'beach seine'")
    raised = gears.assign(
        count=gears["count"].where(gears["fleet"] != "gillnet", gears["count"] * 900)
    )
    plain, found = (assess(g, fleet_catch=FOLDER / "fleet_catch.csv") for g in (gears, raised))
    assert "raised_counts" in found.warnings and "raised_counts" not in plain.warnings
    assert found.table["fish"].equals(plain.table["fish"])
    assert last(found) == pytest.approx(last(plain), abs=0.002)


def test_sexed_fish_are_scored_as_their_females():
    males = TABLE.assign(sex="M", length=TABLE["length"] - 8)
    sexed = assess(pd.concat([TABLE.assign(sex="F"), males[males["length"] > 0]]))
    females = assess(species=FISH.replace(sexes="females"))
    assert sexed.table["fish"].equals(females.table["fish"])
    assert np.allclose(sexed.table["spr"], females.table["spr"], atol=0.002)
    assert "Every sexed fish is a male" in assess(TABLE.assign(sex="M")).stocks[0].doubts[0]


def test_a_model_of_format_1_refuses_each_new_input_by_name(tmp_path):
    shutil.unpack_archive(FORMAT_1 / "hake.spawnwise", tmp_path, "zip")
    ensemble = storage.load(tmp_path)
    old = sw.Model(ensemble, "hake", 1, as_species(ensemble.species))
    new = {"effort": "rising", "catch_from_start": True, "hindsight": True, "fleet_catch": {"a": 1}}
    for name, value in new.items():
        with pytest.raises(sw.InputError, match=f"format 1.*--{name.replace('_', '-')}") as raised:
            old.predict(TABLE, catch=CATCH, **{name: value})
        assert raised.value.field == name
    with pytest.raises(sw.InputError, match=r"format 1.*sexes"):
        sw.predict(TABLE, old.species.replace(sexes="both"), model=old)
    sexed = pd.concat([TABLE.assign(sex="F"), TABLE.assign(sex="M", length=TABLE["length"] - 2)])
    assert old.predict(sexed).equals(old.predict(sexed.drop(columns="sex")))


def test_catch_and_length_runs_alone(run):
    table = sw.fit_catch_and_length(LENGTHS, SPECIES, CATCH)
    assert table["converged"].all() and table[["spr", "depletion"]].stack().between(0, 1).all()
    assert table["f"].corr(table["spr"], method="spearman") < -0.5
    words = ("fit", "catch-and-length", LENGTHS, "--species", SPECIES)
    result = run(*words, "--catch", CATCH, "--format", "json")
    assert [row["spr"] for row in json.loads(result.stdout)] == table["spr"].tolist()
    assert "--catch-from-start" in result.stderr
    assert "Add --catch" in run(*words).stderr
    with pytest.raises(sw.InputError, match="too short"):
        sw.fit_catch_and_length(LENGTHS, SPECIES, {2025: 1})


@pytest.mark.parametrize(("last", "warned"), [(9, False), (2, True)])
def test_catch_and_length_alone_warns_of_a_fallen_catch(run, tmp_path, last, warned):
    catch = tmp_path / "catch.csv"
    catch.write_text(f"year,catch\n2023,10\n2024,10\n2025,{last}\n2026,1\n")
    result = run("fit", "catch-and-length", LENGTHS, "--species", SPECIES, "--catch", catch)
    assert result.exit_code == 0 and ("may have collapsed" in result.stderr) == warned
