"""From an assessment to the report's HTML."""

import base64
import os
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from markupsafe import Markup

from ensemble.cautions import SENTENCES
from models.members import members
from spawnwise import example
from spawnwise.biology.catalogue import describe_species
from spawnwise.plots.lengths import maturity_and_selectivity
from spawnwise.plots.status import NARROW, sensitivity_bars, skill_bars, spr_by_year
from spawnwise.readers import read_lengths
from spawnwise.report.evidence import Evidence, skill_against_members
from spawnwise.report.figures import check_assessment
from spawnwise.report.markup import MOST_HISTOGRAMS, histograms, span, svg, templates
from spawnwise.species import as_species
from spawnwise.status.assessment import Assessment, ScoredStock, grown_from
from spawnwise.status.wording import SAME_LENGTHS, finding, model_caveats

# Each stock takes a second to draw and four pages to print. The summary lists every one.
MOST_STOCKS = 40


@dataclass(frozen=True)
class Report:
    """A report's title, and its body, which the web page shows in place."""

    title: str
    body: Markup

    @property
    def html(self) -> str:
        """The whole file."""
        return templates().get_template("report.html").render(report=self)


def write_report(assessment: Assessment, path: str | os.PathLike[str]) -> None:
    """Write the result of `assess` as one HTML file that needs no other, and prints well."""
    Path(path).write_text(render_report(assessment), encoding="utf-8")


def render_report(
    assessment: Assessment, command: str | None = None, *, language: str = "en"
) -> str:
    """The report's HTML. `command` is the command line that made the assessment, if one did."""
    return build_report(assessment, command).html


def build_report(assessment: Assessment, command: str | None = None) -> Report:
    """Draw the plots and fill in the template."""
    check_assessment(assessment)
    stocks, digest = assessment.stocks, assessment.lengths.digest
    names = list(dict.fromkeys(stock.species.name for stock in stocks))
    title = ", ".join(names) if len(names) <= 3 else f"{len(names)} species"
    latest = [stock.rows.tail(1).to_dict("records")[0] for stock in stocks]
    models = {stock.model.label: stock for stock in stocks[:MOST_STOCKS]}
    body = (
        templates()
        .get_template("body.html")
        .render(
            title=title,
            assessment=assessment,
            limit=assessment.limit,
            target=assessment.target,
            years=span(int(assessment.table["year"].min()), int(assessment.table["year"].max())),
            several=len(stocks) + len(assessment.failures) > 1,
            summary=list(zip(stocks, latest, strict=True)),
            stocks=[_stock(stock, assessment) for stock in stocks[:MOST_STOCKS]],
            models=[_model(stock) for stock in models.values()],
            members={name: member.title for name, member in members().items()},
            most_histograms=MOST_HISTOGRAMS,
            simulated=example.NOTICE if digest == _example_digest() else None,
            digest=digest,
            command=command,
            version=version("spawnwise"),
            today=date.today().isoformat(),
        )
    )
    return Report(title, Markup(body))


@cache
def _example_digest() -> str:
    return read_lengths(example.LENGTHS).digest


def _stock(stock: ScoredStock, assessment: Assessment) -> dict[str, Any]:
    evidence, lengths, species = Evidence(stock), stock.data.lengths, stock.species
    latest, levels = evidence.latest, (assessment.limit, assessment.target)
    sentence = finding(latest, *levels)
    warned = {name: _years_warned(stock, name) for name in SENTENCES}
    cautions = [SENTENCES[name] for name, years in warned.items() if latest["year"] in years]
    if grown_from(assessment.lengths, stock):
        cautions.append(SAME_LENGTHS)
    cautions += model_caveats(stock.model.label, stock.model.ensemble)
    cases = evidence.cases.dropna()
    curves = evidence.curves(lengths.years.tolist()[-MOST_HISTOGRAMS:])
    main = (f"SPR by year. {sentence}", spr_by_year, stock.rows, *levels)
    return {
        "label": stock.label,
        "species": species,
        "notes": stock.notes,
        "series": [name for name in ("catch", "index") if getattr(stock.data, name)],
        "rows": stock.rows.to_dict("records"),
        "latest": latest,
        "finding": sentence,
        "cautions": cautions,
        "warnings": [(name, SENTENCES[name], years) for name, years in warned.items() if years],
        "advice": evidence.advice(assessment.target),
        "gears": evidence.gears,
        "cases": evidence.cases.to_dict("records"),
        "crossed": [
            word
            for word, level in zip(("limit", "target"), levels, strict=True)
            if ((cases["spr"] < level) != (latest["spr"] < level)).any()
        ],
        "spr_plot": svg(*main),
        "narrow_spr_plot": svg(*main, NARROW),
        "histograms": histograms(lengths, fitted=curves, species=species),
        "selectivity_plot": svg(
            "Maturity and selectivity by length", maturity_and_selectivity, species, evidence.gears
        ),
        "sensitivity_plot": svg(
            "SPR if Linf or M/K is wrong", sensitivity_bars, evidence.cases, latest["spr"], *levels
        ),
    }


def _years_warned(stock: ScoredStock, name: str) -> list[int]:
    rows = zip(stock.rows["year"], stock.rows["warnings"], strict=True)
    return [int(year) for year, names in rows if name in names.split(";")]


def _model(stock: ScoredStock) -> dict[str, Any]:
    model, species = stock.model, as_species(stock.species)
    skill = skill_against_members(model.skill)
    return {
        "label": model.label,
        "design": model.design,
        "origin": model.ensemble.origin,
        "tested": model.ensemble.skill["stocks"],
        "falsely_above_target": model.ensemble.skill["falsely_above_target"],
        "skill": skill.reset_index().to_dict("records"),
        "skill_plot": svg("Mean error of each estimator", skill_bars, skill["mae"]),
        "species": species,
        "life_history": describe_species(species).to_dict("records"),
        "species_file": base64.b64encode(species.to_toml().encode()).decode(),
    }
