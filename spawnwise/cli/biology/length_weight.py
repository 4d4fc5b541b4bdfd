"""`spawnwise length-weight`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import hand_over, output_option
from spawnwise.cli.options import flags, format_option, plot_option, seed_option
from spawnwise.cli.reading import table_options
from spawnwise.options.reading import COUNT_COLUMN, WEIGHT_COLUMN


@click.command("length-weight", epilog="\b\nExample:\n  spawnwise length-weight fish.csv")
@click.argument("file")
@click.option(
    "--weight-unit",
    type=click.Choice(["g", "kg", "lb"]),
    help="The weights' unit.  [default: as in the header, else g]",
)
@flags(WEIGHT_COLUMN, COUNT_COLUMN)
@table_options
@seed_option
@format_option
@output_option
@plot_option
def command(file: str, form: str, output: Path | None, plot: Path | None, **options: Any) -> None:
    """Fit weight (g) to length (cm) from individual fish.

    FILE has the columns length and weight.
    """
    from spawnwise.biology.individuals import fit_length_weight

    hand_over(fit_length_weight(file, **options), form, output, plot)
