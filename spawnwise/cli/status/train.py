"""`spawnwise train`."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from spawnwise.cli import options
from spawnwise.cli.output import output_option, show

_EXAMPLE = """\b
Examples:
  spawnwise train --species hake.toml
  spawnwise train --species species.csv --scheduler tcp://HOST:8786
  spawnwise train --general --into ensemble/shipped"""
_FOR_A_SPECIES = ("species", "design", "years", "sample", "name")


@click.command("train", epilog=_EXAMPLE)
@click.option(
    "--species",
    metavar="SPECIES",
    help="A built-in name, a species file, or a table with a row for each species.",
)
@click.option("--general", is_flag=True, help="Rebuild the general model. A stopped run resumes.")
@click.option(
    "--into",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for the general model's files.  [default: general, in the store]",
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
@output_option
def command(general: bool, into: Path | None, form: str, output: Path | None, **given: Any) -> None:
    """Train a species' own ensemble, and register it. `predict` needs none for most fish.

    The new version becomes the champion unless it tests clearly worse than the present one. Given
    a table, it skips species already trained with the same settings, so a stopped run resumes.
    """
    if general:
        for name in _FOR_A_SPECIES:
            if click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT:
                raise click.UsageError(f"--general learns every kind of fish. Leave out --{name}.")
            del given[name]
        from spawnwise.registry.trainer import train_general

        show(train_general(into, **given), form, output)
    elif given["species"] is None or into:
        raise click.UsageError("Give --species, or --general. Only --general takes --into.")
    else:
        _train_species(form, output, **given)


def _train_species(
    form: str, output: Path | None, species: str, name: str | None, **given: Any
) -> None:
    from models.errors import InputError
    from spawnwise.formats import to_table
    from spawnwise.registry.trainer import FAILED, train, train_many
    from spawnwise.species import SpeciesTable, load_species_or_table

    read = load_species_or_table(species)
    if not isinstance(read, SpeciesTable) or (name and len(read.names) == 1):
        model = train(read, name=name, **given)
        skill = model.skill
        skill.insert(0, "model", model.label)
        show(skill, form, output)
        return
    if name is not None:
        raise InputError("--name names one model. Leave it out with a table of species.")
    table = train_many(read, **given)
    failed = table["outcome"] == FAILED
    if failed.all():
        raise InputError(f"No species in {species} could be trained. Mend the rows named above.")
    show(table, form, output, text=to_table(table.drop(columns="error")))
    if failed.any():
        raise click.exceptions.Exit(options.SOME_FAILED)
