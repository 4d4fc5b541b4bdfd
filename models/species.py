"""A species: its life history, how well that is known, and the gear that catches it."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from models.curves import lifespan
from models.errors import InputError
from models.species_checks import RANGES, as_pair, as_table, check_keys, checked, keys_of, one_of
from models.species_parts import CV_OF_UNKNOWN_K as CV_OF_UNKNOWN_K
from models.species_parts import DERIVED
from models.species_parts import DRAWN as DRAWN
from models.species_parts import FEWEST_DRAWS as FEWEST_DRAWS
from models.species_parts import GEAR_SHAPES as GEAR_SHAPES
from models.species_parts import Gear as Gear
from models.species_parts import Males as Males
from models.species_parts import Uncertainty as Uncertainty

LENGTH_TYPES = ("total", "fork", "standard")
SAMPLES = ("catch", "survey")
SEXES = ("both", "females")
ADDED_IN_FORMAT_2 = ("mk", "sexes", "males")
L95_OVER_L50 = 1.15
USUAL_M_OVER_K = (0.2, 5.0)
CAUTION = "caution_"

_REQUIRED = {
    "name": 'Add a line such as name = "Hake".',
    "linf": "Give the asymptotic length in cm, estimate it with `spawnwise growth`, or borrow a "
    "life history with `spawnwise species lookup`.",
    "k": "Give the growth rate per year, or estimate it with `spawnwise growth`. If you know only "
    "M/K, give mk in place of k and m.",
    "m": "Give natural mortality per year, or estimate it with `spawnwise mortality`. If you know "
    "M/K, give mk in its place.",
    "l50": "Give the length at 50% maturity in cm, or estimate it with `spawnwise maturity`.",
}
_OPTIONAL = ("l95", "max_age", "fecundity_exponent", "mk")
# How far M/K may lie from M over K when all three are given, as rounded figures do.
_ROUNDING = 0.05


def k_from_linf(linf: float) -> float:
    """The usual K of a fish of this size: 3.15 Linf^-0.64 (Gislason et al. 2008)."""
    return float(f"{3.15 * linf**-0.64:.3g}")


@dataclass(frozen=True)
class Species:
    """A validated life history. Lengths are in cm and rates per year.

    `cv_linf` is the spread of length among fish; `uncertainty` is our ignorance of the means.
    `length_conversion` maps another kind of length to `(a, b)`, where ours is `a + b * that`.
    `sources` says where each value came from, and changes no result. A source whose key starts
    with `caution_` is a warning, which `cautions` repeats wherever the species is used.

    `mk` is M/K where it was given in place of `m`; `m_over_k` always holds the ratio. With `mk`
    and no `k`, `k` and `m` hold stand-ins and `k_known` is false. The values are the females'
    where `males` is given, and `sexes` says which sexes the samples hold.
    """

    name: str
    linf: float
    k: float = DERIVED
    m: float = DERIVED
    l50: float = DERIVED
    l95: float = DERIVED
    t0: float = -0.01
    cv_linf: float = 0.1
    max_age: int = DERIVED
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
        for key, limits in RANGES.items():
            if getattr(self, key) is None and key in _REQUIRED:
                raise InputError(f"{key} is missing or blank. {_REQUIRED[key]}")
            if getattr(self, key) is not None or key not in _OPTIONAL:
                self._set(key, checked(key, getattr(self, key), *limits))
        if "l95" in self.derived:
            self._set("l95", round(L95_OVER_L50 * self.l50, 6))
        self._set("max_age", math.ceil(self.max_age or lifespan(self.m)))
        self._set("sample", one_of("sample", self.sample, SAMPLES))
        if self.length_type is not None:
            self._set("length_type", one_of("length_type", self.length_type, LENGTH_TYPES))
        if self.sexes is not None:
            self._set("sexes", one_of("sexes", self.sexes, SEXES))
        self._read_tables()
        self._set("uncertainty", self.uncertainty.where_k_is(self.k_known))
        self._fill_males()
        self._check_lengths()

    def _set(self, key: str, value: Any) -> None:
        object.__setattr__(self, key, value)

    def _given(self, key: str) -> float:
        return checked(key, getattr(self, key), *RANGES[key])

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
        m, (low, high, _) = ratio * self._given("k"), RANGES["m"]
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
        filled = {key: getattr(self, key) for key in keys_of(Males) if key not in stated}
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
                check_keys(as_table(key, value), keys_of(record), f"{key}.")
                self._set(key, record(**value))
        given = as_table("length_conversion", self.length_conversion)
        check_keys(given, LENGTH_TYPES, "length_conversion.")
        conversions = {}
        for kind, value in given.items():
            place = f"length_conversion.{kind}"
            a, b = as_pair(place, value, "[0.4, 1.08], for 0.4 + 1.08 x that length")
            conversions[kind] = (
                checked(f"The intercept of {place}", a, -50, 50, "a length in cm"),
                checked(f"The slope of {place}", b, 0.3, 3, "a ratio near 1"),
            )
        self._set("length_conversion", conversions)
        self._set("sources", {str(k): str(v) for k, v in as_table("sources", self.sources).items()})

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
        """A sentence for each value that is more often a slip, or that its source doubts."""
        found = [text for key, text in self.sources.items() if key.startswith(CAUTION)]
        low, high = USUAL_M_OVER_K
        if not low < round(self.m_over_k, 6) < high:
            typed = not (self.mk or self.uncertainty.draws)
            found.append(
                f"M/K is {self.m_over_k:.3g}, and nearly all fish lie between {low:g} and "
                f"{high:g}. SPR depends heavily on it, so check it."
                + (" If the value given as m is M/K, give it as mk." if typed else "")
            )
        if not self.k_known and self.uncertainty.k < CV_OF_UNKNOWN_K / 2:
            found.append(
                f"K is not given, yet uncertainty.k says that it is known to "
                f"{self.uncertainty.k:.0%}. Give k, or leave uncertainty.k out."
            )
        return tuple(found)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        """Build a species from plain values, naming any unknown or missing key."""
        check_keys(values, keys_of(cls))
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
        if not self.k_known and not self.uncertainty.k_stated:
            del values["uncertainty"]["k"]
        # An empty [males] says that they grow as the females do.
        return _plain(values) | ({"males": {}} if values["males"] == {} else {})

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed. Derived defaults are derived again.

        A new `m` or `mk` takes the place of the other. Where K is unknown it stays so, and a new
        `m` moves M/K in proportion.
        """
        values = self.to_dict()
        if not self.uncertainty.k_stated:
            values["uncertainty"].pop("k", None)
        if changes.get("mk") is not None:
            values.pop("m", None)
        elif changes.get("m") is not None:
            values.pop("mk", None)
            if not self.k_known and changes.get("k") is None:
                changes["mk"] = checked("m", changes.pop("m"), *RANGES["m"]) / self.k
        return self.from_dict(values | changes)

    def assumptions(self) -> dict[str, Any]:
        """Every field, filled in. Those that format 1 lacks are left out while they are unset."""
        values = dataclasses.asdict(self)
        return {k: v for k, v in values.items() if v is not None or k not in ADDED_IN_FORMAT_2}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item not in (None, {})}
    return list(value) if isinstance(value, tuple) else value
