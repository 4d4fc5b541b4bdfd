"""Total mortality from a length-converted catch curve, checked and with its interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from models.aliases import Bools, Floats
from models.errors import InputError
from models.mortality import catch_curve


@dataclass(frozen=True, eq=False)
class CatchCurve:
    """The line `y = intercept - z x` through the `used` points, and Z's 95% interval.

    `sl50` and `sl95` are NaN when the rising limb does not show them.
    """

    edges: Floats
    x: Floats
    y: Floats
    used: Bools
    z: float
    se: float
    interval: tuple[float, float]
    intercept: float
    sl50: float
    sl95: float
    mean_length_z: float

    @property
    def span(self) -> tuple[float, float]:
        """The lengths in cm between which the line was fitted."""
        bins = np.flatnonzero(self.used)
        return float(self.edges[bins[0]]), float(self.edges[bins[-1] + 1])


def fit_line(
    edges: Floats,
    counts: Floats,
    linf: float,
    k: float,
    between: tuple[float | None, float | None] = (None, None),
) -> CatchCurve:
    """Fit the bins whose midpoints lie `between` two lengths. An end left out is chosen by rule."""
    x, y = catch_curve.points(edges, counts, linf, k)
    if np.isnan(y).all():
        raise InputError(
            f"No fish is in a bin under Linf ({linf:g} cm). Check that the lengths and Linf share "
            "a unit."
        )
    first, last = catch_curve.automatic_bins(edges, y, linf)
    mids = (edges[:-1] + edges[1:]) / 2
    if between[0] is not None:
        first = int(np.searchsorted(mids, between[0] - 1e-9))
    if between[1] is not None:
        last = int(np.searchsorted(mids, between[1] + 1e-9)) - 1
    z, se, intercept, points = catch_curve.regression(x, y, first, last)
    if points < catch_curve.FEWEST_POINTS:
        raise InputError(_too_few(points, edges[first], linf, between != (None, None)))
    if z <= 0:
        raise InputError(
            f"The catch curve rises from {edges[first]:g} to {edges[last + 1]:g} cm, so it gives "
            "no mortality. These fish may not be fully selected yet, Linf may be too low, or one "
            "year class may dominate. Check Linf, or start later with --from-length."
        )
    bins = np.arange(len(y))
    margin = float(stdtrit(points - 2, 0.975) * se)
    sl50, sl95 = catch_curve.selectivity(x, y, first, z, intercept, linf, k)
    return CatchCurve(
        edges,
        x,
        y,
        used=(bins >= first) & (bins <= last) & np.isfinite(y),
        z=z,
        se=se,
        interval=(z - margin, z + margin),
        intercept=intercept,
        sl50=sl50,
        sl95=sl95,
        mean_length_z=catch_curve.mean_length_z(edges, counts, linf, k, first),
    )


def z_at(line: CatchCurve, counts: Floats, linf: Floats, k: Floats) -> Floats:
    """Z from the line's bins under each other Linf and K. NaN where too few lie under Linf."""
    first, last = np.flatnonzero(line.used)[[0, -1]].tolist()
    curves = (
        catch_curve.points(line.edges, counts, *growth) for growth in zip(linf, k, strict=True)
    )
    return np.array([catch_curve.regression(x, y, first, last)[0] for x, y in curves])


def _too_few(points: int, start: float, linf: float, by_hand: bool) -> str:
    needs = f"a catch curve needs at least {catch_curve.FEWEST_POINTS}"
    if by_hand:
        return (
            f"The chosen lengths hold too few bins with fish under Linf ({points}), and {needs}. "
            "Widen --from-length and --to-length, which are in cm."
        )
    return (
        f"The catch curve keeps rising until {start:g} cm. That leaves too few bins with fish "
        f"({points}) between the peak and {catch_curve.LAST_OVER_LINF:g} Linf "
        f"({catch_curve.LAST_OVER_LINF * linf:.4g} cm); {needs}. The fish may not be fully "
        "selected yet, or may pile up near Linf as long-lived ones do. Check Linf, or choose the "
        "points with --from-length and --to-length."
    )
