"""`spawnwise catch-curve`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import estimates
from spawnwise.cli.options import POSITIVE, format_option, plot_option, species_option
from spawnwise.cli.output import output_option
from spawnwise.cli.reading import reader_options


@click.command(
    "catch-curve",
    epilog="\b\nExample:\n  spawnwise catch-curve lengths.csv --species hake.toml --plot curve.png",
)
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@species_option(required=False)
@estimates.growth_option
@estimates.linf_option
@estimates.k_option
@estimates.m_option
@click.option(
    "--from-length", type=POSITIVE, help="Start the line here, in cm.  [default: past the peak]"
)
@click.option("--to-length", type=POSITIVE, help="End the line here, in cm.  [default: 0.85 Linf]")
@reader_options
@format_option
@output_option
@plot_option
def command(
    files: tuple[str, ...],
    reading: dict[str, Any],
    form: str,
    output: Path | None,
    plot: Path | None,
    **inputs: Any,
) -> None:
    """Estimate Z, F and selectivity with a length-converted catch curve."""
    from spawnwise.biology.catch_curve import fit_catch_curve

    estimates.hand_over(fit_catch_curve(files, **inputs, **reading), form, output, plot)
