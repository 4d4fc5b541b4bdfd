import json

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import SPECIES

FISH = sw.Species("Fish", linf=50, k=0.2, m=0.3, l50=26, gear={"sl50": [14, 20]})
SHORT = sw.Conditions(years=12, spr=0.12)
OWN_RULES = """\
import numpy as np
import spawnwise as sw

def spare_the_young(seen):
    return sw.Advice(effort=float(np.sqrt(0.25)), full=seen.species.l50)

def broken(seen):
    return seen.weight

def silent(seen):
    pass
"""


@pytest.fixture
def mse(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FISH.save("fish.toml")
    (tmp_path / "own.py").write_text(OWN_RULES)
    return lambda *flags: run("mse", "--species=fish.toml", "--replicates=6", "--years=4", *flags)


def test_the_command_tries_a_users_rule_beside_a_built_in_one(mse, tmp_path):
    rules = ["--rule=No-Change", "--rule=own.py:spare_the_young"]
    result = mse(*rules, "--format=json", "--plot=rules.svg", "--trajectories=years.csv")
    answer = json.loads(result.stdout)
    same, own = answer["rules"]
    assert (same["rule"], own["rule"], answer["replicates"]) == ("no-change", "spare_the_young", 6)
    assert sum(own[key] for key in ("safe", "low_b", "high_f", "low_b_high_f")) == pytest.approx(1)
    assert own["p_spr_below_limit"] < same["p_spr_below_limit"]
    years = pd.read_csv(tmp_path / "years.csv")
    assert years["effort"].tolist() == [1] * 4 + [0.5] * 4
    assert years["spr"].tolist() == pytest.approx([row["spr"] for row in answer["trajectories"]])
    assert (tmp_path / "rules.svg").stat().st_size


def test_each_figure_comes_with_its_monte_carlo_error():
    result = sw.evaluate_rules(FISH, ["no-change"], replicates=8, conditions=sw.Conditions(years=4))
    row, under = result.table.iloc[0], (result.trials["no-change"].spr < 0.3).mean(axis=1)
    assert row["p_spr_below_limit_se"] == pytest.approx(under.std(ddof=1) / np.sqrt(8))
    assert row["p_spr_below_limit_se"] > 0 and "±" in result.summary()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--rule=slotlimit"], "Did you mean slotlim?"),
        (["--rule=slotlim", "--rule=SLOTLIM"], "same name"),
        (["--rule=own.py"], "names no function"),
        (["--rule=absent.py:rule"], "does not exist"),
        (["--rule=own.py:absent"], "no function named 'absent'"),
        (["--rule=own.py:broken"], "own.py, line 8: AttributeError"),
        (["--rule=own.py:silent"], "advised effort = None"),
        (["--spr", 0.5, 0.2], "lower end of a range first"),
        (["--limit", 0.5], "must not be above the target"),
        (["--rule=slotlim", "--model=hake"], "only the ensemble rule"),
    ],
)
def test_a_bad_rule_or_setting_gets_a_clear_message(mse, flags, message):
    result = mse(*flags)
    assert result.exit_code == 2
    assert message in result.stderr


def test_steering_by_lbspr_rebuilds_a_stock_that_no_change_leaves_low():
    trials = sw.evaluate_rules(FISH, ["no-change", "lbspr"], replicates=12, conditions=SHORT).trials
    assert trials["no-change"].spr[:, -3:].mean() < 0.17
    assert trials["lbspr"].spr[:, -3:].mean() > 0.25


def test_the_ensemble_cuts_effort_on_depleted_stocks_and_not_on_healthy_ones(small_model):
    def effort(spr, **model):
        settings = {"replicates": 20, "conditions": sw.Conditions(years=6, spr=spr), **model}
        return sw.evaluate_rules(SPECIES, "ensemble", **settings).trials["ensemble"].effort[:, -1]

    assert effort(0.08, model=small_model).mean() < 0.75 < effort(0.95).mean()


def test_a_model_of_another_species_cannot_steer(mse, small_model):
    result = mse("--model", small_model.label)
    assert result.exit_code == 2
    assert "was trained with linf = 80" in result.stderr


def test_rules_are_told_the_species_and_not_the_truth():
    told = []

    def rule(seen: sw.Observed):
        told.append((seen.species.linf, seen.mean_lengths.mean()))
        return 1

    for truth in (None, FISH.replace(linf=100, l50=52, gear={"sl50": [28, 40]})):
        sw.evaluate_rules(FISH, rule, replicates=1, conditions=sw.Conditions(1), true_species=truth)
    assert told[1] == pytest.approx((50, 2 * told[0][1]), rel=0.05)


def test_stocks_whose_gear_cannot_reach_the_start_are_replaced():
    calm = sw.Conditions(years=1, spr=0.12, effort_error=0)
    any_gear = FISH.replace(gear={})
    spr = sw.evaluate_rules(any_gear, "no-change", replicates=45, conditions=calm).trials
    assert spr["no-change"].spr == pytest.approx(np.full((45, 1), 0.12), abs=0.01)


def test_a_gear_that_catches_next_to_nothing_is_refused_or_has_no_fmsy():
    coarse = FISH.replace(gear={"sl50": 49}, uncertainty={"linf": 0, "l50": 0})
    with pytest.raises(sw.InputError, match=r"catches too few spawners .* down to 0\.12"):
        sw.evaluate_rules(coarse, "no-change", conditions=SHORT)
    light = {"replicates": 8, "conditions": sw.Conditions(years=1, spr=0.9)}
    assert "yield never peaks" in sw.evaluate_rules(coarse, "no-change", **light).notes[0]
    assert not sw.evaluate_rules(FISH, "no-change", **light).notes
