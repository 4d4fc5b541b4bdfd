import json

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from models.gears.posterior import Posterior
from models.gears.problem import DOMED, FLAT, Curve, Samples
from spawnwise.example import FOLDER, SPECIES
from tests.spawnwise.status.fleets import sampled, steady_stock

HAKE = sw.Species.load(SPECIES)
GEARS, CATCH = FOLDER / "gears.csv", FOLDER / "fleet_catch.csv"


def test_the_bombay_duck_gets_its_published_spr(shared):
    table = pd.read_csv(shared / "reference" / "bombay-duck-lengths.csv")
    names = list(table.columns[1:])
    lengths = table.melt("lower_cm", var_name="gear", value_name="count")
    lengths = lengths.assign(length=lengths.pop("lower_cm") + 0.5)
    duck = sw.Species(
        "Bombay duck",
        linf=40,
        mk=2.135019,
        l50=23.2335,
        l95=23.2335 + 0.05 * (40 - 23.2335),
        lw_b=3.146168,
        uncertainty=sw.Uncertainty(linf=0.05, m_over_k=0.1, l50=0),
    )
    catch = pd.DataFrame({"gear": names, "number": [0.1802070, 0.2101353, 0.6096577]})
    medians = [(15.5, 0.111, 0.0625), (23.5, 0.0816, 0.0816), (22.5, 0.0816, 0.0625)]
    curves = dict(zip(names, medians, strict=True))
    result = sw.fit_gears(lengths, duck, catch, curves=curves, m_length=21.93152)
    row = result.table.iloc[0]
    assert row["spr"] == pytest.approx(0.340, abs=0.01)
    assert (row["linf"], row["m_over_k"]) == pytest.approx((42.4, 2.0), rel=0.01)
    rates = result.gears["f_over_m"] * row["m_over_k"]
    assert rates.tolist() == pytest.approx([0.123, 0.399, 1.06], rel=0.05)
    assert (row["spr_high"] - row["spr_low"]) / 3.29 == pytest.approx(0.077, rel=0.25)


@pytest.mark.parametrize("rates", [(0.03, 0.05, 0.06), (0.15, 0.3, 0.3)])
@pytest.mark.parametrize("unit", ["catch", "number"])
def test_a_known_stock_is_recovered_however_the_gears_were_sampled(rates, unit, rng):
    lengths, catch, spr = sampled(HAKE, rates, (6000, 2000, 3000), rng)
    known = HAKE.replace(uncertainty={"linf": 0.005, "m_over_k": 0.01})
    result = sw.fit_gears(lengths, known, catch[["fleet", "year", unit]])
    assert isinstance(result, sw.GearsResult)
    assert result.table["spr"][0] == pytest.approx(spr, abs=0.03)
    assert result.gears["shape"].tolist() == [DOMED, DOMED, FLAT]
    assert result.gears["sl50"].tolist() == pytest.approx([14.9, 33.8, 45], abs=1.5)
    assert (result.gears["f_over_m"] * HAKE.m).tolist() == pytest.approx(rates, rel=0.2)


def test_the_gradient_is_that_of_the_posterior(rng):
    caught = steady_stock(HAKE, (0.1, 0.2, 0.2))[0]
    counts = rng.poisson(300 * caught / caught.sum(axis=1, keepdims=True), (2, 3, 60)) * 1.0
    shares = np.array([[0.2, 0.3, 0.5], [0.0, 0.6, 0.4]])
    samples = Samples(np.arange(0, 121.0, 2), counts, shares, by_weight=True)
    posterior = Posterior(samples, HAKE, [Curve(DOMED), Curve(DOMED), Curve(FLAT)], 40.0)
    x = posterior.prior_mean + rng.normal(0, 0.02, len(posterior.prior_mean))
    steps = 1e-6 * np.eye(len(x))
    slopes = [(posterior(x + step)[0] - posterior(x - step)[0]) / 2e-6 for step in steps]
    assert posterior(x)[1] == pytest.approx(slopes, rel=1e-4, abs=1e-3)


def test_fine_bins_and_raised_counts_change_little(rng):
    lengths, catch, _ = sampled(HAKE, (0.1, 0.2, 0.2), (500, 500, 500), rng)
    fish = lengths.reset_index(drop=True)
    fish = fish.loc[fish.index.repeat(fish.pop("count"))]
    fish["length"] = (fish["length"] + rng.uniform(-1, 1, len(fish))).round(1)
    raised = lengths.assign(count=lengths["count"] * 700)
    usual, *others = (
        sw.fit_gears(given, HAKE, catch, shapes={"longline": "flat"}).table.iloc[0]
        for given in (lengths, fish, raised)
    )
    for other in others:
        for name in ("spr", "spr_low", "spr_high"):
            assert other[name] == pytest.approx(usual[name], abs=0.04)


def test_the_command_gives_the_functions_table_and_a_plot(run, tmp_path):
    result = sw.fit_gears(GEARS, SPECIES, CATCH)
    flags = ("--species", SPECIES, "--fleet-catch", CATCH, "--plot", tmp_path / "gears.svg")
    ran = run("fit", "gears", GEARS, *flags, "--format", "json")
    assert [row["spr"] for row in json.loads(ran.stdout)] == result.table["spr"].tolist()
    assert "longline takes the largest fish" in ran.stderr and "pooled" not in ran.stderr
    assert result.table["spr_if_domed"].notna().all()
    assert "gillnet" in (tmp_path / "gears.svg").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["gears"], "Add --fleet-catch"),
        (["gears", "--fleet-catch", CATCH, "--shape", "trawl=domed"], "No gear is named trawl"),
        (["gears", "--fleet-catch", CATCH, "--shape", "round"], "round is no shape"),
        (["gears", "--catch", CATCH], "Only LIME and catch-and-length use --catch"),
        (["lbspr", "--fleet-catch", CATCH], "Only gears uses --fleet-catch"),
    ],
)
def test_a_wrong_flag_is_named(run, words, cause):
    result = run("fit", words[0], GEARS, "--species", SPECIES, *words[1:])
    assert result.exit_code == 2 and cause in result.stderr


def test_a_group_with_no_catch_fails_alone():
    lengths = pd.read_csv(GEARS).query("year == 2025")
    both = pd.concat([lengths.assign(bay=name) for name in ("North", "South")])
    result = sw.fit_gears(both, HAKE, pd.read_csv(CATCH).assign(bay="South"), by="bay")
    assert result.table["converged"].tolist() == [False, True]
    assert set(result.gears["bay"]) == {"South"}
