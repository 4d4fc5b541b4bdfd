"""How a sample and a threshold are written, in sentences and in plots alike."""

from collections.abc import Collection

from spawnwise.languages import ENGLISH, Language

MOST_PLACES = 6
# Smaller years only number the samples.
_FIRST_CALENDAR_YEAR = 1000


def dated(year: int) -> bool:
    """Whether a year is the calendar's. The reader gives an undated sample the year 1."""
    return year >= _FIRST_CALENDAR_YEAR


def sample_name(year: int, years: Collection[int] = ()) -> str:
    """What to call the sample of a year, given all the years that were sampled."""
    if dated(year):
        return str(year)
    return "the sample" if year == 1 and len(years) <= 1 else f"year {year}"


def threshold(level: float, language: Language = ENGLISH) -> str:
    """A limit or a target, with every decimal that it has."""
    exact = (places for places in range(2, MOST_PLACES) if round(level, places) == level)
    return language.number(level, next(exact, MOST_PLACES))
