"""Per-recruit reference points, at the species' own values and over its uncertainty."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from models.aliases import Floats
from models.curves import lifespan
from models.errors import InputError
from models.per_recruit import points
from models.per_recruit.crossings import HIGHEST_F
from models.per_recruit.draws import chance_above, inside_hdis, summarise
from models.per_recruit.lengths import optimal_length
from models.per_recruit.model import PerRecruit, length_classes, life_table
from models.per_recruit.season import Months, seasonal_steps
from models.per_recruit.steps import CLASSES, LENGTH, LINF, LW_B, K, M, Schedule, lay_out
from models.species import DRAWN, Species
from simulators.life_history import draw_life_history
from spawnwise.advice.present import Present, present_fishing
from spawnwise.console import note
from spawnwise.formats import to_table
from spawnwise.species import as_species, species_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Lengths cost ten times as much to find as Fs, and have settled by this many draws.
_DRAWS_FOR_LENGTH = 2000
_CHUNK = 5000
_WORTH_A_NOTE = 0.05
_NO_F = "The present F is not known. Give it with --f, or give a lengths file."
_AT_PRESENT = ("f", "spr", "ypr", "ssbpr", "lc_yield", "lc_spawning")
_LABELS = points.LABELS | {
    "f": "Present F",
    "spr": "SPR now",
    "ypr": "Yield per recruit now",
    "ssbpr": "Spawners per recruit now",
    "f_target": "Target F",
    "spr_target": "SPR at target",
    "ypr_target": "Yield per recruit at target",
    "ssbpr_target": "Spawners per recruit at target",
    "lc_yield": "SL50 for most yield, cm",
    "lc_spawning": "SL50 for target's spawners, cm",
    "lopt": "Lopt, cm",
}


@dataclass(frozen=True, eq=False)
class ReferencePoints:
    """`table` has a row for each quantity: its `value` at the species' own life history, then its
    median and 95% HDI over the draws, P(F > it), and the `reason` why it is not defined.
    """

    table: pd.DataFrame
    model: PerRecruit
    draws: int
    notes: tuple[str, ...]

    def __getitem__(self, quantity: str) -> float:
        """A quantity at the species' own values, NaN where it is not defined."""
        return float(self.table.set_index("quantity")["value"][quantity])

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        table = self.table.set_index("quantity")
        spread = table.drop(columns=["value", "reason"]).dropna(how="all")
        return {
            **table["value"].to_dict(),
            "reasons": table["reason"].dropna().to_dict(),
            "method": "monthly" if self.model.schedule.monthly else "length",
            "sl50": self.model.sl50,
            "sl95": self.model.sl95,
            "draws": self.draws,
            "uncertainty": spread.to_dict("index"),
            "notes": list(self.notes),
        }

    def summary(self) -> str:
        """The table for people, with the reasons under it."""
        table = self.table.assign(quantity=self.table["quantity"].map(_LABELS))
        hidden = ["mean", "sd", "reason", *([] if table["undefined"].any() else ["undefined"])]
        shown = table.drop(columns=hidden).dropna(axis="columns", how="all")
        lines = [to_table(shown)]
        if self.draws:
            lines.append(
                f"Medians, 95% HDIs and P(F above) are over {self.draws:,} life histories."
            )
        for reason, rows in table.groupby("reason", sort=False):
            lines.append(f"Not defined: {'; '.join(rows['quantity'])}. {reason}")
        return "\n".join(lines) + "\n"

    def plot(self) -> "Figure":
        """Yield and SPR against F, and their isopleths over F and length at first capture."""
        from spawnwise.plots.per_recruit import plot_per_recruit

        return plot_per_recruit(self.model, self.table.set_index("quantity")["value"].to_dict())


def reference_points(
    species: Any,
    sl50: float | None = None,
    sl95: float | None = None,
    f: float | None = None,
    *,
    lengths: Any = None,
    f_target: float | None = None,
    method: str | None = None,
    closed_months: Months = (),
    spawning_months: Months = (),
    mature_month: int | None = None,
    max_age: int | None = None,
    recruit_length: float | None = None,
    classes: int | None = None,
    draws: int = 2000,
    trim: bool = False,
    seed: int = 0,
    **assessing: Any,
) -> ReferencePoints:
    """Fmax, F0.1, F20%, F30% and F40%, the state at `f`, and the best lengths at first capture.

    Give the gear (`sl50` alone is a knife edge) and `f`, or else `lengths`, with any keywords of
    `predict`. Their assessment supplies F, and the gear unless it is given.

    `method` is `length`, or `monthly` when months or `max_age` are given; `f` is then the rate
    while the fishery is open. `recruit_length` and `classes` serve `length`. `f_target` defaults
    to F40%. `trim` drops draws outside an HDI. Notes go to standard error.
    """
    # An assessment of lengths gives the species' cautions itself.
    assumed = species_for(species) if lengths is None else as_species(species)
    assumed.require_k("A reference point of F")
    species = assumed if max_age is None else assumed.replace(max_age=max_age)
    monthly = seasonal_steps(species.max_age, closed_months, spawning_months, mature_month)
    by_month = any((closed_months, spawning_months, mature_month, max_age))
    by_length = (recruit_length, classes) != (None, None)
    is_monthly = _is_monthly(method, by_month, by_length)
    schedule = monthly if is_monthly else _classes(species, classes, recruit_length)
    if f_target is not None and not 0 <= f_target <= HIGHEST_F:
        raise InputError(f"The target F is {f_target:g}. Give a yearly rate up to {HIGHEST_F:g}.")
    if draws < 0:
        raise InputError(f"draws is {draws}. Give 0 or more.")
    present = present_fishing(assumed, sl50, sl95, f, lengths, assessing)
    model = PerRecruit(life_table(species), schedule, present.sl50, present.sl95)
    _check_fishery(model)
    own = _quantities(model, present.f_of(model), f_target)
    table = _own_values(species, model, own, present)
    rng = np.random.default_rng(seed)
    drawn = model.over(_draw_lives(species, draws, trim, rng))
    spread = _spread(drawn, present, own, f_target, rng)
    table = table.join(spread)[["value", *spread.columns, "reason"]].reset_index(names="quantity")
    notes = (*present.notes, *_notes(species, model, own["f"][0]))
    notes += tuple(_out_of_reach(present, spread, len(drawn.lives)))
    for text in notes:
        note(text)
    return ReferencePoints(table, model, len(drawn.lives), notes)


def _is_monthly(method: str | None, by_month: bool, by_length: bool) -> bool:
    if method not in (None, "monthly", "length"):
        raise InputError(f"The method is {method!r}. Choose monthly or length.")
    if by_month and method == "length":
        raise InputError(
            "Length classes know no months and no maximum age. Use --method monthly, or leave "
            "those out."
        )
    is_monthly = by_month or method == "monthly"
    if is_monthly and by_length:
        raise InputError(
            "The monthly model starts at an age of one month, and has no length classes. Leave out "
            "--recruit-length and --classes."
        )
    return is_monthly


def _classes(species: Species, count: int | None, recruit_length: float | None) -> Schedule:
    if count is not None and not 10 <= count <= 10_000:
        raise InputError(f"classes is {count}. Give 10 to 10,000.")
    if recruit_length is not None and not 0 <= recruit_length < species.l50:
        raise InputError(
            f"The recruit's length is {recruit_length:g}. Give a length in cm under l50 "
            f"({species.l50:g}), so that no spawning is left out."
        )
    return length_classes(count or CLASSES, recruit_length)


def _check_fishery(model: PerRecruit) -> None:
    longest = lay_out(model.lives[0], model.schedule)[LENGTH].max()
    outcome = model.at([0.0, 1.0])
    if model.sl50 >= longest or not outcome.ypr[0, 1] > 0:
        raise InputError(
            f"The gear catches nothing: its SL50 is {model.sl50:g} cm, and no fish of that length "
            f"meets an open fishery (they grow to {longest:.1f} cm). Check that SL50 is in cm."
        )
    if not outcome.ssbpr[0, 0] > 0:
        raise InputError("No fish lives to spawn. Check max_age, and the age at maturity.")


def _draw_lives(species: Species, size: int, trim: bool, rng: np.random.Generator) -> Floats:
    drawn = draw_life_history(species, size, rng)
    lives = life_table(species, drawn)
    return (
        lives[inside_hdis(np.column_stack([drawn[n] for n in DRAWN]))] if trim and size else lives
    )


def _quantities(model: PerRecruit, f: Floats, f_target: float | None) -> dict[str, Floats]:
    """Each quantity that has a value for each life history."""
    found = points.f_points(model)
    target = found["f40"] if f_target is None else np.full(len(f), f_target)
    rates = np.column_stack([f, target])
    outcome = model.at(np.where(np.isfinite(rates), rates, np.nan))
    return found | {
        "f": f,
        **{name: getattr(outcome, name)[:, 0] for name in ("spr", "ypr", "ssbpr")},
        "f_target": target,
        **{f"{name}_target": getattr(outcome, name)[:, 1] for name in ("spr", "ypr", "ssbpr")},
    }


def _own_values(
    species: Species, model: PerRecruit, own: dict[str, Floats], present: Present
) -> pd.DataFrame:
    values = {name: float(value[0]) for name, value in own.items()}
    f, wanted = values["f"], values["ssbpr_target"]
    values["lc_yield"] = points.lc_yield(model, f) if 0 < f < math.inf else math.nan
    known = math.isfinite(f + wanted)
    values["lc_spawning"] = points.lc_spawning(model, f, wanted) if known else math.nan
    values["lopt"] = optimal_length(species.linf, species.m_over_k, species.lw_b)
    reasons = {
        name: _reason(name, model, values, present)
        for name, value in values.items()
        if not math.isfinite(value)
    }
    values |= dict.fromkeys(reasons, math.nan)
    return pd.DataFrame({"value": values, "reason": pd.Series(reasons, dtype=object)}, list(values))


def _reason(name: str, model: PerRecruit, values: dict[str, float], present: Present) -> str:
    if name in points.LABELS:
        return points.why_undefined(model, name)
    if name in _AT_PRESENT and math.isnan(values["f"]):
        return _NO_F
    if name in _AT_PRESENT and math.isinf(values["f"]):
        return f"With this gear no F gives the assessed SPR of {present.spr:.2f}."
    if name == "lc_yield":
        return "Without fishing there is no yield."
    if math.isnan(values["f_target"]):
        return "F40% is not defined. Give another target with --f-target."
    return "No length under Linf spares as many spawners as the target F does."


def _spread(
    drawn: PerRecruit,
    present: Present,
    own: dict[str, Floats],
    f_target: float | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    columns = ["median", "hdi_low", "hdi_high", "p_f_above", "mean", "sd", "undefined"]
    if not len(drawn.lives):
        return pd.DataFrame(columns=columns, dtype=float)
    f = present.f_of(drawn, rng)
    found = _in_chunks(
        lambda rows: _quantities(drawn.over(drawn.lives[rows]), f[rows], f_target), len(f)
    )
    some = drawn.over(drawn.lives[:_DRAWS_FOR_LENGTH])
    found |= _lengths(some, f[:_DRAWS_FOR_LENGTH], found["ssbpr_target"][:_DRAWS_FOR_LENGTH])
    has_f = not np.isnan(own["f"][0])
    rows = {
        name: dataclasses.asdict(summarise(values))
        for name, values in found.items()
        if has_f or name not in _AT_PRESENT
    }
    for name in (*points.LABELS, "f_target") if has_f else ():
        rows[name]["p_f_above"] = chance_above(f, found[name])
    wanted, usual_f = rows["ssbpr_target"]["median"], rows.get("f", {}).get("median", math.nan)
    if math.isfinite(wanted + usual_f):
        # Zhu et al. match the medians of spawning biomass, rather than each draw's own.
        rows["lc_spawning"]["median"] = points.lc_spawning(some, usual_f, wanted)
    table = pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns)
    return table.astype({"undefined": "Int64"})


def _lengths(model: PerRecruit, f: Floats, ssbpr_target: Floats) -> dict[str, Floats]:
    life, rates = model.lives.T, np.where(np.isfinite(f), f, np.nan)
    lopt = {"lopt": optimal_length(life[LINF], life[M] / life[K], life[LW_B])}
    if np.isnan(f).all():
        return lopt
    return lopt | {
        "lc_yield": points.lc_yield_by_life(model, rates),
        "lc_spawning": points.lc_spawning_by_life(model, rates, ssbpr_target),
    }


def _in_chunks(work: Callable[[slice], dict[str, Floats]], size: int) -> dict[str, Floats]:
    chunks = (slice(start, start + _CHUNK) for start in range(0, size, _CHUNK))
    parts = Parallel(n_jobs=-1, require="sharedmem")(map(delayed(work), chunks))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _out_of_reach(present: Present, spread: pd.DataFrame, draws: int) -> Iterator[str]:
    if draws and present.spr_quantiles is not None:
        share = spread.loc["f", "undefined"] / draws
        if share >= _WORTH_A_NOTE:
            yield (
                f"In {share:.0%} of the draws, no F takes SPR as low as assessed with this gear. "
                "The medians and HDIs at the present F leave those out, and so flatter the stock."
            )


def _notes(species: Species, model: PerRecruit, f: float) -> list[str]:
    schedule, notes = model.schedule, []
    if (open_share := schedule.open_share.mean()) < 1:
        notes.append(
            "Every F here is the rate while the fishery is open. Divide an F that is averaged over "
            f"the year, as from a catch curve, by {open_share:.3f} before giving it."
        )
        if schedule.spawning.min() == schedule.spawning.max():
            notes.append(
                "With no spawning season, the closure is spread over all ages. Give "
                "--spawning-months to let it protect the spawners or the young."
            )
    if schedule.monthly and (months := schedule.spawning.sum()) > 1:
        notes.append(
            f"Spawners per recruit are summed over {months:g} spawning months a year. Compare them "
            "only with others of the same season."
        )
    if species.gear.shape == "domed":
        notes.append("The figures treat the domed gear as flat-topped, so they are rough.")
    unfished_age = int(lifespan(species.m))
    if schedule.monthly and species.max_age < unfished_age and math.isfinite(f):
        longer = dataclasses.replace(model, schedule=schedule._replace(size=12 * unfished_age))
        now, then = (float(each.at(f).spr[0, 0]) for each in (model, longer))
        if now - then > 0.01:
            notes.append(
                f"A short max_age flatters SPR: it is {now:.2f} at {species.max_age} years, but "
                f"{then:.2f} at {unfished_age}, the age that 1% of unfished recruits would reach."
            )
    return notes
