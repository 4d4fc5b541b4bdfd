"""Pieces of the readers' messages."""

import re
from collections.abc import Collection, Iterable

from spawnwise.formats import printable

_LONGEST = 60


def shown(text: object) -> str:
    """A user's text, short and safe for a terminal. Long names tend to differ at their ends."""
    text = str(text)
    return printable(text if len(text) <= _LONGEST else f"{text[:15]}...{text[18 - _LONGEST :]}")


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are. Shortening never makes two alike."""
    every = list(items)
    first = list(map(str, every[:most]))
    texts = list(map(shown, first))
    if len(set(texts)) < len(set(first)):
        texts = [printable(text[:300]) for text in first]
    return ", ".join(texts) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def letters(number: int) -> str:
    """A column's letters in a spreadsheet: 1 is A, and 27 is AA."""
    return letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """`1 row`, `2,000 rows`."""
    digits = f"{number:,.0f}" if number >= 10 else f"{number:.3g}"
    return f"{digits} {noun if number == 1 else plural or noun + 's'}"


def argument(text: object) -> str:
    """The text as it is typed after a flag."""
    text = printable(str(text)[:200])
    return text if all(c.isalnum() or c in "=._-" for c in text) else f'"{text}"'


def without_flags(message: str, usable: Collection[str] = ()) -> str:
    """A message about a second file, to which only the `usable` flags apply."""
    if others := [flag for flag in re.findall(r"(?<= )--[a-z-]+", message) if flag not in usable]:
        return f"{message} Here {others[0]} would apply to the lengths, so mend this file instead."
    return message
