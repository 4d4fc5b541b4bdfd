"""`spawnwise study sun2018`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import max_age_option
from spawnwise.cli.options import POSITIVE, format_option, seed_option
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import reader_options

# Each table for people: its part of the result, and a pattern for its columns.
_SECTIONS = {
    "Life history": ("workflows", "growth|m_from|linf|k|t0|rn|m|m_over_k|maturity_age|lopt"),
    "Fishing and SPR": ("workflows", "z.*|f.*|spr.*|ensemble.*"),
    "Harvest rules on the paper's croaker, beside its Figure 5": ("rules", "(?!part).*"),
}


@click.command(
    "sun2018",
    epilog="\b\nExample:\n  spawnwise study sun2018 lengths.csv --max-age 14 --l50 14.8",
)
@click.argument("files", metavar="[LENGTHS]...", nargs=-1)
@click.option("--ages", metavar="FILE", help="Aged fish, for workflows 3 and 6.")
@max_age_option
@click.option("--l50", type=POSITIVE, help="Length at 50% maturity, in cm.")
@click.option("--l95", type=POSITIVE, help="Length at 95% maturity, in cm.")
@click.option("--lw-b", type=POSITIVE, help="The exponent of weight.  [default: 3]")
@click.option(
    "--stocks",
    type=click.IntRange(0),
    default=600,
    help="Simulated stocks on which each workflow's ensemble is trained. 0 leaves it out.",
)
@click.option(
    "--replicates",
    type=click.IntRange(0),
    help="Trials of the harvest rules on the paper's croaker.  [default: 200, or 0 with LENGTHS]",
)
@reader_options
@seed_option
@format_option
@output_option
def command(
    files: tuple[str, ...], reading: dict[str, Any], form: str, output: Path | None, **options: Any
) -> None:
    """Six ways from lengths to SPR, and three harvest rules (Sun et al. 2018).

    Three growth fits are crossed with two estimators of M. Without LENGTHS, the study runs on a
    simulated croaker survey.
    """
    from spawnwise.console import note
    from spawnwise.formats import to_table
    from spawnwise.studies.sun2018 import study_sun2018

    table = study_sun2018(files or None, **options, **reading)
    text = ""
    for title, (part, pattern) in _SECTIONS.items():
        rows = table[table["part"] == part].dropna(axis="columns", how="all")
        if len(shown := rows.filter(regex=f"^(workflow|{pattern})$")):
            text += f"{title}\n{to_table(shown, 2)}\n"
    show(table, form, output, text=text)
    for line in table.attrs["notes"]:
        note(line)
