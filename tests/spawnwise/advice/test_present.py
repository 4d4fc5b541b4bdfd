import json

import pytest

import spawnwise as sw
from spawnwise.example import LENGTHS, SPECIES


@pytest.fixture(scope="module")
def latest(small_model):
    return small_model.predict(LENGTHS).iloc[-1]


@pytest.mark.parametrize("flags", [[], ["--closed-months", "5-8", "--max-age", 12]])
def test_points_from_lengths_agree_with_the_assessment(run, latest, flags):
    given = [LENGTHS, "--species", SPECIES, "--draws", 300, "--format", "json", *flags]
    result = run("reference-points", *given)
    answer = json.loads(result.stdout)
    assert answer["spr"] == pytest.approx(latest["spr"], abs=1e-4)
    spread = answer["uncertainty"]
    assert spread["f40"]["p_f_above"] == pytest.approx(latest["p_below_target"], abs=0.01)
    assert spread["f30"]["p_f_above"] == pytest.approx(latest["p_below_limit"], abs=0.01)
    assert answer["sl50"] == pytest.approx(sw.fit_lbspr(LENGTHS, SPECIES)["sl50"].iloc[-1], rel=0.1)
    assert f"In {latest['year']}, SPR is about" in result.stderr
    assert "is trained now" not in result.stderr


def test_a_given_gear_overrules_the_fitted_one_but_keeps_the_spr(latest):
    points = sw.reference_points(SPECIES, 20, 25, lengths=LENGTHS, draws=0)
    assert points["spr"] == pytest.approx(latest["spr"], abs=1e-4)
    assert points["f40"] == sw.reference_points(SPECIES, 20, 25, draws=0)["f40"]


def test_a_gear_that_cannot_cause_the_assessed_spr_is_pointed_out(latest):
    points = sw.reference_points(SPECIES, 72, 74, lengths=LENGTHS, draws=50)
    assert "no F gives the assessed SPR" in points.to_dict()["reasons"]["f"]
    assert "no F takes SPR as low" in points.notes[-1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([LENGTHS, "--f", 0.3], "Leave out --f"),
        ([LENGTHS, "--sl95", 30], "without --sl50"),
        ([LENGTHS, "--sample", "survey"], "do not show the fishery's selectivity"),
        ([LENGTHS, "--by", "year"], "for one stock"),
        ([LENGTHS, "--closed-months", "1-12"], "closed all year"),
        (["--sl50", 300, "--unit", "mm"], "no lengths for --unit"),
    ],
)
def test_what_cannot_be_assessed_is_refused_before_any_training(run, flags, message):
    result = run("reference-points", "--species", "pampus-argenteus", *flags)
    assert result.exit_code == 2
    assert message in result.stderr
    assert "trained" not in result.stderr
