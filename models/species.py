"""A species: its life history, how well that is known, and the gear that catches it."""

import copy
import dataclasses
import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self, cast

from models.curves import lifespan
from models.errors import InputError

LENGTH_TYPES = ("total", "fork", "standard")
GEAR_SHAPES = ("flat-topped", "domed", "unknown")
SAMPLES = ("catch", "survey")
SEXES = ("both", "females")
DRAWN = ("linf", "k", "m", "l50", "t0", "lw_a", "lw_b")
ADDED_IN_FORMAT_2 = ("mk", "sexes", "males")
FEWEST_DRAWS = 20
L95_OVER_L50 = 1.15
USUAL_M_OVER_K = (0.2, 5.0)
_CV_OF_K = 0.15
# A log sd of 0.7, for a K that comes from Linf alone.
CV_OF_UNKNOWN_K = 0.8

# A default that depends on other values, and is filled in on construction.
_DERIVED: Any = None

_REQUIRED = {
    "name": 'Add a line such as name = "Hake".',
    "linf": "Give the asymptotic length in cm, or estimate it with `spawnwise growth`.",
    "k": "Give the growth rate per year, or estimate it with `spawnwise growth`. If you know only "
    "M/K, give mk in place of k and m.",
    "m": "Give natural mortality per year, or estimate it with `spawnwise mortality`. If you know "
    "M/K, give mk in its place.",
    "l50": "Give the length at 50% maturity in cm, or estimate it with `spawnwise maturity`.",
}
_RANGES = {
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
_OPTIONAL = ("l95", "max_age", "fecundity_exponent", "mk")
# How far M/K may lie from M over K when all three are given, as rounded figures do.
_ROUNDING = 0.05


def k_from_linf(linf: float) -> float:
    """The usual K of a fish of this size: 3.15 Linf^-0.64 (Gislason et al. 2008)."""
    return float(f"{3.15 * linf**-0.64:.3g}")


def _number(name: str, value: Any, low: float, high: float, kind: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        shown = "blank" if value is None or value == "" else repr(value)
        raise InputError(f"{name} is {shown}, which is not a number. Give {kind}.")
    if not low <= cast(float, value) <= high:
        raise InputError(f"{name} is {value}. Give {kind}, from {low:g} to {high:g}.")
    return float(value)


def _choice(name: str, value: Any, choices: Sequence[str]) -> str:
    chosen = value.strip().lower() if isinstance(value, str) else value
    if chosen not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")
    return chosen


def _pair(name: str, value: Any, example: str) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{name} is {value!r}. Give two numbers, such as {example}.")
    return value[0], value[1]


def _table(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} is {value!r}, but must be a table. Put its keys under [{name}].")
    return value


def _check_keys(values: Mapping[str, Any], known: Sequence[str], prefix: str = "") -> None:
    for key in values:
        if key not in known:
            near = difflib.get_close_matches(str(key).lower(), known, n=1, cutoff=0.5)
            hint = f"Did you mean {near[0]}?" if near else f"The keys are: {', '.join(known)}."
            raise InputError(f"{prefix}{key} is not a known key. {hint}")


def _keys(record: Any) -> list[str]:
    return [item.name for item in dataclasses.fields(record) if item.init]


@dataclass(frozen=True)
class Uncertainty:
    """How well the life history is known, as CVs.

    `draws` maps parameter names to equally long lists of joint draws. It replaces the CVs of the
    parameters that it holds, and keeps their correlation. Left out, `k` is 0.15, or 0.8 in a
    species whose K is unknown.
    """

    linf: float = 0.05
    m_over_k: float = 0.20
    k: float = _DERIVED
    l50: float = 0.07
    draws: Mapping[str, Sequence[float]] = field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_k_stated", self.k is not None)
        if self.k is None:
            object.__setattr__(self, "k", _CV_OF_K)
        for name, most in (("linf", 1), ("m_over_k", 2), ("k", 2), ("l50", 1)):
            cv = _number(f"uncertainty.{name}", getattr(self, name), 0, most, "a CV (0.1 for 10%)")
            object.__setattr__(self, name, cv)
        _check_keys(_table("uncertainty.draws", self.draws), DRAWN, "uncertainty.draws.")
        draws = {}
        for name, values in self.draws.items():
            place = f"uncertainty.draws.{name}"
            if not hasattr(values, "__len__") or len(values) < FEWEST_DRAWS:
                raise InputError(f"{place} is too short. Give at least {FEWEST_DRAWS} draws.")
            draws[name] = tuple(_number(f"A value in {place}", v, *_RANGES[name]) for v in values)
        if len({len(values) for values in draws.values()}) > 1:
            raise InputError("uncertainty.draws has lists of unequal length. Give joint draws.")
        object.__setattr__(self, "draws", draws)

    def _where_k_is(self, known: bool) -> Self:
        """These CVs, with the default for K that suits the species."""
        if vars(self)["_k_stated"]:
            return self
        suited = copy.copy(self)
        object.__setattr__(suited, "k", _CV_OF_K if known else CV_OF_UNKNOWN_K)
        return suited


@dataclass(frozen=True)
class Males:
    """The males' growth and mortality. In a species, each one left out is the females'."""

    linf: float = _DERIVED
    k: float = _DERIVED
    m: float = _DERIVED

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            if value is not None:
                object.__setattr__(self, name, _number(f"males.{name}", value, *_RANGES[name]))


@dataclass(frozen=True)
class Gear:
    """What is known of a gear: its shape, and the range in cm in which its SL50 lies."""

    shape: str = "unknown"
    sl50: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", _choice("The gear's shape", self.shape, GEAR_SHAPES))
        if self.sl50 is None:
            return
        given = (self.sl50, self.sl50) if isinstance(self.sl50, Real) else self.sl50
        ends = _pair("The gear's sl50", given, "[20, 26]")
        low, high = (_number("The gear's sl50", end, *_RANGES["l50"]) for end in ends)
        if low > high:
            raise InputError(f"The gear's sl50 runs from {low:g} down to {high:g}. Swap the two.")
        object.__setattr__(self, "sl50", (low, high))


@dataclass(frozen=True)
class Species:
    """A validated life history. Lengths are in cm and rates per year.

    `cv_linf` is the spread of length among fish; `uncertainty` is our ignorance of the means.
    `length_conversion` maps another kind of length to `(a, b)`, where ours is `a + b * that`.
    `sources` says where each value came from, and changes no result.

    `mk` is M/K where it was given in place of `m`; `m_over_k` always holds the ratio. With `mk`
    and no `k`, `k` and `m` hold stand-ins and `k_known` is false. The values are the females'
    where `males` is given, and `sexes` says which sexes the samples hold.
    """

    name: str
    linf: float
    k: float = _DERIVED
    m: float = _DERIVED
    l50: float = _DERIVED
    l95: float = _DERIVED
    t0: float = -0.01
    cv_linf: float = 0.1
    max_age: int = _DERIVED
    lw_a: float = 0.01
    lw_b: float = 3.0
    c: float = 0.0
    ts: float = 0.0
    fecundity_exponent: float | None = None
    length_type: str | None = None
    sample: str = "catch"
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    gear: Gear = field(default_factory=Gear)
    survey_gear: Gear = field(default_factory=Gear)
    length_conversion: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    sources: Mapping[str, str] = field(default_factory=dict, compare=False)
    derived: tuple[str, ...] = field(default=(), init=False, compare=False, repr=False)
    mk: float | None = None
    sexes: str | None = None
    males: Males | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"name is {self.name!r}. {_REQUIRED['name']}")
        self._set("derived", tuple(key for key in ("l95", "max_age") if getattr(self, key) is None))
        if self.mk is not None:
            self._read_ratio()
        for key, limits in _RANGES.items():
            if getattr(self, key) is None and key in _REQUIRED:
                raise InputError(f"{key} is missing or blank. {_REQUIRED[key]}")
            if getattr(self, key) is not None or key not in _OPTIONAL:
                self._set(key, _number(key, getattr(self, key), *limits))
        if "l95" in self.derived:
            self._set("l95", round(L95_OVER_L50 * self.l50, 6))
        self._set("max_age", math.ceil(self.max_age or lifespan(self.m)))
        self._set("sample", _choice("sample", self.sample, SAMPLES))
        if self.length_type is not None:
            self._set("length_type", _choice("length_type", self.length_type, LENGTH_TYPES))
        if self.sexes is not None:
            self._set("sexes", _choice("sexes", self.sexes, SEXES))
        self._read_tables()
        self._set("uncertainty", self.uncertainty._where_k_is(self.k_known))
        self._fill_males()
        self._check_lengths()

    def _set(self, key: str, value: Any) -> None:
        object.__setattr__(self, key, value)

    def _given(self, key: str) -> float:
        return _number(key, getattr(self, key), *_RANGES[key])

    def _read_ratio(self) -> None:
        """Fill in K and M from M/K. Given with M, the ratio only serves to give K."""
        ratio = self._given("mk")
        if self.m is not None:
            m = self._given("m")
            k = m / ratio if self.k is None else self._given("k")
            if abs(m / k / ratio - 1) > _ROUNDING:
                raise InputError(f"mk is {ratio:g}, but m over k is {m / k:.3g}. Keep mk or m.")
            self._set("k", k)
            self._set("mk", None)
            return
        if self.k is None:
            self._set("k", k_from_linf(self._given("linf")))
            self._set("derived", (*self.derived, "k"))
        m, (low, high, _) = ratio * self._given("k"), _RANGES["m"]
        if not low <= m <= high:
            raise InputError(
                f"mk is {ratio:g}, which at a K of {self.k:g} makes M {m:.3g}, outside {low:g} to "
                f"{high:g} per year. Check mk, and give k."
            )
        self._set("m", m)
        self._set("derived", (*self.derived, "m"))

    def _fill_males(self) -> None:
        if self.males is None:
            return
        stated = _plain(dataclasses.asdict(self.males))
        if not self.k_known and (rates := sorted(stated.keys() - {"linf"})):
            raise InputError(
                f"males.{rates[0]} is given, but the females' k is not, so the two cannot be "
                "compared. Give k, or keep only males.linf."
            )
        filled = {key: getattr(self, key) for key in _keys(Males) if key not in stated}
        self._set("males", Males(**stated, **filled))
        self._set("derived", (*self.derived, *(f"males.{key}" for key in filled)))
        if not 1 / 4 <= (linf := stated.get("linf", self.linf)) / self.linf <= 4:
            raise InputError(
                f"males.linf is {linf:g}, far from the females' {self.linf:g}. Check that both are "
                "in cm."
            )

    def _read_tables(self) -> None:
        records = {"uncertainty": Uncertainty, "gear": Gear, "survey_gear": Gear}
        for key, record in (records | ({} if self.males is None else {"males": Males})).items():
            value = getattr(self, key)
            if not isinstance(value, record):
                _check_keys(_table(key, value), _keys(record), f"{key}.")
                self._set(key, record(**value))
        given = _table("length_conversion", self.length_conversion)
        _check_keys(given, LENGTH_TYPES, "length_conversion.")
        conversions = {}
        for kind, value in given.items():
            place = f"length_conversion.{kind}"
            a, b = _pair(place, value, "[0.4, 1.08], for 0.4 + 1.08 x that length")
            conversions[kind] = (
                _number(f"The intercept of {place}", a, -50, 50, "a length in cm"),
                _number(f"The slope of {place}", b, 0.3, 3, "a ratio near 1"),
            )
        self._set("length_conversion", conversions)
        self._set("sources", {str(k): str(v) for k, v in _table("sources", self.sources).items()})

    def _check_lengths(self) -> None:
        if self.l50 >= self.linf:
            raise InputError(
                f"l50 ({self.l50:g}) is at or above linf ({self.linf:g}), so most fish would never "
                "mature. Check that both are in cm."
            )
        if self.l95 <= self.l50:
            raise InputError(
                f"l95 ({self.l95:g}) is not above l50 ({self.l50:g}). Give the length at 95% "
                "maturity, or leave l95 out."
            )
        if self.t0 >= self.max_age:
            raise InputError(
                f"t0 ({self.t0:g}) is not under max_age ({self.max_age}), so no fish would live to "
                "grow. Check the sign of t0."
            )
        for key in ("gear", "survey_gear"):
            sl50 = getattr(self, key).sl50
            if sl50 and sl50[1] >= self.linf:
                raise InputError(
                    f"{key}.sl50 reaches {sl50[1]:g}, at or above linf ({self.linf:g}), so the "
                    "gear would catch almost nothing. Check that it is in cm."
                )

    @property
    def m_over_k(self) -> float:
        """M/K, which sets the shape of an unfished stock's lengths."""
        return self.mk or self.m / self.k

    @property
    def k_known(self) -> bool:
        """False where only M/K was given, so that `k` and `m` are stand-ins."""
        return "k" not in self.derived

    def require_k(self, method: str) -> None:
        """Refuse a species without K, on behalf of a method that works in years."""
        if not self.k_known:
            raise InputError(
                f"{method} needs the growth rate K, and {self.name} has only M/K. Add k to the "
                "species, from a study or from `spawnwise growth`."
            )

    @property
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each value that is possible, but more often a slip."""
        low, high = USUAL_M_OVER_K
        if low <= self.m_over_k <= high:
            return ()
        hint = "" if self.mk else " If the value given as m is M/K, give it as mk."
        return (
            f"M/K is {self.m_over_k:.3g}, outside the {low:g} to {high:g} of nearly all fish, and "
            f"SPR depends heavily on it. Check it.{hint}",
        )

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Build a species from plain values, naming any unknown or missing key."""
        _check_keys(values, _keys(cls))
        for key, advice in _REQUIRED.items():
            if key in ("k", "m") and values.get("mk") is not None:
                continue
            if values.get(key) is None or (isinstance(values[key], str) and not values[key]):
                raise InputError(f"{key} is missing or blank. {advice}")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `from_dict` turns back into this species."""
        values = dataclasses.asdict(self)
        for key in ("derived", *self.derived):
            table, _, last = key.rpartition(".")
            del (values[table] if table else values)[last]
        if not self.k_known and not vars(self.uncertainty)["_k_stated"]:
            del values["uncertainty"]["k"]
        # An empty [males] says that they grow as the females do.
        return _plain(values) | ({"males": {}} if values["males"] == {} else {})

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed. Derived defaults are derived again.

        A new `m` or `mk` takes the place of the other. Where K is unknown it stays so, and a new
        `m` moves M/K in proportion.
        """
        values = self.to_dict()
        if not vars(self.uncertainty)["_k_stated"]:
            values["uncertainty"].pop("k", None)
        if changes.get("mk") is not None:
            values.pop("m", None)
        elif changes.get("m") is not None:
            values.pop("mk", None)
            if not self.k_known and changes.get("k") is None:
                changes["mk"] = _number("m", changes.pop("m"), *_RANGES["m"]) / self.k
        return self.from_dict(values | changes)

    def assumptions(self) -> dict[str, Any]:
        """Every field, filled in. Those that format 1 lacks are left out while they are unset."""
        values = dataclasses.asdict(self)
        return {k: v for k, v in values.items() if v is not None or k not in ADDED_IN_FORMAT_2}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item not in (None, {})}
    return list(value) if isinstance(value, tuple) else value
