"""Summaries of draws, as in Zhu et al. (2021)."""

import math
from dataclasses import dataclass

import numpy as np

from models.aliases import Bools, Floats


def hdi(draws: Floats, mass: float = 0.95) -> tuple[float, float]:
    """The highest-density interval: the narrowest window that holds `mass` of the finite draws."""
    ordered = np.sort(draws[np.isfinite(draws)])
    if not len(ordered):
        return math.nan, math.nan
    held = math.ceil(round(mass * len(ordered), 9))
    first = int((ordered[held - 1 :] - ordered[: len(ordered) - held + 1]).argmin())
    return float(ordered[first]), float(ordered[first + held - 1])


def inside_hdis(draws: Floats, mass: float = 0.95) -> Bools:
    """The rows in which every column lies inside its own HDI."""
    low, high = np.array([hdi(column, mass) for column in draws.T]).T
    return ((draws >= low) & (draws <= high)).all(axis=1)


@dataclass(frozen=True)
class Summary:
    """The draws in which a quantity is defined, and the number in which it is not."""

    mean: float
    sd: float
    median: float
    hdi_low: float
    hdi_high: float
    undefined: int


def summarise(draws: Floats) -> Summary:
    """Mean, SD, median and 95% HDI of the finite draws."""
    defined = draws[np.isfinite(draws)]
    undefined = len(draws) - len(defined)
    if not len(defined):
        return Summary(math.nan, math.nan, math.nan, math.nan, math.nan, undefined)
    middle = float(np.median(defined))
    return Summary(float(defined.mean()), float(defined.std()), middle, *hdi(defined), undefined)


def chance_above(f: float | Floats, reference: Floats) -> float:
    """The share of all draws in which `f` exceeds the reference. An undefined one never is."""
    return float(np.mean(f > reference))
