"""The scientist's part: the evidence behind the sheet, and the model behind the evidence."""

import base64
from typing import Any

from models.indicators import MAIN
from models.members import members
from spawnwise.advice.target import fishing_gear
from spawnwise.biology.catalogue import describe_species
from spawnwise.biology.indicators import GIVEN, doubts, indicator_rows
from spawnwise.languages.naming import sample_name
from spawnwise.plots import lbspr
from spawnwise.plots.lengths import maturity_and_selectivity
from spawnwise.plots.status import NARROW, sensitivity_bars, skill_bars, spr_by_year
from spawnwise.report.evidence import Evidence, skill_against_members
from spawnwise.report.markup import MOST_HISTOGRAMS, histograms, svg
from spawnwise.species import as_species
from spawnwise.status.assessment import Assessment, ScoredStock, grown_from
from spawnwise.status.warnings import SENTENCES
from spawnwise.status.wording import SAME_LENGTHS, model_caveats


def science(evidence: Evidence, assessment: Assessment) -> dict[str, Any]:
    """What `science.html` shows of one stock."""
    stock, levels = evidence.stock, (assessment.limit, assessment.target)
    lengths, species, wrong = stock.data.lengths, stock.species, evidence.sensitivity
    names = {year: sample_name(year, lengths.years) for year in lengths.years.tolist()}
    warned = {name: [names[year] for year in _years_warned(stock, name)] for name in SENTENCES}
    cautions = [SAME_LENGTHS] * grown_from(assessment.lengths, stock)
    cautions += dict.fromkeys((*species.cautions, *stock.doubts))
    curves = evidence.curves(lengths.years.tolist()[-MOST_HISTOGRAMS:])
    beside = ("SPR by year, beside each member's", spr_by_year, stock.rows, *levels)
    moved = wrong.cases["spr"].dropna()
    return {
        "species": species,
        "notes": [text for text in stock.notes if text.removeprefix("Warning: ") not in cautions],
        "names": names,
        "rows": stock.rows.to_dict("records"),
        "members": {
            name: member.title
            for name, member in members().items()
            if name in stock.rows and (stock.data.catch or not member.needs_catch)
        },
        "last": names[evidence.latest["year"]],
        "cautions": cautions + model_caveats(stock.model.label, stock.model.ensemble),
        "warnings": [(name, SENTENCES[name], years) for name, years in warned.items() if years],
        "steps": evidence.steps(assessment.target).to_dict("records"),
        "gear": fishing_gear(species, *evidence.gear),
        "gears": evidence.gears,
        "sensitivity": wrong,
        "crossed": [
            word
            for word, level in zip(("limit", "target"), levels, strict=True)
            if ((moved < level) != (wrong.spr < level)).any()
        ],
        "spr_plot": svg(*beside),
        "narrow_spr_plot": svg(*beside, NARROW),
        "histograms": histograms(lengths, fitted=curves, species=species),
        "lbspr": _lbspr(evidence, assessment.target),
        "indicators": _indicators(stock),
        "selectivity_plot": svg(
            "Maturity and selectivity by length", maturity_and_selectivity, species, evidence.gears
        ),
        "sensitivity_plot": svg(
            "SPR if Linf or M/K is wrong", sensitivity_bars, wrong.cases, wrong.spr, *levels
        ),
    }


def method(stock: ScoredStock) -> dict[str, Any]:
    """What `method.html` shows of a stock's model and species."""
    model, species = stock.model, as_species(stock.species)
    skill = skill_against_members(model.skill)
    return {
        "label": model.label,
        "design": model.design,
        "origin": model.ensemble.origin,
        "tested": model.ensemble.skill["stocks"],
        "general": model.ensemble.is_general,
        "kind": model.ensemble.skill.get("kind"),
        "falsely_above_target": model.ensemble.skill["falsely_above_target"],
        "skill": skill.reset_index().to_dict("records"),
        "skill_plot": svg("Mean error of each estimator", skill_bars, skill["mae"]),
        "species": species,
        "life_history": describe_species(species).to_dict("records"),
        "species_file": base64.b64encode(species.to_toml().encode()).decode(),
    }


def history(stock: ScoredStock) -> list[str]:
    """What the model was told of the fishery, beside its lengths."""
    data = stock.data
    given = {
        f"the catch{' from the start of the fishery' * data.catch_from_start}": data.catch,
        "an index of abundance": data.index,
        "effort by year": data.effort,
        f"that effort is {data.effort_trend}": data.effort_trend,
    }
    return [text for text, found in given.items() if found]


def _years_warned(stock: ScoredStock, name: str) -> list[int]:
    rows = zip(stock.rows["year"], stock.rows["warnings"], strict=True)
    return [int(year) for year, names in rows if name in names.split(";")]


def _indicators(stock: ScoredStock) -> dict[str, Any]:
    lengths, species = stock.data.lengths, stock.species
    rows = indicator_rows(lengths, species)
    given = rows["case"] == GIVEN
    return {
        "main": MAIN,
        "years": rows[given].to_dict("records"),
        "reruns": rows[~given & (rows["year"] == lengths.years[-1])].to_dict("records"),
        "width": lengths.width,
        "doubts": list(doubts(lengths, species)),
    }


def _lbspr(evidence: Evidence, target: float) -> dict[str, Any] | None:
    fitted = evidence.lbspr
    if not fitted.fit.converged.any():
        return None
    table, edges, against = fitted.table, fitted.lengths.edges, fitted.against(target)
    title = "The sampled lengths, against an unfished stock's and those at the target"
    return {
        "rows": table.to_dict("records"),
        "f_plot": svg("F/M by year", lbspr.f_over_m_by_year, table),
        "gear_plot": svg("SL50 and SL95 by year", lbspr.gear_by_year, table, fitted.species.l50),
        "residuals": svg("LB-SPR's residuals", lbspr.residuals_by_year, fitted.residuals(), edges),
        "against": against and svg(title, lbspr.lengths_against_target, *against),
    }
