"""A result in plain words."""

from collections.abc import Mapping
from typing import Any

from ensemble.model import Ensemble
from ensemble.summaries import YEARS

_FEW_STOCKS = 1000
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


def chance(share: float) -> str:
    """A probability, without the claim that anything is certain."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def finding(row: Mapping[str, Any], limit: float = 0.3, target: float = 0.4) -> str:
    """One sentence for one row of a result."""
    verdict = {
        "below limit": "below the limit, which points to overfishing",
        "below target": f"below the target of {target:.2f}",
        "uncertain": f"above the target of {target:.2f}, but overfishing cannot be ruled out",
        "above target": f"above the target of {target:.2f}",
    }[row["status"]]
    year = row["year"] if row["year"] > 1000 else f"year {row['year']}"
    return (
        f"In {year}, SPR is about {row['spr']:.2f} (90% interval {row['spr_low']:.2f} to "
        f"{row['spr_high']:.2f}), {verdict}; the chance that it is under the limit of {limit:.2f} "
        f"is {chance(row['p_below_limit'])}."
    )
