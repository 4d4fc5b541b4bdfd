import io
import json

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, SPECIES
from spawnwise.status.wording import finding

pytestmark = pytest.mark.usefixtures("small_model")

NUMBERS = ["year", "fish", "spr", "spr_low", "spr_high", "p_below_limit", "p_below_target"]
ESTIMATES = ["lbspr", "lime", "per_recruit", "average", "linear", "svm", "forest", "boosting"]
COLUMNS = [*NUMBERS, "status", *ESTIMATES, "model", "warnings", "catch_and_length"]


@pytest.fixture(scope="module")
def survey():
    return pd.read_csv(LENGTHS)


@pytest.fixture(scope="module")
def table(survey, small_model):
    return sw.predict(survey, SPECIES)


def test_a_row_for_each_year_from_the_stored_model(table, survey, small_model):
    assert list(table.columns) == COLUMNS
    assert table["fish"].tolist() == survey.groupby("year")["count"].sum().tolist()
    assert (table["model"] == small_model.label).all()
    assert table["spr"].between(table["spr_low"], table["spr_high"]).all()
    assert (table["p_below_limit"] < table["p_below_target"]).all()
    # The example's F rises steadily.
    assert table["spr"].iloc[0] > table["spr"].iloc[-1]


def test_later_years_change_no_earlier_row_and_one_year_is_enough(table, survey):
    for last, rows in ((2016, 1), (2019, 4)):
        early = sw.predict(survey[survey["year"] <= last], SPECIES)
        assert early["spr"].to_numpy() == pytest.approx(table["spr"][:rows], abs=1e-3)


def test_any_thresholds_follow_from_the_distribution(table, survey):
    last = table.iloc[-1]
    other = sw.predict(survey, SPECIES, limit=last["spr_low"], target=last["spr_high"]).iloc[-1]
    assert other[["p_below_limit", "p_below_target"]].tolist() == pytest.approx([0.05, 0.95], 0.01)
    assert other["status"] == "below target"


@pytest.mark.parametrize(("unit", "per_cm"), [("mm", 10), ("in", 1 / 2.54)])
def test_the_unit_changes_nothing(table, survey, unit, per_cm):
    other = sw.predict(survey.assign(length=survey["length"] * per_cm), SPECIES, unit=unit)
    assert other["spr"].to_numpy() == pytest.approx(table["spr"], abs=0.002)


def test_halving_the_bins_moves_little(table, survey):
    halves = [
        survey.assign(length=survey.length + h, count=survey["count"] / 2) for h in (-0.5, 0.5)
    ]
    finer = sw.predict(pd.concat(halves), SPECIES)
    assert finer["spr"].to_numpy() == pytest.approx(table["spr"], abs=0.03)


def test_raised_counts_buy_no_precision(table, survey):
    raised = survey.assign(count=survey["count"] * 1000)
    guessed, stated = sw.predict(raised, SPECIES), sw.predict(raised, SPECIES, sample_size=40)
    assert guessed["spr"].to_numpy() == pytest.approx(table["spr"], abs=0.02)
    widths = [(t["spr_high"] - t["spr_low"]).mean() for t in (table, guessed)]
    assert widths[1] > 0.97 * widths[0]
    assert guessed["warnings"].str.contains("raised_counts").all()
    assert (stated["fish"] == 40).all()
    assert stated["warnings"].str.contains("few_fish").all()


def test_catch_and_index_reach_lime_and_the_estimate(table, survey):
    for name in ("catch", "index"):
        informed = sw.predict(survey, SPECIES, **{name: FOLDER / f"{name}.csv"})
        for column in ("lime", "spr"):
            assert abs(informed[column] - table[column]).max() > 0.005
        assert informed["lbspr"].equals(table["lbspr"])


def test_strange_lengths_are_named_as_such():
    comb = pd.DataFrame({"year": 2020, "length": np.arange(11, 90, 2), "count": 0})
    comb.loc[::8, "count"] = 301 + np.arange(5)
    assessment = sw.assess(comb, SPECIES)
    assert isinstance(assessment, sw.Assessment)
    assert "any simulated stock" in assessment.warnings["unlike_training"]


def test_many_groups_score_as_they_would_alone(table, survey):
    groups = pd.concat([survey.assign(stock=f"s{i:02}") for i in range(12)])
    together = sw.predict(groups, SPECIES, by="stock")
    assert list(together.columns) == ["stock", *COLUMNS]
    assert together["spr"].tolist() == table["spr"].tolist() * 12


def test_a_group_that_fails_has_its_reason_and_the_rest_are_scored(run, survey, table, tmp_path):
    fish = [survey.assign(species=name) for name in ("=Hake", "Unknown fish")]
    pd.concat(fish).to_csv(tmp_path / "all.csv", index=False)
    (tmp_path / "species.csv").write_text("species,linf,k,m,l50,l95\n=Hake,80,0.18,0.27,40,48\n")
    result = run(
        "predict", tmp_path / "all.csv", "--species", tmp_path / "species.csv", "--format", "csv"
    )
    rows = pd.read_csv(io.StringIO(result.stdout))
    assert result.exit_code == 3
    assert rows["species"].tolist() == ["'=Hake"] * 10 + ["Unknown fish"]
    assert rows["spr"][:10].tolist() == table["spr"].tolist()
    assert rows["status"].iloc[-1] == "failed"
    assert "no row for" in rows["warnings"].iloc[-1]
    shown = run("predict", tmp_path / "all.csv", "--species", tmp_path / "species.csv")
    assert "failed" in shown.stdout


def test_the_table_for_people_ends_in_the_finding(run, table):
    result = run("predict", "--example")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[-1].startswith(finding(table.iloc[-1]))
    assert "cannot show a recent change in fishing" in result.stdout
    assert "from the catch" in result.stdout
    assert "simulated" in result.stderr


def test_a_named_model_needs_no_species(run, table, small_model):
    result = run("predict", LENGTHS, "--model", small_model.label, "--format", "json")
    assert [row["spr"] for row in json.loads(result.stdout)] == table["spr"].tolist()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--species"),
        (["--species", "absent.toml"], "absent.toml"),
        (["--species", SPECIES, "--limit", "0.5"], "above the target"),
        (["--species", SPECIES, "--unit", "mm"], "cm"),
        (["--species", SPECIES, "--catch", "absent.csv"], "absent.csv"),
        (["--model", "hake", "--species", "pampus-argenteus"], "linf = 80.0, not 30.4"),
        (["--model", "hake", "--sample", "survey"], "sample = catch, not survey"),
        (["--model", "nothing"], "nothing"),
    ],
)
def test_bad_input_names_its_cause(run, flags, cause):
    result = run("predict", LENGTHS, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


@pytest.mark.parametrize("text", ["", "year,length,count\n", "year,length,count\n2020,31,-4\n"])
def test_a_bad_table_is_refused_before_any_training(run, tmp_path, text):
    (tmp_path / "bad.csv").write_text(text)
    result = run("predict", tmp_path / "bad.csv", "--species", "setipinna-taty")
    assert result.exit_code == 2
    assert "bad.csv" in result.stderr
    assert "trained" not in result.stderr


def test_one_series_is_not_shared_among_groups(survey):
    groups = pd.concat([survey.assign(stock=name) for name in "ab"])
    with pytest.raises(sw.InputError, match="one series"):
        sw.predict(groups, SPECIES, by="stock", catch={2020: 5.0})


def test_growth_from_the_same_lengths_is_warned_of(capsys):
    lengths = sw.read_lengths(LENGTHS)
    sw.predict(
        lengths, sw.Species.load(SPECIES).replace(sources={"growth_lengths": lengths.digest})
    )
    assert "gave both the growth curve and the SPR" in capsys.readouterr().err
