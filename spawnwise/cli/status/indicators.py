"""`spawnwise indicators`."""

import sys
from pathlib import Path
from typing import Any

import click

from spawnwise.cli.options import POSITIVE, SOME_FAILED, Decorator, format_option, species_option
from spawnwise.cli.output import output_option, save, show
from spawnwise.cli.reading import reader_options


def _range_option(label: str) -> Decorator:
    text = f"The reruns' {label}, in cm.  [default: the species' 90% interval]"
    return click.option(
        f"--{label.lower()}-range", type=POSITIVE, nargs=2, metavar="LOW HIGH", help=text
    )


@click.command(
    "indicators", epilog="\b\nExample:\n  spawnwise indicators lengths.csv --species hake.toml"
)
@click.argument("files", metavar="LENGTHS...", nargs=-1, required=True)
@species_option()
@click.option("--bin-width", type=POSITIVE, help="Merge the classes to this width, in cm.")
@_range_option("Linf")
@_range_option("L50")
@click.option("--reruns", is_flag=True, help="Give every year's reruns, in any format.")
@format_option
@output_option
@reader_options
def command(
    files: tuple[str, ...], reruns: bool, form: str, output: Path | None, **given: Any
) -> None:
    """Give the ICES length indicators by year, as a traffic-light table.

    They are run again at a low and a high Linf and L50. They need M/K, but not K.
    """
    from spawnwise.biology.indicators import find_indicators
    from spawnwise.biology.traffic_lights import coloured, traffic_lights

    found = find_indicators(list(files), **given).announced()
    table, text = found.table(reruns), traffic_lights(found, reruns)
    show(table, form, text=coloured(text))
    if output:
        save(table, output, text=text)
    if "error" in table:
        sys.exit(SOME_FAILED)
