"""The ICES length-based indicators (ICES Technical Guidelines 16.4.3.2, 2018)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.aliases import Bools, Floats
from models.per_recruit.lengths import optimal_length

_LARGEST_SHARE = 0.05
# So that rounding in a sum or a ratio never decides a tie.
_TIE = 1e-9


@dataclass(frozen=True)
class Indicator:
    """A ratio, what it speaks to, and the level that it should pass, or at least reach."""

    label: str
    concern: str
    level: float
    reach: bool = False

    @property
    def rule(self) -> str:
        """The level in words."""
        return f"{'>=' if self.reach else '>'} {self.level:g}"

    def met(self, values: Any) -> Bools:
        """Whether each value meets the level."""
        return np.asarray(values, float) > self.level + (-_TIE if self.reach else _TIE)


# The six of ICES's traffic-light table.
MAIN = {
    "lc_over_l50": Indicator("Lc/L50", "immature fish", 1.0),
    "l25_over_l50": Indicator("L25/L50", "immature fish", 1.0),
    "lmax5_over_linf": Indicator("Lmax5%/Linf", "large fish", 0.8),
    "p_mega": Indicator("Pmega", "large fish", 0.3),
    "lmean_over_lopt": Indicator("Lmean/Lopt", "yield", 0.9),
    "lmean_over_lfm": Indicator("Lmean/L(F=M)", "MSY", 1.0, reach=True),
}
INDICATORS = MAIN | {
    "l95_over_linf": Indicator("L95%/Linf", "large fish", 0.8),
    "lmaxy_over_lopt": Indicator("Lmaxy/Lopt", "yield", 0.9),
}


def length_indicators(
    mids: Floats, counts: Floats, linf: float, l50: float, m_over_k: float, lw_b: float = 3.0
) -> dict[str, Floats]:
    """`INDICATORS` and then the lengths behind them, for each row of counts."""
    shares = counts / counts.sum(axis=1, keepdims=True)
    reached = shares.cumsum(axis=1)

    def first(where: Bools) -> Floats:
        return mids[where.argmax(axis=1)]

    # The mode is the highest class. ICES's app of 2017 takes the first peak, however small.
    lc = first(shares >= shares.max(axis=1, keepdims=True) / 2 - _TIE)
    caught = shares * (mids >= lc[:, None])
    lmean = caught @ mids / caught.sum(axis=1)
    l25, l95 = (first(reached >= level - _TIE) for level in (0.25, 0.95))
    largest = np.clip(reached - (1 - _LARGEST_SHARE), 0, shares)
    lmax5 = largest @ mids / largest.sum(axis=1)
    lmaxy = mids[(shares * mids**lw_b).argmax(axis=1)]
    lopt = optimal_length(linf, m_over_k, 3.0)
    lfm = (linf + 2 * m_over_k * lc) / (1 + 2 * m_over_k)
    return {
        "lc_over_l50": lc / l50,
        "l25_over_l50": l25 / l50,
        "lmax5_over_linf": lmax5 / linf,
        "p_mega": shares[:, mids >= 1.1 * lopt - _TIE].sum(axis=1),
        "lmean_over_lopt": lmean / lopt,
        "lmean_over_lfm": lmean / lfm,
        "l95_over_linf": l95 / linf,
        "lmaxy_over_lopt": lmaxy / lopt,
        "lc": lc,
        "l25": l25,
        "lmean": lmean,
        "lmax5": lmax5,
        "lopt": np.full(len(lc), lopt),
        "lfm": lfm,
    }
