"""The stackers' answer, drawn towards the members that hold up best on real stocks.

The numbers here come from real stocks and not from simulated ones. `benchmarks/tempering.py` shows
what each weight is worth.
"""

from dataclasses import dataclass

import numpy as np

from ensemble.summaries import columns
from models.aliases import Floats

# An SPR under this is a collapse, which catch-and-length would take for a cut in fishing.
COLLAPSE = 0.15
_WINDOWS = np.array([0, 1, 2, 3, 5, 7, 10, 13, 17, 22, 28])
_CATCH = columns(*(f"catch_log_from{ago}" for ago in _WINDOWS[:-1]))
_RECORDS = columns(
    *(f"{record}_known" for record in ("catch", "index", "effort")),
    *(f"effort_{trend}" for trend in ("steady", "rising", "falling")),
)


@dataclass(frozen=True)
class Tempering:
    """Weights, each from 0 to 1.

    `equilibrium` is LB-SPR's, on the lengths of late. Catch-and-length's level takes its place,
    with the weight `reduction`, as the sd of the log catch passes through `contrast`. `change` is
    the weight of that member's change from its ten-year mean. Neither may raise the estimate once
    the chance of a collapse has passed through `doubt`. From lengths alone, the estimate is then
    moved `shrinking` of the way to the midpoint of LB-SPR and 0.5. With a catch, the distribution's
    spread is `agreed` times the network's, and grows by `disputed` times the gap between
    catch-and-length and the stackers. All of it fades out as M passes through `short_lived`.
    """

    equilibrium: float = 0.0
    reduction: float = 0.0
    change: float = 0.0
    shrinking: float = 0.0
    contrast: tuple[float, ...] = (0.35, 0.65)
    doubt: tuple[float, ...] = (0.4, 0.7)
    agreed: float = 1.0
    disputed: float = 0.0
    short_lived: tuple[float, ...] = (1.0, 2.0)

    def __call__(
        self, spr: Floats, summaries: Floats, collapse: Floats, reduction: Floats, change: Floats
    ) -> Floats:
        """`collapse` is the network's chance of one. Without a catch, the last two are NaN."""
        may_raise = np.interp(collapse, self.doubt, (1, 0))

        def guarded(step: Floats) -> Floats:
            return np.nan_to_num(np.where(step > 0, step * may_raise, step))

        moving = np.interp(_contrast(summaries), self.contrast, (0, 1))
        level, (lately,) = self.reduction * moving, summaries[:, columns("lately_spr")].T
        to_lbspr = _suits_lbspr(summaries) * (lately - spr)
        tempered = spr + self.equilibrium * (1 - moving) * to_lbspr
        tempered += level * guarded(reduction - spr) + self.change * (1 - level) * guarded(change)
        alone = ~summaries[:, _RECORDS].any(axis=1)
        tempered += self.shrinking * alone * guarded((spr + to_lbspr + 0.5) / 2 - tempered)
        return spr + self._reach(summaries) * (tempered - spr)

    def stretch(self, spr: Floats, summaries: Floats, reduction: Floats) -> Floats:
        """The factor on the distribution's spread, from the stackers' estimate and the member's."""
        wider = np.nan_to_num(self.agreed + self.disputed * np.abs(reduction - spr) - 1)
        return 1 + self._reach(summaries) * wider

    def _reach(self, summaries: Floats) -> Floats:
        # No real stock was short-lived, and the members suit least where recruits are the catch.
        (m,) = np.exp(summaries[:, columns("stated_log_m")]).T
        return np.interp(m, self.short_lived, (1, 0))


def _contrast(summaries: Floats) -> Floats:
    logs, years = summaries[:, _CATCH], np.diff(_WINDOWS) / _WINDOWS[-1]
    return np.sqrt((logs - (logs @ years)[:, None]) ** 2 @ years)


def _suits_lbspr(summaries: Floats) -> Floats:
    """From 0 to 1, how far what is stated agrees with LB-SPR's assumptions."""
    names = ("gear_domed", "survey", "females", "male_linf", "sd_linf", "sd_m_over_k")
    domed, survey, females, males, *roots = summaries[:, columns(*(f"stated_{n}" for n in names))].T
    # Twice the default uncertainty is still a measured life history. Four times is a guess.
    unsure = np.maximum(roots[0] ** 2 / 0.05, roots[1] ** 2 / 0.2)
    one_curve = np.interp(np.abs(males) * (1 - females), (0.05, 0.15), (1, 0))
    return (1 - domed) * (1 - survey) * one_curve * np.interp(unsure, (2, 4), (1, 0))


ON_REAL_STOCKS = Tempering(
    equilibrium=0.2, reduction=0.6, change=0.3, shrinking=0.4, agreed=0.8, disputed=1.0
)
