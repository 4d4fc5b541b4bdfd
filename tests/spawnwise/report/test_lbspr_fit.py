from dataclasses import replace

import numpy as np
import pytest

import spawnwise as sw
from models.composition import Composition
from models.members.lbspr import expected_shares
from models.per_recruit.model import PerRecruit
from spawnwise.report.lbspr import LbsprFit

FISH = sw.Species("Fish", linf=50, k=0.2, m=0.3, l50=27)
BINS = Composition(np.arange(10.0, 61, 2), np.arange(2000, 2030), np.ones((30, 25)))


def fished_to(spr):
    f_over_m = PerRecruit.of(FISH, 22, 26).solve(sprs=[spr])[0, 0] / FISH.m
    shares = expected_shares(BINS, FISH, 22, 26, f_over_m)
    counts = np.random.default_rng(0).multinomial(2000, shares / shares.sum(), 30)
    return LbsprFit(replace(BINS, counts=counts.astype(float)), FISH), f_over_m


def test_it_finds_the_gear_and_f_over_m_and_its_residuals_are_standard():
    fit, f_over_m = fished_to(0.4)
    found = fit.table[["f_over_m", "sl50", "sl95"]].mean().tolist()
    assert found == pytest.approx([f_over_m, 22, 26], rel=0.03)
    well_filled = fit.residuals().loc[:, 5:18].to_numpy()
    assert well_filled.mean() == pytest.approx(0, abs=0.1)
    assert well_filled.std() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("spr", "shorter"), [(0.4, (-0.4, 0.4)), (0.15, (2, 6))])
def test_a_sample_matches_the_targets_lengths_only_if_it_is_at_the_target(spr, shorter):
    shares, edges = fished_to(spr)[0].against(0.4)
    means = (edges[1:] + edges[:-1]) / 2 @ shares
    assert shares.sum().tolist() == pytest.approx([1, 1, 1], abs=1e-3)
    assert shorter[0] < means["target"] - means["sampled"] < shorter[1]
    assert means["unfished"] > means["target"] + 2
