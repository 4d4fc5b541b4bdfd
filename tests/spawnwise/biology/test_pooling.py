import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.biology.estimate import Estimate
from spawnwise.biology.pooling import PooledStudies, pool_studies


def test_regions_shrink_to_the_species_and_the_unstudied_one_is_least_known(croaker, pooled):
    linf = pooled.table.query("parameter == 'linf'").set_index("region")
    raw = pd.read_csv(croaker.studies).groupby("region")["linf"].mean()
    assert np.ptp(linf["median"]) < np.ptp(raw)
    assert (linf["high"] - linf["low"]).idxmax() == "unstudied"
    assert linf["studies"].tolist() == [5, 6, 4, 2, 0]
    assert pooled.table["r_hat"].max() < 1.01 and pooled.table["ess"].min() > 800
    assert isinstance(pooled, PooledStudies) and not pooled.warnings


def test_draws_keep_their_correlations(pooled):
    draws = np.log(pooled.draws.query("region == 'North'")[["linf", "k", "lw_a", "lw_b"]]).corr()
    assert draws["linf"]["k"] < -0.3 and draws["lw_a"]["lw_b"] < -0.8


def test_the_command_saves_a_region_and_says_what_it_left_out(croaker, run, tmp_path):
    studies, saved = (
        pd.read_csv(croaker.studies)[["region", "linf", "k", "t0"]],
        tmp_path / "n.json",
    )
    studies.loc[0, "t0"] = studies.loc[1, "k"] = np.nan
    studies.to_csv(file := tmp_path / "studies.csv", index=False)
    result = run("pool", file, "--region", "north", "--draws", 200, "--output", saved)
    assert "t0 is not pooled" in result.stderr and "only one of linf and k" in result.stderr
    assert list(Estimate.load(saved).draws) == ["linf", "k"]


def test_a_study_in_another_unit_is_pointed_out():
    pooled = pool_studies(pd.DataFrame({"m": [0.4, 0.5, 0.3, 40]}), draws=100)
    assert "m is 40" in pooled.warnings[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"m": [0.4, 0.5]}, "Too few studies"),
        ({"m": [0.4, 0.5, -0.2]}, "above zero"),
        ({"m": [0.4, 0.5, 0.2], "region": ["a", None, "b"]}, "no region"),
    ],
)
def test_refuses(table, cause):
    with pytest.raises(InputError, match=cause):
        pool_studies(pd.DataFrame(table))


def test_a_mistyped_region_is_not_taken_for_a_new_one(pooled):
    with pytest.raises(InputError, match="North, Central"):
        pooled.region("Nroth")
