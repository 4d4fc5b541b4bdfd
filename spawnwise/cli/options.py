"""Flags that mean the same in every command."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Number(click.FloatRange):
    """A finite number in a range. click's own range lets NaN through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class NewFile(click.Path):
    """A file to write, checked before the work starts rather than after it."""

    def __init__(self, *suffixes: str) -> None:
        super().__init__(dir_okay=False, writable=True, path_type=Path)
        self.suffixes = suffixes

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(str(super().convert(value, param, ctx)))
        if not path.parent.is_dir():
            self.fail(f"The folder {path.parent} does not exist. Create it first.", param, ctx)
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            self.fail(f"Give a name that ends in {' or '.join(self.suffixes)}.", param, ctx)
        return path


POSITIVE = Number(min=0, min_open=True)
SHARE = Number(0, 1, min_open=True, max_open=True)


def species_option(required: bool = True) -> Decorator:
    """`--species`."""
    text = "A built-in name or a species file."
    return click.option("--species", required=required, metavar="SPECIES", help=text)


format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="How to print the result.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="Seed of the random draws."
)
plot_option = click.option(
    "--plot", type=NewFile(".png", ".svg", ".pdf"), help="Save the plot as PNG, SVG or PDF."
)
limit_option = click.option(
    "--limit", type=SHARE, default=0.3, help="The SPR under which fishing is too hard."
)
target_option = click.option("--target", type=SHARE, default=0.4, help="The SPR to aim for.")
sample_option = click.option(
    "--sample",
    type=click.Choice(["catch", "survey"]),
    help="Whether the lengths come from the catch or from a survey's own gear.  "
    "[default: as in the species file, else catch]",
)
scheduler_option = click.option(
    "--scheduler", metavar="URL", help="Run on the Dask cluster at this address."
)
workers_option = click.option(
    "--workers", type=click.IntRange(1), help="Cores to use.  [default: all, up to 6]"
)
catch_option = click.option("--catch", metavar="FILE", help="Catch in weight, by year.")
index_option = click.option("--index", metavar="FILE", help="An index of abundance, by year.")
design_option = click.option(
    "--design",
    type=click.Choice(["realistic", "han2021"]),
    default="realistic",
    help="How the stocks are simulated.",
)
years_option = click.option(
    "--years", type=click.IntRange(1, 20), help="The longest series of lengths.  [default: 20]"
)

# The exit status when some groups or species failed, and the rest were done.
SOME_FAILED = 3
