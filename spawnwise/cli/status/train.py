"""`spawnwise train`."""

from typing import Any

import click

from spawnwise.cli import options

_EXAMPLE = """\b
Examples:
  spawnwise train --species hake.toml
  spawnwise train --species species.csv --scheduler tcp://HOST:8786"""


@click.command("train", epilog=_EXAMPLE)
@click.option(
    "--species",
    required=True,
    metavar="SPECIES",
    help="A built-in name, a species file, or a table with a row for each species.",
)
@options.design_option
@options.years_option
@click.option(
    "--stocks",
    type=click.IntRange(1),
    help="Simulated stocks that the members are fitted to. Fewer are quicker and less accurate.",
)
@options.sample_option
@options.seed_option
@click.option("--name", help="The model's name in the registry.  [default: the species']")
@options.workers_option
@options.scheduler_option
@options.format_option
def command(species: str, name: str | None, form: str, **given: Any) -> None:
    """Train an ensemble for a species, and register it.

    The new version becomes the champion unless it tests clearly worse than the present one. Given
    a table, it skips species already trained with the same settings, so a stopped run resumes.
    """
    from models.errors import InputError
    from spawnwise.formats import to_text
    from spawnwise.registry.trainer import FAILED, train, train_many
    from spawnwise.species import SpeciesTable, load_species_or_table

    read = load_species_or_table(species)
    if not isinstance(read, SpeciesTable) or (name and len(read.names) == 1):
        model = train(read, name=name, **given)
        skill = model.skill
        skill.insert(0, "model", model.label)
        click.echo(to_text(skill, form), nl=False)
        return
    if name is not None:
        raise InputError("--name names one model. Leave it out with a table of species.")
    table = train_many(read, **given)
    failed = table["outcome"] == FAILED
    if failed.all():
        raise InputError(f"No species in {species} could be trained. Mend the rows named above.")
    click.echo(to_text(table.drop(columns="error") if form == "table" else table, form), nl=False)
    if failed.any():
        raise click.exceptions.Exit(options.SOME_FAILED)
