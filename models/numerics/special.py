"""Special functions."""

import math

import numpy as np

from models.aliases import Floats
from models.compiled import formula, kernel

# The asymptotic series below are good to about 1e-11 from here on.
_ASYMPTOTIC = 7.0
HALF_LN_TWO_PI = 0.5 * math.log(2.0 * math.pi)
_TABLE_REACH, _TABLE_STEPS = 5.0, 2000
_NORMAL_CDF = np.array(
    [math.erfc(-z / math.sqrt(2)) / 2 for z in np.linspace(-1, 1, _TABLE_STEPS + 1) * _TABLE_REACH]
)


@kernel
def log_gamma_derivatives(x: float) -> tuple[float, float, float, float]:
    """ln Γ(x) and its first three derivatives, which share most of their work."""
    product, first, second, third = 1.0, 0.0, 0.0, 0.0
    while x < _ASYMPTOTIC:
        r = 1.0 / x
        product *= x
        first -= r
        second += r * r
        third -= 2.0 * r * r * r
        x += 1.0
    r = 1.0 / x
    s = r * r
    log_x = math.log(x)
    value = (x - 0.5) * log_x - x + HALF_LN_TWO_PI
    value += r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188))))
    if product != 1.0:
        value -= math.log(product)
    first += log_x - r / 2 - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    second += r + s / 2 + r * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66))))
    third -= s + r * s + s * s * (1 / 2 - s * (1 / 6 - s * (1 / 6 - s * (3 / 10 - s * 5 / 6))))
    return value, first, second, third


@kernel
def normal_shares(mean: float, sd: float, edges: Floats, shares: Floats) -> None:
    """Fill `shares` with a normal's mass in each bin. The outer bins are open-ended."""
    # Each side's own tail keeps small shares exact, and beyond 8 sd nothing is left to count.
    below, tail_below = True, 0.0
    for i in range(len(shares)):
        z = (edges[i + 1] - mean) / sd if i < len(shares) - 1 else math.inf
        tail = 0.5 * math.erfc(abs(z) / math.sqrt(2.0)) if abs(z) < 8.0 else 0.0
        if z <= 0.0:
            shares[i] = tail - tail_below
        else:
            shares[i] = 1.0 - tail - tail_below if below else tail_below - tail
        below, tail_below = z <= 0.0, tail


@kernel
def quick_normal_shares(mean: float, sd: float, edges: Floats, shares: Floats) -> None:
    """`normal_shares` from a table, good to 1e-6: enough to simulate, but not for a likelihood."""
    below, scale = 0.0, _TABLE_STEPS / (2.0 * _TABLE_REACH * sd)
    for i in range(len(shares) - 1):
        place, upto = (edges[i + 1] - mean) * scale + _TABLE_STEPS / 2, 1.0
        if place <= 0.0:
            upto = 0.0
        elif place < _TABLE_STEPS:
            row = int(place)
            upto = _NORMAL_CDF[row] + (place - row) * (_NORMAL_CDF[row + 1] - _NORMAL_CDF[row])
        shares[i], below = upto - below, upto
    shares[-1] = 1.0 - below


@formula
def quick_survival(z: float) -> float:
    """exp(-z) for z of 0 or more, good to 1e-9, in arithmetic that loops can run as SIMD."""
    x = z / 32.0
    root = 1.0 / (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720))))))
    for _ in range(5):
        root *= root
    return root
