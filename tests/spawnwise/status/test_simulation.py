import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import SPECIES


def test_a_seed_gives_the_same_stocks_on_any_number_of_workers():
    one, three = (sw.simulate(SPECIES, 120, seed=4, workers=n) for n in (1, 3))
    pd.testing.assert_frame_equal(one, three)
    assert one["stock"].nunique() == 120
    assert sw.simulate(SPECIES, 1000, years=1, sample="survey")["length"].min() > 0
    assert not one["spr"].isin(sw.simulate(SPECIES, 120, seed=5)["spr"]).any()


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_written_lengths_are_those_that_the_features_describe(run, tmp_path, suffix):
    path = tmp_path / f"stocks.{suffix}"
    assert run("simulate", "--species", SPECIES, "--stocks", 6, "--output", path).exit_code == 0
    read = sw.read_lengths(path, by="stock").table()
    features = sw.simulate(SPECIES, 6, features=True)
    by_stock = read.groupby("stock")
    assert by_stock["year"].nunique().tolist() == features["samples"].tolist()
    assert by_stock["count"].sum().tolist() == pytest.approx(features["fish"] * features["samples"])
    assert {"spr", "true_linf", "lime_spr", "last_q50"} <= set(features)


def test_examples_are_copied_but_never_over_a_users_file(run, tmp_path):
    assert tmp_path / "lengths.csv" in sw.copy_examples(tmp_path)
    assert run("example", tmp_path).exit_code == 0
    (tmp_path / "lengths.csv").write_text("mine")
    result = run("example", tmp_path)
    assert (result.exit_code, (tmp_path / "lengths.csv").read_text()) == (2, "mine")
