"""Pieces of the readers' messages."""

from collections.abc import Iterable

from spawnwise.formats import printable


def shown(text: object) -> str:
    """A user's text, short and safe for a terminal."""
    text = printable(str(text)[:200])
    return text if len(text) <= 40 else text[:37] + "..."


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(shown, every[:most])) + more


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """`1 row`, `2,000 rows`."""
    digits = f"{number:,.0f}" if number >= 10 else f"{number:.3g}"
    return f"{digits} {noun if number == 1 else plural or noun + 's'}"


def argument(text: object) -> str:
    """The text as it is typed after a flag."""
    text = printable(str(text)[:200])
    return text if all(c.isalnum() or c in "=._-" for c in text) else f'"{text}"'
