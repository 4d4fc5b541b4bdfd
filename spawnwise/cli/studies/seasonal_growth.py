"""`spawnwise study seasonal-growth`."""

from pathlib import Path

import click

from spawnwise.cli.options import Number, format_option, plot_option, seed_option
from spawnwise.cli.output import output_option, show


@click.command(
    "seasonal-growth", epilog="\b\nExample:\n  spawnwise study seasonal-growth --plot bias.png"
)
@click.option("--replicates", type=click.IntRange(1), default=40, help="Surveys at each C.")
@click.option(
    "--stand-in",
    type=click.Choice(["small", "small-winter", "large"]),
    multiple=True,
    help="A made-up species; may be repeated.  [default: all]",
)
@click.option(
    "--c",
    type=Number(0, 1),
    multiple=True,
    help="A strength of the season; may be repeated.  [default: 0, 0.2, ..., 1]",
)
@seed_option
@format_option
@output_option
@plot_option
def command(
    replicates: int,
    stand_in: tuple[str, ...],
    c: tuple[float, ...],
    seed: int,
    form: str,
    output: Path | None,
    plot: Path | None,
) -> None:
    """The bias from ignoring seasonal growth (Liu et al. 2021)."""
    from spawnwise.console import note
    from spawnwise.formats import to_table
    from spawnwise.studies.seasonal_growth import study_seasonal_growth

    table = study_seasonal_growth(replicates, stand_ins=stand_in, strengths=c, seed=seed)
    show(table, form, output, text=to_table(table.filter(regex="(?<!_se)$")))
    if replicates > 1:
        note(f"The biases in K have standard errors near {table['k_se'].median():.3f}.")
    if plot:
        from spawnwise.plots.seasonal_growth import plot_seasonal_growth

        plot_seasonal_growth(table).savefig(plot)
        note(f"Saved the plot to {plot}.")
