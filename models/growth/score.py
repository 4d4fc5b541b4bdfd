"""ELEFAN's score: how much of the restructured peaks a set of cohort curves passes through."""

from typing import Any

import numpy as np

from models.aliases import Floats, Ints
from models.compiled import formula, kernel
from models.curves import growth_time
from models.growth.restructuring import NO_PEAK, Restructured


def explained(
    samples: Restructured, curves: Floats, max_age: float | None = None, flagging: bool = True
) -> Floats:
    """ESP/ASP for each row of `curves`: Linf, K, t_anchor, C and ts, on the calendar's clock.

    Cohorts live for `max_age` years, by default until they reach 0.95 Linf. With `flagging`, a
    peak counts once however many cohorts cross it, and a trough counts for each of them.
    """
    rows = np.ascontiguousarray(curves, dtype=float).reshape(-1, 5)
    cells = samples.scores, samples.peaks, samples.heights
    esp = _esp(rows, samples.edges, samples.times, *cells, float(max_age or 0), flagging)
    return esp / (samples.asp or np.inf)


def rn(explained_share: Any) -> Any:
    """The goodness of fit that ELEFAN reports: 1 at best, and 0.1 when nothing is explained."""
    return 10.0**explained_share / 10.0


@formula
def cohort_lifespan(k: Any) -> Any:
    """The whole age by which a cohort has reached 0.95 Linf."""
    return np.ceil(-np.log(0.05) / k)


@kernel
def _esp(
    curves: Floats,
    edges: Floats,
    times: Floats,
    scores: Floats,
    peaks: Ints,
    heights: Floats,
    max_age: float,
    flagging: bool,
) -> Floats:
    totals = np.zeros(len(curves))
    # Measured from the top, since the first bin may be cut off at zero.
    per_cm = 1.0 / (edges[-1] - edges[-2])
    origin = edges[-1] - (len(edges) - 1) / per_cm
    for row in range(len(curves)):
        linf, k, anchor, c, ts = curves[row]
        oldest = max_age or cohort_lifespan(k)
        yearly, total = np.exp(-k), 0.0
        for s in range(len(times)):
            age = np.floor(anchor - times[s]) + 1.0 - (anchor - times[s])
            grown = growth_time(anchor + age, anchor, c, ts) if c else age
            # The season repeats, so each older cohort's gap to Linf is a fixed share of the last.
            gap = linf * np.exp(-k * grown)
            last_bin, last_peak, counted = -1, NO_PEAK, 0.0
            while age <= oldest and linf - gap < edges[-1]:
                if linf - gap >= edges[0]:
                    j = min(int((linf - gap - origin) * per_cm), len(edges) - 2)
                    score, peak = scores[s, j], peaks[s, j]
                    # Lengths ascend, so repeated hits on a bin or a peak follow one another.
                    if not flagging:
                        total += score if j != last_bin else 0.0
                    elif peak != NO_PEAK and peak == last_peak:
                        total += heights[peak] - counted
                        counted = heights[peak]
                    else:
                        total += score
                        counted = score
                    last_bin, last_peak = j, peak
                gap *= yearly
                age += 1.0
        totals[row] = total
    return totals
