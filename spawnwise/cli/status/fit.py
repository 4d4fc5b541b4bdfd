"""`spawnwise fit`."""

import sys
from typing import Any

import click

from spawnwise.cli import options
from spawnwise.cli.reading import reader_options

_LIME_ONLY = {"catch": None, "index": None, "steps": 1}
# Too many for a terminal. CSV and JSON have them.
_DETAILS = ("nll", "misfit", "sl50_smoothed", "sl95_smoothed", "f_over_m_smoothed", "objective")


@click.command("fit", epilog="\b\nExample:\n  spawnwise fit lbspr lengths.csv --species hake.toml")
@click.argument("member", metavar="lbspr|lime|per-recruit")
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@options.species_option()
@options.catch_option
@options.index_option
@click.option("--steps", type=click.IntRange(1, 12), default=1, help="LIME's steps in a year.")
@options.format_option
@reader_options
def command(
    member: str, files: tuple[str, ...], species: str, form: str, reading: Any, **lime: Any
) -> None:
    """Fit one member alone: LB-SPR, LIME or per-recruit.

    Its standard error takes the life history as exact, and is far too small for a real stock.
    """
    from models.members import members
    from spawnwise.formats import to_text
    from spawnwise.status.members import fit_member

    name = member.lower().replace("-", "_")
    if name not in members():
        known = ", ".join(members()).replace("_", "-")
        raise click.UsageError(f"There is no member named {member}. Choose one of: {known}.")
    if name != "lime" and lime != _LIME_ONLY:
        raise click.UsageError("Only LIME uses --catch, --index and --steps. Leave them out.")
    table = fit_member(name, list(files), species, **lime, **reading)
    if form == "table":
        table = table.drop(columns=list(_DETAILS), errors="ignore").dropna(axis=1, how="all")
    click.echo(to_text(table, form), nl=False)
    if "error" in table:
        sys.exit(options.SOME_FAILED)
