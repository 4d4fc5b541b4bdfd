"""`spawnwise fit`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spawnwise.cli import options
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import reader_options
from spawnwise.options.fitting import FITTING

if TYPE_CHECKING:
    from spawnwise.status.members import Fitted

# Too many for a terminal. CSV and JSON have them.
_DETAILS = (
    *("nll", "misfit", "sl50_smoothed", "sl95_smoothed", "f_over_m_smoothed", "objective"),
    *("selectivity_at_linf", "unfished_over_peak_catch", "least_depletion", "shortfall"),
)
_EXAMPLES = """\b
Examples:
  spawnwise fit lbspr lengths.csv --species hake.toml
  spawnwise fit catch-and-length lengths.csv --species hake.toml --catch catch.csv
  spawnwise fit gears gears.csv --species hake.toml --fleet-catch fleet_catch.csv"""


@click.command("fit", epilog=_EXAMPLES)
@click.argument("member", metavar="lbspr|lime|per-recruit|catch-and-length|gears")
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@options.species_option()
@options.flags(*FITTING.values())
@click.option("--each-gear", is_flag=True, help="For gears: give a row for each year and gear.")
@options.plot_option
@options.format_option
@output_option
@reader_options
def command(
    member: str,
    files: tuple[str, ...],
    species: str,
    each_gear: bool,
    plot: Path | None,
    form: str,
    output: Path | None,
    reading: Any,
    **given: Any,
) -> None:
    """Fit one method alone: a member, or several gears together.

    A member's standard error is far too small for a real stock. For advice, use `predict`.
    """
    from spawnwise.console import note
    from spawnwise.formats import to_table
    from spawnwise.status.gears import GearsResult
    from spawnwise.status.methods import GEARS, fit_method, method_named

    name = method_named(member, given)
    if name != GEARS and (plot or each_gear):
        raise click.UsageError("Only gears uses --plot and --each-gear. Leave them out.")
    if plot and reading.get("by"):
        raise click.UsageError("--plot is for one stock. Choose it with --where, not --by.")
    fitted = fit_method(name, list(files), species, given, reading, reading)
    fitted.tell()
    if isinstance(fitted, GearsResult) and each_gear:
        show(fitted.gears, form, output, text=to_table(fitted.gears))
    else:
        show(fitted.table, form, output, text=_for_people(fitted))
    if isinstance(fitted, GearsResult) and plot:
        fitted.plot().savefig(plot)
        note(f"Saved the plot to {plot}.")
    if "error" in fitted.table:
        sys.exit(options.SOME_FAILED)


def _for_people(fitted: "Fitted") -> str:
    from spawnwise.formats import to_table
    from spawnwise.status.gears import GearsResult

    text = to_table(
        fitted.table.drop(columns=list(_DETAILS), errors="ignore").dropna(axis=1, how="all")
    )
    if isinstance(fitted, GearsResult) and len(fitted.stocks) == 1:
        gears = fitted.gears
        text += "\n" + to_table(gears[gears["year"] == gears["year"].max()], decimals=2)
    return text
