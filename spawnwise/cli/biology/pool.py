"""`spawnwise pool`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import output_option
from spawnwise.cli.options import NewFile, format_option, seed_option
from spawnwise.cli.reading import table_options


@click.command(
    "pool", epilog="\b\nExample:\n  spawnwise pool studies.csv --region North --output north.json"
)
@click.argument("file")
@click.option("--region", help="Show only this region; `unstudied` for one without a study.")
@click.option("--draws", type=click.IntRange(100), default=6000, help="Draws for each region.")
@click.option("--save-draws", type=NewFile(".csv"), help="Save every region's joint draws.")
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
    from spawnwise.formats import to_csv, to_table, to_text

    if output and region is None:
        raise click.UsageError("--output saves one region's result. Name it with --region.")
    pooled = pool_studies(file, **options)
    table = pooled.table
    if region is not None:
        chosen = pooled.region(region)
        table = table[table["region"] == chosen.details["region"]]
        if output:
            chosen.save(output)
            note(f"Saved the result to {output}.")
    click.echo(to_table(table, 4) if form == "table" else to_text(table, form), nl=False)
    if save_draws:
        save_draws.write_text(to_csv(pooled.draws), encoding="utf-8-sig")
        note(f"Saved the draws to {save_draws}.")
