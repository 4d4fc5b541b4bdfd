"""The tables within a species: its uncertainty, its males and its gears."""

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self

from models.errors import InputError
from models.species_checks import RANGES, as_pair, as_table, check_keys, checked, one_of

GEAR_SHAPES = ("flat-topped", "domed", "unknown")
DRAWN = ("linf", "k", "m", "l50", "t0", "lw_a", "lw_b")
FEWEST_DRAWS = 20
MOST_CV_OF_A_RATE = 2.0
_CV_OF_K = 0.15
# A log sd of 0.7, for a K that comes from Linf alone.
CV_OF_UNKNOWN_K = 0.8

# A default that depends on other values, and is filled in on construction.
DERIVED: Any = None


@dataclass(frozen=True)
class Uncertainty:
    """How well the life history is known, as CVs.

    `draws` maps parameter names to equally long lists of joint draws. It replaces the CVs of the
    parameters that it holds, and keeps their correlation. Left out, `k` is 0.15, or 0.8 in a
    species whose K is unknown.
    """

    linf: float = 0.05
    m_over_k: float = 0.20
    k: float = DERIVED
    l50: float = 0.07
    draws: Mapping[str, Sequence[float]] = field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_k_stated", self.k is not None)
        if self.k is None:
            object.__setattr__(self, "k", _CV_OF_K)
        for name in ("linf", "m_over_k", "k", "l50"):
            most = MOST_CV_OF_A_RATE if name in ("m_over_k", "k") else 1
            cv = checked(f"uncertainty.{name}", getattr(self, name), 0, most, "a CV (0.1 for 10%)")
            object.__setattr__(self, name, cv)
        check_keys(as_table("uncertainty.draws", self.draws), DRAWN, "uncertainty.draws.")
        draws = {}
        for name, values in self.draws.items():
            place = f"uncertainty.draws.{name}"
            if not hasattr(values, "__len__") or len(values) < FEWEST_DRAWS:
                raise InputError(f"{place} is too short. Give at least {FEWEST_DRAWS} draws.")
            draws[name] = tuple(checked(f"A value in {place}", v, *RANGES[name]) for v in values)
        if len({len(values) for values in draws.values()}) > 1:
            raise InputError("uncertainty.draws has lists of unequal length. Give joint draws.")
        object.__setattr__(self, "draws", draws)

    @property
    def k_stated(self) -> bool:
        """False while `k` is a default."""
        return vars(self)["_k_stated"]

    def where_k_is(self, known: bool) -> Self:
        """These CVs, with the default for K that suits the species."""
        if self.k_stated:
            return self
        suited = copy.copy(self)
        object.__setattr__(suited, "k", _CV_OF_K if known else CV_OF_UNKNOWN_K)
        return suited


@dataclass(frozen=True)
class Males:
    """The males' growth and mortality. In a species, each one left out is the females'."""

    linf: float = DERIVED
    k: float = DERIVED
    m: float = DERIVED

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            if value is not None:
                object.__setattr__(self, name, checked(f"males.{name}", value, *RANGES[name]))


@dataclass(frozen=True)
class Gear:
    """What is known of a gear: its shape, and the range in cm in which its SL50 lies."""

    shape: str = "unknown"
    sl50: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", one_of("The gear's shape", self.shape, GEAR_SHAPES))
        if self.sl50 is None:
            return
        given = (self.sl50, self.sl50) if isinstance(self.sl50, Real) else self.sl50
        ends = as_pair("The gear's sl50", given, "[20, 26]")
        low, high = (checked("The gear's sl50", end, *RANGES["l50"]) for end in ends)
        if low > high:
            raise InputError(f"The gear's sl50 runs from {low:g} down to {high:g}. Swap the two.")
        object.__setattr__(self, "sl50", (low, high))
