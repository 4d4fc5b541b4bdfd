import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.curves import length_at_age, ogive
from models.errors import InputError
from models.per_recruit.draws import chance_above, hdi, inside_hdis, summarise
from models.per_recruit.lengths import optimal_length, seasonal_age_at_length
from models.per_recruit.model import PerRecruit, length_classes, life_table, monthly_steps
from models.per_recruit.points import (
    f_points,
    lc_spawning,
    lc_spawning_by_life,
    lc_yield,
    lc_yield_by_life,
    why_undefined,
)
from models.per_recruit.steps import length_class_spr
from models.species import Species

FISH = Species("Fish", linf=50, k=0.3, m=0.4, l50=27.5, l95=32, t0=0)
POINTS = {"Fmax": "fmax", "F01": "f01", "F20": "f20", "F40": "f40"}


def model_of(case):
    values = {key.lower(): value for key, value in case.items()}
    if "draws" in case:
        names = map(str.lower, case["draw_columns"])
        values |= dict(zip(names, np.array(case["draws"]).T, strict=True))
    values["l50"] = values.get("l50", 1.0)
    values["l95"] = values.get("l95") or values["l50"]
    if case["model"] == "monthly":
        keys = ("tmax", "first_month", "open", "spawn", "mature_month")
        schedule = monthly_steps(*(case[key] for key in keys))
    else:
        schedule = length_classes(case["n_classes"], case["Lr"])
    return PerRecruit(life_table(FISH, values), schedule, case["SL50"], case["SL95"])


@pytest.mark.parametrize("index", range(7))
def test_matches_the_reference_case(reference, index):
    case = reference("per-recruit")["cases"][index]
    model, expected = model_of(case["inputs"]), case["expected"]
    f, f_target = case["inputs"]["Fcur"], case["inputs"]["Ftarget"]
    curves = model.at(expected["F"])
    for name in ("YPR", "SSBPR", "SPR"):
        assert getattr(curves, name.lower())[0] == pytest.approx(expected[name], rel=1e-5)
    points = f_points(model)
    for theirs, ours in POINTS.items():
        assert points[ours][0] == pytest.approx(expected[theirs] or np.nan, rel=1e-5, nan_ok=True)
    assert lc_yield(model, f) == expected["Lc_yield"]
    assert lc_spawning(model, f, model.at(f_target).ssbpr[0, 0]) == expected["Lc_spawning"]


def test_matches_the_reference_draws(reference):
    case = reference("per-recruit")["cases"][7]
    model, expected = model_of(case["inputs"]), case["expected"]
    points = f_points(model)
    for theirs, ours in POINTS.items():
        summary, wanted = summarise(points[ours]), expected[theirs]
        assert summary.undefined == wanted["undefined"]
        assert summary.median == pytest.approx(wanted["median"], rel=1e-5)
        assert [summary.hdi_low, summary.hdi_high] == pytest.approx(wanted["hdi95"], rel=1e-5)
        assert chance_above(1.73, points[ours]) == wanted["P_Fcur_above"]
    assert lc_spawning(model, 1.73, np.median(model.at(1.01).ssbpr)) == expected["Lc_spawning"]


@pytest.mark.parametrize(("c", "ts"), [(0, 0), (0.8, 0.15), (1, 0.65)])
def test_length_classes_agree_with_fine_time_steps(c, ts):
    step = 1e-3
    lengths = length_at_age(np.arange(step / 2, 50, step), 50, 0.3, 0, c, ts)
    weights, caught = 0.01 * lengths**3, ogive(lengths, 20, 24)

    def per_recruit(f):
        z = 0.4 + f * caught
        biomass = weights * np.exp(-(np.cumsum(z) - z / 2) * step) * step
        return biomass @ (f * caught), biomass @ ogive(lengths, 27.5, 32)

    outcome = PerRecruit.of(FISH.replace(c=c, ts=ts), 20, 24).at(0.5)
    assert [outcome.ypr[0, 0], outcome.ssbpr[0, 0]] == pytest.approx(per_recruit(0.5), rel=3e-3)
    assert outcome.spr[0, 0] == pytest.approx(per_recruit(0.5)[1] / per_recruit(0)[1], rel=3e-3)


def test_the_scalar_kernel_is_the_same_model():
    spr = length_class_spr(0.5, 20.0, 24.0, 50.0, 0.3, -0.5, 0.4, 27.5, 32.0, 3.6)
    species = FISH.replace(t0=-0.5, fecundity_exponent=3.6)
    assert spr == pytest.approx(PerRecruit.of(species, 20, 24).at(0.5).spr[0, 0], rel=1e-12)


@given(st.floats(0.05, 2), st.floats(0.05, 2), st.floats(5, 45), st.booleans())
def test_each_point_meets_its_definition(k, m, sl50, monthly):
    schedule = monthly_steps(12) if monthly else length_classes()
    model = PerRecruit(life_table(FISH.replace(k=k, m=m)), schedule, sl50, sl50 + 2)
    points = {name: values[0] for name, values in f_points(model).items()}

    def slope(f):
        return np.diff(model.at([f, f + 1e-7]).ypr[0])[0]

    for name, share in (("fmax", 0), ("f01", 0.1)):
        if np.isfinite(points[name]):
            assert slope(points[name]) / slope(0) == pytest.approx(share, abs=1e-4)
    if np.isfinite(points["f30"]):
        assert model.at(points["f30"]).spr[0, 0] == pytest.approx(0.3, rel=1e-5)
    else:
        assert model.at(20).spr[0, 0] > 0.3


def test_each_lifes_own_lengths_are_those_of_the_full_search():
    lives = life_table(FISH, {"m": [0.2, 0.4, 0.8, 0.4], "linf": [45, 50, 60, 50]})
    model, f = PerRecruit(lives, length_classes(), 20, 24), np.array([0.9, 0.1, 2, 1])
    wanted = model.at(0).ssbpr[:, 0] * [0.4, 0.4, 0.4, 1.1]
    alone = [model.over(life[None]) for life in lives]
    assert lc_yield_by_life(model, f) == pytest.approx(list(map(lc_yield, alone, f)), abs=0.2)
    expected = list(map(lc_spawning, alone, f, wanted))
    assert lc_spawning_by_life(model, f, wanted) == pytest.approx(expected, abs=0.05, nan_ok=True)
    assert expected[1] == 20
    assert np.isnan(expected[3])


def test_undefined_points_have_reasons():
    late, blind = PerRecruit.of(FISH, 45), PerRecruit.of(FISH, 60)
    assert np.isnan([f_points(late)[name] for name in ("fmax", "f40")]).all()
    assert "Use F0.1" in why_undefined(late, "fmax")
    assert f"still {late.at(20).spr[0, 0]:.2f}" in why_undefined(late, "f40")
    assert np.isnan(list(f_points(blind).values())).all()
    assert "No fish" in why_undefined(blind, "f01")


def test_a_fishery_closed_all_year_is_refused():
    with pytest.raises(InputError, match="closed all year"):
        monthly_steps(3, open_share=[0] * 12)


@given(st.floats(0, 49.9), st.floats(-2, 1), st.sampled_from([0, 0.3, 0.99, 1]), st.floats(0, 1))
def test_seasonal_age_inverts_the_growth_curve(length, t0, c, ts):
    age = seasonal_age_at_length(length, 50, 0.3, t0, c, ts)
    assert length_at_age(age, 50, 0.3, t0, c, ts) == pytest.approx(length, abs=1e-7)


def test_lopt_is_where_an_unfished_cohort_weighs_most():
    ages = np.linspace(0, 20, 200_001)
    lengths = length_at_age(ages, 50, 0.3, 0)
    heaviest = lengths[(lengths**2.9 * np.exp(-0.4 * ages)).argmax()]
    assert optimal_length(50, 0.4 / 0.3, 2.9) == pytest.approx(heaviest, abs=1e-3)


def test_the_hdi_is_the_narrowest_window_of_the_defined_draws():
    draws = np.array([100, *range(19), np.nan], dtype=float)
    assert hdi(draws) == (0, 18)
    assert inside_hdis(draws[:-1, None]).tolist() == [False] + [True] * 19
    assert summarise(np.full(3, np.nan)).undefined == 3
