"""The curves of fish biology, each written once.

Each takes scalars or broadcasting arrays, from Python or from inside a kernel.
Lengths are in cm and ages in years.
"""

from typing import Any

import numpy as np

from models.compiled import formula

LN19 = float(np.log(19.0))
TWO_PI = 2.0 * np.pi


@formula
def ogive(length: Any, at50: Any, at95: Any) -> Any:
    """The logistic curve that is 0.5 at `at50` and 0.95 at `at95`."""
    return 1.0 / (1.0 + np.exp(np.minimum(-LN19 * (length - at50) / (at95 - at50), 700.0)))


@formula
def half_normal(distance: Any, width: Any) -> Any:
    """1 up to a distance of zero, then falling to 0.05 at `width`: one limb of a domed gear."""
    return np.exp(np.log(0.05) * (np.maximum(distance, 0.0) / width) ** 2)


@formula
def growth_time(age: Any, t0: Any, c: Any, ts: Any) -> Any:
    """Years of growth since `t0`, when growth swings by `c` and peaks at `ts` (Somers 1988)."""
    return age - t0 + c / TWO_PI * (np.sin(TWO_PI * (age - ts)) - np.sin(TWO_PI * (t0 - ts)))


@formula
def length_at_age(age: Any, linf: Any, k: Any, t0: Any, c: Any = 0.0, ts: Any = 0.0) -> Any:
    """Somers' seasonal growth curve; von Bertalanffy's when `c` is 0."""
    return np.maximum(0.0, linf * (1.0 - np.exp(-k * growth_time(age, t0, c, ts))))


@formula
def age_at_length(length: Any, linf: Any, k: Any, t0: Any) -> Any:
    """The inverse of von Bertalanffy's curve, for lengths under `linf`."""
    return t0 - np.log(1.0 - length / linf) / k


@formula
def weight_at_length(length: Any, lw_a: Any, lw_b: Any) -> Any:
    """The length-weight relation."""
    return lw_a * length**lw_b


@formula
def beverton_holt(depletion: Any, steepness: Any) -> Any:
    """Recruits as a share of unfished, from spawners as a share of unfished."""
    return 4.0 * steepness * depletion / (1.0 - steepness + depletion * (5.0 * steepness - 1.0))


@formula
def caught_share(fishing: Any, total: Any) -> Any:
    """Baranov's equation: the share caught over a step with these fishing and total mortalities."""
    return fishing / total * (1.0 - np.exp(-total))


@formula
def lifespan(m: Any) -> Any:
    """The whole age by which 99% of unfished recruits have died."""
    return np.ceil(-np.log(0.01) / m)
