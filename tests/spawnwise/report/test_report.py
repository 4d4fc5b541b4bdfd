import base64
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import LENGTHS, NOTICE, SPECIES
from spawnwise.report import document, render_report
from spawnwise.report.evidence import Evidence
from spawnwise.report.sheet import CAUTIONS
from spawnwise.status.warnings import SENTENCES
from spawnwise.status.wording import SAME_LENGTHS, figure, finding

TABLE = pd.read_csv(LENGTHS)
LAST = TABLE[TABLE["year"] == TABLE["year"].max()]
HAKE = sw.Species.load(SPECIES)


def words(html):
    shown = re.sub(r"<(style|svg|head).*?</\1>", "", html, flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", shown)).split())


@pytest.fixture(scope="module")
def assess(general_model):
    def scored(lengths, species=HAKE, **options):
        return sw.assess(lengths, species, model=general_model(species), **options)

    return scored


@pytest.fixture(scope="module")
def example(assess):
    return assess(LENGTHS)


@pytest.fixture(scope="module")
def html(example, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "报告.html"
    sw.write_report(example, path)
    return path.read_text("utf-8")


def test_the_finding_comes_first_and_every_year_is_in_it(example, html):
    text = words(html)
    assert (
        text.index(NOTICE) < text.index(finding(example.table.iloc[-1])) < text.index("scientist")
    )
    for row in example.table.itertuples():
        spr, low, high = (figure(x, 0.3, 0.4) for x in (row.spr, row.spr_low, row.spr_high))
        assert re.search(f"{row.year}\\*? {spr} {low} to {high}", text)


def test_the_sheet_explains_spr_first_and_uses_no_other_term_of_the_trade(html):
    sheet = words(html).partition("For the scientist")[0]
    assert sheet.index("(SPR) is the share") + 1 == sheet.index("SPR")
    assert not re.search(r"--|champion|Linf|M/K|L50|SL50|ensemble|member|recruit|select", sheet)


def test_every_warning_has_its_plain_words():
    assert CAUTIONS.keys() == SENTENCES.keys()


def test_the_scientists_part_has_lbsprs_gear_and_the_indicators(html):
    text = words(html)
    for row in sw.fit_lbspr(LENGTHS, SPECIES).itertuples():
        assert f"{row.year} {row.f_over_m:.2f} {row.sl50:.1f} {row.sl95:.1f}" in text
    for row in sw.indicators(LENGTHS, SPECIES).itertuples():
        verdict = "LOW" if "lc_over_l50" in row.not_met else "ok"
        assert f"{row.year} {row.lc_over_l50:.2f} {verdict}" in text


def test_an_undated_sample_is_the_sample_and_a_translation_owns_up(assess):
    assessment = assess(LAST.drop(columns="year"))
    html, row = render_report(assessment, language="fr"), assessment.table.iloc[-1]
    sheet, _, rest = words(html).partition("For the scientist")
    assert '<html lang="fr">' in html and "Dans l’échantillon, le SPR est d’environ 0," in sheet
    assert "modèle d’IA" in sheet and finding(row) in sheet and "In the sample" in finding(row)
    rest = rest.partition("To repeat this run")[0]
    assert "SPR in the sample" in rest and not re.search(r"(?i)(in|of|year) 1\b(?![.,]\d)", rest)


def test_it_needs_no_other_file(html):
    assert not re.search(r"https?:|<script|@import|\ssrc=", html)
    links = re.findall(r'href="([^"]*)"|url\(([^)]*)\)', html)
    assert links and all("".join(link).startswith(("#", "data:")) for link in links)
    assert html.count("<svg") == html.count('role="img" aria-label=') - 1 == 13


def test_it_holds_the_skill_and_what_repeats_the_run(example, html):
    text, model = words(html), example.stocks[0].model
    skill = model.skill.set_index("estimator")["mae"]
    for title, name in (("Ensemble", "ensemble"), ("LIME", "lime"), ("LB-SPR", "lbspr")):
        assert f"{title} {skill[name]:.3f}" in text
    assert model.label in text and example.lengths.digest in text
    stored = base64.b64decode(re.search(r'toml;base64,([^"]*)', html)[1])
    assert sw.Species.parse(stored, "stored") == HAKE


def test_the_advice_has_the_chances_that_it_states(assess):
    assessment = assess(LAST, target=0.7)
    even, safe = sw.advise(assessment).itertuples()
    for step in (even, safe):
        short = assess(LAST, limit=step.spr, target=0.99).table["p_below_limit"]
        assert 1 - short.item() == pytest.approx(step.chance, abs=0.005)
    text = words(render_report(assessment, "spawnwise predict <x>"))
    assert f"A cut in fishing of {even.cut:.0%} to {safe.cut:.0%}." in text
    assert f"With an 80% chance {safe.cut:.0%} would close the fishery in effect" in text
    assert "spawnwise predict <x>" in text and NOTICE not in text and SAME_LENGTHS not in text


def test_a_surveys_gear_is_not_taken_for_the_fisherys(assess):
    assessment = assess(LAST, target=0.9)
    stock = replace(assessment.stocks[0], species=HAKE.replace(sample="survey"))
    text = words(render_report(replace(assessment, stocks=[stock])))
    assert "No minimum size is advised" in text and "These curves are the survey's gear" in text


def test_warnings_and_growth_from_the_same_lengths_are_on_the_sheet(assess):
    few = LAST.assign(count=LAST["count"] // 12)
    species = HAKE.replace(sources={"growth_lengths": sw.read_lengths(few).digest})
    assessment = assess(few.assign(bay="North"), species, by="bay")
    sheet, _, rest = words(render_report(assessment)).partition("For the scientist")
    assert "from these same lengths" in sheet and CAUTIONS["few_fish"] in sheet
    assert "Read the reasons for caution first." in sheet
    assert SAME_LENGTHS in rest and SENTENCES["few_fish"] in rest


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_every_group_is_accounted_for(assess, monkeypatch):
    monkeypatch.setattr(document, "MOST_STOCKS", 1)
    first, second = "<script>$x^$ {{ 7 * 7 }}</script>", "渤海 سمك"
    tiny = LAST.assign(bay="wrong unit", length=10 * LAST["length"])
    table = pd.concat([LAST.assign(bay=first), LAST.assign(bay=second), tiny])
    assessment = assess(table, HAKE.replace(name="</title>鳕鱼"), by="bay")
    html = render_report(assessment)
    assert "<script" not in html and html.count("</title>") == 1
    shown = (first, second, "</title>鳕鱼", assessment.failures["wrong unit"], "Only the first 1")
    assert all(text in words(html) for text in shown)
    assert sw.plot_spr(assessment, second).axes
    with pytest.raises(sw.InputError, match=second):
        sw.plot_spr(assessment)


def test_the_table_of_predict_is_not_an_assessment(example, tmp_path):
    with pytest.raises(sw.InputError, match=r"spawnwise\.assess"):
        sw.write_report(example.table, tmp_path / "report.html")


def test_the_spr_plot_draws_the_table_and_breaks_at_a_gap(assess):
    assessment = assess(TABLE[TABLE["year"].isin([2019, 2020, 2025])], limit=0.25)
    lines = {line.get_label(): line.get_ydata() for line in sw.plot_spr(assessment).axes[0].lines}
    for label, column in (("Ensemble", "spr"), ("LIME", "lime")):
        np.testing.assert_array_equal(lines[label], np.insert(assessment.table[column], 2, np.nan))
    assert [0.25, 0.25] in [list(heights) for heights in lines.values()]


def test_the_main_plot_has_no_members_and_has_the_catch_beneath(assess):
    catch = {year: year - 2000 for year in range(2010, 2026)}
    assessment = assess(LAST, catch=catch)
    above, beneath = sw.plot_status(assessment).axes
    assert [line.get_label() for line in above.lines if line.get_label()[0] != "_"] == ["Ensemble"]
    assert [bar.get_height() for bar in beneath.patches] == list(catch.values())


def test_each_years_fitted_curves_are_on_the_scale_of_its_bars(example):
    panels = [ax for ax in sw.plot_lengths(example).axes if ax.get_visible()]
    assert len(panels) == 10
    for ax in panels:
        heights, edges, _ = ax.patches[0].get_data()
        assert heights @ np.diff(edges) == pytest.approx(1)
        (curve,) = (line for line in ax.lines if line.get_label() == "LB-SPR")
        assert np.trapezoid(curve.get_ydata(), curve.get_xdata()) == pytest.approx(1, abs=0.05)


def test_the_other_plots_draw_their_numbers(example):
    stock = example.stocks[0]
    mature = sw.plot_selectivity(example).axes[0].lines[0]
    assert np.interp(0.5, mature.get_ydata(), mature.get_xdata()) == pytest.approx(40, abs=0.1)
    bars = sw.plot_skill(example).axes[0].containers[0]
    assert bars[0].get_width() == stock.model.skill["mae"][0]
    ends = [
        bar.get_x() + bar.get_width() for bar in sw.plot_sensitivity(example).axes[0].containers[0]
    ]
    assert ends == pytest.approx(Evidence(stock).sensitivity.cases["spr"].tolist())
