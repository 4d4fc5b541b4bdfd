"""`spawnwise predict`."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spawnwise.cli import options
from spawnwise.cli.output import output_option, show
from spawnwise.cli.reading import reader_options
from spawnwise.options.scoring import HISTORY, LANGUAGE, SCORING

if TYPE_CHECKING:
    from spawnwise.status.assessment import Assessment

_MOST_MODELS = 5
_EXAMPLES = """\b
Examples:
  spawnwise predict lengths.csv --species hake.toml --report hake.html
  spawnwise predict lengths.csv --species hake.toml --catch catch.csv --effort rising
  spawnwise predict --example"""


@click.command("predict", epilog=_EXAMPLES)
@click.argument("files", metavar="LENGTHS...", nargs=-1)
@options.species_option(required=False)
@click.option("--example", is_flag=True, help="Score our example survey, which is simulated.")
@options.flags(*HISTORY.values(), *SCORING.values())
@click.option("--report", type=options.NewFile(".html", ".htm"), help="Also write a report.")
@options.flags(LANGUAGE)
@options.format_option
@output_option
@reader_options
@options.workers_option
@options.scheduler_option
def command(
    files: tuple[str, ...],
    example: bool,
    report: Path | None,
    language: str | None,
    form: str,
    output: Path | None,
    reading: dict[str, Any],
    **given: Any,
) -> None:
    """SPR by year, with a 90% interval and a status.

    The shipped model answers for nearly any species, with no training. The exit status is 3 if
    some groups could not be scored.
    """
    if example == bool(files):
        raise click.UsageError("Give a file of lengths, or else --example.")
    if language and not report:
        raise click.UsageError("--language is the report's. Add --report FILE.html.")
    from spawnwise.console import note
    from spawnwise.example import LENGTHS, NOTICE, SPECIES
    from spawnwise.status.assessment import assess, tell

    if language:
        from spawnwise.languages import language_for

        language_for(language)
    if example:
        note(NOTICE)
        files, given["species"] = (str(LENGTHS),), given["species"] or SPECIES
    assessment = assess(list(files), **given, **reading)
    tell(assessment)
    for_people = form == "table" or (output and output.suffix.lower() == ".txt")
    show(assessment.table, form, output, text=_for_people(assessment) if for_people else None)
    if report:
        from spawnwise.report import render_report

        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        typed = join(["spawnwise", *sys.argv[1:]])
        html = render_report(assessment, typed, language=language or "en")
        report.write_text(html, encoding="utf-8")
        note(f"Wrote the report to {report}.")
    if assessment.failures:
        sys.exit(options.SOME_FAILED)


def _for_people(assessment: "Assessment") -> str:
    from spawnwise.formats import to_table
    from spawnwise.languages.naming import sample_name
    from spawnwise.status.settling import closing
    from spawnwise.status.wording import chance, figure

    table, limit, target = assessment.table, assessment.limit, assessment.target
    scored = table["spr"].notna()
    spr, low, high = (
        table[name].map(lambda value: figure(value, limit, target), na_action="ignore")
        for name in ("spr", "spr_low", "spr_high")
    )
    shown = table.loc[:, :"fish"].assign(fish=table["fish"].round().astype("Int64"), SPR=spr)
    if set(table["year"].dropna()) == {1}:
        shown["year"] = table["year"].map(sample_name, na_action="ignore")
    shown["90% interval"] = low + " to " + high
    shown[f"P(SPR < {limit:g})"] = table["p_below_limit"].map(chance).where(scored)
    shown[["status", "warnings"]] = table[["status", "warnings"]]
    if (shown["warnings"] == "").all():
        del shown["warnings"]
    latest = [stock.rows.iloc[-1] for stock in assessment.stocks]
    if len(latest) == 1:
        sentence = closing(assessment.stocks[0], limit, target)
    else:
        counts = [(s, sum(row["status"] == s for row in latest)) for s in _STATUSES]
        listed = ", ".join(f"{n:,} {'is' if n == 1 else 'are'} {s}" for s, n in counts if n)
        sentence = f"Of {len(latest):,} stocks in their latest years, {listed}."
    models = sorted({stock.model.label for stock in assessment.stocks})
    named = ", ".join(models) if len(models) <= _MOST_MODELS else "one for each species"
    samples = " and the ".join(sorted({stock.species.sample for stock in assessment.stocks}))
    footer = f"Model: {named}. Lengths taken to come from the {samples}."
    if not any(stock.sees_change for stock in assessment.stocks):
        footer += "\nLengths alone cannot show a recent change in fishing."
    return f"{to_table(shown, decimals=2)}\n{footer}\n{sentence}\n"


_STATUSES = ("below limit", "below target", "uncertain", "above target")
