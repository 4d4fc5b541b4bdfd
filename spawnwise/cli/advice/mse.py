"""`spawnwise mse`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli.options import (
    SHARE,
    NewFile,
    Number,
    format_option,
    limit_option,
    plot_option,
    seed_option,
    species_option,
    target_option,
)
from spawnwise.cli.output import TABLE_FILES, output_option, show

_RULE_HELP = (
    "no-change, minlenLopt1, EtargetLopt, slotlim, lbspr, ensemble, or your own as "
    "FILE.py:FUNCTION. Repeat it for more.  [default: the six built in]"
)
_KEY = (
    "safe, low_b, high_f, low_b_high_f: the shares of all years by B against BMSY and F against "
    "FMSY.\nrelative_yield: the last 5 years' catch over that of the best constant F. "
    "p_...: risks in the last 10 years.\n± is the Monte Carlo standard error. It halves with four "
    "times the --replicates."
)
_RANGE: dict[str, Any] = {"nargs": 2, "metavar": "LOW HIGH"}


@click.command(
    "mse",
    epilog="\b\nExample:\n  spawnwise mse --species hake.toml --spr 0.15 0.3 --plot rules.png",
)
@species_option()
@click.option("--rule", "rules", metavar="RULE", multiple=True, help=_RULE_HELP)
@click.option("--replicates", type=click.IntRange(1), default=200, help="Stocks to simulate.")
@click.option("--years", type=click.IntRange(1, 200), default=30, help="Years under the rule.")
@click.option("--interval", type=click.IntRange(1, 20), default=3, help="Years between advice.")
@click.option("--fish", type=click.IntRange(20, 100_000), default=500, help="Fish measured a year.")
@click.option("--spr", type=SHARE, default=(0.15, 0.6), help="The SPR at the start.", **_RANGE)
@click.option(
    "--steepness", type=Number(0.25, 1), default=(0.6, 0.95), help="Of recruitment.", **_RANGE
)
@click.option("--effort-error", type=Number(0, 1), default=0.2, help="SD of ln(F / advised F).")
@click.option("--size-error", type=Number(0, 1), default=0.05, help="The same for size limits.")
@click.option("--true-species", metavar="SPECIES", help="The truth, if the rules are misinformed.")
@click.option("--model", metavar="NAME", help="The ensemble's model.  [default: the champion]")
@click.option("--trajectories", type=NewFile(*TABLE_FILES), help="Save each year's medians.")
@target_option
@limit_option
@click.option("--risk", type=SHARE, default=0.1, help="The P(SPR < limit) that steering accepts.")
@seed_option
@plot_option
@format_option
@output_option
def command(
    species: str,
    rules: tuple[str, ...],
    trajectories: Path | None,
    plot: Path | None,
    form: str,
    output: Path | None,
    **options: Any,
) -> None:
    """Try harvest rules in a closed loop, and compare yield with risk."""
    from simulators.harvest.fisheries import Conditions
    from spawnwise.advice.harvest import BUILT_IN, evaluate_rules
    from spawnwise.advice.rule_files import rule_named
    from spawnwise.console import note
    from spawnwise.formats import write_table

    conditions = Conditions(
        **{key: options.pop(key) for key in vars(Conditions()) if key in options}
    )
    chosen = [rule_named(rule) for rule in rules] or BUILT_IN
    result = evaluate_rules(species, chosen, conditions=conditions, **options)
    show(result.table, form, output, text=result.summary(), data=result.to_dict())
    if form == "table":
        note(_KEY)
    if trajectories:
        write_table(result.trajectories, trajectories)
    if plot:
        result.plot().savefig(plot)
