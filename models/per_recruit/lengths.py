"""Two landmarks on a growth curve: the age at a length, and the length of peak biomass."""

import math
from typing import Any

from models.compiled import formula
from models.curves import TWO_PI, age_at_length, growth_time

_AGE_TOLERANCE = 1e-10


@formula
def seasonal_age_at_length(
    length: float, linf: float, k: float, t0: float, c: float, ts: float
) -> float:
    """The inverse of Somers' curve, for one length under `linf`.

    Newton's steps are kept inside a shrinking bracket, since growth stops once a year at `c` = 1.
    """
    age = age_at_length(length, linf, k, t0)
    if c == 0.0:
        return age
    wanted, low, high = age - t0, age - c / math.pi, age + c / math.pi
    for _ in range(100):
        excess = growth_time(age, t0, c, ts) - wanted
        if excess > 0.0:
            high = age
        else:
            low = age
        step = excess / max(1.0 + c * math.cos(TWO_PI * (age - ts)), 1e-12)
        if abs(step) < _AGE_TOLERANCE:
            break
        age = age - step if low < age - step < high else (low + high) / 2
    return age


@formula
def optimal_length(linf: Any, m_over_k: Any, lw_b: Any) -> Any:
    """Lopt, the length at which an unfished cohort weighs most (Beverton 1992)."""
    return linf * lw_b / (lw_b + m_over_k)
