"""`estimate_mortality`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from models.errors import InputError
from models.mortality import natural
from models.species_checks import RANGES
from spawnwise.biology.estimate import Estimate, as_estimate
from spawnwise.biology.inputs import positive

_RANGES = {
    "max_age": (0.2, 500.0, "an age in years"),
    "linf": RANGES["linf"],
    "k": RANGES["k"],
    "temperature": (0.1, 40.0, "the mean water temperature in °C"),
    "maturity_age": (0.05, 200.0, "an age in years"),
}


def estimate_mortality(
    *,
    max_age: float | None = None,
    linf: float | None = None,
    k: float | None = None,
    temperature: float | None = None,
    maturity_age: float | None = None,
    schooling: bool = False,
    growth: Any = None,
) -> Estimate:
    """Natural mortality by every estimator that the inputs allow, and combined as `m`.

    `linf` is in cm and `temperature` in °C. `growth`, a result of `fit_growth` or its file, stands
    in for `linf` and `k`. `log_sd` is the combined value's spread on the log scale.
    """
    if growth is not None:
        curve = as_estimate(growth, "growth")
        linf, k = linf or curve["linf"], k or curve["k"]
    given = zip(_RANGES, (max_age, linf, k, temperature, maturity_age), strict=True)
    inputs = {name: _checked(name, value) for name, value in given if value is not None}
    found = natural.estimates(inputs, schooling)
    if not found:
        raise InputError(
            "No estimator of M can use these inputs. Give --max-age (the best), or --k with "
            "--linf, or --maturity-age."
        )
    m, log_sd = map(float, natural.combine(found))
    sds = {name: natural.ERROR_SD[natural.ESTIMATORS[name].evidence] for name in found}
    values = {name: float(value) for name, value in found.items()} | {"m": m}
    intervals = {
        name: (values[name] * np.exp(-1.96 * sd), values[name] * np.exp(1.96 * sd))
        for name, sd in (sds | {"m": log_sd}).items()
    }
    used = ", ".join(f"{name} {value:.4g}" for name, value in inputs.items())
    return Estimate(
        "mortality",
        f"Combined from {', '.join(found)}, with {used}",
        values | {"log_sd": log_sd},
        intervals,
        details={"inputs": inputs, "schooling": schooling, "weights": natural.weights(found)},
        warnings=tuple(_doubts(inputs, found, schooling)),
    ).announced()


def side_by_side(mortality: Estimate) -> pd.DataFrame:
    """A row for each estimator, and a last one for the combined value."""
    rows = [
        (name, mortality[name], *mortality.intervals[name], weight, natural.ESTIMATORS[name].label)
        for name, weight in mortality.details["weights"].items()
    ]
    spread = f"Log-scale sd {mortality['log_sd']:.2f}"
    rows.append(("combined", mortality["m"], *mortality.intervals["m"], 1.0, spread))
    return pd.DataFrame(rows, columns=["estimator", "m", "low", "high", "weight", "source"])


def _checked(name: str, value: Any) -> float:
    low, high, kind = _RANGES[name]
    if not low <= positive(name, value) <= high:
        raise InputError(f"{name} is {value:g}. Give {kind}, from {low:g} to {high:g}.")
    return float(value)


def _doubts(
    inputs: Mapping[str, float], found: Mapping[str, float], schooling: bool
) -> Iterator[str]:
    if schooling and "pauly" not in found:
        yield "--schooling changes only Pauly's M, which needs --linf, --k and --temperature."
    needed = {need for name in found for need in natural.ESTIMATORS[name].needs}
    if unused := [name for name in inputs if name not in needed]:
        yield f"No estimator could use {' or '.join(unused)}: add --linf and --k."
    if "max_age" not in inputs:
        yield "Without --max-age, M is uncertain by a factor of about five either way."
    if (ratio := max(found.values()) / min(found.values())) > 3:
        yield (
            f"The estimators differ {ratio:.1f}-fold. Check that Linf is in cm, and that the "
            "maximum age is that of a lightly fished stock."
        )
    if "pauly" in found and not 5 <= inputs["temperature"] <= 30:
        yield "Pauly's relation is doubtful in water under 5 °C or over 30 °C."
