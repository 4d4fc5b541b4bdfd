"""The assessments that can steer effort in a closed loop: the ensemble's, or LB-SPR's alone."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from ensemble.model import Ensemble
from models.aliases import Floats
from models.member import Settings, StockData
from models.members.lbspr import MEMBER as LBSPR
from simulators.harvest.rules import Assessor, Observed


def lbspr_assessor(limit: float) -> Assessor:
    """LB-SPR as it is usually run: smoothed over the latest years, with its own standard error."""

    def last_year(seen: Observed) -> tuple[float, float]:
        last = int(seen.lengths.years[-1])
        recent = seen.lengths.between(last + 1 - (LBSPR.samples or 1), last)
        estimates = LBSPR.fit(StockData(recent), seen.species, Settings()).estimates
        return estimates["spr_smoothed"][-1], estimates["spr_sd"][-1]

    def assess(stocks: Sequence[Observed]) -> tuple[Floats, Floats]:
        spr, sd = np.array([last_year(seen) for seen in stocks]).T
        return spr, ndtr((limit - spr) / np.fmax(sd, 1e-6))

    return assess


def ensemble_assessor(ensemble: Ensemble, limit: float) -> Assessor:
    """The ensemble, given the same lengths as LB-SPR and no catch."""

    def assess(stocks: Sequence[Observed]) -> tuple[Floats, Floats]:
        prediction = ensemble.predict([StockData(seen.lengths) for seen in stocks])
        return prediction.spr, prediction.below(limit)

    return assess
