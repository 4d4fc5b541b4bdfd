"""Flags that mean the same in every command."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from spawnwise.options import Option
from spawnwise.options.scoring import DESIGN, HISTORY, SAMPLE, SCORING, SPECIES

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


def flags(*options: Option) -> Decorator:
    """Add a flag for each option, in this order."""

    def add(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = click.option(option.flag, **_settings(option))(command)
        return command

    return add


def _settings(option: Option) -> dict[str, Any]:
    by_kind: dict[str, dict[str, Any]] = {
        "text": {},
        "texts": {"multiple": True},
        "choice": {"type": click.Choice(option.choices, case_sensitive=False)},
        "whole": {"type": click.IntRange(option.least)},
        "share": {"type": SHARE},
        "length": {"type": POSITIVE, "metavar": "CM"},
        "switch": {"is_flag": True},
        "table": {"metavar": "|".join(("FILE", *option.choices))},
    }
    text = option.help + (f"  [default: {option.otherwise}]" if option.otherwise else "")
    stated = {"help": text, "metavar": option.metavar, "default": option.default}
    return by_kind[option.kind] | {key: value for key, value in stated.items() if value is not None}


def species_option(required: bool = True) -> Decorator:
    """`--species`."""
    return click.option(SPECIES.flag, required=required, **_settings(SPECIES))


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
limit_option = flags(SCORING["limit"])
target_option = flags(SCORING["target"])
sample_option = flags(SAMPLE)
scheduler_option = click.option(
    "--scheduler", metavar="URL", help="Run on the Dask cluster at this address."
)
workers_option = click.option(
    "--workers", type=click.IntRange(1), help="Cores to use.  [default: all, up to 6]"
)
catch_option = flags(HISTORY["catch"])
index_option = flags(HISTORY["index"])
design_option = flags(DESIGN)
years_option = click.option(
    "--years", type=click.IntRange(1, 20), help="The longest series of lengths.  [default: 20]"
)

# The exit status when some groups or species failed, and the rest were done.
SOME_FAILED = 3
