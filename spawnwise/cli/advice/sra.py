"""`spawnwise sra`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.options import (
    POSITIVE,
    Number,
    flags,
    format_option,
    limit_option,
    plot_option,
    species_option,
    target_option,
)
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import table_options
from spawnwise.options.reading import AGE_COLUMN, COUNT_COLUMN


@click.command(
    "sra",
    epilog="\b\nExample:\n  spawnwise sra --species sardine.toml --catch sardine_catch.csv "
    "--ages sardine_ages.csv",
)
@species_option()
@click.option("--catch", metavar="FILE", help="Year and catch weight, since fishing began.")
@click.option("--ages", metavar="FILE", help="Age and count, or a row for each fish, of one year.")
@click.option(
    "--method",
    type=click.Choice(["catch-curve", "sra", "cc-sra"]),
    help="From ages, from catches, or from both.  [default: all that is given]",
)
@click.option("--sample-size", type=Number(min=1), help="The effective number of fish aged.")
@click.option("--m", type=POSITIVE, help="The prior's M.  [default: the species']")
@click.option("--m-sd", type=POSITIVE, default=0.5, help="Its SD, on the log scale.")
@click.option("--steepness", type=Number(0.21, 0.99), default=0.75, help="The prior's steepness.")
@click.option("--steepness-sd", type=POSITIVE, default=0.1, help="The SD of (h - 0.2) / 0.8.")
@click.option("--depletion", type=Number(0.01, 1), default=0.4, help="sra: the final depletion.")
@click.option("--depletion-sd", type=POSITIVE, default=0.2, help="Its SD, on the log scale.")
@click.option("--s50", type=POSITIVE, help="sra: the age at first capture.  [default: maturity]")
@click.option(
    "--slope", type=POSITIVE, default=1.0, help="The prior's slope of selectivity at age."
)
@click.option("--slope-sd", type=POSITIVE, default=1.0, help="Its SD.")
@click.option("--sigma-r", type=Number(0.01, 2), default=0.6, help="The SD of log recruitment.")
@limit_option
@target_option
@flags(AGE_COLUMN, COUNT_COLUMN)
@table_options
@plot_option
@format_option
@output_option
def command(
    species: str,
    catch: str | None,
    ages: str | None,
    method: str | None,
    sample_size: float | None,
    limit: float,
    target: float,
    plot: Path | None,
    form: str,
    output: Path | None,
    **options: Any,
) -> None:
    """Depletion, F and SPR from a catch history or a year of ages."""
    from models.sra.problem import Priors
    from spawnwise.advice.stock_reduction import fit_sra
    from spawnwise.console import note
    from spawnwise.formats import to_table

    priors = Priors(**{name: options.pop(name) for name in vars(Priors())})
    reading = {name: value for name, value in options.items() if value not in (None, ())}
    result = fit_sra(
        species, catch, ages, method, priors=priors, sample_size=sample_size, **reading
    )
    fitted = ", ".join(f"{name} {value:.3g}" for name, value in result.parameters.items())
    verdict = "Converged" if result.checks.converged else "Not converged"
    note(f"{result.method}: {fitted}. {verdict}. Intervals are 90%.")
    shown = result.table.drop(columns="converged").dropna(axis="columns", how="all")
    text = f"{to_table(shown, decimals=2)}\n{result.finding(limit, target)}\n"
    show(result.table, form, output, text=text, data=result.to_dict(limit, target))
    if plot:
        result.plot().savefig(plot)


# Neither file holds lengths.
command.params = [flag for flag in command.params if flag.name not in ("unit", "length_column")]
