"""`spawnwise simulate`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import options
from spawnwise.cli.output import output_flag, save

_EXAMPLE = "\b\nExample:\n  spawnwise simulate --species hake.toml --stocks 200 --output stocks.csv"


@click.command("simulate", epilog=_EXAMPLE)
@options.species_option()
@click.option("--stocks", type=click.IntRange(1), default=500, help="Stocks to simulate.")
@options.design_option
@options.years_option
@options.sample_option
@options.seed_option
@click.option(
    "--features",
    is_flag=True,
    help="Write a row for each stock, with the members' estimates, in place of the lengths.",
)
@output_flag("--out", text="[default: CSV on standard output]")
@options.workers_option
@options.scheduler_option
def command(output: Path | None, **given: Any) -> None:
    """Write simulated stocks, each labelled with its last year's true SPR."""
    from spawnwise.console import progress_bar
    from spawnwise.formats import to_csv
    from spawnwise.status.simulation import simulate

    with progress_bar() as progress:
        table = simulate(**given, progress=progress)
    if output:
        save(table, output)
    else:
        click.echo(to_csv(table), nl=False)
