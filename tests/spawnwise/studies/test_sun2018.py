import io
from importlib.resources import files

import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.studies import sun2018

LENGTHS = files("spawnwise") / "data" / "example" / "croaker_lengths.csv"
KNOWN = {"max_age": 14, "l50": 14.75}


def test_the_simulated_survey_gives_six_workflows_and_the_rules(run):
    result = run("study", "sun2018", "--stocks", 0, "--replicates", 4, "--format", "csv")
    parts = dict(list(pd.read_csv(io.StringIO(result.stdout)).groupby("part")))
    flows = parts["workflows"]
    assert "stand-in" in result.stderr
    assert flows["workflow"].tolist() == [1, 2, 3, 4, 5, 6]
    assert flows["linf"].tolist() == pytest.approx([26] * 6, rel=0.2)
    assert flows["m"][:3].tolist() == pytest.approx([0.44] * 3, abs=0.005)
    assert flows["f"].tolist() == pytest.approx((flows["z"] - flows["m"]).tolist())
    assert (flows["spr_rich"] < flows["spr_rich_gear"]).all()
    assert parts["rules"].groupby("rule").size().tolist() == [6, 6, 6]


def test_own_lengths_without_ages_give_four_workflows(run):
    result = run("study", "sun2018", LENGTHS, "--max-age", 14, "--l50", 14.75, "--stocks", 0)
    assert "Workflows 3 and 6 need aged fish" in result.stderr
    assert "Fishing and SPR" in result.stdout and "Harvest rules" not in result.stdout
    assert result.stdout.count("then_") == 4


def test_the_ensemble_stands_beside_a_workflow(monkeypatch):
    # One workflow spares three trainings.
    monkeypatch.setattr(sun2018.sun2018, "WORKFLOWS", {2: ("elefan-ga", "then_longevity")})
    monkeypatch.setattr(sun2018, "GROWTH_REPLICATES", 5)
    table = sw.study_sun2018(LENGTHS, stocks=200, **KNOWN)
    (row,) = table.itertuples()
    assert row.ensemble_low < row.spr_rich_gear < row.ensemble_high
    assert row.ensemble_low < row.ensemble < row.ensemble_high
    assert "same lengths" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"l50": 14.75}, "--max-age"),
        (KNOWN | {"l50": 147.5}, "in cm"),
        (KNOWN | {"l95": 12}, "--l95"),
        (KNOWN | {"stocks": 20}, "stocks is 20"),
    ],
)
def test_refuses_before_any_work(given, cause):
    with pytest.raises(sw.InputError, match=cause):
        sw.study_sun2018(LENGTHS, **given)
