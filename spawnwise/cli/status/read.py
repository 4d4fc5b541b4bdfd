"""`spawnwise read`."""

from typing import Any

import click

from spawnwise.cli.options import format_option
from spawnwise.cli.reading import read_and_tell, reader_options


@click.command("read", epilog="\b\nExample:\n  spawnwise read lengths.csv --format csv")
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@reader_options
@format_option
def command(files: tuple[str, ...], reading: dict[str, Any], form: str) -> None:
    """Show what is understood of a file of lengths.

    The result has a row for each year and length, in cm. A bin is shown by its midpoint.
    Give - to read standard input.
    """
    from spawnwise.formats import to_text

    click.echo(to_text(read_and_tell(files, reading).table(), form), nl=False)
