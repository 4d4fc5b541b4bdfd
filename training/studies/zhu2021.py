"""Zhu et al. (2021): reference points of small yellow croaker under uncertain life history."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats, Progress, no_progress
from models.per_recruit.draws import chance_above, inside_hdis, summarise
from models.per_recruit.model import PerRecruit, life_table, monthly_steps
from models.per_recruit.points import f_points, lc_spawning
from models.species import Species
from simulators.life_history import around_one

FIRST_CAPTURE, SHORT_LIFE = 12.0, 3
POINTS = ("fmax", "f01", "f20")
MAX_AGES = (3, 5, 7)
BLOCKS = {"growth": ("linf", "k", "t0"), "length-weight": ("lw_a", "lw_b"), "m": ("m",)}
NOTES = (
    "The paper's posteriors were not available. Each group's life history here is a stand-in, "
    "fitted to that group's eight published medians, so their agreement shows that the model can "
    "give the paper's table. It is not an independent test.",
    "SPR and lc_spawning were not used in that fit. The paper gives their range over the groups.",
    "Not compared: the paper's HDIs. The spread of the draws is assumed (CVs of 8% on Linf, 15% on "
    "K, 25% on M and 3% on weight), so the HDIs, chances and sources of spread only illustrate.",
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Group:
    """A regional group. Pairs are for a maximum age of 3 years, then for `long_life`."""

    number: int
    stand_in: tuple[float, float, float, float, float]  # linf, k, t0, m, lw_a
    f: float
    long_life: int
    paper_points: tuple[tuple[float, float, float], tuple[float, float, float]]
    paper_yields: tuple[float, float]  # At 3 years: the present gear, then `larger_capture`.

    @property
    def first_region(self) -> bool:
        """Whether it shares the shorter closure and the Fmsy of groups 1 and 2."""
        return self.number <= 2

    @property
    def larger_capture(self) -> float:
        """The length at first capture that the paper proposes."""
        return 15.05 if self.first_region else 15.55

    @property
    def fmsy(self) -> tuple[float, float]:
        """From the paper's production model."""
        return (1.01, 0.26) if self.first_region else (1.20, 0.29)

    @property
    def species(self) -> Species:
        """The stand-in. Maturity goes by age, so L50 has no effect."""
        linf, k, t0, m, lw_a = self.stand_in
        return Species("Larimichthys polyactis", linf, k, m, 12.0, t0=t0, lw_a=lw_a, lw_b=2.9)

    def model(self, max_age: int, draws: dict[str, Floats] | None = None) -> PerRecruit:
        """Closed from May to August, and for groups 3 to 5 in half of September."""
        open_share = [1, 1, 1, 1, 0, 0, 0, 0, 1 if self.first_region else 0.5, 1, 1, 1]
        spawned = 4 if self.number == 5 else 5
        spawning = [float(month == spawned) for month in range(1, 13)]
        schedule = monthly_steps(max_age, spawned + 1, open_share, spawning, mature_month=12)
        return PerRecruit(life_table(self.species, draws), schedule, FIRST_CAPTURE)


# fmt: off
GROUPS = (
    Group(1, (26.25, 0.421, -0.719, 0.359, 0.0220), 1.73, 21,
          ((1.88, 1.17, 2.11), (0.91, 0.47, 0.97)), (34.02, 38.77)),
    Group(2, (23.23, 0.470, -0.751, 0.342, 0.0210), 1.56, 21,
          ((2.25, 1.34, 2.66), (1.05, 0.52, 1.13)), (29.63, 31.46)),
    Group(3, (27.22, 0.349, -0.920, 0.531, 0.0225), 2.38, 23,
          ((2.48, 1.41, 2.33), (1.57, 0.71, 1.49)), (25.44, 28.16)),
    Group(4, (27.45, 0.352, -0.998, 0.463, 0.0242), 2.38, 23,
          ((2.14, 1.28, 2.15), (1.21, 0.60, 1.22)), (32.16, 37.73)),
    Group(5, (27.45, 0.437, -0.683, 0.645, 0.0221), 2.73, 20,
          ((2.27, 1.28, 2.35), (1.74, 0.82, 1.65)), (25.70, 29.85)),
)
# fmt: on


def run_study(draws: int, seed: int, progress: Progress = no_progress) -> pd.DataFrame:
    """One long table, whose `part` is `groups`, `variance` or `maximum age`."""
    parts: dict[str, list[Row]] = {"groups": [], "variance": [], "maximum age": []}
    for group in GROUPS:
        progress(f"Group {group.number}", (group.number - 1) / len(GROUPS))
        drawn = _draw(group.species, draws, np.random.default_rng([seed, group.number]))
        found = (_beside_the_paper(group, drawn), _variance(group, drawn), _by_max_age(group))
        for (part, rows), new in zip(parts.items(), found, strict=True):
            rows += [{"part": part, "group": group.number, **row} for row in new]
    table = pd.DataFrame([row for rows in parts.values() for row in rows])
    return table[[*table.columns.drop("paper_says"), "paper_says"]]


def _draw(species: Species, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    """Three independent blocks, each trimmed to its HDIs and cut to the shortest, as published."""
    longer, steeper = around_one(rng, 0.08, size), rng.normal(0, 0.04, size)
    drawn = {
        "linf": species.linf * longer,
        "k": species.k * around_one(rng, 0.127, size) / longer,
        "t0": rng.normal(species.t0, 0.2, size),
        "lw_a": species.lw_a * around_one(rng, 0.03, size) * 15.0**-steeper,
        "lw_b": species.lw_b + steeper,
        "m": species.m * around_one(rng, 0.25, size),
    }
    kept: dict[str, Floats] = {}
    for names in BLOCKS.values():
        inside = inside_hdis(np.column_stack([drawn[name] for name in names]))
        kept |= {name: drawn[name][inside] for name in names}
    shortest = min(map(len, kept.values()))
    return {name: values[:shortest] for name, values in kept.items()}


def _beside_the_paper(group: Group, drawn: dict[str, Floats]) -> Iterator[Row]:
    for long, max_age in enumerate((SHORT_LIFE, group.long_life)):
        model, points = group.model(max_age), f_points(group.model(max_age, drawn))
        for name, paper in zip(POINTS, group.paper_points[long], strict=True):
            spread = summarise(points[name])
            yield _row(max_age, name, f_points(model)[name][0], paper) | {
                "hdi_low": spread.hdi_low,
                "hdi_high": spread.hdi_high,
                "p_f_above": chance_above(group.f, points[name]),
            }
        outcome = model.at([group.f, group.fmsy[long]])
        size = lc_spawning(model, group.f, outcome.ssbpr[0, 1])
        yield _row(max_age, "lc_spawning", size, says=("14.80 to 15.55", "22.19 to 23.30")[long])
        if long:
            yield _row(max_age, "spr", outcome.spr[0, 0], says="0.10 to 0.15")
            yield _row(max_age, "spr_at_fmsy", outcome.spr[0, 1], says="0.55 to 0.66")
            continue
        yields = model.at(group.f, [FIRST_CAPTURE, group.larger_capture]).ypr[0]
        yield _row(max_age, "ypr", yields[0], group.paper_yields[0])
        yield _row(max_age, "ypr_larger_lc", yields[1], group.paper_yields[1])


def _row(
    max_age: int, name: str, ours: float, paper: float = np.nan, says: str | None = None
) -> Row:
    return {"max_age": max_age, "quantity": name, "paper": paper, "ours": ours, "paper_says": says}


def _variance(group: Group, drawn: dict[str, Floats]) -> Iterator[Row]:
    """Each point's SD when every block varies, and when only one does."""
    medians = {name: np.median(values, keepdims=True) for name, values in drawn.items()}
    for max_age in MAX_AGES:
        points = {
            block: f_points(group.model(max_age, medians | {name: drawn[name] for name in names}))
            for block, names in {"all": tuple(drawn), **BLOCKS}.items()
        }
        for name in POINTS:
            sd = {block: summarise(found[name]).sd for block, found in points.items()}
            yield {
                "max_age": max_age,
                "quantity": name,
                **{f"sd_{block.replace('-', '_')}": value for block, value in sd.items()},
                "main_source": max(BLOCKS, key=sd.__getitem__),
                "paper_says": "growth" if max_age == SHORT_LIFE else "m",
            }


def _by_max_age(group: Group) -> Iterator[Row]:
    for max_age in (*MAX_AGES, group.long_life):
        model = group.model(max_age)
        points = {name: f_points(model)[name][0] for name in POINTS}
        yield {"max_age": max_age, **points, "spr": model.at(group.f).spr[0, 0]}
