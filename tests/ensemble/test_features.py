from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ensemble.features import Recipe, describe, every_member, prepare
from ensemble.sample_size import sample_size
from ensemble.summaries import NAMES, RECORDS
from models.species import Species
from simulators.realistic import draw_realistic
from tests import twins
from training.dataset import summaries_of

HAKE = Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36)
RECIPE = Recipe(every_member())
MIDS = np.arange(1, 80, 2)
ORDINARY = twins.lbspr_shares(HAKE, np.arange(0, 81.0, 2), 30, 36, 1.0)


def bump(mean, sd):
    shares = np.exp(-(((MIDS - mean) / sd) ** 2) / 2)
    return shares / shares.sum()


def test_summaries_match_their_definitions(rng):
    counts = rng.multinomial([400, 150], ORDINARY).astype(float)
    data = twins.stock(MIDS, counts, catch=[10, 40])
    row = dict(zip(NAMES, describe([data], HAKE, RECIPE).summaries[0], strict=True))
    below, edges = np.r_[0, counts[1].cumsum()] / 150, data.lengths.edges / 60
    assert row["last_q75"] == pytest.approx(np.interp(0.75, below, edges))
    assert row["last_bin8"] ** 2 == pytest.approx(np.diff(np.interp([0.5, 0.55], edges, below))[0])
    means = counts @ MIDS / counts.sum(axis=1) / 60
    assert row["ago1_mean"] == pytest.approx(means[0])
    assert row["pooled_mean"] == pytest.approx(np.average(means, weights=[400 / 550, 150 / 300]))
    assert (row["pooled_samples"], row["ago2_samples"]) == (2, 0)
    assert (row["catch_last"], row["index_last_known"]) == (pytest.approx(np.log(2)), 0)


def test_training_and_prediction_summarise_alike(rng):
    stocks = draw_realistic(HAKE, rng)
    one_by_one = describe([stocks.data(i) for i in range(len(stocks))], HAKE, RECIPE).summaries
    together = summaries_of(stocks, np.arange(len(stocks)), np.zeros(len(stocks), int))
    assert together == pytest.approx(one_by_one, abs=2e-3)


def test_training_and_prediction_look_back_alike(rng):
    stocks = draw_realistic(HAKE, rng, plenty=2.0, size=12)
    stock = (stocks.counts.any(axis=2).sum(axis=1) > 5).argmax()
    found = describe([stocks.data(stock)], HAKE, RECIPE, every_year=True, hindsight=True)
    together = summaries_of(stocks, np.full(len(found.year), stock), 20 - found.year)
    assert together == pytest.approx(found.summaries, abs=2e-3)
    assert found.summaries[0, NAMES.index("laterall_samples")] == len(found.year) - 1


@given(unit=st.floats(1e-3, 1e6), linf=st.floats(5, 500))
@settings(max_examples=8)
def test_no_summary_depends_on_a_unit(unit, linf):
    def summaries(unit, scale):
        data = twins.stock(MIDS * scale, np.tile(np.round(500 * ORDINARY), (3, 1)))
        series = {year: unit * (year + 30) ** 2 for year in range(-25, 4)}
        species = HAKE.replace(linf=60 * scale, l50=30 * scale, l95=36 * scale)
        given = replace(data, catch=series, index=series, effort=series)
        return describe([given], species, Recipe({})).summaries

    assert summaries(unit, linf / 60) == pytest.approx(summaries(1.0, 1.0), abs=1e-3)


def test_the_catchs_summaries_match_their_definitions():
    catch = dict.fromkeys(range(-19, -7), 100.0) | dict.fromkeys(range(-7, 2), 4.0)
    data = replace(twins.stock(MIDS, np.round(900 * ORDINARY)), catch=catch, catch_from_start=True)
    row = dict(zip(NAMES, describe([data], HAKE, RECIPE).summaries[0], strict=True))
    assert [row[f"catch_root_from{ago}"] for ago in (0, 10, 22)] == pytest.approx([0.2, 1, 0])
    assert row["catch_drop"] == pytest.approx(np.log(1.02 / 0.06))
    assert row["catch_log_years"] == pytest.approx(np.log(21))
    assert not any(row[name] for name in RECORDS["effort"] + RECORDS["index"])


def test_a_trend_in_effort_is_of_the_last_ten_years_only():
    data = twins.stock(MIDS, np.tile(np.round(300 * ORDINARY), (12, 1)))
    found = describe([replace(data, effort_trend="rising")], HAKE, Recipe({}), every_year=True)
    assert found.summaries[:, NAMES.index("effort_rising")].tolist() == [0, 0] + [1] * 10


def test_each_year_is_described_from_the_data_up_to_it(rng):
    data = twins.stock(MIDS, rng.multinomial(300, ORDINARY, 6), catch=rng.uniform(1, 2, 6))
    every = describe([data], HAKE, RECIPE, every_year=True)
    earlier = {year: data.catch[year] for year in (1, 2, 3)}
    cut = describe([replace(data, lengths=data.lengths.between(1, 3), catch=earlier)], HAKE, RECIPE)
    assert every.summaries[2] == pytest.approx(cut.summaries[0])
    assert every.members[2] == pytest.approx(cut.members[0], nan_ok=True)


@pytest.mark.parametrize("open_last", [False, True])
def test_merging_fine_bins_keeps_the_fish_and_their_mean(rng, open_last):
    data = twins.stock(np.arange(20.25, 60, 0.5), rng.poisson(5, 80), open_last=open_last)
    before, after = data.lengths, prepare(data, 60).lengths
    assert after.width == 2.5
    assert after.totals == pytest.approx(before.totals)
    assert after.counts @ after.mids == pytest.approx(before.counts @ before.mids, rel=0.005)
    assert not open_last or after.edges[-2] == before.edges[-2]


@pytest.mark.parametrize(
    ("scale", "measured", "fish", "raised"),
    [
        (1, np.nan, 60, False),
        (1000, np.nan, 60, True),
        (7.3, np.nan, 60, True),
        (50, 90, 90, False),
    ],
)
def test_raised_counts_are_credited_with_the_fish_behind_them(scale, measured, fish, raised):
    counts = scale * np.array([[1.0, 4, 20, 25, 7, 3, 0]])
    found = sample_size(counts, np.array([measured]))
    assert (found[0][0], found[1][0]) == (pytest.approx(fish), raised)


@pytest.mark.parametrize(
    ("counts", "name"),
    [
        (60 * ORDINARY, "few_fish"),
        (900 * bump(58, 5), "above_linf"),
        (900 * bump(20, 4), "mostly_immature"),
        (900 * bump(58, 3), "selectivity_near_linf"),
        (450 * (bump(22, 2.5) + bump(52, 3)), "two_modes"),
        (900 * (0.85 * bump(25, 5) + 0.15 * bump(57, 2)), "members_apart"),
        (1000 * np.round(900 * ORDINARY), "raised_counts"),
    ],
)
def test_each_warning_fires_on_its_case(counts, name):
    assert name in describe([twins.stock(MIDS, np.round(counts))], HAKE, RECIPE).cautions[0]


def test_coarse_bins_are_named():
    coarse = twins.stock([35, 45, 55], [300, 200, 20])
    assert "coarse_bins" in describe([coarse], HAKE, RECIPE).cautions[0]


def test_ordinary_lengths_and_successive_cohorts_raise_no_such_warning():
    cohorts = np.round(450 * (bump(20, 1.2) + bump(28, 1.5)))
    stocks = [twins.stock(MIDS, counts) for counts in (np.round(900 * ORDINARY), cohorts)]
    ordinary, young = describe(stocks, HAKE, RECIPE).cautions
    assert ordinary == []
    assert "two_modes" not in young
