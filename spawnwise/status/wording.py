"""A result in plain words."""

from collections.abc import Mapping
from typing import Any

from ensemble.frozen import Format1
from ensemble.model import Ensemble
from ensemble.windows import YEARS
from spawnwise.languages import ENGLISH, N_, Language
from spawnwise.languages.naming import MOST_PLACES, dated, threshold

ESTIMATES = ("spr", "spr_low", "spr_high")
_FEW_STOCKS = 1000
# Data lean only slightly while one side's chance is under the first, and clearly from the last.
_SLIGHT, _CLEAR = 0.6, 0.75
SAMPLES = {
    "catch": "The lengths are taken to come from the catch, with the fishery's own selectivity. "
    "For a survey's gear, use --sample survey.",
    "survey": "The lengths are taken to come from a survey, whose gear is not the fishery's.",
}
SAME_LENGTHS = (
    "These same lengths gave both the growth curve and the SPR. An error in Linf then hides in "
    "a good fit, so the fit is no check on it. Compare Linf with aged fish or another study."
)


def model_caveats(label: str, ensemble: Ensemble) -> list[str]:
    """How a model falls short of a default one."""
    stocks, years = ensemble.origin.get("stocks", _FEW_STOCKS), ensemble.recipe.years
    caveats = {
        "has the han2021 design, which takes the life history as exact and has seen few depleted "
        "stocks. Do not base advice on it.": ensemble.design == "han2021",
        f"was trained on only {stocks} stocks, so its intervals are rough. For advice, train it "
        "again without --stocks.": stocks < _FEW_STOCKS,
        f"was trained with --years {years}, and looks no further back.": years < YEARS,
    }
    return [f"The model {label} {text}" for text, applies in caveats.items() if applies]


def figure(spr: float, limit: float, target: float, language: Language = ENGLISH) -> str:
    """An SPR to two decimals, or to more where rounding would carry it across a threshold."""
    return language.number(spr, _places(spr, limit, target))


def _places(value: float, *levels: float) -> int:
    for places in range(2, MOST_PLACES):
        if all((round(float(value), places) < level) == (value < level) for level in levels):
            return places
    return MOST_PLACES


def _risk_places(share: float) -> int:
    """A status turns on a chance being over `most_risk`, not under it: hence the signs."""
    return _places(-share, -Ensemble.most_risk, -Format1.most_risk)


def chance(share: float, language: Language = ENGLISH, places: int | None = None) -> str:
    """A probability, without the claim that anything is certain."""
    if share < 0.01:
        return language.say("under {share}", share=language.percent(0.01))
    if share > 0.99:
        return language.say("over {share}", share=language.percent(0.99))
    return language.percent(share, (places or _risk_places(share)) - 2)


def three_chances(row: Mapping[str, Any], language: Language = ENGLISH) -> list[tuple[float, str]]:
    """The chances of being under the limit, between, and over the target. Shown, they add up."""
    under, short = float(row["p_below_limit"]), float(row["p_below_target"])
    places = _risk_places(under)
    between = round(round(short, places) - round(under, places), places)
    shares = (under, between, 1 - short if short > 0.99 else 1 - round(short, places))
    return [(share, chance(share, language, places)) for share in shares]


def cannot_tell(row: Mapping[str, Any], limit: float, target: float) -> bool:
    """Whether the interval runs from under the limit to the target or beyond."""
    return bool(row["spr_low"] < limit and row["spr_high"] >= target)


def headline(
    row: Mapping[str, Any], limit: float, target: float, language: Language = ENGLISH
) -> str:
    """What a row shows, no more strongly than it does. "Very likely" is all of the interval."""
    spr, low, high = (row[name] for name in ESTIMATES)
    if cannot_tell(row, limit, target):
        doubt = language.say("These data cannot tell whether this stock is fished too hard.")
        return language.sentences(doubt, language.say(_lean(row)))
    if high < limit:
        said = N_("This stock is very likely fished too hard.")
    elif spr < limit:
        said = N_("This stock is probably fished too hard, and very likely misses the target.")
    elif low < limit:
        said = N_("This stock very likely misses the target, and may be fished too hard.")
    elif spr < target:
        said = N_("This stock is unlikely to be fished too hard, but probably misses the target.")
    elif low < target:
        said = N_("This stock is unlikely to be fished too hard, and probably meets the target.")
    else:
        said = N_("This stock very likely meets the target.")
    return language.say(said)


def _lean(row: Mapping[str, Any]) -> str:
    under, short = row["p_below_limit"], row["p_below_target"]
    if under >= _CLEAR:
        return N_("They lean clearly towards fishing being too hard.")
    if under > 0.5:
        return N_("They lean towards fishing being too hard.")
    if short >= _SLIGHT:
        return N_("They lean towards the stock missing the target.")
    if short > 0.5:
        return N_("They lean only slightly towards the stock missing the target.")
    if short > 1 - _SLIGHT:
        return N_("They lean only slightly towards the stock meeting the target.")
    if short > 1 - _CLEAR:
        return N_("They lean towards the stock meeting the target.")
    return N_("They lean clearly towards the stock meeting the target.")


def finding(
    row: Mapping[str, Any], limit: float = 0.3, target: float = 0.4, language: Language = ENGLISH
) -> str:
    """The headline and the figures, for a stock's last row."""
    parts = (part(row, limit, target, language) for part in (headline, figures))
    return language.sentences(*parts)


def figures(
    row: Mapping[str, Any], limit: float, target: float, language: Language = ENGLISH
) -> str:
    """The numbers behind a headline."""
    year = row["year"]
    spr, low, high = (figure(row[name], limit, target, language) for name in ESTIMATES)
    if dated(year):
        when = language.say("In {year}", year=year)
    elif year == 1:
        when = language.say("In the sample")
    else:
        when = language.say("In year {year}", year=year)
    return language.say(
        "{when}, SPR is about {spr} (90% interval {low} to {high}), against a target of "
        "{target}; the chance that it is under the limit of {limit} is {chance}.",
        when=when,
        spr=spr,
        low=low,
        high=high,
        target=threshold(target, language),
        limit=threshold(limit, language),
        chance=chance(row["p_below_limit"], language),
    )
