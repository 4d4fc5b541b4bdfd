"""A fishery's calendar, and the monthly steps that follow from it."""

from collections.abc import Iterable, Mapping
from numbers import Integral

import numpy as np

from models.aliases import Floats
from models.curves import TWO_PI
from models.errors import InputError
from models.per_recruit.model import monthly_steps
from models.per_recruit.steps import Schedule

# Months from 1 to 12, or the share of each that counts.
Months = Iterable[int] | Mapping[int, float]


def _shares(months: Months, what: str) -> Floats:
    shares = np.zeros(12)
    given = months if isinstance(months, Mapping) else dict.fromkeys(months, 1.0)
    for month, share in given.items():
        if not isinstance(month, Integral) or not 1 <= int(month) <= 12:
            raise InputError(f"{month!r} is among the {what} months. Give months from 1 to 12.")
        if not 0 < share <= 1:
            raise InputError(f"The {what} share of month {month} is {share:g}. Give over 0 to 1.")
        shares[int(month) - 1] = share
    return shares


def seasonal_steps(
    max_age: int, closed: Months = (), spawning: Months = (), mature_month: int | None = None
) -> Schedule:
    """Monthly steps for a cohort that is born in the middle of the spawning season.

    With no season, cohorts are born in every month, so every age meets the year's mean closure.
    """
    open_share, spawns = 1.0 - _shares(closed, "closed"), _shares(spawning, "spawning")
    if spawns.min() == spawns.max():
        return monthly_steps(max_age, 1, [open_share.mean()] * 12, mature_month=mature_month)
    # The spawning month nearest to the circular mean, since seasons run over the new year.
    angles = np.exp(1j * TWO_PI * np.arange(12) / 12)
    nearness = np.round((angles.conj() * (spawns @ angles)).real, 9)
    born = int(np.where(spawns > 0, nearness, -np.inf).argmax()) + 1
    return monthly_steps(max_age, born + 1, list(open_share), list(spawns), mature_month)
