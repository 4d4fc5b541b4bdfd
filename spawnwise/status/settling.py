"""What would settle it: the answer under each thing unstated, and the fact most worth finding."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ensemble import whatif
from spawnwise.status.wording import ESTIMATES, finding

if TYPE_CHECKING:
    from spawnwise.status.assessment import Assessment, ScoredStock

# A smaller gain would not show in two decimals.
LEAST_GAIN = 0.01
MOST_NEXT_STEPS = 20
_DECIMALS = 4
# Each fact, and where the command line takes it.
_FACTS = {
    "effort": ("the trend in fishing effort", "--effort"),
    "catch": ("a history of the catch", "--catch"),
    "linf": ("halving the doubt about Linf", "[uncertainty] in the species file"),
    "m_over_k": ("halving the doubt about M/K", "[uncertainty] in the species file"),
    "gear": ("the gear's shape", "[{gear}] in the species file"),
    "fish": ("measuring four times as many fish", ""),
}


def answers(stock: "ScoredStock") -> pd.DataFrame:
    """The last year's `spr`, `spr_low` and `spr_high` if each unstated `fact` had each `value`."""
    found = whatif.answers(stock.model.ensemble, stock.data)
    rows = [(*key, *answer) for key, answer in found.items()]
    return pd.DataFrame(rows, columns=["fact", "value", *ESTIMATES]).round(_DECIMALS)


def narrowing(stock: "ScoredStock") -> pd.DataFrame:
    """Each missing `fact`, best first: the interval's `width`, and its `expected_width` with it."""
    found, last = whatif.narrowing(stock.model.ensemble, stock.data), stock.rows.iloc[-1]
    width = last["spr_high"] - last["spr_low"]
    rows = [(fact, width, found[fact]) for fact in sorted(found, key=found.__getitem__)]
    return pd.DataFrame(rows, columns=["fact", "width", "expected_width"]).round(_DECIMALS)


def closing(stock: "ScoredStock", limit: float, target: float) -> str:
    """The terminal's last line: the finding, and what would narrow its interval most."""
    said = finding(stock.rows.iloc[-1], limit, target)
    if top := _top(stock):
        gear = "gear" if stock.species.sample == "catch" else "survey_gear"
        said += " " + _sentence(top, _FACTS[top["fact"]][1].format(gear=gear))
    return said


def next_steps(assessment: "Assessment") -> list[dict[str, Any]]:
    """For each of the first stocks, the row of `narrowing` that gains most, with a `sentence`."""
    tops = ((stock.label, _top(stock)) for stock in assessment.stocks[:MOST_NEXT_STEPS])
    return [{"stock": label, **top, "sentence": _sentence(top)} for label, top in tops if top]


def _top(stock: "ScoredStock") -> dict[Any, Any]:
    return next(iter(narrowing(stock).to_dict("records")), {})


def _sentence(top: dict[str, Any], where: str = "") -> str:
    if top["width"] - top["expected_width"] < LEAST_GAIN:
        return "No single further fact is expected to narrow the interval much."
    fact = _FACTS[top["fact"]][0] + (f" ({where})" if where else "")
    return (
        f"What would narrow the interval most is {fact}: from a width of {top['width']:.2f} to "
        f"about {top['expected_width']:.2f}."
    )
