"""`spawnwise study han2021`."""

from typing import Any

import click

from spawnwise.cli import options

_EXAMPLE = "\b\nExample:\n  spawnwise study han2021 --replicates 20 --plot errors.png"


@click.command("han2021", epilog=_EXAMPLE)
@click.option(
    "--replicates", type=click.IntRange(2), default=100, help="Stocks of each species and scenario."
)
@options.seed_option
@options.plot_option
@options.format_option
@options.workers_option
@options.scheduler_option
def command(form: str, **given: Any) -> None:
    """The superensemble of LB-SPR and LIME."""
    from spawnwise.console import note
    from spawnwise.formats import to_table, to_text
    from spawnwise.studies.han2021 import study_han2021

    table = study_han2021(**given)
    if form == "table":
        table["cell"] = table["mare"].map("{:.3f}".format)
        table["cell"] += table["paper"].map(" ({:.3f})".format).where(table["paper"].notna(), "")
        for species, rows in table.groupby("species", sort=False):
            wide = rows.pivot_table("cell", "method", "scenario", aggfunc="first", sort=False)
            title = f"{species}: median absolute relative error (the paper's in brackets)"
            click.echo(f"{title}\n{to_table(wide.reset_index())}")
    else:
        click.echo(to_text(table, form), nl=False)
    for line in table.attrs["notes"]:
        note(line)
