"""The manager's sheet: one page, in her language, that explains each term before it uses it."""

import math
from typing import Any

import pandas as pd

from spawnwise.languages import N_, Language
from spawnwise.languages.naming import dated
from spawnwise.plots.status import NARROW, status_by_year
from spawnwise.report.evidence import Evidence
from spawnwise.report.markup import svg
from spawnwise.status import settling, wording
from spawnwise.status.assessment import Assessment, ScoredStock, grown_from

# More would not fit on the sheet. The scientist's part has them all.
MOST_CAUTIONS = 3
STATUSES = (N_("below limit"), N_("below target"), N_("uncertain"), N_("above target"))
# The gravest first.
CAUTIONS = {
    "unlike_training": N_(
        "These lengths are unlike any that the method has learned from, so it may be too sure."
    ),
    "above_linf": N_(
        "Many fish are longer than this species was said to grow, so the result may be too hopeful."
    ),
    "few_fish": N_("Few fish were measured, perhaps from only a haul or two."),
    "mostly_immature": N_(
        "Most of the fish are too young to spawn. Either fishing is hard, or the sample misses "
        "the adults."
    ),
    "pooled_fleets": N_("The sample mixes fleets, whose shares of the catch were not given."),
    "two_modes": N_("The sample may mix gears, fishing grounds or species."),
    "selectivity_near_linf": N_(
        "The gear seems to take only full-grown fish, whose lengths say little."
    ),
    "members_apart": N_("The methods behind this result disagree widely."),
    "raised_counts": N_("The number of fish really measured had to be guessed."),
    "coarse_bins": N_("The lengths were recorded in very wide classes."),
}
_SAME_LENGTHS = N_("Growth was estimated from these same lengths, which can hide hard fishing.")
_ODD_SPECIES = N_("What was assumed about this species' growth and survival needs checking.")
_DOUBTED_DATA = N_("Some of the data could not be used as given. The scientist's part says which.")
_WEAK_MODEL = N_("The model that was used is less thoroughly trained than the standard one.")
# These can make the finding itself wrong, so it points to them.
_GRAVE = {_SAME_LENGTHS, _ODD_SPECIES, CAUTIONS["unlike_training"], CAUTIONS["above_linf"]}
FACTS = {
    "effort": N_("Whether fishing has grown or shrunk"),
    "catch": N_("The catch of past years"),
    "linf": N_("How large these fish grow"),
    "m_over_k": N_("Their natural deaths, against their growth"),
    "gear": N_("Whether the largest fish escape the gear"),
    "fish": N_("The lengths of four times as many fish"),
}
ASSUMPTIONS = {
    "rising": N_("There is more fishing than ten years ago"),
    "steady": N_("There is about as much"),
    "falling": N_("There is less"),
    "flat-topped": N_("The gear catches the largest fish too"),
    "domed": N_("The largest fish escape the gear"),
}


def sheet(evidence: Evidence, assessment: Assessment, language: Language) -> dict[str, Any]:
    """What `sheet.html` shows of one stock."""
    stock, latest = evidence.stock, evidence.latest
    levels = assessment.limit, assessment.target
    history = {language.say("Catch"): stock.data.catch, language.say("Effort"): stock.data.effort}
    said = wording.finding(latest, *levels, language)
    plot = (said, status_by_year, stock.rows, *levels, history, language)
    answers = {row["value"]: row for row in settling.answers(stock).to_dict("records")}
    narrowing = settling.narrowing(stock).to_dict("records")
    cautions = _cautions(stock, assessment)
    if len(cautions) > MOST_CAUTIONS:
        cautions[MOST_CAUTIONS:] = [N_("The scientist's part gives further reasons.")]
    return {
        "samples": samples(stock.rows["year"], language),
        "latest": latest,
        "headline": wording.headline(latest, *levels, language),
        "figures": wording.figures(latest, *levels, language),
        "in_english": wording.finding(latest, *levels),
        "status_rule": status_rule([stock], language),
        "plot": svg(*plot),
        "narrow_plot": svg(*plot, NARROW),
        "has_effort": bool(stock.data.effort),
        "lengths_alone": not stock.sees_change,
        "advice": _advice(evidence.steps(assessment.target), language),
        "answers": [
            (language.say(ASSUMPTIONS[v]), answers[v]) for v in ASSUMPTIONS if v in answers
        ],
        "narrowing": [(language.say(FACTS[row["fact"]]), row) for row in narrowing],
        "cautions": [language.say(text) for text in cautions],
        "beware": _beware(cautions, language),
    }


def tally(assessment: Assessment, language: Language) -> list[tuple[str, str]]:
    """How many stocks' last years show each thing, where any do."""
    levels = assessment.limit, assessment.target
    rows = [stock.rows.iloc[-1] for stock in assessment.stocks]
    clear = [row["spr"] for row in rows if not wording.cannot_tell(row, *levels)]
    under, short = (sum(spr < level for spr in clear) for level in levels)
    counts = {
        N_("Probably fished too hard"): under,
        N_("Probably miss the target"): short - under,
        N_("Probably meet the target"): len(clear) - short,
        N_("The data cannot tell"): len(rows) - len(clear),
        N_("Could not be scored"): len(assessment.failures),
    }
    return [(language.say(text), language.number(n, 0)) for text, n in counts.items() if n]


def brief(assessment: Assessment, language: Language) -> str:
    """The result in a line, which the page keeps in sight while its form is changed."""
    if len(assessment.stocks) > 1:
        return " · ".join(f"{text} {count}" for text, count in tally(assessment, language))
    row, levels = assessment.stocks[0].rows.iloc[-1], (assessment.limit, assessment.target)
    spr, low, high = (wording.figure(row[name], *levels, language) for name in wording.ESTIMATES)
    ends = language.say("{low} to {high}", low=low, high=high)
    beware = _beware(_cautions(assessment.stocks[0], assessment), language)
    said = language.sentences(wording.headline(row, *levels, language), beware)
    return f"SPR {spr} ({ends}) · {said}"


def samples(years: pd.Series, language: Language) -> str:
    """When the fish were measured."""
    first, last = int(years.min()), int(years.max())
    if not dated(first):
        return language.say("The fish were measured at no stated date.")
    if first == last:
        return language.say("Fish measured in {year}.", year=first)
    return language.say("Fish measured from {first} to {last}.", first=first, last=last)


def status_rule(stocks: list[ScoredStock], language: Language) -> str:
    """How these stocks' statuses were chosen. A model of format 1 keeps its own risk."""
    risks = sorted({stock.model.ensemble.most_risk for stock in stocks})
    return language.say(
        "The status is “below limit” or “below target” if the estimate of SPR is under that level. "
        "If not, it is “above target” when the chance of being under the limit is at most {risk}, "
        "and “uncertain” when it is more.",
        risk=" / ".join(map(language.percent, risks)),
    )


def _advice(steps: pd.DataFrame, language: Language) -> dict[str, Any]:
    rows = steps.to_dict("records")
    even, safe = (row["cut"] for row in rows)
    low, high = (_cut(cut, language) for cut in (even, safe))
    if safe == 0:
        said = language.say("Today's fishing has at least an 80% chance of meeting the target.")
    elif math.isnan(safe):
        said = language.say("Fishing would have to fall by more than can be worked out.")
    elif even == 0:
        said = language.say("From no cut in fishing to a cut of {high}.", high=high)
    else:
        said = language.say("A cut in fishing of {low} to {high}.", low=low, high=high)
    titles = (language.say("With an even chance"), language.say("With an 80% chance"))
    cells = [
        (title, _cut(row["cut"], language), _size(row, language))
        for title, row in zip(titles, rows, strict=True)
    ]
    return {"said": said, "rows": cells if safe else [], "sizes": steps["size"].notna().any()}


def _cut(cut: float, language: Language) -> str:
    if cut == 0:
        return language.say("none")
    return "–" if math.isnan(cut) else language.percent(min(max(cut, 0.01), 0.99))


def _size(row: dict[Any, Any], language: Language) -> str:
    if row["cut"] == 0:
        return language.say("none")
    if row["closes_fishery"] or math.isnan(row["size"]):
        return language.say("would close the fishery in effect")
    size, share = language.number(row["size"], int(row["size"] < 30)), row["share_left"]
    return language.say("{size} cm ({share} are longer)", size=size, share=language.percent(share))


def _beware(cautions: list[str], language: Language) -> str:
    return language.say("Read the reasons for caution first.") if _GRAVE & set(cautions) else ""


def _cautions(stock: ScoredStock, assessment: Assessment) -> list[str]:
    raised = stock.rows["warnings"].iloc[-1].split(";")
    applies = {
        _SAME_LENGTHS: grown_from(assessment.lengths, stock),
        _ODD_SPECIES: stock.species.cautions,
        **{text: name in raised for name, text in CAUTIONS.items()},
        _DOUBTED_DATA: set(stock.doubts) - set(stock.species.cautions),
        _WEAK_MODEL: wording.model_caveats(stock.model.label, stock.model.ensemble),
    }
    return [text for text, found in applies.items() if found]
