"""Years and dates, as people write them."""

import calendar
import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

from spawnwise.readers.cells.names import tokens
from spawnwise.readers.cells.words import narrow

FIRST_YEAR, LAST_YEAR = 1800, 2200
_MONTH_NAMES = (
    "january enero janeiro janvier januari",
    "february febrero fevereiro fevrier februari",
    "march marzo marco mars maret",
    "april abril avril",
    "may mayo maio mai mei",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout agustus agt ags",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre desember",
)
MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for letters in (3, 4, len(name))
    if name[:letters] != "jui"
}
CLOCK = r"[T ]+\d{1,2}:\d{2}.*$"
_IGNORED = re.compile(r"x|y|yr|year|ano|annee|tahun|de|of|st|nd|rd|th|er|[年月日]")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_SEASON = re.compile(r"(\d{4}) ?[/–-] ?(\d{2}|\d{4})")
_SPREADSHEET_DAYS = range(15_000, 80_000)
_SPREADSHEET_START = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class When:
    """A year, and the date as a decimal year if more than the year is known."""

    year: int
    date: float | None = None


def when_of(year: int, month: int, day: int = 15) -> When | None:
    """The date, if there is such a day. A month alone stands for its middle."""
    try:
        passed = datetime.date(year, month, day).timetuple().tm_yday - 1
    except (ValueError, OverflowError):
        return None
    return When(year, year + passed / (365 + calendar.isleap(year)))


def month_of(text: str) -> int | None:
    """A month's number, from its number or its name."""
    word = re.sub(r"\.0*$|月$", "", narrow(text))
    if re.fullmatch("[0-9]{1,2}", word):
        return int(word) if 1 <= int(word) <= 12 else None
    return MONTHS.get("".join(tokens(word)))


def parse_when(text: str, order: str = "dmy", serials: bool = False) -> When | None:
    """One year or date. `serials` admits a spreadsheet's day numbers."""
    if iso := _ISO.fullmatch(text):
        return _checked(*map(int, iso.groups()))
    text = re.sub(CLOCK, "", narrow(text[:60]))
    if re.fullmatch(r"(1[,. ]9|2[,. ]0)\d\d", text):  # A year in a spreadsheet's number format.
        return When(int(text[0] + text[2:]))
    if re.fullmatch(r"[Xx]?\d{4,8}([.,]\d*)?", text):
        return _from_number(text.lstrip("Xx").replace(",", "."), serials)
    if re.fullmatch(r"\d[.,]\d+[eE]\+?0?[34]", text):
        return _from_number(f"{float(text.replace(',', '.')):.10g}", serials)
    words = [word for word in tokens(text) if not _IGNORED.fullmatch(word)]
    digits = [word for word in words if word.isascii() and word.isdigit()]
    letters = [word for word in words if word not in digits]
    if letters in (["q"], ["t"]) and sorted(map(len, digits)) == [1, 4]:
        quarter, year = sorted(map(int, digits))
        return _checked(year, 3 * quarter - 1)
    if len(letters) == 1 and letters[0] in MONTHS and len(digits) in (1, 2):
        if len(digits) == 1 and len(digits[0]) < 4 and words[0] == digits[0] and order != "ymd":
            return None  # 15-Jan has a day, and no year.
        digits = digits[::-1] if len(digits[0]) == 4 or order == "ymd" else digits
        return _checked(_year(digits[-1]), MONTHS[letters[0]], *map(int, digits[:-1]))
    return None if letters else _from_parts(digits, order)


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if int(digits) < 50 else 1900)


def _checked(year: int, *month_and_day: int) -> When | None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    return when_of(year, *month_and_day) if month_and_day else When(year)


def _from_number(text: str, serials: bool) -> When | None:
    number = float(text)
    whole = int(number)
    if FIRST_YEAR <= whole <= LAST_YEAR:
        return When(whole, None if number == whole else number)
    if serials and whole in _SPREADSHEET_DAYS:
        day = _SPREADSHEET_START + datetime.timedelta(whole)
        return when_of(day.year, day.month, day.day)
    if number == whole and len(digits := str(whole)) in (6, 8) and serials:
        return _checked(int(digits[:4]), *map(int, filter(None, (digits[4:6], digits[6:]))))
    return None


def _from_parts(parts: list[str], order: str) -> When | None:
    if not 1 <= len(parts) <= 3:
        return None
    if len(parts[0]) == 4 or (len(parts) == 3 and order == "ymd"):
        return _checked(_year(parts[0]), *map(int, parts[1:]))
    if len(parts) == 2:
        return _checked(int(parts[1]), int(parts[0]))
    if len(parts) == 1:
        return None
    day, month = map(int, parts[1::-1] if order == "mdy" else parts[:2])
    return _checked(_year(parts[2]), month, day)


def is_when(text: str) -> bool:
    """Whether the text is a year or a date, in some reading."""
    return bool(parse_when(text) or parse_when(text, "mdy") or _season(text))


def _season(text: str) -> When | None:
    found = _SEASON.fullmatch(text)
    follows = found and int(found[2]) in (int(found[1]) + 1, (int(found[1]) + 1) % 100)
    return _checked(int(found[1])) if found and follows else None


@dataclass(frozen=True)
class Dates:
    """Parsed texts, None where one is no date.

    `doubt` is a text whose day and month could be swapped, if no other text settles the order.
    """

    values: list[When | None]
    doubt: str | None = None
    notes: tuple[str, ...] = ()


def parse_dates(texts: Sequence[str], order: str | None) -> Dates:
    """Years or dates that were all written in one order."""
    seasons = [_season(text) for text in texts]
    if texts and all(seasons) and (len(texts) > 1 or not parse_when(texts[0])):
        return Dates(seasons, notes=(f"A season such as {texts[0]} counts as its first year.",))
    # Among years, 20211 is a slip and not a spreadsheet's day number.
    serials = not any(re.fullmatch(r"(19|20)\d\d(\.0*)?", text) for text in texts)
    values = [parse_when(text, order or "dmy", serials) for text in texts]
    if order or not any(re.match(r"[Xx]?\d{1,2}\D+\d{1,2}\D+\d", text) for text in texts):
        return Dates(values)
    swapped = [parse_when(text, "mdy", serials) for text in texts]
    notes: tuple[str, ...] = ()
    if short := next((t for t in texts if re.fullmatch(r"(\d\d?\D){2}\d\d", t)), None):
        notes = (f"In {short}, the year was taken to come last. If not, give --date-order ymd.",)
    if values.count(None) != swapped.count(None):
        return Dates(min(values, swapped, key=lambda v: v.count(None)), notes=notes)
    # Nobody writes the month first between dots.
    pairs = zip(texts, values, swapped, strict=True)
    doubts = (text for text, a, b in pairs if a != b and not re.match(r"\d+\.", text))
    return Dates(values, next(doubts, None), notes)
