import io

import numpy as np
import pandas as pd
import pytest

from spawnwise.biology.catch_curve import fit_catch_curve
from spawnwise.biology.mortality import estimate_mortality

CROAKER = ("--linf", 25.99, "--k", 0.37)


def test_estimators_stand_side_by_side(run):
    result = run("mortality", *CROAKER, "--max-age", 14, "--temperature", 15, "--format", "csv")
    table = pd.read_csv(io.StringIO(result.stdout), index_col="estimator")
    assert len(table) == 7
    assert table["m"][["then_longevity", "then_growth"]].tolist() == pytest.approx(
        [0.44, 0.68], abs=0.005
    )
    assert table["weight"][:-1].sum() == pytest.approx(1)
    assert table["low"]["combined"] < 0.44 < table["high"]["combined"]


def test_growth_can_come_from_a_fit(growth):
    assert estimate_mortality(growth=growth)["jensen_k"] == 1.5 * growth["k"]


def test_an_input_that_no_estimator_used_is_named():
    assert "temperature" in estimate_mortality(max_age=9, temperature=20).warnings[0]
    assert "--schooling" in estimate_mortality(max_age=9, schooling=True).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((), "--max-age"), (("--linf", 30), "--max-age"), ((*CROAKER, "--temperature", 72), "°C")],
)
def test_mortality_refuses(arguments, cause, refusal):
    assert cause in refusal("mortality", *arguments)


def test_the_catch_curve_finds_z_f_and_selectivity(croaker, run_json):
    found = run_json("catch-curve", croaker.lengths, *CROAKER, "--m", 0.44)
    assert found["z"] == pytest.approx(0.89, rel=0.12)
    assert found["f"] == pytest.approx(found["z"] - 0.44)
    assert found["sl50"] == pytest.approx(10, abs=1.5)


def test_points_can_be_chosen_by_hand(croaker):
    fit = fit_catch_curve(croaker.lengths, linf=25.99, k=0.37, from_length=15, to_length=20)
    assert (fit.details["from_length"], fit.details["to_length"]) == pytest.approx((15, 20))
    assert "f" not in fit.values
    assert len(fit.plot().axes[0].lines[0].get_xdata()) == fit.details["points"] == 10


def test_the_error_in_growth_widens_z(croaker, growth):
    fit = fit_catch_curve(croaker.lengths, growth=growth, m=0.44)
    wide = fit.details["with_life_history_error"]
    assert wide["z"][0] < 0.89 < wide["z"][1]
    assert np.ptp(wide["z"]) > 2 * np.ptp(fit.intervals["z"])
    typed = fit_catch_curve(croaker.lengths, growth=growth, linf=26, k=0.37)
    assert not typed.details["with_life_history_error"]


def test_the_error_in_a_species_m_widens_f_alone(croaker):
    exact = {"linf": 0, "k": 0, "m_over_k": 0.3}
    species = {"name": "Croaker", "linf": 26, "k": 0.37, "m": 0.44, "l50": 14, "uncertainty": exact}
    fit = fit_catch_curve(croaker.lengths, species)
    wide = fit.details["with_life_history_error"]
    assert wide["z"] == pytest.approx(fit.intervals["z"], abs=0.015)
    assert np.ptp(wide["f"]) > 0.4


def test_z_under_m_gives_no_negative_f(croaker):
    fit = fit_catch_curve(croaker.lengths, linf=25.99, k=0.37, m=2)
    assert fit["f"] == 0 and "under M" in fit.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*CROAKER, "--from-length", 5, "--to-length", 11), "rises"),
        (("--linf", 10, "--k", 0.37), "longer than Linf"),
        (("--linf", 260, "--k", 0.37), "11% of Linf"),
        (("--linf", 26), "needs growth"),
    ],
)
def test_the_catch_curve_refuses(arguments, cause, croaker, refusal):
    assert cause in refusal("catch-curve", croaker.lengths, *arguments)
