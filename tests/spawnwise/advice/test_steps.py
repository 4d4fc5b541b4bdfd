import math

import numpy as np
import pytest

from models.composition import Composition
from models.per_recruit.model import PerRecruit
from models.species import Species
from spawnwise.advice.steps import steps_to_target
from spawnwise.advice.target import FishingGear

FISH = Species("Fish", linf=50, k=0.3, m=0.4, l50=27.5)
GEAR = FishingGear(15, 18)


def spread_evenly(smallest, largest):
    return Composition(np.linspace(smallest, largest, 11), np.array([2020]), np.ones((1, 10)))


def steps(even, safe, gear=GEAR, largest=45):
    return steps_to_target(FISH, {0.5: even, 0.8: safe}, gear, spread_evenly(15, largest), 0.4)


def test_each_change_takes_its_spr_to_the_target():
    model = PerRecruit.of(FISH, 15, 18)
    for row in steps(0.3, 0.15).itertuples():
        f = model.solve(sprs=[row.spr])[0, 0]
        after = model.at([f * (1 - row.cut), f], [15, row.size]).spr[0]
        assert after == pytest.approx([0.4, 0.4], abs=0.004)
        assert row.share_left == pytest.approx((45 - row.size) / 30) and not row.closes_fishery


def test_a_size_that_hardly_any_fish_reach_is_a_closure():
    even, safe = steps(0.35, 0.05, largest=28).itertuples()
    assert safe.size > 28 and safe.closes_fishery and not even.closes_fishery


def test_no_change_is_asked_of_an_spr_at_the_target():
    even, safe = steps(0.5, 0.3).itertuples()
    assert even.cut == 0 < safe.cut and math.isnan(even.size) and not even.closes_fishery


def test_a_gear_that_cannot_cause_the_spr_gives_way_to_maturity_and_gives_no_size():
    table = steps(0.3, 0.15, FishingGear(45, 47))
    assert table["cut"].equals(steps(0.3, 0.15, FishingGear(FISH.l50, FISH.l95))["cut"])
    assert table["cut"].notna().all() and table["size"].isna().all()
