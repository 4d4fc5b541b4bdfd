"""One simulated stock: its history, its MSY, and its years under advice."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from models.aliases import Floats
from simulators.harvest.dynamics import CATCH, DEPLETION, SPR, Biology, equilibria, live
from simulators.harvest.fisheries import Fisheries
from simulators.harvest.rules import Advice
from simulators.population import build_cells, by_cell, equilibrium, f_at_eggs, overlap

# Long-run yield is the mean catch of this many last years.
YIELD_YEARS = 5
# Size limits are sharper than a bin is wide, so they are averaged over points within each bin.
_WITHIN_BIN = (np.arange(4) + 0.5) / 4


class Period(NamedTuple):
    """Some years of a stock: the state that they leave, their series, and the shares sampled."""

    numbers: Floats
    series: Floats
    shares: Floats


class Stock:
    """Stock `index` of a block, lived up to year 0. No rule changes it."""

    def __init__(self, block: Fisheries, index: int, sampled_years: int) -> None:
        self.block, self.index = block, index
        life, self._gear = block.biology[index], np.ascontiguousarray(block.fished[index])
        cells = build_cells(life, block.edges)
        selectivity = by_cell(cells, self._gear)
        self._virgin, unfished = equilibrium(cells, 0.0, selectivity)
        season = [overlap(step, cells.steps, *block.sampling[index]) for step in range(cells.steps)]
        self._biology = Biology(cells, float(life["steepness"]), unfished, np.array(season))
        self._most_f = float(block.most_f[index])
        self._highest_f = 2 * self._most_f  # A rule may fish harder than history did.
        self._past, self._future = np.split(block.recruitment[index], [block.past_effort.shape[1]])
        self._find_msy(float(life["m"]))
        if block.by_depletion:
            self.last_f = self._f_at_depletion(block.status[index])
        else:
            self.last_f = f_at_eggs(
                cells, selectivity, block.status[index] * unfished, self._most_f
            )
        self.history = self._live_history(self.last_f, sampled_years)

    @property
    def missed_start(self) -> bool:
        """Whether even the hardest fishing left the stock above its drawn status."""
        return self.last_f >= self._most_f

    @property
    def no_peak(self) -> bool:
        """Whether yield still rises at the highest F, which then stands in for FMSY."""
        return bool(np.isclose(self.fmsy, self._highest_f))

    def _find_msy(self, m: float) -> None:
        self._rates = np.concatenate([[0.0], np.geomspace(m / 20, self._highest_f, 26)])
        coarse = equilibria(self._biology, self._gear, self._rates)
        self._log_spr, peak = np.log(coarse[SPR]), coarse[CATCH].argmax()
        around = self._rates[max(peak - 1, 0) : peak + 2]
        rates = np.linspace(around[0], around[-1], 21)[1:]
        fine = equilibria(self._biology, self._gear, rates)
        self.fmsy, self.at_msy = rates[fine[CATCH].argmax()], fine[:, fine[CATCH].argmax()]

    def _live(
        self, numbers: Floats, depletion: float, f: Floats, recruitment: Floats, seen: int = 0
    ) -> Period:
        """Years with the gear as it is, of which the last `seen` are sampled."""
        numbers, lengths = numbers.copy(), np.zeros((seen, len(self._gear)))
        series = live(self._biology, numbers, depletion, f, recruitment, self._gear[None], lengths)
        return Period(numbers, series, lengths)

    def _live_history(self, last_f: float, seen: int = 0) -> Period:
        f = np.minimum(last_f * self.block.past_effort[self.index], self._most_f)
        past = self._live(self._virgin, 1.0, f, self._past, seen)
        return past._replace(shares=_shares(past.shares, self.block.sampled[self.index]))

    def _f_at_depletion(self, depletion: float) -> float:
        def excess(f: float) -> float:
            return self._live_history(f).series[DEPLETION, -1] - depletion

        if excess(0.0) <= 0:
            return 0.0
        return (
            self._most_f
            if excess(self._most_f) >= 0
            else brentq(excess, 0, self._most_f, rtol=1e-3)
        )

    def best_yield(self) -> float:
        """The long-run yield of the best constant F, in hindsight and with the gear as it is."""
        state = self.history.numbers, self.history.series[DEPLETION, -1]

        def loss(log_ratio: float) -> float:
            f = np.full(len(self._future), min(self.fmsy * np.exp(log_ratio), self._highest_f))
            return -self._live(*state, f, self._future).series[CATCH, -YIELD_YEARS:].mean()

        return -minimize_scalar(loss, bounds=(-2, 1.5), options={"xatol": 0.1}).fun

    def equivalent_f(self, spr: Floats) -> Floats:
        """The F that gives this SPR with the original gear, so that gears can be compared."""
        return np.interp(-np.log(spr), -self._log_spr, self._rates)

    def follow(self, advice: Advice, before: Period, years: slice) -> Period:
        """Live these future years under the advice, carried out with error."""
        block, index = self.block, self.index
        f = self.last_f * advice.effort * block.catchability[index, years]
        gears, sampled = self._gear[None], block.sampled[index]
        if advice.full is not None or advice.upper is not None:
            points = block.edges[:-1] + _WITHIN_BIN[:, None] * np.diff(block.edges)
            kept = advice.retention(points / block.size_error[index, years, None, None]).mean(
                axis=1
            )
            gears = self._limited(self._gear, kept)
            sampled = self._limited(sampled, kept) if block.from_catch else sampled
        numbers, lengths = before.numbers.copy(), np.zeros((len(f), len(self._gear)))
        drivers = np.minimum(f, self._highest_f), self._future[years], gears
        series = live(self._biology, numbers, before.series[DEPLETION, -1], *drivers, lengths)
        return Period(numbers, series, _shares(lengths, sampled))

    def _limited(self, gear: Floats, kept: Floats) -> Floats:
        without_rising_limb = np.maximum.accumulate(gear[::-1])[::-1]
        limited = kept * without_rising_limb
        return limited if self.block.limits_set_mesh else np.minimum(limited, gear)


def _shares(lengths: Floats, gear: Floats) -> Floats:
    # Even a gear that catches nothing must yield a sample, so that a rule can always answer.
    caught = lengths * (gear + 1e-12) + 1e-300
    return caught / caught.sum(axis=1, keepdims=True)
