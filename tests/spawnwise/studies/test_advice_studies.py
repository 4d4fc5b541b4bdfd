import io

import pandas as pd
import pytest

from spawnwise.studies.thorson2015 import study_thorson2015
from spawnwise.studies.zhu2021 import study_zhu2021


def test_zhu2021_matches_the_papers_table_and_locates_the_spread():
    parts = dict(list(study_zhu2021(draws=60).groupby("part")))
    compared = parts["groups"].dropna(subset="paper")
    assert len(compared) == 40
    assert compared["ours"].to_numpy() == pytest.approx(compared["paper"].to_numpy(), rel=0.1)
    variance = parts["variance"]
    assert (variance["sd_length_weight"] < variance["sd_m"]).all()
    assert (variance.query("max_age == 3 and quantity == 'f01'")["main_source"] == "growth").all()
    assert (parts["maximum age"].groupby("group")["spr"].diff().dropna() < 0).all()


def test_zhu2021_prints_three_tables_and_what_it_could_not_compare(run):
    result = run("study", "zhu2021", "--draws", 20)
    assert result.stdout.count("group  max_age") == 3
    assert "Not compared" in result.stderr


def test_thorson2015_finds_that_sra_flatters_the_stock(run):
    result = run("study", "thorson2015", "--replicates", 3, "--format", "csv")
    table = pd.read_csv(io.StringIO(result.stdout))
    bias = table.groupby(["method", "quantity"])["bias"].mean()
    assert bias["sra", "f"] < -0.1
    assert bias["sra", "depletion"] > 0.25 > abs(bias["cc-sra", "depletion"])
    assert "Not compared" in result.stderr


def test_thorson2015_sets_the_papers_bias_beside_the_lowest_sigma_r():
    table = study_thorson2015(replicates=1).dropna(subset="paper_bias")
    assert set(table["sigma_r"]) == {0.4}
    assert "-0.460" in set(table["paper_bias"])
