"""A predictive distribution of SPR for each row, and its calibration."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.aliases import Floats

# The log odds that stand for "never" and "always".
CERTAIN = 12.0
INTERVAL = (0.05, 0.95)
LIMIT, TARGET = 0.3, 0.4
# A stock is called above target only if its whole interval clears the limit.
MOST_RISK = INTERVAL[0]
_LOWER_LEVELS = np.array([0.01, INTERVAL[0], 0.1, 0.16, 0.3])


def logit(share: Floats | float) -> Floats:
    """Log odds, kept finite."""
    kept = np.clip(share, 1e-9, 1 - 1e-9)
    return np.log(kept / (1 - kept))


def expit(log_odds: Floats) -> Floats:
    """The inverse of `logit`."""
    return 1 / (1 + np.exp(-log_odds))


def interpolate(x: Floats | float, known_x: Floats, known_y: Floats) -> Floats:
    """`np.interp` for each row alone."""
    rows, x = np.arange(len(known_x)), np.broadcast_to(x, len(known_x))
    after = (known_x < x[:, None]).sum(axis=1).clip(1, known_x.shape[1] - 1)
    left, right = known_x[rows, after - 1], known_x[rows, after]
    share = np.clip((x - left) / np.maximum(right - left, 1e-300), 0, 1)
    return (1 - share) * known_y[rows, after - 1] + share * known_y[rows, after]


@dataclass(frozen=True, eq=False)
class Calibration:
    """Where the distribution claimed the log odds `claimed`, the truth showed `observed`."""

    claimed: Floats
    observed: Floats

    @classmethod
    def learn(cls, log_odds_at_truth: Floats) -> Self:
        """Split conformal prediction, at several levels, on stocks that nothing was fitted to."""
        ranked = np.concatenate([[-CERTAIN], np.sort(log_odds_at_truth), [CERTAIN]])
        places = np.linspace(0, 1, len(ranked))
        # With too few stocks for the outer levels, they follow the inner ones.
        lower = _LOWER_LEVELS[np.maximum(_LOWER_LEVELS, INTERVAL[0] / 2) * len(ranked) >= 1]
        lower = np.union1d(lower, INTERVAL[:1])
        upper = 1 - lower[::-1]
        # The median stays put, so that a status and its probabilities agree.
        below = np.minimum(np.interp(lower, places, ranked), logit(lower) / 4)
        above = np.maximum(np.interp(upper, places, ranked), logit(upper) / 4)
        return cls(
            np.concatenate([[-CERTAIN - 1], below, [0.0], above, [CERTAIN + 1]]),
            np.concatenate([[-CERTAIN], logit(lower), [0.0], logit(upper), [CERTAIN]]),
        )


UNCALIBRATED = Calibration(np.array([-CERTAIN, CERTAIN]), np.array([-CERTAIN, CERTAIN]))


@dataclass(frozen=True, eq=False)
class Predictive:
    """For each row, the log odds that SPR is under each of its knots. Both rise along the row."""

    knots: Floats
    log_odds: Floats
    calibration: Calibration = UNCALIBRATED

    def log_odds_below(self, spr: Floats | float) -> Floats:
        """The log odds that SPR is under `spr`."""
        claimed = interpolate(spr, self.knots, self.log_odds)
        return np.interp(claimed, self.calibration.claimed, self.calibration.observed)

    def below(self, spr: Floats | float) -> Floats:
        """The chance that SPR is under `spr`."""
        return expit(self.log_odds_below(spr))

    def quantile(self, level: Floats | float) -> Floats:
        """The SPR that the truth is under with this chance."""
        claimed = np.interp(logit(level), self.calibration.observed, self.calibration.claimed)
        return interpolate(claimed, self.log_odds, self.knots)

    def median(self) -> Floats:
        """The SPR that the truth is as likely to be under as over."""
        return self.quantile(0.5)

    def moved(self, start: Floats, end: Floats, calibration: Calibration) -> Self:
        """The same shapes, moved on the logit scale so that `start` comes to lie at `end`."""
        knots = expit(logit(self.knots) + (logit(end) - logit(start))[:, None])
        return replace(self, knots=knots, calibration=calibration)

    def stretched(self, about: Floats, factor: Floats) -> Self:
        """The same shapes, `factor` times as wide on the logit scale."""
        centre = logit(about)[:, None]
        return replace(self, knots=expit(centre + factor[:, None] * (logit(self.knots) - centre)))
