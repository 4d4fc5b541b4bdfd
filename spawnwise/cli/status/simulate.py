"""`spawnwise simulate`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import options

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
@click.option(
    "-o",
    "--output",
    "--out",
    type=options.NewFile(".csv", ".parquet"),
    help="Write CSV or Parquet to this file.  [default: CSV on standard output]",
)
@options.workers_option
@options.scheduler_option
def command(output: Path | None, **given: Any) -> None:
    """Write simulated stocks, each labelled with its last year's true SPR."""
    from spawnwise.console import note, progress_bar
    from spawnwise.formats import to_csv
    from spawnwise.status.simulation import simulate

    with progress_bar() as progress:
        table = simulate(**given, progress=progress)
    if output is None:
        click.echo(to_csv(table), nl=False)
        return
    if output.suffix.lower() == ".parquet":
        table.to_parquet(output, index=False)
    else:
        output.write_text(to_csv(table), encoding="utf-8", newline="")
    note(f"Wrote {given['stocks']:,} simulated stocks to {output}.")
