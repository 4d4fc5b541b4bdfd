"""Empirical estimators of natural mortality, and one value combined from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

SCHOOLING = 0.8
# The log-scale error of M predicted from each kind of evidence. Longevity's and growth's are Hamel
# and Cope's (2022); maturity is taken to be no better than growth.
ERROR_SD = {"longevity": 0.31, "growth": 0.85, "maturity": 0.85}


@dataclass(frozen=True)
class Estimator:
    """A published relation. `formula` takes the inputs named in `needs`, in cm, years and °C."""

    label: str
    evidence: str
    needs: tuple[str, ...]
    formula: Callable[..., Any]


def _pauly(linf: Any, k: Any, temperature: Any) -> Any:
    return 10**-0.0066 * linf**-0.279 * k**0.6543 * temperature**0.4634


ESTIMATORS = {
    "then_longevity": Estimator(
        "Then et al. 2015, longevity", "longevity", ("max_age",), lambda age: 4.899 * age**-0.916
    ),
    "hamel_cope": Estimator(
        "Hamel and Cope 2022", "longevity", ("max_age",), lambda age: 5.4 / age
    ),
    "hoenig": Estimator(
        "Hoenig 1983, fish", "longevity", ("max_age",), lambda age: np.exp(1.46) * age**-1.01
    ),
    "then_growth": Estimator(
        "Then et al. 2015, growth",
        "growth",
        ("linf", "k"),
        lambda linf, k: 4.118 * k**0.73 * linf**-0.33,
    ),
    "pauly": Estimator("Pauly 1980", "growth", ("linf", "k", "temperature"), _pauly),
    "jensen_k": Estimator("Jensen 1996, K", "growth", ("k",), lambda k: 1.5 * k),
    "jensen_maturity": Estimator(
        "Jensen 1996, maturity", "maturity", ("maturity_age",), lambda age: 1.65 / age
    ),
}


def estimates(inputs: Mapping[str, Any], schooling: bool = False) -> dict[str, Any]:
    """M by each estimator whose inputs are all given. Inputs may be arrays of draws."""
    found = {
        name: estimator.formula(*(inputs[need] for need in estimator.needs))
        for name, estimator in ESTIMATORS.items()
        if all(inputs.get(need) is not None for need in estimator.needs)
    }
    if schooling and "pauly" in found:
        found["pauly"] = SCHOOLING * found["pauly"]
    return found


def weights(found: Mapping[str, Any]) -> dict[str, float]:
    """Each kind of evidence counts by its precision, shared among the estimators that use it."""
    kinds = [ESTIMATORS[name].evidence for name in found]
    raw = np.array([ERROR_SD[kind] ** -2 / kinds.count(kind) for kind in kinds])
    return dict(zip(found, (raw / raw.sum()).tolist(), strict=True))


def combine(found: Mapping[str, Any]) -> tuple[Any, Any]:
    """The weighted geometric mean of the estimates, and its log-scale sd.

    The estimators were fitted to much the same stocks, so agreement earns nothing: the spread is
    the error of the best evidence, widened by their disagreement.
    """
    shares = weights(found)
    centre = sum(shares[name] * np.log(m) for name, m in found.items())
    disagreement = sum(shares[name] * (np.log(m) - centre) ** 2 for name, m in found.items())
    best = min(ERROR_SD[ESTIMATORS[name].evidence] for name in found)
    return np.exp(centre), np.sqrt(best**2 + disagreement)
