"""The languages of the manager's sheet and of the page: their catalogues, numbers and dates.

The gettext catalogues beside this file are read as they stand, so a correction needs no build.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.messages.pofile import read_po
from babel.numbers import format_decimal, format_percent

from models.errors import InputError

NAMES = {
    "en": "English",
    "es": "Español",
    "pt": "Português",
    "fr": "Français",
    "id": "Bahasa Indonesia",
    "zh": "中文",
}


def N_(message: str) -> str:
    """Mark a message for the catalogues. `Language.say` translates it where it is used."""
    return message


@cache
def catalogue(code: str) -> dict[str, str]:
    """Each English message with its translation."""
    if code == "en":
        return {}
    with (Path(__file__).parent / f"{code}.po").open("rb") as file:
        return {
            str(m.id): str(m.string) for m in read_po(file) if m.id and m.string and not m.fuzzy
        }


@dataclass(frozen=True)
class Language:
    """One of `NAMES`, with the numbers and dates of a locale that may name a country."""

    locale: Locale

    @property
    def code(self) -> str:
        """Its key in `NAMES`."""
        return self.locale.language

    @property
    def tag(self) -> str:
        """Its name in HTML. The Chinese is in simplified characters, wherever it is read."""
        return "zh-Hans" if self.code == "zh" else self.code

    def say(self, message: str, **values: Any) -> str:
        """A message in this language, with the values in place of their `{names}`."""
        translated = catalogue(self.code).get(message, message)
        return translated.format(**values) if values else translated

    def sentences(self, *parts: str) -> str:
        """Sentences run together. Chinese puts no space between them."""
        return ("" if self.code == "zh" else " ").join(filter(None, parts))

    def number(self, value: float, places: int = 2) -> str:
        """A number with just so many decimals."""
        pattern = f"#,##0.{'0' * places}".rstrip(".")
        return format_decimal(round(float(value), places), pattern, self.locale)

    def percent(self, share: float, places: int = 0) -> str:
        """A share as a percentage, with up to so many decimals."""
        rounded = round(float(share), places + 2)
        return format_percent(rounded, locale=self.locale, decimal_quantization=False)

    def date(self, day: date) -> str:
        """A date, with its month in words."""
        return format_date(day, "long", self.locale)


ENGLISH = Language(Locale("en"))


def language_for(code: str) -> Language:
    """The language of a code such as `es`, or `es-MX` for that country's numbers."""
    if found := _known(code):
        return found
    listed = ", ".join(f"{key} ({name})" for key, name in NAMES.items())
    raise InputError(f"There is no language {str(code)[:40]!r}. Choose one of: {listed}.")


def preferred(header: str) -> Language:
    """The best language that a browser's Accept-Language header asks for, or else English."""
    wishes = []
    for part in header[:500].split(","):
        code, _, weight = part.partition(";")
        with suppress(ValueError):
            wishes.append((float(weight.strip().removeprefix("q=") or 1), code))
    codes = (code for weight, code in sorted(wishes, key=lambda wish: -wish[0]) if weight > 0)
    return next(filter(None, map(_known, codes)), ENGLISH)


def _known(code: str) -> Language | None:
    parts = str(code).strip().replace("_", "-").split("-")
    if (base := parts[0].lower()) not in NAMES:
        return None
    if base != "en" and all(part.isalnum() for part in parts):
        with suppress(ValueError, UnknownLocaleError):
            return Language(Locale.parse("_".join(parts)))
    return Language(Locale(base))
