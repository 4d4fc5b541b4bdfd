"""From an assessment to the report's HTML."""

import os
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from markupsafe import Markup

from spawnwise import example
from spawnwise.languages import ENGLISH, Language, language_for
from spawnwise.readers import read_lengths
from spawnwise.report.evidence import Evidence
from spawnwise.report.figures import check_assessment
from spawnwise.report.markup import MOST_HISTOGRAMS, render
from spawnwise.report.science import history, method, science
from spawnwise.report.sheet import samples, sheet, status_rule, tally
from spawnwise.status import wording
from spawnwise.status.assessment import Assessment

# Each stock takes seconds to draw and five pages to print. The summary lists every one.
MOST_STOCKS = 40


@dataclass(frozen=True)
class Report:
    """A report's title, and its body, which the web page shows in place."""

    title: str
    body: Markup
    language: Language

    @property
    def html(self) -> str:
        """The whole file."""
        return render("report.html", self.language, report=self)


def write_report(
    assessment: Assessment, path: str | os.PathLike[str], *, language: str = "en"
) -> None:
    """Write the result of `assess` as one HTML file that needs no other, and prints well.

    The manager's sheet is in `language`: en, es, pt, fr, id or zh, or with a country as in es-MX.
    """
    Path(path).write_text(render_report(assessment, language=language), encoding="utf-8")


def render_report(
    assessment: Assessment, command: str | None = None, *, language: str = "en"
) -> str:
    """The report's HTML. `command` is the command line that made the assessment, if one did."""
    return build_report(assessment, command, language_for(language)).html


def build_report(
    assessment: Assessment,
    command: str | None = None,
    language: Language = ENGLISH,
    *,
    first_sheet: bool = False,
) -> Report:
    """Draw the plots and fill in the templates: of all the report, or of its `first_sheet`."""
    check_assessment(assessment)
    stocks, digest = assessment.stocks, assessment.lengths.digest
    names = list(dict.fromkeys(stock.species.name for stock in stocks))
    title = ", ".join(names)
    if len(names) > 3:
        title = language.say("{count} species", count=language.number(len(names), 0))
    several = len(stocks) + len(assessment.failures) > 1
    shown = [] if several and first_sheet else stocks[:MOST_STOCKS]
    models = {} if first_sheet else {(s.model.label, s.species): s for s in shown}
    levels: dict[str, Any] = {"limit": assessment.limit, "target": assessment.target}
    body = render(
        "body.html",
        language,
        **levels,
        figure=partial(wording.figure, **levels),
        cannot_tell=partial(wording.cannot_tell, **levels),
        english=ENGLISH,
        title=title,
        assessment=assessment,
        several=several,
        samples=samples(assessment.table["year"], language),
        tally=tally(assessment, language),
        tally_in_english=tally(assessment, ENGLISH),
        status_rule=status_rule(stocks, language),
        summary=[(stock.label, Evidence(stock).latest) for stock in stocks],
        stocks=[
            {
                "label": evidence.stock.label,
                "sheet": sheet(evidence, assessment, language),
                "science": None if first_sheet else science(evidence, assessment),
            }
            for evidence in map(Evidence, shown)
        ],
        models=[method(stock) for stock in models.values()],
        history=list(dict.fromkeys(text for stock in stocks for text in history(stock))),
        most_histograms=MOST_HISTOGRAMS,
        simulated=digest == _example_digest(),
        digest=digest,
        command=command,
        version=version("spawnwise"),
        today=date.today(),
    )
    return Report(title, Markup(body), language)


@cache
def _example_digest() -> str:
    return read_lengths(example.LENGTHS).digest
