import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from models.curves import ogive
from models.member import StockData
from models.species import Species
from simulators import population, sampling
from simulators.effort import FORCES
from simulators.han2021 import draw_han2021, gear
from simulators.life_history import draw_life_history
from simulators.operating import run
from simulators.realistic import draw_drivers, draw_realistic
from simulators.species import draw_species
from simulators.stocks import block_generator
from tests import twins

HAKE = Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36)
POMFRET = Species("Pomfret", linf=30.4, k=0.25, m=0.817, l50=12, l95=15.6, max_age=6)


def truths(species, name, blocks=12, **options):
    drawn = (
        draw_realistic(species, block_generator(0, 0, block), **options) for block in range(blocks)
    )
    return np.concatenate([stocks.truth[name] for stocks in drawn])


def test_a_constant_han2021_stock_is_limes_equilibrium(rng):
    stocks = draw_han2021(POMFRET, rng, scenario="constant")
    mids, (sl50, sl95) = stocks.edges[1:] - 0.5, gear(POMFRET)
    twin = twins.Lime(StockData(twins.stock(mids, stocks.counts[0]).lengths), POMFRET)
    expected = np.zeros(len(mids))
    for f, spr in zip(stocks.truth["f"], stocks.truth["spr"], strict=True):
        x = np.r_[f, np.log([sl50, sl95 - sl50, 1, 1, 1, 1])]
        assert spr == pytest.approx(twin.spr(x), abs=0.004)
        shares = twin.survivors(f, twin.selected(x)) * twin.selected(x) @ twin.key
        expected += shares / shares.sum() / len(stocks)
    seen = stocks.counts.sum(axis=(0, 1))
    assert seen / seen.sum() == pytest.approx(expected, abs=0.003)
    assert 0.35 <= stocks.truth["spr"].min() < stocks.truth["spr"].max() <= 0.95


def test_the_one_way_scenario_ends_near_its_spr(rng):
    spr = draw_han2021(POMFRET, rng, scenario="oneway").truth["spr"]
    assert np.median(spr) == pytest.approx(0.2, abs=0.02)


def test_a_plain_realistic_stock_has_the_closed_forms(rng):
    """With one growth curve and a gear that takes every size, Beverton and Holt's results hold."""
    drivers = draw_drivers(HAKE, 5, rng)[0]
    plain = {"linf": 60, "k": 0.2, "m": 0.3, "t0": 0, "cv": 0.01, "l50": 0.01, "l95": 0.02}
    plain |= {
        "persistent": 0,
        "c": 0,
        "m_slope": 0,
        "males": 0,
        "young_cv": 0,
        "steepness": 1,
        "steps": 12,
    }
    plain |= {"oldest": 60, "season": 1, "fecundity_exponent": 3}
    for name, value in plain.items():
        drivers.biology[name] = value
    drivers.fishery["sampling_duration"] = 1
    for series in (drivers.fished, drivers.sampled, drivers.effort, drivers.recruitment):
        series[:] = 1
    drivers.profit[:], drivers.quota[:] = 0, 0
    histories = run(drivers, np.ones((5, 20), bool))

    def eggs(z):
        return 1 / z - 3 / (z + 0.2) + 3 / (z + 0.4) - 1 / (z + 0.6)

    z = 0.3 + histories.f[:, -1]
    assert histories.spr[:, -1] == pytest.approx(eggs(z) / eggs(0.3), abs=0.003)
    longer = (1 - drivers.edges[8:36] / 60) ** (z[:, None] / 0.2)
    assert 1 - histories.lengths[:, -1].cumsum(axis=1)[:, 7:35] == pytest.approx(longer, abs=0.02)


def test_realistic_stocks_span_spr_and_every_history():
    spr = truths(HAKE, "spr")
    assert np.histogram(spr, 5, (0, 1))[0].min() > 0.1 * len(spr)
    assert set(truths(HAKE, "scenario", 3)) == {*FORCES, "steady", "rising", "falling"} - {"drift"}


def test_a_fallen_catch_is_often_a_collapse_and_often_a_cut():
    spr = truths(HAKE, "spr", 20)[truths(HAKE, "catch_over_peak", 20) < 0.2]
    assert np.mean(spr < 0.15) > 0.1
    assert np.mean(spr > 0.6) > 0.4


@pytest.mark.parametrize("f", [0.15, 0.6, 1.5])
def test_spr_does_not_depend_on_the_time_step(rng, f):
    life, edges = draw_drivers(HAKE, 1, rng)[0].biology[0], np.linspace(0, 90, 61)
    life["c"], life["season"] = 0, 1

    def spr(steps):
        life["steps"] = steps
        cells = population.build_cells(life, edges)
        gear = population.by_cell(cells, ogive(edges[1:] - 0.75, 27, 33))
        return (
            population.equilibrium(cells, f, gear)[1] / population.equilibrium(cells, 0.0, gear)[1]
        )

    assert spr(2) == pytest.approx(spr(48), rel=0.03)


def test_a_quota_holds_the_catch_while_f_follows_the_stock(rng):
    drivers = draw_drivers(HAKE, 20, rng, "drift")[0]
    drivers.effort[:], drivers.renewal[:], drivers.fishery["spr_rank"] = 1, 1, 0.9

    def swing(quota):
        drivers.quota[:] = quota
        return np.median(np.log(run(drivers, np.zeros((20, 20), bool)).catch).std(axis=1))

    assert swing(1) < swing(0) / 2


@given(st.integers(0, 2**32 - 1))
@settings(max_examples=25)
def test_any_species_gives_usable_stocks(seed):
    rng = np.random.default_rng(seed)
    stocks = draw_realistic(draw_species(rng), rng, size=4)
    assert ((stocks.truth["spr"] > 0) & (stocks.truth["spr"] <= 1)).all()
    assert (stocks.counts[:, -1].sum(axis=1) >= 20).all()


def test_the_life_history_varies_as_stated(rng):
    life = draw_life_history(HAKE, 20_000, rng)
    ratios = (life["linf"], life["m"] / life["k"], life["k"], life["l50"])
    assert stats.variation(ratios, axis=1) == pytest.approx([0.05, 0.2, 0.15, 0.07], rel=0.05)


def test_joint_draws_keep_their_correlation(rng):
    linf = np.linspace(55, 65, 30)
    species = HAKE.replace(uncertainty={"draws": {"linf": list(linf), "k": list(12 / linf)}})
    life = draw_life_history(species, 100, rng)
    assert life["linf"] * life["k"] == pytest.approx(12)


def test_what_the_user_knows_reaches_the_stocks():
    known = HAKE.replace(fecundity_exponent=4.2, gear={"shape": "flat-topped", "sl50": [20, 24]})
    # Statements are sometimes wrong.
    assert 0 < truths(known, "domed", 4).mean() < 0.1
    assert truths(HAKE.replace(gear={"shape": "domed"}), "domed", 2).mean() > 0.9
    assert (np.abs(truths(known, "sl50", 2) - 22) <= 2).mean() > 0.9
    assert (truths(known, "fecundity_exponent", 2) == 4.2).all()


def test_a_survey_has_its_own_gear_and_the_fishery_keeps_its(rng):
    species = HAKE.replace(sample="survey", gear={"sl50": [38, 40]}, survey_gear={"sl50": [8, 10]})
    drivers = draw_drivers(species, 50, rng)[0]
    at_18_cm = np.searchsorted(drivers.edges, 18)
    assert np.median(drivers.sampled[:, 1, at_18_cm]) > 0.8
    assert np.median(drivers.fished[:, 1, at_18_cm]) < 0.01


def test_programmes_have_gaps_and_a_last_sample(rng):
    fish = sampling.draw_programme(2000, 12, rng)
    samples, span = (fish > 0).sum(axis=1), 20 - (fish > 0).argmax(axis=1)
    assert (fish[:, -1] > 0).all()
    assert set(span) == set(range(1, 13))
    assert (samples < span).any()
    assert fish.max() == 5000


def test_rounding_errors_do_not_change_what_a_seed_draws(rng):
    edges, fish = np.arange(61.0), sampling.draw_programme(10, 20, rng)
    shares = np.tile(np.diff(stats.uniform.cdf(edges, 20, 20)), (10, 20, 1))
    first, second = (
        sampling.measure(one, edges, edges[::2], fish, np.ones(10), block_generator(0, 0, 0))
        for one in (shares, shares + 1e-16 * rng.random(shares.shape))
    )
    assert (first == second).all()


@pytest.mark.parametrize(
    "life", [(8, 2.5, 4.0, 5), (45, 0.05, 0.03, 30), (400, 0.1, 0.1, 390), (30, 0.1, 2.0, 5)]
)
def test_extreme_species_give_usable_stocks(life, rng):
    stocks = draw_realistic(Species("Extreme", *life), rng)
    assert ((stocks.truth["spr"] > 0) & (stocks.truth["spr"] <= 1)).all()
    assert all(stocks.data(i).lengths.years[-1] == 20 for i in range(len(stocks)))
