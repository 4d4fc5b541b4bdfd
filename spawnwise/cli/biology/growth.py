"""`spawnwise growth`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.estimates import hand_over, output_option
from spawnwise.cli.options import POSITIVE, flags, format_option, plot_option, seed_option
from spawnwise.cli.reading import reader_options
from spawnwise.options.reading import AGE_COLUMN

_RANGE: dict[str, Any] = {"type": POSITIVE, "nargs": 2, "metavar": "LOW HIGH"}


@click.command(
    "growth",
    epilog="\b\nExample:\n  spawnwise growth lengths.csv --ages ages.csv --plot growth.png",
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--method",
    type=click.Choice(["elefan", "elefan-ga", "ages", "joint"]),
    help="ELEFAN by response surface or by global search, least squares on ages, or both.  "
    "[default: elefan-ga, or joint with --ages]",
)
@click.option("--ages", metavar="FILE", help="Aged fish, for the joint fit.")
@click.option("--seasonal", is_flag=True, help="Fit Somers' seasonal curve.")
@click.option("--replicates", type=click.IntRange(0), default=200, help="Bootstrap replicates.")
@click.option("--bin-width", type=POSITIVE, help="In cm.  [default: from the data]")
@click.option(
    "--moving-average", type=int, default=5, help="ELEFAN's window: an odd number of bins."
)
@click.option("--damp-rare", is_flag=True, help="Let peaks of few fish score less.")
@click.option("--linf-range", help="Search Linf here, in cm.  [default: from the data]", **_RANGE)
@click.option("--k-range", help="Search K here.  [default: from the modes' speed]", **_RANGE)
@flags(AGE_COLUMN)
@click.option("--ages-length-column", metavar="COLUMN", help="The column of lengths in --ages.")
@reader_options
@seed_option
@format_option
@output_option
@plot_option
def command(
    files: tuple[str, ...],
    reading: dict[str, Any],
    form: str,
    output: Path | None,
    plot: Path | None,
    **settings: Any,
) -> None:
    """Estimate growth from dated lengths, aged fish or both.

    FILE holds dated lengths or, for --method ages, the columns age and length.
    """
    from spawnwise.biology.growth import fit_growth

    if settings["method"] == "ages" and len(files) > 1:
        raise click.UsageError("--method ages takes one file of aged fish.")
    source = files[0] if len(files) == 1 else files
    hand_over(fit_growth(source, **settings, **reading), form, output, plot)
