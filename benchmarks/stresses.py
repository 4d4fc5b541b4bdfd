"""The ensemble beyond its training, one stress at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.tables import show
from benchmarks.trials import arguments, held_out
from models.curves import age_at_length
from simulators.operating import OLD
from training.evaluation import scores, try_on


def mids(drivers):
    return (drivers.edges[:-1] + drivers.edges[1:]) / 2


def true_linf(factor):
    def stress(drivers, gears, species):
        life = drivers.biology
        life["linf"] = factor * species.linf
        shrink = np.minimum(1, 0.95 * life["linf"] / life["l50"])
        life["l50"], life["l95"] = life["l50"] * shrink, life["l95"] * shrink
        return drivers

    return stress


def true_m_over_k(factor):
    def stress(drivers, gears, species):
        drivers.biology["m"] = drivers.biology["k"] * factor * species.m_over_k
        return drivers

    return stress


def strong_dome(drivers, gears, species):
    fall, floor = np.full_like(gears.fall, 0.12 * species.linf), np.full_like(gears.floor, 0.002)
    curve = replace(gears, peak=gears.sl95, fall=fall, floor=floor).at(mids(drivers))
    drivers.fished[:] = drivers.sampled[:] = curve[:, None]
    return drivers


def recruitment_failure(drivers, gears, species):
    """Three year classes, the last that the gear should be catching, are a twentieth of normal."""
    sl50 = np.minimum(gears.sl50, 0.95 * species.linf)
    entry = age_at_length(sl50, species.linf, species.k, 0.0)[:, None]
    ago = np.arange(drivers.recruitment.shape[1] - 1, -1, -1)
    drivers.recruitment[(ago >= entry - 1) & (ago < entry + 2)] *= 0.05
    return drivers


def larger_mesh(drivers, gears, species):
    """SL50 rose by half, all at once, two years ago."""
    before = gears.scaled(np.full_like(gears.sl50, 1 / 1.5)).at(mids(drivers))
    drivers.fished[:, OLD] = drivers.sampled[:, OLD] = before
    drivers.renewal[:, :-2], drivers.renewal[:, -2:] = 0.0, 1.0
    return drivers


STRESSES = {
    "none": None,
    "true Linf 15% higher": true_linf(1.15),
    "true Linf 15% lower": true_linf(0.85),
    "true M/K 40% higher": true_m_over_k(1.4),
    "true M/K 40% lower": true_m_over_k(0.6),
    "a strong dome": strong_dome,
    "three failed year classes": recruitment_failure,
    "SL50 up by half, two years ago": larger_mesh,
}


def main():
    given = arguments(__doc__, test=500)
    ensemble, rows = given.model, {}
    for name, stress in STRESSES.items():
        tested = try_on(ensemble, held_out(given, ensemble, stress=stress))
        rows[name] = {key: scores(tested)[key] for key in ("mae", "bias", "coverage", "flattered")}
        rows[name]["unlike_training"] = tested["warnings"].str.contains("unlike_training").mean()
        rows[name]["LB-SPR's mae"] = scores(tested, "lbspr")["mae"]
    show(given.species.name, pd.DataFrame(rows).T.rename_axis("stress"), 2)


if __name__ == "__main__":
    main()
