"""`spawnwise study thorson2015`."""

from pathlib import Path

import click

from spawnwise.cli.options import format_option, seed_option
from spawnwise.cli.output import output_option, show


@click.command("thorson2015", epilog="\b\nExample:\n  spawnwise study thorson2015 --replicates 20")
@click.option("--replicates", type=click.IntRange(1), default=100, help="Stocks in each scenario.")
@seed_option
@format_option
@output_option
def command(replicates: int, seed: int, form: str, output: Path | None) -> None:
    """The catch curve, SRA and CC-SRA on stocks of known status."""
    from spawnwise.console import note
    from spawnwise.studies.thorson2015 import study_thorson2015

    table = study_thorson2015(replicates, seed)
    show(table, form, output)
    for line in table.attrs["notes"]:
        note(line)
