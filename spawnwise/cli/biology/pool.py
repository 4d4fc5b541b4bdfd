"""`spawnwise pool`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import output_option
from spawnwise.cli.options import NewFile, format_option, seed_option
from spawnwise.cli.output import show
from spawnwise.cli.reading import table_options


@click.command(
    "pool", epilog="\b\nExample:\n  spawnwise pool studies.csv --region North --output north.json"
)
@click.argument("file")
@click.option("--region", help="Show only this region; `unstudied` for one without a study.")
@click.option("--draws", type=click.IntRange(100), default=6000, help="Draws for each region.")
@click.option(
    "--save-draws",
    type=NewFile(".csv", ".xlsx", ".parquet"),
    help="Save every region's joint draws.",
)
@table_options
@seed_option
@format_option
@output_option
def command(
    file: str,
    region: str | None,
    save_draws: Path | None,
    form: str,
    output: Path | None,
    **options: Any,
) -> None:
    """Pool published estimates of life history across regions.

    FILE has a row for each study: its region, and any of linf, k, t0, lw_a, lw_b and m.
    """
    from spawnwise.biology.pooling import pool_studies
    from spawnwise.console import note
    from spawnwise.formats import to_table, write_table

    for_build = output if output and output.suffix.lower() == ".json" else None
    if for_build and region is None:
        raise click.UsageError("A .json file holds one region's result. Name it with --region.")
    pooled = pool_studies(file, **options)
    table = pooled.table
    if region is not None:
        chosen = pooled.region(region)
        table = table[table["region"] == chosen.details["region"]]
        if for_build:
            chosen.save(for_build)
            note(f"Saved the result to {for_build}.")
    show(table, form, None if for_build else output, text=to_table(table, 4))
    if save_draws:
        write_table(pooled.draws, save_draws)
        note(f"Saved the draws to {save_draws}.")
