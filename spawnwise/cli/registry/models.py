"""`spawnwise models`: list, show, promote, export and import."""

from pathlib import Path

import click

from spawnwise.cli import output as results
from spawnwise.cli.options import NewFile, format_option


def _example(text: str) -> str:
    return f"\b\nExample:\n  spawnwise models {text}"


@click.group("models", epilog=_example("show hake@champion"))
def command() -> None:
    """List, inspect, promote and share trained models.

    MODEL is NAME (its champion), NAME@ALIAS or NAME/VERSION.
    """


@command.command("list", epilog=_example("list --format csv"))
@format_option
@results.output_option
def list_versions(form: str, output: Path | None) -> None:
    """List every version, with its aliases and its error on test stocks."""
    from spawnwise.console import note
    from spawnwise.registry.models import versions_table
    from training.registry.lookup import every_version
    from training.registry.store import current_store

    store = current_store()
    entries = every_version(store)
    if not entries:
        note(f"The registry at {store} has no models yet. `spawnwise predict` adds the first.")
    rows = [entry.to_dict() for entry in entries]
    results.show(versions_table(entries), form, output, text=None if entries else "", data=rows)


@command.command(epilog=_example("show hake/1"))
@click.argument("model")
@format_option
@results.output_option
def show(model: str, form: str, output: Path | None) -> None:
    """Show a model's card: its assumptions, training, skill and versions.

    As CSV, it is the table of skill.
    """
    import pandas as pd

    from spawnwise.cli.card import card_text
    from spawnwise.registry.models import describe_model

    card = describe_model(model)
    results.show(pd.DataFrame(card["skill"]), form, output, text=card_text(card), data=card)


@command.command(epilog=_example("promote hake/1"))
@click.argument("model")
@click.argument("version", required=False)
@click.option("--alias", default="champion", help="The alias to move.")
def promote(model: str, version: str | None, alias: str) -> None:
    """Move an alias to a version. Promoting an older version rolls back."""
    from spawnwise.registry.sharing import promote_model

    promote_model(model if version is None else f"{model}/{version}", alias)


@command.command(epilog=_example("export hake --output hake.spawnwise"))
@click.argument("model")
@click.argument("file", type=NewFile(), required=False)
@click.option(
    "-o", "--output", type=NewFile(), help="The file to write.  [default: NAME-VERSION.spawnwise]"
)
def export(model: str, file: Path | None, output: Path | None) -> None:
    """Write a model as one file, for a colleague to import."""
    from spawnwise.console import note
    from spawnwise.registry.models import load_model
    from spawnwise.registry.sharing import export_model

    if file and output:
        raise click.UsageError("Give FILE or --output, not both.")
    found = load_model(model)
    note(f"Wrote {found.label} to {export_model(found, file or output)}.")


@command.command("import", epilog=_example("import hake.spawnwise"))
@click.argument("file")
@click.option("--name", help="The model's name in the registry.  [default: the one that it had]")
def import_file(file: str, name: str | None) -> None:
    """Check an exported model and register it. Nothing in the file is run."""
    from spawnwise.registry.sharing import import_model

    click.echo(import_model(file, name).label)
