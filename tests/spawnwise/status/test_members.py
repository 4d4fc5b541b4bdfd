import json

import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, SPECIES


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("lbspr", {"f_over_m", "spr_smoothed"}),
        ("lime", {"f", "sigma_r"}),
        ("per-recruit", {"z", "method"}),
    ],
)
def test_the_command_and_the_function_agree(run, name, columns):
    table = getattr(sw, f"fit_{name.replace('-', '_')}")(LENGTHS, SPECIES)
    assert {"year", "spr", "sl50", "sl95", "converged", "at_bound", *columns} <= set(table)
    assert table["converged"].all()
    result = run("fit", name, LENGTHS, "--species", SPECIES, "--format", "json")
    assert [row["spr"] for row in json.loads(result.stdout)] == table["spr"].tolist()


def test_lime_estimates_the_stocks_size_only_from_a_catch():
    assert sw.fit_lime(LENGTHS, SPECIES)["r0"].isna().all()
    catch = pd.read_csv(FOLDER / "catch.csv").set_index("year")["catch"]
    tonnes, kilos = (sw.fit_lime(LENGTHS, SPECIES, catch=catch * unit) for unit in (1, 1000))
    assert kilos["r0"][0] / tonnes["r0"][0] == pytest.approx(1000, rel=0.01)
    assert kilos["spr"].to_numpy() == pytest.approx(tonnes["spr"], abs=0.001)


def test_the_stated_sample_size_sets_the_standard_error():
    few, many = (sw.fit_lbspr(LENGTHS, SPECIES, sample_size=n)["spr_sd"] for n in (100, 400))
    assert (few / many).to_numpy() == pytest.approx(2)


@pytest.mark.parametrize(
    ("words", "cause"), [(["vpa"], "no member named"), (["lbspr", "--steps", 4], "Only LIME")]
)
def test_a_wrong_member_or_flag_is_refused(run, words, cause):
    result = run("fit", *words, LENGTHS, "--species", SPECIES)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_per_recruit_answers_for_real_stocks(shared):
    folders = [path.parent for path in shared.glob("real/stocks/*/lengths.csv")]
    tables = [sw.fit_per_recruit(f / "lengths.csv", f / "species.toml") for f in folders]
    assert pd.concat(tables)["converged"].mean() >= 0.95


@pytest.mark.parametrize(("linf", "told"), [(80, False), (90, True)])
def test_a_value_edited_away_from_its_draws_is_pointed_out(capsys, linf, told):
    draws = {"linf": [77, 79, 81, 83] * 5}
    sw.fit_lbspr(LENGTHS, sw.Species.load(SPECIES).replace(linf=linf, uncertainty={"draws": draws}))
    assert ("its draws lie around 80" in capsys.readouterr().err) == told
