"""A row of numbers for each year that is scored: its lengths, its records, and what is stated."""

import numpy as np

from ensemble.summaries.lately import LATELY_NAMES, summarise_lately
from ensemble.summaries.lengths import FURTHER_NAMES, LENGTH_NAMES, summarise_lengths
from ensemble.summaries.records import (
    BRIEF_NAMES,
    CATCH_NAMES,
    EFFORT_NAMES,
    INDEX_NAMES,
    TREND_NAMES,
    brief,
    summarise_records,
)
from ensemble.summaries.statements import STATED_NAMES, summarise_statements
from ensemble.windows import YEARS, Windows
from models.aliases import Floats, Ints
from models.species import Species

NAMES_OF_FORMAT_1 = LENGTH_NAMES + BRIEF_NAMES
NAMES = (
    *NAMES_OF_FORMAT_1,
    *FURTHER_NAMES,
    *LATELY_NAMES,
    *CATCH_NAMES,
    *INDEX_NAMES,
    *EFFORT_NAMES,
    *TREND_NAMES,
    *STATED_NAMES,
)
# The network sees neither single years' lengths nor fine shapes. In real stocks, both mislead.
NETWORK_NAMES = (
    *("pooled_log_fish", "pooled_samples", "open_share", "median_swing", "bin_width"),
    *NAMES[len(NAMES_OF_FORMAT_1) :],
)
# The summaries that each record gives. Setting them to zero takes the record away.
RECORDS = {
    "catch": CATCH_NAMES,
    "index": INDEX_NAMES,
    "effort": EFFORT_NAMES,
    "effort_trend": TREND_NAMES,
}
_PLACES = {name: place for place, name in enumerate(NAMES)}


def columns(*names: str) -> Ints:
    """The places of these summaries in a row."""
    return np.array([_PLACES[name] for name in names], np.int64)


def summarise(windows: Windows, species: Species, years: int = YEARS) -> Floats:
    """A row of `NAMES` for each row."""
    records = windows.records
    lengths, further = summarise_lengths(windows, species.linf)
    return np.hstack(
        [
            lengths,
            brief(records.catch, years),
            brief(records.index, years),
            further,
            summarise_lately(windows, species),
            summarise_records(records, species.m),
            np.tile(summarise_statements(species), (len(lengths), 1)),
        ]
    )


def summarise_as_format_1(windows: Windows, species: Species, years: int = YEARS) -> Floats:
    """A row of `NAMES_OF_FORMAT_1` for each row."""
    lengths, records = summarise_lengths(windows, species.linf)[0], windows.records
    return np.hstack([lengths, brief(records.catch, years), brief(records.index, years)])
