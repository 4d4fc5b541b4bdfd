"""The general model that ships in the package, and the species that it covers."""

from functools import cache
from pathlib import Path

from ensemble import storage
from ensemble.model import Ensemble
from models.knowledge import RANGE, log_sd
from models.species import Species

SHIPPED = Path(__file__).with_name("shipped")
_TITLES = {
    "k": "K",
    "m": "M",
    "m_over_k": "M/K",
    "l50_over_linf": "L50/Linf",
    "cv_linf": "cv_linf",
    "sd_linf": "The log sd of Linf",
    "sd_m_over_k": "The log sd of M/K",
    "sd_k": "The log sd of K",
    "sd_l50": "The log sd of L50",
    "k_t0": "K times t0",
    "lw_b": "lw_b",
    "male_linf": "The males' Linf over the females'",
}
# Rounding must not put a species on the edge outside it.
_SLACK = 1.02


@cache
def shipped() -> Ensemble:
    """The general model. `for_species` makes it ready to score."""
    return storage.load(SHIPPED, "The general model that came with Spawnwise")


def outside_range(species: Species) -> str | None:
    """A sentence on the first value that the general model has not learned, if there is one."""
    values = {name: getattr(species, name) for name in ("k", "m", "m_over_k", "cv_linf", "lw_b")}
    values |= {f"sd_{name}": sd for name, sd in log_sd(species).items()}
    values["l50_over_linf"], values["k_t0"] = species.l50 / species.linf, species.k * species.t0
    values["male_linf"] = species.males.linf / species.linf if species.males else 1.0
    for name, (low, high) in RANGE.items():
        if not min(low / _SLACK, low) <= values[name] <= high * _SLACK:
            return (
                f"{_TITLES[name]} is {values[name]:.3g}, outside the general model's range of "
                f"{low:g} to {high:g}."
            )
    return None
