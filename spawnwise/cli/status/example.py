"""`spawnwise example`."""

import click


@click.command("example", epilog="\b\nExample:\n  spawnwise example tour")
@click.argument("folder", type=click.Path(file_okay=False), default=".")
def command(folder: str) -> None:
    """Copy the simulated example files into a folder."""
    from spawnwise.console import note
    from spawnwise.example import NOTICE, copy_examples

    click.echo("\n".join(map(str, copy_examples(folder))))
    note(NOTICE)
