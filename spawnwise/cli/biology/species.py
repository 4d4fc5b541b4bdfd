"""`spawnwise species`: list, show and build."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import estimates
from spawnwise.cli.options import POSITIVE, NewFile, format_option, seed_option

_mk_option = click.option("--mk", type=POSITIVE, help="M/K, in place of --m.")


class _Species(click.Group):
    """Lists when given no name, and shows the species when given one."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0].startswith("--format"):
            args = ["list", *args]
        elif args[0] not in self.commands and not args[0].startswith("-"):
            args = ["show", *args]
        return super().parse_args(ctx, args)


@click.group(
    "species", cls=_Species, epilog="\b\nExample:\n  spawnwise species show pampus-argenteus"
)
def command() -> None:
    """List and show species, or build a species file from results."""


@command.command("list", epilog="\b\nExample:\n  spawnwise species list")
@format_option
def list_built_in(form: str) -> None:
    """List the built-in species."""
    from spawnwise.biology.catalogue import list_species
    from spawnwise.formats import to_text

    click.echo(to_text(list_species(), form), nl=False)


@command.command(
    epilog="\b\nExample:\n  spawnwise species show pampus-argenteus --output mine.toml"
)
@click.argument("species")
@format_option
@click.option("--output", type=NewFile(".toml"), help="Save it as a species file, to edit.")
def show(species: str, form: str, output: Path | None) -> None:
    """Show a built-in species or a species file, with each value's source."""
    from spawnwise.species import species_for

    _tell(species_for(species), form, output)


@command.command(
    epilog="\b\nExample:\n  spawnwise species build growth.json --name Croaker --l50 14.8 "
    "--max-age 14 --output croaker.toml"
)
@click.argument("results", metavar="[RESULT.json]...", nargs=-1)
@click.option("--name", required=True, help="The species' name.")
@estimates.linf_option
@estimates.k_option
@click.option("--t0", type=float, help="Age at zero length, in years.")
@estimates.m_option
@_mk_option
@click.option("--l50", type=POSITIVE, help="Length at 50% maturity, in cm.")
@click.option("--l95", type=POSITIVE, help="Length at 95% maturity, in cm.")
@estimates.max_age_option
@estimates.temperature_option
@click.option(
    "--length-type",
    type=click.Choice(["total", "fork", "standard"]),
    help="How fish were measured.",
)
@seed_option
@format_option
@click.option("--output", type=NewFile(".toml"), required=True, help="The species file to write.")
def build(results: tuple[str, ...], name: str, form: str, output: Path, **given: Any) -> None:
    """Build a species file from saved results and known values.

    Each RESULT comes from --output on growth, mortality, maturity, length-weight or pool. With no
    M among them, it is estimated from growth, --max-age and --temperature.
    """
    from spawnwise.biology.building import build_species

    _tell(build_species(name, *results, **given), form, output)


def _tell(species: Any, form: str, output: Path | None) -> None:
    from spawnwise.biology.catalogue import describe_species
    from spawnwise.console import note
    from spawnwise.formats import printable, to_json, to_text

    if form == "table":
        click.echo(printable(species.name))
    table = describe_species(species)
    click.echo(to_json(species.to_dict()) if form == "json" else to_text(table, form), nl=False)
    if output:
        species.save(output)
        note(f"Saved the species to {output}.")
