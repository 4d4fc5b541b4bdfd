"""The indicators as a traffic-light table for a terminal. Words carry it; colour only helps."""

import re
from typing import Any

import click
import pandas as pd

from models.indicators import MAIN
from spawnwise.biology.indicators import GIVEN, Indicators
from spawnwise.formats import printable, to_table

_KEY = (
    "ok: meets ICES's level.  LOW: does not.  "
    "?: the verdict changes at a low or a high Linf or L50.\n"
)
_CELL = re.compile(r"\d+\.\d\d (ok|LOW)\??")


def traffic_lights(found: Indicators, reruns: bool = False) -> str:
    """Each stock's years, and then the reruns of its last year, or of all with `reruns`."""
    groups: Any = [((), found.rows)]
    if found.keys:
        groups = found.rows.groupby(list(found.keys), sort=False, dropna=False)
    parts = []
    for labels, rows in groups:
        title = "".join(f"{printable(str(label))}\n" for label in labels)
        if rows["case"].isna().all():
            parts.append(f"{title}No indicators: {printable(rows['error'].iloc[0])}\n")
            continue
        own, others = rows[rows["case"] == GIVEN], rows[rows["case"] != GIVEN]
        last = own["year"].iloc[-1]
        others = others if reruns else others[others["year"] == last]
        years = [
            {"year": "speaks to", **{one.label: one.concern for one in MAIN.values()}},
            {"year": "level", **{one.label: one.rule for one in MAIN.values()}},
            *({"year": str(row["year"]), **_cells(row)} for row in own.to_dict("records")),
        ]
        again = [
            {"rerun": _case(row), "year": str(row["year"]), **_cells(row)}
            for row in others.to_dict("records")
        ]
        parts += [title + to_table(pd.DataFrame(years)), to_table(pd.DataFrame(again))]
    return "\n".join([*parts, _KEY])


def coloured(text: str) -> str:
    """The table with its verdicts in green and red."""
    return _CELL.sub(lambda cell: click.style(cell[0], "green" if cell[1] == "ok" else "red"), text)


def _case(row: Any) -> str:
    return f"{row['case']}, {row[row['case'].split()[1].lower()]:g} cm"


def _cells(row: Any) -> dict[str, str]:
    unsure = row["sensitive"].split(";") if row["case"] == GIVEN else ()
    return {
        one.label: f"{row[name]:.2f} {'ok' if one.met(row[name]) else 'LOW'}"
        + "?" * (name in unsure)
        for name, one in MAIN.items()
    }
