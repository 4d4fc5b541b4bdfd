import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import spawnwise as sw
from ensemble import storage
from spawnwise.example import LENGTHS, SPECIES
from spawnwise.report.sensitivity import GENERAL, LBSPR, OWN, scaled, sensitivity

HAKE = sw.Species.load(SPECIES)
LAST = pd.read_csv(LENGTHS).query("year == year.max()")
FORMAT_1 = Path(__file__).parents[2] / "training/registry/stored/format-1/hake.spawnwise"


def test_each_case_is_the_stock_scored_with_that_life_history(general_model):
    def scored(**changes):
        return sw.assess(LAST, model=general_model(HAKE.replace(**changes))).stocks[0]

    found = sensitivity(scored())
    changes = ({"linf": 72}, {"linf": 88}, {"m": 0.216}, {"m": 0.324})
    again = [scored(**change).rows["spr"].item() for change in changes]
    assert found.scorer == OWN and found.cases["spr"].tolist() == pytest.approx(again, abs=2e-4)
    assert again[1] < found.spr < again[0] and again[2] < found.spr < again[3]
    assert sensitivity(scored(l50=73, l95=78)).cases["spr"].isna().tolist() == [
        True,
        False,
        False,
        False,
    ]


def test_a_model_of_format_1_has_a_report_and_others_score_its_cases(general_model, tmp_path):
    shutil.unpack_archive(FORMAT_1, tmp_path, "zip")
    stored = storage.load(tmp_path, "hake")
    assessment = sw.assess(LAST, model=sw.Model(stored, "hake", 1, HAKE))
    sw.write_report(assessment, tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text("utf-8")
    assert "cannot try others" in html and "at most 10%" in html and GENERAL in html
    old = assessment.stocks[0]
    general = sw.assess(LAST, model=general_model(HAKE)).table["spr"].item()
    assert sensitivity(old).spr == pytest.approx(general, abs=2e-4)
    odd = HAKE.replace(m=1.2)
    beyond = sensitivity(replace(old, species=odd))
    assert beyond.scorer == LBSPR
    assert beyond.spr == pytest.approx(sw.fit_lbspr(LAST, odd)["spr"].item())


def test_a_scaled_species_takes_its_draws_and_its_males_along():
    draws = {"linf": [78.0, 82.0] * 10, "m": [0.2, 0.3] * 10}
    species = HAKE.replace(uncertainty={"draws": draws}, males={"linf": 60})
    larger, deadlier = scaled(species, "linf", 1.1), scaled(species, "m", 1.2)
    moved = larger.linf, larger.males.linf, larger.uncertainty.draws["linf"][0], larger.l50
    assert moved == pytest.approx((88, 66, 85.8, 40))
    assert (deadlier.m_over_k, deadlier.uncertainty.draws["m"][0]) == pytest.approx((1.8, 0.24))
    ratio_alone = scaled(sw.Species("Fish", linf=50, mk=1.5, l50=30), "m", 0.8)
    assert ratio_alone.m_over_k == pytest.approx(1.2) and not ratio_alone.k_known
