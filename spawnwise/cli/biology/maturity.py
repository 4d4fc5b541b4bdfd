"""`spawnwise maturity`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import hand_over, output_option
from spawnwise.cli.options import flags, format_option, plot_option, seed_option
from spawnwise.cli.reading import table_options
from spawnwise.options.reading import COUNT_COLUMN, MATURITY_COLUMN


@click.command("maturity", epilog="\b\nExample:\n  spawnwise maturity fish.csv --mature-from III")
@click.argument("file")
@click.option("--mature-from", metavar="STAGE", help="The first stage that counts as mature.")
@click.option(
    "--mature-stages", metavar="A,B", help="Or all the stages that do, with commas between."
)
@flags(MATURITY_COLUMN, COUNT_COLUMN)
@table_options
@seed_option
@format_option
@output_option
@plot_option
def command(file: str, form: str, output: Path | None, plot: Path | None, **options: Any) -> None:
    """Fit the lengths at 50% and 95% maturity from individual fish.

    FILE has the columns length and mature: 1 or 0, yes or no, or a stage.
    """
    from spawnwise.biology.individuals import fit_maturity

    hand_over(fit_maturity(file, **options), form, output, plot)
