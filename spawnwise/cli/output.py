"""`--output`, and how a command hands over its table."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spawnwise.cli.options import Decorator, NewFile

if TYPE_CHECKING:
    import pandas as pd

TABLE_FILES = (".csv", ".xlsx", ".json", ".parquet", ".txt")


class _Output(click.Option):
    """Refuses to put a table in place of a file that the same command reads or writes."""

    def handle_parse_result(
        self, ctx: click.Context, opts: Mapping[str, Any], args: list[str]
    ) -> tuple[Any, list[str]]:
        path, rest = super().handle_parse_result(ctx, opts, args)
        if isinstance(path, Path) and path.suffix.lower() in TABLE_FILES:
            others = [value for name, value in opts.items() if name != self.name]
            for word in _words(others):
                with suppress(OSError, ValueError):
                    if path.samefile(word):
                        text = f"This command also uses {word}, which would be lost."
                        raise click.BadParameter(f"{text} Give another name.", ctx, self)
        return path, rest


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _words(item)


def output_flag(*names: str, also: tuple[str, ...] = (), text: str = "") -> Decorator:
    """`--output` under further `names`. The command itself writes a file whose ending is `also`."""
    return click.option(
        "-o",
        "--output",
        *names,
        cls=_Output,
        type=NewFile(*also, *TABLE_FILES),
        help=f"Save the table as .csv, .xlsx, .json, .parquet or .txt. {text}".strip(),
    )


output_option = output_flag()


def show(
    table: "pd.DataFrame",
    form: str,
    output: Path | None = None,
    *,
    text: str | None = None,
    data: Any = None,
) -> None:
    """Print a result as `--format` says, and save it as `--output` does.

    `text` is what people read and `data` what JSON holds, where either is not just the table.
    """
    click.echo(_written(table, form, text, data), nl=False)
    if output:
        save(table, output, text=text, data=data)


def save(table: "pd.DataFrame", output: Path, *, text: str | None = None, data: Any = None) -> None:
    """Save a result in the format that the file's extension names, and say so."""
    from spawnwise.console import note
    from spawnwise.formats import write_table

    if form := {".txt": "table", ".json": "json"}.get(output.suffix.lower()):
        output.write_text(_written(table, form, text, data), encoding="utf-8")
    else:
        write_table(table, output)
    note(f"Saved the result to {output}.")


def _written(table: "pd.DataFrame", form: str, text: str | None, data: Any) -> str:
    from spawnwise.formats import to_json, to_text

    if form == "table" and text is not None:
        return text
    return to_json(data) if form == "json" and data is not None else to_text(table, form)
