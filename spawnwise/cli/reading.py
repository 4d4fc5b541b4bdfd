"""The reader's flags, for every command that takes lengths or another table."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from spawnwise.readers import Lengths


def _choice(choices: str, text: str, **more: Any) -> dict[str, Any]:
    return {"type": click.Choice(choices.split(), case_sensitive=False), "help": text, **more}


def _column(text: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": text}


_FLAGS: dict[str, dict[str, Any]] = {
    "by": _column("Treat each value of this column as a stock of its own."),
    "where": {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "Keep only these rows. May be repeated; also takes != >= and <=.",
    },
    "unit": _choice("cm mm in", "The lengths' unit.  [default: as in the header, else cm]"),
    "bins": _choice("mid lower", "Whether a bin's label is its midpoint or its lower edge."),
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet, by name or number; or all."},
    "sample_size": {
        "type": click.IntRange(1),
        "metavar": "N",
        "help": "Fish really measured in each year, if the counts are raised.",
    },
    "layout": _choice(
        "fish long bins-down bins-across fish-columns dlmtool",
        "Overrule the guess: fish, long, bins-down, bins-across, fish-columns or dlmtool.",
        metavar="LAYOUT",
    ),
    "length_column": _column("The column of lengths, by name or number."),
    "count_column": _column("The column of counts, or none."),
    "year_column": _column("The column of years or dates."),
    "raising_column": _column("The column of raising factors, or none."),
    "sex_column": _column("The column of sexes, or none."),
    "sex_codes": {"metavar": "CODES", "help": "What its codes mean, such as female=2,male=1."},
    "fleet_column": _column("The column of fleets or gears, or none."),
    "length_type": _choice("total fork standard", "The kind of length in the file."),
    "header_row": {
        "type": click.IntRange(0),
        "metavar": "N",
        "help": "The header's row, or 0 if there is none.",
    },
    "date_order": _choice("dmy mdy ymd", "The order of day, month and year."),
    "decimal": _choice("point comma", "The decimal mark."),
    "delimiter": _choice(
        "comma semicolon tab space pipe",
        "What separates the cells: comma, semicolon, tab, space or pipe.",
        metavar="NAME",
    ),
    "encoding": {"metavar": "NAME", "help": "The text's code page, such as cp1252 or gbk."},
}
_OF_ANY_TABLE = "where unit sheet length_column header_row date_order decimal delimiter encoding"


def _add(command: Callable[..., Any], names: Iterable[str]) -> Callable[..., Any]:
    for name in reversed(list(names)):
        command = click.option(f"--{name.replace('_', '-')}", **_FLAGS[name])(command)
    return command


def reader_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reader's flags. The command gets them as `reading`, keywords for `read_lengths`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(name) for name in _FLAGS}
        reading = {name: value for name, value in given.items() if value not in (None, ())}
        return command(*arguments, reading=reading, **keywords)

    return _add(gather, _FLAGS)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that apply to any table, each as a keyword for `read_table`."""
    return _add(command, _OF_ANY_TABLE.split())


def read_and_tell(files: Sequence[str] | str, reading: Mapping[str, Any]) -> "Lengths":
    """Read the files, and say on standard error what was understood."""
    from spawnwise.console import note
    from spawnwise.readers import read_lengths

    lengths = read_lengths(files, **reading)
    for line in (lengths.summary, *lengths.notes):
        note(line)
    return lengths
