"""`spawnwise study zhu2021`."""

from pathlib import Path

import click

from spawnwise.cli.options import format_option, seed_option
from spawnwise.cli.output import output_option, show

_TITLES = {
    "groups": "The five groups (the paper's Tables 2 and 3)",
    "variance": "The SD of each reference point when all of life history varies, or one block",
    "maximum age": "The effect of maximum age",
}


@click.command("zhu2021", epilog="\b\nExample:\n  spawnwise study zhu2021 --draws 500")
@click.option(
    "--draws", type=click.IntRange(20), default=2000, help="Life histories in each group."
)
@seed_option
@format_option
@output_option
def command(draws: int, seed: int, form: str, output: Path | None) -> None:
    """Per-recruit reference points under uncertain life history."""
    from spawnwise.console import note
    from spawnwise.formats import to_table
    from spawnwise.studies.zhu2021 import study_zhu2021

    table = study_zhu2021(draws, seed)
    text = ""
    for part, rows in table.groupby("part", sort=False):
        shown = rows.drop(columns="part").dropna(axis="columns", how="all")
        text += f"{_TITLES[part]}\n{to_table(shown)}\n"
    show(table, form, output, text=text)
    for line in table.attrs["notes"]:
        note(line)
