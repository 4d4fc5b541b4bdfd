"""What would settle it: the answer under each thing unstated, and the fact most worth finding."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from spawnwise.status.wording import finding

if TYPE_CHECKING:
    from spawnwise.status.assessment import Assessment, ScoredStock

# A smaller gain would not show in two decimals.
LEAST_GAIN = 0.01
MOST_NEXT_STEPS = 20
# Each fact, and where the command line takes it.
_FACTS = {
    "effort": ("the trend in fishing effort", "--effort"),
    "catch": ("a history of the catch", "--catch"),
    "linf": ("a better Linf", "its CV goes under [uncertainty] in the species file"),
    "m_over_k": ("a better M/K", "its CV goes under [uncertainty] in the species file"),
    "gear": ("the gear's shape", "under [gear] in the species file"),
    "fish": ("more fish measured each year", ""),
}


def is_general(stock: "ScoredStock") -> bool:
    """Whether the stock's model can score it again under other assumptions."""
    return bool(getattr(stock.model.ensemble, "is_general", False))


def answers(stock: "ScoredStock") -> pd.DataFrame:
    """The last year's `spr`, `spr_low` and `spr_high` if each unstated `fact` had each `value`."""
    rows = []
    if is_general(stock):
        from ensemble.whatif import answers

        rows = [(*key, *found) for key, found in answers(stock.model.ensemble, stock.data).items()]
    return pd.DataFrame(rows, columns=["fact", "value", "spr", "spr_low", "spr_high"])


def narrowing(stock: "ScoredStock") -> pd.DataFrame:
    """Each missing `fact`, best first: the interval's `width`, and its `expected_width` with it."""
    rows, last = [], stock.rows.iloc[-1]
    if is_general(stock):
        from ensemble.whatif import narrowing

        width = round(last["spr_high"] - last["spr_low"], 4)
        found = narrowing(stock.model.ensemble, stock.data)
        rows = [(fact, width, round(expected, 4)) for fact, expected in found.items()]
    return pd.DataFrame(rows, columns=["fact", "width", "expected_width"])


def closing(stock: "ScoredStock", limit: float, target: float) -> str:
    """The terminal's last line: the finding, and what would narrow its interval most."""
    said = finding(stock.rows.iloc[-1], limit, target)
    if top := _top(stock):
        said += " " + _sentence(top, _FACTS[top["fact"]][1])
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
