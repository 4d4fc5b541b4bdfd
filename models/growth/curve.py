"""A growth curve's parameters, and what follows from them alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.curves import length_at_age


@dataclass(frozen=True)
class Curve:
    """Somers' curve. `t0` and `ts` are on one clock: age, or the calendar in ELEFAN."""

    linf: float
    k: float
    t0: float = 0.0
    c: float = 0.0
    ts: float = 0.0

    def length(self, time: Any) -> Any:
        """The length in cm at a time on this curve's clock."""
        return length_at_age(time, self.linf, self.k, self.t0, self.c, self.ts)

    def rate_at(self, length: float) -> float:
        """Growth in cm a year at this length, over the year as a whole."""
        return self.k * (self.linf - length)

    def starting_at(self, t0: float) -> "Curve":
        """The same curve on another clock, on which length is zero at `t0`."""
        ts = (self.ts - self.t0 + t0) % 1.0 if self.c else 0.0
        return Curve(self.linf, self.k, t0, self.c, ts)


def phi_prime(linf: Any, k: Any) -> Any:
    """The growth performance index, which stays alike along the ridge of Linf and K."""
    return np.log10(k) + 2.0 * np.log10(linf)


def pauly_t0(linf: Any, k: Any, base: float = 10.0) -> Any:
    """Pauly's empirical t0, with Linf in cm. Some papers read its logarithms in another base."""
    return -(base**-0.3922) * linf**-0.2752 * k**-1.038
