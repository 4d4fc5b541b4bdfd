"""What a report says of one stock, beyond its rows of the table."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from models.aliases import Floats
from models.members import members
from spawnwise.advice.steps import CHANCES, steps_to_target
from spawnwise.advice.target import fishing_gear
from spawnwise.plots.lengths import Fitted
from spawnwise.report.lbspr import LbsprFit
from spawnwise.report.sensitivity import Sensitivity, sensitivity
from spawnwise.status.assessment import ScoredStock

_OWN_TITLES = {"ensemble": "Ensemble", "average": "Plain average"}


@dataclass(frozen=True, eq=False)
class Evidence:
    """One scored stock. Each part is worked out when it is first asked for."""

    stock: ScoredStock

    @cached_property
    def latest(self) -> dict[Any, Any]:
        """The last year's row."""
        return self.stock.rows.tail(1).to_dict("records")[0]

    @cached_property
    def gears(self) -> dict[str, tuple[float, float]]:
        """SL50 and SL95 in the last year, for each member that converged."""
        gears = {
            name: (float(fit.estimates["sl50"][-1]), float(fit.estimates["sl95"][-1]))
            for name, fit in self.stock.fits()[0].items()
            if fit.converged[-1] and "sl95" in fit.estimates
        }
        return {name: (sl50, sl95) for name, (sl50, sl95) in gears.items() if 0 < sl50 < sl95}

    @cached_property
    def sensitivity(self) -> Sensitivity:
        """The last year's SPR under each wrong life history."""
        return sensitivity(self.stock)

    @cached_property
    def lbspr(self) -> LbsprFit:
        """LB-SPR alone, on every year."""
        return LbsprFit(self.stock.data.lengths, self.stock.species)

    @cached_property
    def exceeded(self) -> dict[float, float]:
        """The SPR that the last year's exceeds with each of the advice's chances."""
        distribution = self.stock.model.ensemble.predict([self.stock.data]).distribution
        return {chance: float(distribution.quantile(1 - chance)[0]) for chance in CHANCES}

    def steps(self, target: float) -> pd.DataFrame:
        """What would take the last year's SPR to the target."""
        species, lengths = self.stock.species, self.stock.data.lengths
        gear = fishing_gear(species, *self.gear)
        return steps_to_target(species, self.exceeded, gear, lengths, target)

    def curves(self, years: Iterable[int]) -> Fitted:
        """Each member's curve for each year, from the latest converged fit that covers it."""
        curves: dict[str, tuple[Floats, dict[int, Floats]]] = {}
        for year in sorted(years, reverse=True):
            if curves and all(year in shares for _, shares in curves.values()):
                continue
            fits, lengths = self.stock.fits(year)
            for name, fit in fits.items():
                if fit.expected is not None:
                    shares = curves.setdefault(name, (lengths.edges, {}))[1]
                    kept = zip(fit.years[fit.converged], fit.expected[fit.converged], strict=True)
                    for covered, expected in kept:
                        shares.setdefault(int(covered), expected)
        return {name: curve for name, curve in curves.items() if curve[1]}

    @property
    def gear(self) -> tuple[float | None, float | None]:
        """The first of `gears`, which the advice takes."""
        return next(iter(self.gears.values()), (None, None))


def skill_against_members(skill: pd.DataFrame) -> pd.DataFrame:
    """A model's skill beside its members' and their plain average's, indexed by their titles."""
    titles = {name: member.title for name, member in members().items()} | _OWN_TITLES
    kept = skill[skill["estimator"].isin(titles)]
    return kept.set_index(kept["estimator"].map(titles).rename("title"))
