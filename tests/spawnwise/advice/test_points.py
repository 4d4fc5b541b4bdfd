import json

import numpy as np
import pytest

from models.per_recruit.season import seasonal_steps
from models.species import Species
from spawnwise.advice.points import reference_points

CROAKER = {"linf": 26.25, "k": 0.421, "t0": -0.719, "m": 0.359, "lw_a": 0.022, "lw_b": 2.9}
FISH = Species("Fish", linf=50, k=0.3, m=0.4, l50=27.5)


@pytest.fixture
def croaker(tmp_path):
    path = tmp_path / "croaker.toml"
    values = CROAKER | {"name": "Croaker", "l50": 12, "max_age": 3}
    path.write_text("\n".join(f"{key} = {value!r}" for key, value in values.items()))
    return ["reference-points", "--species", path, "--draws", 50]


def test_the_command_gives_the_croakers_reference_points(run, croaker, tmp_path):
    calendar = ["--closed-months", "5,6,7,8", "--spawning-months", 5, "--mature-month", 12]
    fishing = ["--sl50", 12, "--f", 1.73, "--f-target", 1.01]
    result = run(*croaker, *calendar, *fishing, "--format", "json", "--plot", tmp_path / "a.svg")
    answer = json.loads(result.stdout)
    expected = {"fmax": 1.847018, "f01": 1.151827, "f20": 2.164731, "f40": 1.037789}
    expected |= {"spr": 0.2532486, "spr_target": 0.4083874, "lc_spawning": 15.2, "lc_yield": 15.6}
    assert {name: answer[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    f01 = answer["uncertainty"]["f01"]
    assert f01["hdi_low"] < answer["f01"] < f01["hdi_high"]
    assert f01["p_f_above"] > 0.9
    for name in ("lc_yield", "lc_spawning", "lopt"):
        spread = answer["uncertainty"][name]
        assert spread["hdi_low"] < answer[name] < spread["hdi_high"]
        assert spread["median"] == pytest.approx(answer[name], rel=0.05)
    assert "flatters SPR: it is 0.25 at 3 years, but 0.11" in result.stderr
    assert (tmp_path / "a.svg").stat().st_size


def test_a_maximum_age_selects_the_monthly_model(run, croaker):
    calendar = ["--closed-months", "5-8", "--spawning-months", 5, "--mature-month", 12]
    result = run(*croaker, *calendar, "--sl50", 12, "--max-age", 21, "--format", "json")
    assert json.loads(result.stdout)["f40"] == pytest.approx(0.4332913, rel=1e-5)
    assert reference_points(FISH, 20, max_age=4, draws=0).to_dict()["method"] == "monthly"


@pytest.mark.parametrize(
    ("ts", "expected"),
    [(0.15, [1.280302, 0.1972684, 17.82895]), (0.65, [1.164734, 0.1713486, 18.82057])],
)
def test_seasonal_growth_gives_the_reference_values(ts, expected):
    species = Species("Seasonal", 27, 0.55, 0.8, 13, 16, t0=0, lw_a=0.02, lw_b=2.9, c=0.8, ts=ts)
    points = reference_points(species, 11, 14, 1.2, recruit_length=4, draws=0)
    assert [points[name] for name in ("fmax", "spr", "ypr")] == pytest.approx(expected, rel=1e-5)


def test_an_undefined_point_is_null_and_has_its_reason(run, croaker):
    answer = json.loads(run(*croaker, "--sl50", 24, "--format", "json").stdout)
    assert answer["f40"] is answer["spr"] is answer["ssbpr_target"] is None
    assert set(answer["reasons"]) == {k for k, v in answer.items() if v is None} - {"sl95"}
    assert "Not defined: Fmax. Yield is still rising" in run(*croaker, "--sl50", 24).stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sl50", 12, "--closed-months", "9-8"], "closed all year"),
        (["--sl50", 120], "catches nothing"),
        (["--sl50", 22, "--method", "monthly"], "grow to 20.8 cm"),
        (["--sl50", 12, "--sl95", 11], "not above sl50"),
        (["--sl50", 12, "--closed-months", "13"], "is no month"),
        (["--sl50", 12, "--closed-months", "5:2"], "share of month 5"),
        (["--sl50", 12, "--closed-months", "5", "--method", "length"], "know no months"),
        (["--sl50", 12, "--mature-month", 40], "No fish lives to spawn"),
        (["--sl50", 12, "--max-age", 5, "--method", "length"], "no maximum age"),
        (["--sl50", 12, "--max-age", 5, "--classes", 50], "has no length classes"),
        (["--sl50", 12, "--recruit-length", 15], "under l50"),
        ([], "Give --sl50"),
    ],
)
def test_impossible_fisheries_get_a_clear_message(run, croaker, flags, message):
    result = run(*croaker, *flags)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_closure_without_a_spawning_season_thins_f_evenly():
    closed = reference_points(FISH, 20, closed_months={1: 1, 2: 1, 3: 0.4}, draws=0)
    always_open = reference_points(FISH, 20, method="monthly", draws=0)
    assert 0.8 * closed["f40"] == pytest.approx(always_open["f40"], rel=1e-6)


def test_a_season_over_the_new_year_is_born_in_its_middle():
    steps = seasonal_steps(2, closed=[2], spawning=[12, 1, 2])
    assert np.flatnonzero(steps.spawning).tolist() == [0, 10, 11]
    assert steps.open_share.argmin() == 0


def test_posterior_draws_replace_the_cvs_and_can_be_trimmed():
    known = {"linf": 0, "k": 0, "l50": 0, "draws": {"m": [0.4] * 39 + [1.2]}}
    species = FISH.replace(uncertainty=known)
    everything, trimmed = (reference_points(species, 20, f=0.3, draws=400, trim=t) for t in (0, 1))
    assert 380 < trimmed.draws < everything.draws == 400
    f40 = everything.to_dict()["uncertainty"]["f40"]
    assert f40["median"] == pytest.approx(everything["f40"])
    assert f40["p_f_above"] == trimmed.draws / 400
    assert trimmed.to_dict()["uncertainty"]["f40"]["sd"] == pytest.approx(0, abs=1e-9)
