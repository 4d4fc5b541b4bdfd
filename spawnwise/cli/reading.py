"""The reader's flags, for every command that takes lengths."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from spawnwise.readers import Lengths

_FLAGS: dict[str, dict[str, Any]] = {
    "by": {"metavar": "COLUMN", "help": "Treat each value of this column as a stock of its own."},
    "where": {"metavar": "COLUMN=VALUE", "multiple": True, "help": "Keep only these rows."},
    "unit": {"type": click.Choice(["cm", "mm", "in"]), "help": "The unit of the lengths."},
    "bins": {"type": click.Choice(["mid", "lower"]), "help": "What a bin's label marks."},
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet."},
    "sample_size": {"type": click.IntRange(1), "help": "Fish really measured in each year."},
}


def reader_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reader's flags. The command gets them as `reading`, keywords for `read_lengths`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(name) for name in _FLAGS}
        reading = {name: value for name, value in given.items() if value not in (None, ())}
        return command(*arguments, reading=reading, **keywords)

    for name, settings in reversed(_FLAGS.items()):
        click.option(f"--{name.replace('_', '-')}", **settings)(gather)
    return gather


def read_and_tell(files: Sequence[str] | str, reading: Mapping[str, Any]) -> "Lengths":
    """Read the files, and say on standard error what was understood."""
    from spawnwise.console import note
    from spawnwise.readers import read_lengths

    lengths = read_lengths(files, **reading)
    for line in (lengths.summary, *lengths.notes):
        note(line)
    return lengths
