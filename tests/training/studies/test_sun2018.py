"""The paper's derived values, from its own inputs and in its own millimetres."""

import numpy as np
import pytest

from models.curves import ogive
from models.growth.curve import Curve, pauly_t0
from training.studies.sun2018 import WORKFLOWS, Workflow, croaker_survey, natural_mortality

GROWTH = [Curve(250.90, 0.27, -0.58), Curve(253.24, 0.26, -0.60), Curve(259.90, 0.37, -0.41)] * 2
Z, M = [1.04, 1.04, 1.25] * 2, [0.44, 0.44, 0.44, 0.26, 0.25, 0.32]
FLOWS = [
    Workflow(g, m, z - m, 14, 147.5, 182.5, 2.937) for g, z, m in zip(GROWTH, Z, M, strict=True)
]


def percent(spr):
    return [100 * spr(flow) for flow in FLOWS]


def test_table_3():
    pairs = zip(WORKFLOWS.values(), GROWTH, strict=True)
    assert [natural_mortality(how, g, 14) for (_, how), g in pairs] == pytest.approx(M, abs=0.006)
    assert [pauly_t0(g.linf, g.k, np.e) for g in GROWTH] == pytest.approx(
        [g.t0 for g in GROWTH], abs=0.006
    )
    assert [flow.age_at(147.5) for flow in FLOWS] == pytest.approx(
        [2.70, 2.76, 1.86] * 2, abs=0.006
    )
    # The fifth is misprinted as 190.98.
    lopt = [161.36, 160.66, 184.99, 188.95, 190.78, 200.77]
    assert [flow.lopt for flow in FLOWS] == pytest.approx(lopt, abs=0.015)


def test_in_centimetres_the_growth_m_is_above_the_longevity_m():
    found = [natural_mortality("then_growth", Curve(g.linf / 10, g.k), 14) for g in GROWTH[:3]]
    assert found == pytest.approx([0.55, 0.53, 0.68], abs=0.006)


def test_table_4_with_all_ages_fished():
    # The fifth is printed as 1.2, which its inputs do not give.
    limited = [8.1, 7.9, 6.5, 1.2, 1.0, 2.7]
    assert percent(Workflow.data_limited_spr) == pytest.approx(limited, abs=0.06)
    assert percent(Workflow.data_rich_spr) == pytest.approx([6.5, 6.3, 5.2, 2, 1.8, 2.7], abs=0.1)


def test_a_gear_spares_the_years_before_capture():
    limited = percent(lambda flow: flow.data_limited_spr(first_age=2))
    rich = percent(lambda flow: flow.data_rich_spr((0.72 * flow.lopt, 0.8 * flow.lopt)))
    assert limited == pytest.approx([19.8, 19.5, 21.7, 8.9, 8.2, 18.5], abs=0.06)
    assert rich == pytest.approx([22.7, 22.2, 26.5, 18.4, 17.6, 19.1], abs=0.06)


def test_table_4s_knife_edge_rows_charge_fish_for_those_years():
    def limited(flow):
        life = flow.ages / 14
        eggs = 0.01**life * (1 - 0.01 ** (life * flow.curve.k / flow.m)) ** flow.lw_b
        return np.average(0.01 ** (life * flow.f / flow.m * (flow.ages >= 2)), weights=eggs)

    def rich(flow):
        lengths = flow.curve.length(flow.ages)
        last_year = np.roll(ogive(lengths, 0.72 * flow.lopt, 0.8 * flow.lopt), 1)
        eggs = np.exp(-flow.m * flow.ages) * ogive(lengths, 147.5, 182.5) * lengths**flow.lw_b
        return np.average(np.exp(-flow.f * last_year * flow.ages), weights=eggs)

    assert percent(limited) == pytest.approx([10.9, 10.6, 8.2, 4.7, 4.4, 5.5], abs=0.06)
    assert percent(rich) == pytest.approx([8.7, 8.5, 14.4, 8.3, 8.0, 9.7], abs=0.2)


def test_the_simulated_survey_is_the_papers_size(rng):
    fish = croaker_survey(rng)
    assert (len(fish.lengths), len(set(fish.times))) == (923, 5)
