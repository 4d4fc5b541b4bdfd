from dataclasses import replace
from types import SimpleNamespace

import pytest

import spawnwise as sw
from models.member import Settings
from models.members import members
from spawnwise.advice.target import FishingGear
from spawnwise.example import LENGTHS, SPECIES
from spawnwise.report.evidence import Evidence
from spawnwise.report.sensitivity import with_linf_times, with_m_over_k_times

HAKE = sw.Species.load(SPECIES)


@pytest.fixture(scope="module")
def stock(small_model):
    return sw.assess(LENGTHS, SPECIES).stocks[0]


def lbspr(data, species):
    return {
        k: v[-1] for k, v in members()["lbspr"].fit(data, species, Settings()).estimates.items()
    }


@pytest.mark.parametrize("ratio", [0.8, 1.2])
def test_the_shortcut_for_m_over_k_matches_a_member_that_is_fitted_again(stock, ratio):
    given = lbspr(stock.data, HAKE)
    moved = with_m_over_k_times(
        HAKE, FishingGear(given["sl50"], given["sl95"]), given["spr"], ratio
    )
    refitted = lbspr(stock.data, HAKE.replace(m=ratio * HAKE.m))["spr"]
    assert abs(refitted - given["spr"]) > 0.06 and moved == pytest.approx(refitted, abs=0.02)


@pytest.mark.parametrize("ratio", [0.9, 1.1])
def test_the_shortcut_for_linf_matches_a_member_that_is_fitted_again(stock, ratio):
    def predict(stocks):
        return SimpleNamespace(spr=[lbspr(stocks[0], HAKE)["spr"]])

    given = lbspr(stock.data, HAKE)
    by_lbspr = replace(stock, model=SimpleNamespace(ensemble=SimpleNamespace(predict=predict)))
    moved = with_linf_times(by_lbspr, FishingGear(given["sl50"], given["sl95"]), ratio)
    refitted = lbspr(stock.data, HAKE.replace(linf=ratio * HAKE.linf))["spr"]
    assert abs(refitted - given["spr"]) > 0.05 and moved == pytest.approx(refitted, abs=0.01)


def test_the_cases_start_from_the_ensembles_estimate(stock):
    spr, gear = stock.rows["spr"].iloc[-1], FishingGear(33, 37)
    assert with_linf_times(stock, gear, 1) == pytest.approx(spr, abs=1e-3)
    assert with_m_over_k_times(HAKE, gear, spr, 1) == pytest.approx(spr, abs=1e-3)
    low_linf, high_linf, low_m, high_m = Evidence(stock).cases["spr"]
    assert high_linf < spr < low_linf and low_m < spr < high_m


def test_it_answers_at_both_ends_of_spr():
    assert with_m_over_k_times(HAKE, FishingGear(33, 37), 0.95, 1.2) == pytest.approx(0.995)
    # No F brings SPR to 0.05 with a gear that takes only the largest fish.
    assert 0.03 < with_m_over_k_times(HAKE, FishingGear(65, 70), 0.05, 1.2) < 0.1
