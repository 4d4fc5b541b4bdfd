import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.biology.building import build_species
from spawnwise.biology.estimate import Estimate
from spawnwise.biology.growth import fit_growth
from spawnwise.biology.inputs import coarsened, dated_samples
from spawnwise.readers import read_lengths


@pytest.mark.parametrize("method", ["elefan", "elefan-ga", "ages", "joint"])
def test_each_method_gives_intervals_that_hold_the_truth(method, croaker, run_json):
    files = {"ages": [croaker.fish], "joint": [croaker.lengths, "--ages", croaker.fish]}
    arguments = files.get(method, [croaker.lengths])
    found = run_json("growth", *arguments, "--method", method, "--replicates", 8)
    assert {"linf", "k", "t0", "c", "ts", "score"} <= found.keys()
    for name, true in (("linf", 25.99), ("k", 0.37)):
        low, high = found["intervals"][name]
        assert low < true < high and low <= found[name] <= high


def test_the_seed_fixes_the_result(croaker, growth):
    assert fit_growth(croaker.lengths, replicates=12).to_json() == growth.to_json()


def test_says_when_linf_and_k_cannot_be_told_apart(growth):
    assert any("cannot tell Linf from K" in warning for warning in growth.warnings)


def test_says_when_there_is_no_season_to_see(croaker):
    monthly = pd.read_csv(croaker.lengths)
    quarterly = monthly[pd.to_datetime(monthly["date"]).dt.month % 3 == 1]
    for source, method in ((croaker.fish, "ages"), (quarterly, "elefan-ga")):
        fit = fit_growth(source, method, seasonal=True, replicates=0)
        assert any("cannot show a season" in warning for warning in fit.warnings)


def test_ages_in_months_are_doubted(croaker):
    fish = pd.read_csv(croaker.fish)
    fit = fit_growth(fish.assign(age=12 * fish["age"]), "ages", replicates=0)
    assert "ages are in years" in fit.warnings[0]


def test_the_plot_has_cohorts_surface_and_ages(croaker, run, tmp_path):
    fit = fit_growth(croaker.lengths, ages=croaker.fish, replicates=0)
    labels = [ax.get_xlabel() for ax in fit.plot().axes]
    assert labels[:3] == ["Year", "Linf (cm)", "Age (years)"]
    plot = tmp_path / "ages.svg"
    run("growth", croaker.fish, "--method", "ages", "--replicates", 0, "--plot", plot)
    assert "<svg" in plot.read_text("utf-8")


def test_refusals_name_their_cause(croaker, refusal, tmp_path):
    table, file = pd.read_csv(croaker.lengths), tmp_path / "lengths.csv"
    table.drop(columns="date").assign(year=2021).groupby(["year", "length"]).sum().to_csv(file)
    assert "date" in refusal("growth", file).split("Error:")[1]
    table.query("date < '2021-03'").to_csv(file, index=False)
    assert "Too few samples" in refusal("growth", file)
    assert "--ages" in refusal("growth", croaker.lengths, "--method", "joint")
    assert "lower one first" in refusal("growth", croaker.lengths, "--k-range", 2, 1)
    assert "range in cm" in refusal("growth", croaker.lengths, "--linf-range", 200, 300)
    for flag in (["--bin-width", 2], ["--damp-rare"], ["--k-range", 1, 2]):
        assert flag[0] in refusal("growth", croaker.fish, "--method", "ages", *flag)
    assert "odd number" in refusal("growth", croaker.lengths, "--moving-average", 4)
    table.assign(port=np.arange(len(table)) % 2).to_csv(file, index=False)
    assert "--where port=" in refusal("growth", file, "--by", "port")


@pytest.mark.parametrize("kept", ["age < 2.1", "age > 3.4"])
def test_only_young_or_only_old_fish_give_no_number(croaker, kept):
    with pytest.raises(InputError, match="do not span the growth curve"):
        fit_growth(pd.read_csv(croaker.fish).query(kept), "ages")


def test_an_open_last_bin_is_no_peak(croaker):
    table = pd.read_csv(croaker.lengths)
    table["length"] = [f"{x - 0.25}-{x + 0.25}" if x < 22 else "22+" for x in table["length"]]
    lengths = read_lengths(table.groupby(["date", "length"], as_index=False).sum())
    samples = dated_samples(lengths, seasonal=False)
    assert samples.edges[-1] == 22
    assert samples.counts.sum() == table.query("length != '22+'")["count"].sum()


@pytest.mark.parametrize(("header", "factor"), [("Age (months)", 12), ("age_days", 365.25)])
def test_a_header_gives_the_unit_of_age(croaker, header, factor):
    fish = pd.read_csv(croaker.fish)
    other = fish.assign(**{header: factor * fish["age"]}).drop(columns="age")
    one, same = (fit_growth(table, "ages", replicates=0) for table in (fish, other))
    assert same.values == pytest.approx(one.values, rel=1e-4)


def test_very_fine_bins_are_widened_without_losing_fish():
    edges, counts = coarsened(np.arange(201) / 10, np.ones((2, 200)))
    assert np.diff(edges) == pytest.approx(np.full(34, 0.6))
    assert counts.sum(axis=1).tolist() == [200, 200]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_result_survives_a_shells_redirection(growth, encoding, tmp_path):
    file = tmp_path / "growth.json"
    file.write_text(growth.to_json(), encoding=encoding)
    assert Estimate.load(file).to_json() == growth.to_json()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 2', "Upgrade"),
        ('"k":', '"kay":', "damaged"),
        ("{", "[", "damaged"),
        ('"linf": ', '"linf": -', "damaged"),
        ('"draws": {\n    "linf"', '"draws": {\n    "rn"', "damaged"),
    ],
)
def test_a_damaged_result_is_refused(growth, old, new, cause, tmp_path):
    file = tmp_path / "growth.json"
    file.write_text(growth.to_json().replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        Estimate.load(file)


def test_a_result_of_format_1_still_loads(tmp_path):
    file = tmp_path / "growth.json"
    file.write_text(
        """{"format_version": 1, "kind": "growth", "source": "Least squares on 300 aged fish",
        "linf": 26.4, "k": 0.35, "t0": -0.1, "c": 0.0, "ts": 0.0, "score": 0.91,
        "intervals": {"linf": [21.9, 32.2]}, "details": {"aged_fish": 300}, "warnings": [],
        "draws": {"linf": [24.0, 29.0], "k": [0.41, 0.3], "t0": [-0.05, -0.2]}}""",
        encoding="utf-8",
    )
    stored = Estimate.load(file)
    assert (stored["linf"], stored.intervals["linf"]) == (26.4, (21.9, 32.2))
    species = build_species("Croaker", file, m=0.44, l50=14.75)
    assert species.t0 == -0.1
    assert set(zip(*map(species.uncertainty.draws.get, ("linf", "k")), strict=True)) == {
        (24.0, 0.41),
        (29.0, 0.3),
    }
