import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spawnwise as sw
from models.indicators import MAIN, length_indicators
from spawnwise import example

FISH = sw.Species("Fish", linf=60, mk=1.5, l50=24)
COUNTS = pd.DataFrame(
    {
        "year": 2020,
        "length": np.arange(12.5, 55, 5),
        "count": [30, 10, 100, 200, 120, 80, 40, 10, 10],
    }
)
POLLACK = [
    [0.80, 0.80, 0.72, 0.03, 0.67, 0.87],
    [1.18, 1.18, 0.80, 0.07, 0.91, 0.94],
    [1.18, 1.18, 0.80, 0.11, 0.95, 0.98],
    [1.09, 1.09, 0.79, 0.12, 0.89, 0.97],
    [0.80, 0.99, 0.77, 0.10, 0.83, 1.08],
    [0.71, 0.80, 0.74, 0.04, 0.70, 0.96],
    [0.80, 0.90, 0.71, 0.03, 0.71, 0.93],
]


def test_all_42_cells_of_the_pollack_reference(shared):
    pollack = sw.Species("Pollack", linf=98.2, mk=1.648352, l50=42.3)
    table = sw.indicators(shared / "reference" / "pollack-lengths.csv", pollack, bin_width=4)
    assert (
        table.set_index("year").loc[2010:2016, list(MAIN)].round(2).to_numpy().tolist() == POLLACK
    )


def test_a_sample_worked_by_hand():
    row = sw.indicators(COUNTS, FISH).iloc[0]
    # The small peak at 12.5 is not the mode, and 100 is just half of the mode's count.
    assert (row["lc"], row["l25"], row["lopt"], row["lfm"]) == (22.5, 27.5, 40, 31.875)
    assert row["lmax5"] == pytest.approx(47.5)
    assert row["lmean"] == pytest.approx(17350 / 560)
    assert row["p_mega"] == pytest.approx(20 / 600)
    assert (row["l95_over_linf"], row["lmaxy_over_lopt"]) == (42.5 / 60, 37.5 / 40)
    assert row["not_met"].startswith("lc_over_l50;lmax5_over_linf;p_mega;")


@given(st.lists(st.integers(0, 500), min_size=3, max_size=30).filter(any), st.floats(1e-3, 1e6))
def test_raising_the_counts_changes_nothing(counts, factor):
    mids, counts = 10.0 + np.arange(len(counts)), np.array([counts], float)
    found = length_indicators(mids, np.vstack([counts, factor * counts]), 40, 20, 1.5)
    for first, second in found.values():
        assert first == pytest.approx(second)
    assert found["lc"][0] - 1e-9 <= found["lmean"][0] <= mids[-1] + 1e-9
    assert found["l25"][0] <= found["lmax5"][0] + 1e-9


def test_a_rerun_is_the_same_as_another_species():
    table = sw.indicators(COUNTS, FISH, linf_range=(55, 66), reruns=True).set_index("case")
    assert list(table.index) == ["as given", "low Linf", "high Linf", "low L50", "high L50"]
    other = sw.indicators(COUNTS, FISH.replace(linf=55)).iloc[0]
    assert table.loc["low Linf", list(MAIN)].tolist() == other[list(MAIN)].tolist()
    assert table.loc["low L50", "l50"] == pytest.approx(24 * np.exp(-1.645 * 0.07), abs=0.01)
    assert "lmax5_over_linf" in table.loc["as given", "sensitive"]
    assert "p_mega" not in table.loc["as given", "sensitive"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bin_width": 1}, "no finer than"),
        ({"bin_width": 50}, "bin_width is 50"),
        ({"linf_range": (70, 50)}, "but linf is 60"),
        ({"l50_range": 20}, "two numbers"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.indicators(COUNTS, FISH, **options)


def test_the_table_needs_no_colour(run, tmp_path):
    words = ("indicators", example.LENGTHS, "--species", example.SPECIES)
    text = run(*words, "--output", tmp_path / "lights.txt").stdout
    assert (tmp_path / "lights.txt").read_text("utf-8") == text
    assert text.isascii() and "\x1b" not in text
    table = pd.read_csv(io.StringIO(run(*words, "--format", "csv").stdout))
    assert list(table)[:7] == ["year", *MAIN]
    line = next(line for line in text.splitlines() if line.startswith("2025")).split()
    last = table.iloc[-1]
    assert [word.startswith("LOW") for word in line[2::2]] == [n in last["not_met"] for n in MAIN]
    assert [word.endswith("?") for word in line[2::2]] == [n in last["sensitive"] for n in MAIN]


def test_one_species_may_fail_and_a_small_sample_is_pointed_out(run, tmp_path):
    small = COUNTS.assign(count=COUNTS["count"] // 10)
    pd.concat([small.assign(species="Fish"), COUNTS.assign(species="Other")]).to_csv(
        tmp_path / "lengths.csv", index=False
    )
    (tmp_path / "life.csv").write_text("species,linf,k,m,l50\nFish,60,0.2,0.3,24\nThird,9,1,1,5\n")
    result = run("indicators", tmp_path / "lengths.csv", "--species", tmp_path / "life.csv")
    assert result.exit_code == 3
    assert "2020       0.94 LOW?" in result.stdout and "Other\nNo indicators" in result.stdout
    assert "Warning: Fish: Under 100 fish" in result.stderr
