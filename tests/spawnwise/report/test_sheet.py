"""The manager's sheet, in real Chromium."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, SPECIES
from spawnwise.languages import NAMES, language_for
from spawnwise.report.document import build_report
from spawnwise.report.sheet import ASSUMPTIONS, CAUTIONS, FACTS, STATUSES

TWO_YEARS = pd.read_csv(LENGTHS).query("year >= year.max() - 1")


@pytest.fixture(scope="module")
def page(browser):
    return browser.new_page(viewport={"width": 320, "height": 640})


def show(page, assessment, code="en"):
    page.set_content(build_report(assessment, None, language_for(code), first_sheet=True).html)


def ending_in(assessment, **last):
    stock = assessment.stocks[0]
    return replace(assessment, stocks=[replace(stock, rows=stock.rows.assign(**last))])


@pytest.fixture(scope="module")
def fullest(general_model):
    model = general_model(sw.Species.load(SPECIES))
    assessment = sw.assess(TWO_YEARS, model=model, catch=FOLDER / "catch.csv", target=0.7)
    return ending_in(assessment, spr_low=0.1, spr_high=0.9, warnings=";".join(CAUTIONS))


@pytest.mark.parametrize("code", NAMES)
def test_the_fullest_sheet_fits_one_side_and_a_phone(page, fullest, clipped, code):
    show(page, fullest, code)
    assert not clipped(page)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_each_status_has_its_own_look_and_doubt_is_never_green(page, fullest):
    def look(status, low, high):
        numbers = {"spr": (low + high) / 2, "spr_low": low, "spr_high": high}
        show(page, replace(ending_in(fullest, status=status, **numbers), target=0.4))
        return page.evaluate("""() => {
            const [box, badge] = [".finding", ".badge"].map((s) => document.querySelector(s));
            const sign = getComputedStyle(badge, "::before").content;
            return [sign, ...[box, badge].map((e) => getComputedStyle(e).backgroundColor)];
        }""")

    looks = [look(status, 0.5, 0.9) for status in STATUSES]
    assert all(len(set(part)) == 4 for part in zip(*looks, strict=True))
    assert not set(look("above target", 0.23, 0.94)[1:]) & set(looks[-1])
    assert "cannot tell" in page.inner_text(".sentence")


def test_it_ranks_what_would_settle_it_and_gives_each_answer(page, fullest):
    show(page, fullest)
    ranked = [FACTS[fact] for fact in sw.what_would_settle(fullest)["fact"]]
    assert page.locator(".ranking tbody th").all_inner_texts() == ["As things stand", *ranked]
    for row in sw.what_if(fullest).itertuples():
        shown = page.locator(".answers tr", has_text=ASSUMPTIONS[row.value]).locator("td").first
        assert float(shown.inner_text()) == pytest.approx(row.spr, abs=0.0051)


def test_the_bar_is_as_wide_as_the_chances(page, fullest):
    show(page, ending_in(fullest, p_below_limit=0.2, p_below_target=0.5))
    widths = [part.bounding_box()["width"] for part in page.locator(".chances > *").all()]
    assert [width / sum(widths) for width in widths] == pytest.approx([0.2, 0.3, 0.5], abs=0.01)
    assert page.locator(".key strong").all_inner_texts() == ["20%", "30%", "50%"]
