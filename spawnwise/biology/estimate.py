"""The result of every life-history tool, and the file in which it reaches a species file."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.errors import InputError
from models.species_parts import MOST_CV_OF_A_RATE, Uncertainty
from spawnwise.console import warn
from spawnwise.formats import to_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
# The values that a saved result of each kind must hold.
KINDS = {
    "growth": ("linf", "k", "t0", "c"),
    "mortality": ("m", "log_sd"),
    "maturity": ("l50", "l95"),
    "length-weight": ("lw_a", "lw_b"),
    "pool": (),
    "catch-curve": ("z",),
}
# These are above zero, and have draws in any result that has some.
_POSITIVE = ("linf", "k", "m", "l50", "lw_a", "lw_b")
_FRAME = ("format_version", "kind", "source", "intervals", "details", "warnings", "draws")


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimated values, as in `estimate["linf"]`, with their 95% intervals and joint draws.

    `source` says in a sentence where they came from, and `details` holds settings and diagnostics.
    """

    kind: str
    source: str
    values: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    draws: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    painter: Callable[[], "Figure"] | None = field(default=None, repr=False)

    def __getitem__(self, name: str) -> float:
        return self.values[name]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each value: `parameter`, `estimate`, `low` and `high`."""
        rows = [
            (name, value, *self.intervals.get(name, (np.nan, np.nan)))
            for name, value in self.values.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"])

    def plot(self) -> "Figure":
        """The fit over its data, as a matplotlib figure."""
        if self.painter is None:
            raise InputError(f"This {self.kind} result holds no fish, so it has no plot.")
        return self.painter()

    def announced(self) -> Self:
        """This estimate, after telling the user of its warnings."""
        for warning in self.warnings:
            warn(warning)
        return self

    def to_json(self) -> str:
        """One JSON object, with each value under its own name."""
        draws = {name: rounded(values) for name, values in self.draws.items()}
        head = {"format_version": FORMAT_VERSION, "kind": self.kind, "source": self.source}
        tail = {"intervals": self.intervals, "details": self.details, "warnings": self.warnings}
        return to_json({**head, **self.values, **tail, "draws": draws})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that `load` and `spawnwise species build` read."""
        Path(path).write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a saved result, in any of the encodings in which a shell redirects output."""
        try:
            saved = json.loads(Path(path).read_bytes())
            if (version := saved["format_version"]) == FORMAT_VERSION:
                return cls._from_dict(saved)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Check the path.") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"{path} is not a saved result, or is damaged. Write one with --output on "
                "spawnwise growth, mortality, maturity, length-weight or pool."
            ) from None
        raise InputError(
            f"{path} has format_version {version}, and this Spawnwise reads {FORMAT_VERSION}. "
            "Upgrade Spawnwise, or make the result again."
        )

    @classmethod
    def _from_dict(cls, saved: Mapping[str, Any]) -> Self:
        values = {k: np.nan if v is None else float(v) for k, v in saved.items() if k not in _FRAME}
        draws = {name: np.array(row, dtype=float) for name, row in saved["draws"].items()}
        needed = [values[name] for name in (*KINDS[saved["kind"]], *draws)]
        if not np.isfinite(needed).all() or len({len(row) for row in draws.values()}) > 1:
            raise ValueError("a value is missing")
        for name in values.keys() & set(_POSITIVE):
            drawn = draws[name] if draws else [1.0]
            if not (values[name] > 0 and np.min(drawn) > 0):
                raise ValueError("a value is impossible")
        intervals = {name: (low, high) for name, (low, high) in saved["intervals"].items()}
        details, warnings = dict(saved["details"]), tuple(saved["warnings"])
        return cls(saved["kind"], str(saved["source"]), values, intervals, draws, details, warnings)


def as_estimate(given: Estimate | str | os.PathLike[str], kind: str | None = None) -> Estimate:
    """A result or its file, which must be of this kind if one is named."""
    estimate = given if isinstance(given, Estimate) else Estimate.load(given)
    if kind not in (None, estimate.kind):
        raise InputError(f"That is a {estimate.kind} result. Give one from `spawnwise {kind}`.")
    return estimate


def central(draws: Floats) -> tuple[float, float]:
    """The central 95% of the draws."""
    low, high = np.quantile(draws, (0.025, 0.975))
    return float(low), float(high)


def rounded(values: Any, digits: int = 5) -> Any:
    """A number, or a list of them, to more significant digits than any here is known to."""
    if np.ndim(values):
        return [rounded(value, digits) for value in values]
    return float(f"{values:.{digits}g}")


def cv_to_sd(cv: float) -> float:
    """A lognormal's log sd."""
    return float(np.sqrt(np.log1p(cv**2)))


def sd_to_cv(log_sd: float, most: float = 1.0) -> float:
    """A lognormal's CV, up to the `most` that a species file takes."""
    return min(round(float(np.sqrt(np.expm1(log_sd**2))), 3), most)


def with_draws(draws: Mapping[str, Floats], kept: Mapping[str, Floats]) -> Uncertainty:
    """The CVs of joint `draws` of Linf, K, M and L50, and those of the draws that are `kept`."""
    linf, k, m, l50 = (np.log(draws[name]) for name in ("linf", "k", "m", "l50"))
    ratio_cv, k_cv = (sd_to_cv(logs.std(), MOST_CV_OF_A_RATE) for logs in (m - k, k))
    lists = {name: rounded(values) for name, values in kept.items()}
    return Uncertainty(sd_to_cv(linf.std()), ratio_cv, k_cv, sd_to_cv(l50.std()), lists)
