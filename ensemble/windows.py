"""The data around each year that is scored, as arrays."""

from dataclasses import dataclass

import numpy as np

from models.aliases import Bools, Floats, Ints
from models.member import StockData
from models.records import HISTORY, OLDEST_RECORD, Records, on_years

# Lengths are seen over this many years up to the one scored. Hindsight sees as many after it.
YEARS = 20
# A stated trend in effort is of the ten years up to the last sample.
TREND_YEARS = 10


@dataclass(frozen=True, eq=False)
class Windows:
    """Rows to score. Every series ends `YEARS` after the year scored, and is empty where unseen.

    `counts` is by row, year and bin, and `fish` by row and year. `open_from` is each row's open
    bin, or the number of bins if it has none.
    """

    edges: Floats
    counts: Floats
    fish: Floats
    open_from: Ints
    records: Records


def cut(whole: Windows, stock: Ints, ago: Ints, hindsight: Bools, years: int = YEARS) -> Windows:
    """Rows for some stocks, each `ago` years before the end of `whole`, whose series end together.

    Lengths are seen for `years` up to the one scored.
    """

    def around(series: Floats, before: int, empty: float) -> Floats:
        offset = np.arange(1 - before, YEARS + 1)
        at = series.shape[1] - 1 - ago[:, None] + offset
        seen = (at >= 0) & (at < series.shape[1]) & ((offset <= 0) | hindsight[:, None])
        taken = series[stock[:, None], at.clip(0, series.shape[1] - 1)]
        taken[~seen] = empty
        return taken

    counts, fish = (around(series, YEARS, 0.0) for series in (whole.counts, whole.fish))
    counts[:, : YEARS - years], fish[:, : YEARS - years] = 0.0, 0.0
    kept, history = whole.records, max(HISTORY, whole.records.catch.shape[1])
    last_sample = (whole.fish[stock, ::-1] > 0).argmax(axis=1)
    records = Records(
        catch=around(kept.catch, history, np.nan),
        index=around(kept.index, history, np.nan),
        effort=around(kept.effort, history, np.nan),
        effort_trend=np.where(ago - last_sample < TREND_YEARS, kept.effort_trend[stock], ""),
        from_start=kept.from_start[stock],
    )
    return Windows(whole.edges, counts, fish, whole.open_from[stock], records)


def windows_of(
    data: StockData, fish: Floats, scored: Ints, hindsight: bool, years: int = YEARS
) -> Windows:
    """A row for each year in `scored`. `fish` is the number credited to each sample.

    Records of the years after the last sample are not seen.
    """
    lengths, series = data.lengths, (data.catch, data.index, data.effort)
    end = lengths.years[-1]
    sampled = np.arange(scored[0] - YEARS, end + 1)
    row = np.searchsorted(lengths.years, sampled).clip(max=len(lengths.years) - 1)
    present = lengths.years[row] == sampled
    first = min([scored[0], *(year for one in series for year in one)])
    recorded = np.arange(max(first, scored[0] - OLDEST_RECORD), end + 1)
    catch, index, effort = (on_years(one, recorded)[None] for one in series)
    stated = np.array([data.effort_trend or ""]), np.array([data.catch_from_start])
    whole = Windows(
        edges=lengths.edges,
        counts=(lengths.counts[row] * present[:, None])[None],
        fish=(fish[row] * present)[None],
        open_from=np.array([lengths.counts.shape[1] - lengths.open_last]),
        records=Records(catch, index, effort, *stated),
    )
    rows = np.zeros(len(scored), np.int64)
    return cut(whole, rows, end - scored, np.full(len(scored), hindsight), years)
