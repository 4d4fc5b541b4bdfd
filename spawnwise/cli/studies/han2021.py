"""`spawnwise study han2021`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import options
from spawnwise.cli.output import output_option, show

_EXAMPLE = "\b\nExample:\n  spawnwise study han2021 --replicates 20 --plot errors.png"


@click.command("han2021", epilog=_EXAMPLE)
@click.option(
    "--replicates", type=click.IntRange(2), default=100, help="Stocks of each species and scenario."
)
@options.seed_option
@options.plot_option
@options.format_option
@output_option
@options.workers_option
@options.scheduler_option
def command(form: str, output: Path | None, **given: Any) -> None:
    """The superensemble of LB-SPR and LIME."""
    from spawnwise.console import note
    from spawnwise.formats import to_table
    from spawnwise.studies.han2021 import study_han2021

    table = study_han2021(**given)
    cells = table["mare"].map("{:.3f}".format)
    cells += table["paper"].map(" ({:.3f})".format).where(table["paper"].notna(), "")
    text = ""
    for species, rows in table.assign(cell=cells).groupby("species", sort=False):
        wide = rows.pivot_table("cell", "method", "scenario", aggfunc="first", sort=False)
        title = f"{species}: median absolute relative error (the paper's in brackets)"
        text += f"{title}\n{to_table(wide.reset_index())}\n"
    show(table, form, output, text=text)
    for line in table.attrs["notes"]:
        note(line)
