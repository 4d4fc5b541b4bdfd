"""`spawnwise predict`."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spawnwise.cli import options
from spawnwise.cli.reading import reader_options

if TYPE_CHECKING:
    from spawnwise.status.assessment import Assessment

_EXAMPLES = """\b
Examples:
  spawnwise predict lengths.csv --species hake.toml --report hake.html
  spawnwise predict --example"""


@click.command("predict", epilog=_EXAMPLES)
@click.argument("files", metavar="LENGTHS...", nargs=-1)
@options.species_option(required=False)
@click.option("--model", metavar="NAME[@ALIAS|/VERSION]", help="Use this registered model.")
@click.option("--example", is_flag=True, help="Score our example survey, which is simulated.")
@options.catch_option
@options.index_option
@options.sample_option
@options.limit_option
@options.target_option
@click.option("--report", type=options.NewFile(".html", ".htm"), help="Also write a report.")
@options.format_option
@reader_options
@options.workers_option
@options.scheduler_option
def command(
    files: tuple[str, ...],
    example: bool,
    report: Path | None,
    form: str,
    reading: dict[str, Any],
    **given: Any,
) -> None:
    """SPR by year, with a 90% interval and a status.

    The first run for a species trains its model, which takes a minute or two. The exit status is 3
    if some groups could not be scored.
    """
    if example == bool(files):
        raise click.UsageError("Give a file of lengths, or else --example.")
    from spawnwise.console import note
    from spawnwise.example import LENGTHS, NOTICE, SPECIES
    from spawnwise.formats import to_text
    from spawnwise.status.assessment import assess, tell

    if example:
        note(NOTICE)
        files, given["species"] = (str(LENGTHS),), given["species"] or SPECIES
    assessment = assess(list(files), **given, **reading)
    tell(assessment)
    click.echo(
        _for_people(assessment) if form == "table" else to_text(assessment.table, form), nl=False
    )
    if report:
        from spawnwise.report import render_report

        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        typed = join(["spawnwise", *sys.argv[1:]])
        report.write_text(render_report(assessment, typed), encoding="utf-8")
        note(f"Wrote the report to {report}.")
    if assessment.failures:
        sys.exit(options.SOME_FAILED)


def _for_people(assessment: "Assessment") -> str:
    from spawnwise.formats import to_table
    from spawnwise.status.wording import chance, finding

    table, limit = assessment.table, assessment.limit
    scored = table["spr"].notna()
    interval = [f"{a:.2f} to {b:.2f}" for a, b in table[["spr_low", "spr_high"]].to_numpy()]
    shown = table.loc[:, :"fish"].assign(fish=table["fish"].round().astype("Int64"), SPR=table.spr)
    shown["90% interval"] = table["status"].where(~scored, interval).where(scored)
    shown[f"P(SPR < {limit:g})"] = table["p_below_limit"].map(chance).where(scored)
    shown[["status", "warnings"]] = table[["status", "warnings"]]
    if (shown["warnings"] == "").all():
        del shown["warnings"]
    latest = [stock.rows.iloc[-1] for stock in assessment.stocks]
    if len(latest) == 1:
        sentence = finding(latest[0], limit, assessment.target)
    else:
        counts = [(s, sum(row["status"] == s for row in latest)) for s in _STATUSES]
        listed = ", ".join(f"{n:,} {'is' if n == 1 else 'are'} {s}" for s, n in counts if n)
        sentence = f"Of {len(latest):,} stocks in their latest years, {listed}."
    models = sorted({stock.model.label for stock in assessment.stocks})
    samples = " and the ".join(sorted({stock.species.sample for stock in assessment.stocks}))
    footer = f"Model: {', '.join(models)}. Lengths taken to come from the {samples}."
    return f"{to_table(shown, decimals=2)}\n{footer}\n{sentence}\n"


_STATUSES = ("below limit", "below target", "uncertain", "above target")
