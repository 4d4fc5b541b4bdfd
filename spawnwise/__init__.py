"""Spawning potential ratio (SPR) from fish lengths, with an honest interval.

Only the names in `__all__` are public. Each is imported on first use, so that the command line
starts at once.
"""

import importlib
import importlib.util
from pathlib import Path
from typing import Any

_HOMES = {
    "models.errors": ["InputError"],
    "models.species": ["Gear", "Uncertainty"],
    "spawnwise.species": ["Species"],
    "spawnwise.readers": ["Lengths", "read_lengths"],
    "spawnwise.status.assessment": ["Assessment", "assess", "predict"],
    "spawnwise.status.members": ["fit_lbspr", "fit_lime", "fit_per_recruit"],
    "spawnwise.status.simulation": ["simulate"],
    "spawnwise.example": ["copy_examples"],
    "spawnwise.registry.models": [
        "Model",
        "ModelNotFound",
        "describe_model",
        "find_model",
        "list_models",
        "load_model",
    ],
    "spawnwise.registry.trainer": ["train", "train_many"],
    "spawnwise.registry.sharing": ["export_model", "import_model", "promote_model", "tracking_uri"],
    "spawnwise.report": ["write_report"],
    "spawnwise.report.figures": [
        "plot_lengths",
        "plot_selectivity",
        "plot_sensitivity",
        "plot_skill",
        "plot_spr",
    ],
    "spawnwise.advice.points": ["reference_points"],
    "spawnwise.advice.target": ["reach_target"],
    "spawnwise.advice.stock_reduction": ["fit_sra"],
    "models.sra.problem": ["Priors"],
    "spawnwise.advice.harvest": ["evaluate_rules"],
    "simulators.harvest.fisheries": ["Conditions"],
    "simulators.harvest.rules": ["Advice", "Observed"],
    "spawnwise.studies.han2021": ["study_han2021"],
    "spawnwise.studies.zhu2021": ["study_zhu2021"],
    "spawnwise.studies.thorson2015": ["study_thorson2015"],
    "spawnwise.biology.estimate": ["Estimate"],
    "spawnwise.biology.growth": ["fit_growth"],
    "spawnwise.biology.mortality": ["estimate_mortality"],
    "spawnwise.biology.catch_curve": ["fit_catch_curve"],
    "spawnwise.biology.individuals": ["fit_length_weight", "fit_maturity"],
    "spawnwise.biology.pooling": ["PooledStudies", "pool_studies"],
    "spawnwise.biology.building": ["build_species"],
    "spawnwise.biology.catalogue": ["describe_species", "list_species"],
    "spawnwise.studies.sun2018": ["study_sun2018"],
    "spawnwise.studies.seasonal_growth": ["study_seasonal_growth"],
}
__all__ = [name for names in _HOMES.values() for name in names]
_BESIDE = Path(__file__).resolve().parents[1]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            _check_packages()
            return getattr(importlib.import_module(home), name)
    raise AttributeError(f"spawnwise has no attribute {name!r}")


def _check_packages() -> None:
    """Python looks in the working folder first, where a user's file may have one of our names."""
    for name in ("models", "simulators", "ensemble", "training"):
        found = importlib.util.find_spec(name)
        if found and found.origin and Path(found.origin).resolve().parent != _BESIDE / name:
            raise ImportError(
                f"{found.origin} hides Spawnwise's own package `{name}`. Rename it, or start "
                "Python with -P. The `spawnwise` command is not affected."
            )


def __dir__() -> list[str]:
    return list(__all__)
