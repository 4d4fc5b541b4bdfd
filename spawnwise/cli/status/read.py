"""`spawnwise read`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.options import format_option
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import read_and_tell, reader_options


@click.command("read", epilog="\b\nExample:\n  spawnwise read lengths.csv --format csv")
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@click.option(
    "--explain", is_flag=True, help="List what was made of each column, and the rows left out."
)
@reader_options
@format_option
@output_option
def command(
    files: tuple[str, ...], explain: bool, reading: dict[str, Any], form: str, output: Path | None
) -> None:
    """Show what is understood of a file of lengths.

    The result has a row for each year and length, in cm. A bin is shown by its midpoint.
    Give - to read standard input.
    """
    lengths = read_and_tell(files, reading)
    show(lengths.explain() if explain else lengths.table(), form, output)
