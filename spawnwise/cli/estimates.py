"""What the life-history commands share: their flags, and how a result is handed over."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from spawnwise.cli.options import POSITIVE
from spawnwise.cli.output import output_flag, show

if TYPE_CHECKING:
    import pandas as pd

    from spawnwise.biology.estimate import Estimate

output_option = output_flag(text="The .json file is what `spawnwise species build` reads.")
growth_option = click.option(
    "--growth", metavar="FILE.json", help="Take Linf and K from `spawnwise growth --output`."
)
linf_option = click.option("--linf", type=POSITIVE, help="Asymptotic length, in cm.")
k_option = click.option("--k", type=POSITIVE, help="Growth rate, per year.")
m_option = click.option("--m", type=POSITIVE, help="Natural mortality, per year.")
max_age_option = click.option(
    "--max-age", type=POSITIVE, help="The oldest age known, from a lightly fished stock."
)
temperature_option = click.option(
    "--temperature", type=float, help="Mean water temperature, in °C, for Pauly's M."
)


def hand_over(
    estimate: "Estimate",
    form: str,
    output: Path | None = None,
    plot: Path | None = None,
    table: "pd.DataFrame | None" = None,
) -> None:
    """Print the result, as `table` if there is one, and write the files that were asked for."""
    from spawnwise.console import note
    from spawnwise.formats import to_table

    table = estimate.table if table is None else table
    if form == "table":
        note(f"{estimate.source}. Intervals are 95%.")
    text = to_table(table, 6 if estimate.kind == "length-weight" else 3)
    show(table, form, output, text=text, data=json.loads(estimate.to_json()))
    if plot:
        estimate.plot().savefig(plot)
        note(f"Saved the plot to {plot}.")
