"""`spawnwise reference-points`."""

import re
from pathlib import Path
from typing import Any

import click

from spawnwise.cli.options import (
    POSITIVE,
    Number,
    catch_option,
    format_option,
    index_option,
    plot_option,
    sample_option,
    seed_option,
    species_option,
)
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import reader_options

_MONTH = r"(1[0-2]|0?[1-9])"


class Months(click.ParamType):
    """Months such as `5,6,7`, `11-2`, or `5-8,9:0.5` with half of September."""

    name = "months"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        shares = {}
        for part in re.sub(r"\s*([-:,])\s*", r"\1", value.strip()).split(","):
            match = re.fullmatch(rf"{_MONTH}(?:-{_MONTH})?(?::(\d*\.?\d+))?", part)
            if not match:
                self.fail(
                    f"{part!r} is no month. Give 1 to 12, as in 5,6 or 5-8,9:0.5.", param, ctx
                )
            first, last = int(match[1]), int(match[2] or match[1])
            for later in range((last - first) % 12 + 1):
                shares[(first + later - 1) % 12 + 1] = float(match[3] or 1)
        return shares


@click.command(
    "reference-points",
    epilog="\b\nExample:\n  spawnwise reference-points --species hake.toml --sl50 30 --f 0.6",
)
@click.argument("files", metavar="[LENGTHS]...", nargs=-1)
@species_option()
@click.option("--sl50", type=POSITIVE, help="The length in cm at which half are caught.")
@click.option("--sl95", type=POSITIVE, help="And 95%.  [default: a knife edge at SL50]")
@click.option("--f", type=Number(0, 20), help="The present F, while the fishery is open.")
@click.option("--f-target", type=Number(0, 20), help="A target such as Fmsy.  [default: F40%]")
@click.option(
    "--method",
    type=click.Choice(["monthly", "length"]),
    help="Monthly ages or length classes.  [default: monthly if months or --max-age are given]",
)
@click.option("--closed-months", type=Months(), help="Such as 5,6,7,8, or 5-8,9:0.5.")
@click.option("--spawning-months", type=Months(), help="Such as 5.  [default: all year]")
@click.option("--mature-month", type=click.IntRange(1), help="Age in months, in place of L50.")
@click.option("--max-age", type=click.IntRange(1), help="monthly: in place of the species' own.")
@click.option(
    "--recruit-length", type=Number(0), help="length: in cm.  [default: the length at age 0]"
)
@click.option(
    "--classes", type=click.IntRange(10, 10_000), help="length: how many.  [default: 200]"
)
@click.option("--draws", type=click.IntRange(0, 5_000_000), default=2000, help="Life histories.")
@click.option("--trim", is_flag=True, help="Drop draws with a parameter outside its 95% HDI.")
@click.option(
    "--model", metavar="NAME[@ALIAS|/VERSION]", help="Assess the lengths with this model."
)
@catch_option
@index_option
@sample_option
@reader_options
@seed_option
@plot_option
@format_option
@output_option
def command(
    files: tuple[str, ...],
    species: str,
    reading: dict[str, Any],
    plot: Path | None,
    form: str,
    output: Path | None,
    **options: Any,
) -> None:
    """Yield and spawners per recruit: Fmax, F0.1, F40%, the best size.

    Give the gear and F, or a lengths file, whose assessment supplies both.
    """
    from spawnwise.advice.points import reference_points

    given = {name: value for name, value in options.items() if value is not None}
    result = reference_points(species, lengths=list(files) or None, **given, **reading)
    show(result.table, form, output, text=result.summary(), data=result.to_dict())
    if plot:
        result.plot().savefig(plot)
