"""The catalogues, and each locale's numbers and dates."""

import re
from datetime import date
from functools import cache
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir

import spawnwise as sw
from spawnwise.languages import NAMES, catalogue, language_for, preferred

TRANSLATED = [code for code in NAMES if code != "en"]


@cache
def messages():
    sources = ("plots/*.py", "report/*.py", "service/*.py", "status/wording.py")
    methods = [*((files, "python") for files in sources), ("**.html", "jinja2.ext:babel_extract")]
    options = {"**.html": {"silent": "false"}}
    keywords = dict.fromkeys(("_", "N_", "say"))
    found = extract_from_dir(Path(sw.__file__).parent, methods, options, keywords)
    return list(dict.fromkeys(message for _, _, message, *_ in found))


@pytest.mark.parametrize("code", TRANSLATED)
def test_no_message_is_missing_or_left_over(code):
    assert len(messages()) > 200
    assert set(messages()) - catalogue(code).keys() == set(), "these need a translation"
    assert catalogue(code).keys() - set(messages()) == set(), "these are no longer used"


@pytest.mark.parametrize("code", TRANSLATED)
def test_a_translation_keeps_its_placeholders_and_names_no_flag(code):
    for english, translated in catalogue(code).items():
        parts = [sorted(re.findall(r"\{\w*\}|[{}]", text)) for text in (english, translated)]
        assert parts[0] == parts[1], english
        assert not re.search("--|champion", english + translated)


@pytest.mark.parametrize(
    ("code", "written"),
    [
        ("en", ("1,234.50", "35%", "March 7, 2026")),
        ("es", ("1.234,50", "35 %", "7 de marzo de 2026")),
        ("es-MX", ("1,234.50", "35%", "7 de marzo de 2026")),
        ("pt", ("1.234,50", "35%", "7 de março de 2026")),
        ("FR", ("1 234,50", "35 %", "7 mars 2026")),
        ("id", ("1.234,50", "35%", "7 Maret 2026")),
        ("zh_CN", ("1,234.50", "35%", "2026年3月7日")),
    ],
)
def test_numbers_and_dates_are_the_locales(code, written):
    language = language_for(code)
    shown = language.number(1234.5), language.percent(0.35), language.date(date(2026, 3, 7))
    assert tuple(re.sub(r"\s", " ", text) for text in shown) == written


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("de-DE,de;q=0.9,en;q=0.5,fr;q=0.8", "fr"),
        ("zh-TW", "zh"),
        ("pt-XX", "pt"),
        ("es;q=0, id;q=high, *", "en"),
        ("", "en"),
    ],
)
def test_a_browser_gets_the_best_language_that_it_asks_for(header, code):
    assert preferred(header).code == code


def test_an_unknown_language_is_refused_with_the_choices():
    with pytest.raises(sw.InputError, match=r"no language 'klingon'.*id \(Bahasa Indonesia\)"):
        language_for("klingon")
