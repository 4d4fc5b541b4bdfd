"""The possible values of a life history, and the checks that refuse any other by name."""

import dataclasses
import difflib
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, cast

from models.errors import InputError

RANGES = {
    "linf": (1.0, 1500.0, "a length in cm"),
    "k": (0.005, 10.0, "a rate per year"),
    "m": (0.01, 12.0, "a rate per year"),
    "mk": (0.05, 20.0, "the ratio M/K"),
    "l50": (0.1, 1500.0, "a length in cm"),
    "l95": (0.1, 2000.0, "a length in cm"),
    "t0": (-20.0, 5.0, "an age in years"),
    "c": (0.0, 1.0, "the strength of seasonal growth"),
    "ts": (0.0, 1.0, "a fraction of a year"),
    "cv_linf": (0.01, 0.35, "a fraction (0.1 for 10%)"),
    "max_age": (1.0, 500.0, "an age in years"),
    "lw_a": (1e-12, 1e3, "a positive coefficient"),
    "lw_b": (1.0, 5.0, "an exponent near 3"),
    "fecundity_exponent": (1.0, 8.0, "the exponent of length, near 3"),
}


def checked(name: str, value: Any, low: float, high: float, kind: str) -> float:
    """The value as a float within its range. `kind` says what was wanted."""
    if isinstance(value, bool) or not isinstance(value, Real):
        shown = "blank" if value is None or value == "" else repr(value)
        raise InputError(f"{name} is {shown}, which is not a number. Give {kind}.")
    if not low <= cast(float, value) <= high:
        raise InputError(f"{name} is {value}. Give {kind}, from {low:g} to {high:g}.")
    return float(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    """One of the choices, given in any letter case."""
    chosen = value.strip().lower() if isinstance(value, str) else value
    if chosen not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")
    return chosen


def as_pair(name: str, value: Any, example: str) -> tuple[Any, Any]:
    """The two items of a list."""
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{name} is {value!r}. Give two numbers, such as {example}.")
    return value[0], value[1]


def as_table(name: str, value: Any) -> Mapping[str, Any]:
    """The value, which must be a mapping."""
    if not isinstance(value, Mapping):
        raise InputError(f"{name} is {value!r}, but must be a table. Put its keys under [{name}].")
    return value


def check_keys(values: Mapping[str, Any], known: Sequence[str], prefix: str = "") -> None:
    """Refuse an unknown key, and suggest the nearest."""
    for key in values:
        if key not in known:
            near = difflib.get_close_matches(str(key).lower(), known, n=1, cutoff=0.5)
            hint = f"Did you mean {near[0]}?" if near else f"The keys are: {', '.join(known)}."
            raise InputError(f"{prefix}{key} is not a known key. {hint}")


def keys_of(record: Any) -> list[str]:
    """The keys that a dataclass is built from."""
    return [item.name for item in dataclasses.fields(record) if item.init]
