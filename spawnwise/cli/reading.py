"""The reader's flags, for every command that takes lengths or another table."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from spawnwise.cli.options import flags
from spawnwise.options.reading import OF_ANY_TABLE, READING

if TYPE_CHECKING:
    from spawnwise.readers import Lengths


def reader_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reader's flags. The command gets them as `reading`, keywords for `read_lengths`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(name) for name in READING}
        reading = {name: value for name, value in given.items() if value not in (None, ())}
        return command(*arguments, reading=reading, **keywords)

    return flags(*READING.values())(gather)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that apply to any table, each as a keyword for `read_table`."""
    return flags(*(READING[name] for name in OF_ANY_TABLE))(command)


def read_and_tell(files: Sequence[str] | str, reading: Mapping[str, Any]) -> "Lengths":
    """Read the files, and say on standard error what was understood."""
    from spawnwise.console import note
    from spawnwise.readers import read_lengths

    lengths = read_lengths(files, **reading)
    for line in (lengths.summary, *lengths.notes):
        note(line)
    return lengths
