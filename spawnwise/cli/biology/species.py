"""`spawnwise species`: list, show, build, and borrow from related fish."""

import sys
from pathlib import Path
from typing import Any

import click

from spawnwise.cli import estimates
from spawnwise.cli.options import POSITIVE, NewFile, Number, format_option, seed_option
from spawnwise.cli.output import output_flag, output_option, save
from spawnwise.cli.output import show as show_table

_mk_option = click.option("--mk", type=POSITIVE, help="M/K, in place of --m.")
_l50_option = click.option("--l50", type=POSITIVE, help="Length at 50% maturity, in cm.")
_LMAX = "The length in cm that 99% of a lightly fished local sample are under."
_FILE = "The species file to write."


class _Species(click.Group):
    """Lists when given no name, and shows the species when given one."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0].startswith(("--format", "--output", "-o")):
            args = ["list", *args]
        elif args[0] not in self.commands and not args[0].startswith("-"):
            args = ["show", *args]
        return super().parse_args(ctx, args)


@click.group(
    "species", cls=_Species, epilog="\b\nExample:\n  spawnwise species show pampus-argenteus"
)
def command() -> None:
    """Make a species file from a name, a family or results; list and show species."""


@command.command("list", epilog="\b\nExample:\n  spawnwise species list")
@format_option
@output_option
def list_built_in(form: str, output: Path | None) -> None:
    """List the built-in species."""
    from spawnwise.biology.catalogue import list_species

    show_table(list_species(), form, output)


@command.command(
    epilog="\b\nExample:\n  spawnwise species show pampus-argenteus --output mine.toml"
)
@click.argument("species")
@format_option
@output_flag(also=(".toml",), text="A .toml file is the species itself, to edit.")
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
@_l50_option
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
@click.option("-o", "--output", type=NewFile(".toml"), required=True, help=_FILE)
def build(results: tuple[str, ...], name: str, form: str, output: Path, **given: Any) -> None:
    """Build a species file from saved results and known values.

    Each RESULT comes from --output on growth, mortality, maturity, length-weight or pool. With no
    M among them, it is estimated from growth, --max-age and --temperature.
    """
    from spawnwise.biology.building import build_species

    _tell(build_species(name, *results, **given), form, output)


def _borrowing(command: Any) -> Any:
    """The flags that `prior` and `lookup` share."""
    options = (
        click.option(
            "--lmax-sd", type=Number(min=0), help="Its standard error, in cm.  [default: 5%]"
        ),
        estimates.linf_option,
        _l50_option,
        estimates.k_option,
        estimates.m_option,
        _mk_option,
        seed_option,
        format_option,
        click.option("-o", "--output", type=NewFile(".toml"), help=_FILE),
    )
    for option in reversed(options):
        command = option(command)
    return command


@command.command(
    epilog="\b\nExample:\n  spawnwise species prior --family Lutjanidae --lmax 85 -o fish.toml"
)
@click.option("--family", required=True, help="Such as Lutjanidae, or snapper.")
@click.option("--name", help="The species' name, for the file.")
@click.option(
    "--m-from",
    type=click.Choice(["hamel-cope", "then", "survival"]),
    default="hamel-cope",
    help="How longevity gives M.",
)
@click.option("--lmax", type=POSITIVE, required=True, help=f"{_LMAX} Total length.")
@_borrowing
def prior(form: str, output: Path | None, **given: Any) -> None:
    """Make a species file from a family and a largest length, offline.

    It knows nine families of warm-water reef fish, and sharks. Any of --linf, --l50, --k, --m and
    --mk that you know replaces the prior's value, and narrows the rest.
    """
    from spawnwise.biology.priors import species_prior

    _tell_borrowed(species_prior(**given), form, output)


@command.command(
    epilog='\b\nExample:\n  spawnwise species lookup "Lutjanus gibbus" --download -o fish.toml'
)
@click.argument("name", metavar='"GENUS SPECIES"', nargs=-1, required=True)
@click.option("--fishlife", metavar="FILE", help="Your copy of FishLife's FishBase.rda.")
@click.option("--download", is_flag=True, help="Fetch FishLife (GPL-3, 3.8 MB) if it is not here.")
@click.option("--family", help="The family to borrow from, if FishLife lacks the genus.")
@click.option("--lmax", type=POSITIVE, help=_LMAX)
@_borrowing
def lookup(name: tuple[str, ...], form: str, output: Path | None, **given: Any) -> None:
    """Make a species file from a scientific name, through FishLife.

    A local --lmax, or any of --linf, --l50, --k, --m and --mk that you know, replaces FishLife's
    value and narrows the rest.
    """
    from spawnwise.biology import fishlife
    from spawnwise.biology.priors import lookup_species

    at_hand = given["fishlife"] or given["download"] or fishlife.is_stored()
    if not at_hand and sys.stdin.isatty() and sys.stderr.isatty():
        question = f"FishLife (GPL-3) is not on this machine. Download {fishlife.address()}?"
        given["download"] = click.confirm(question, err=True)
    _tell_borrowed(lookup_species(" ".join(name), **given), form, output)


def _tell_borrowed(species: Any, form: str, output: Path | None) -> None:
    from spawnwise.console import note

    note(f"{species.sources['life_history']}.")
    _tell(species, form, output)
    if not output:
        note("To use it, add --output species.toml, and give that file to --species.")


def _tell(species: Any, form: str, output: Path | None) -> None:
    from spawnwise.biology.catalogue import describe_species
    from spawnwise.console import note
    from spawnwise.formats import printable, to_table

    table = describe_species(species)
    forms = {"text": f"{printable(species.name)}\n{to_table(table)}", "data": species.to_dict()}
    show_table(table, form, **forms)
    if output and output.suffix.lower() == ".toml":
        species.save(output)
        note(f"Saved the species to {output}.")
    elif output:
        save(table, output, **forms)
