"""Sun et al. (2018): three harvest rules, each fed by six estimates of life history."""

from functools import partial

import numpy as np
import pandas as pd

from models.aliases import Floats, Progress, no_progress
from models.curves import half_normal, length_at_age, lifespan
from models.species import Species
from simulators.harvest.fisheries import Conditions, Fisheries, draw_catchability
from simulators.harvest.loop import Procedure, evaluate
from simulators.harvest.performance import QUADRANTS, kobe_shares
from simulators.harvest.rules import Rule, etarget_lopt, minlen_lopt1, one_by_one, slotlim
from simulators.operating import autocorrelated
from simulators.population import BIOLOGY

L50, L95, LW_B = 14.75, 18.25, 2.937
# Each workflow's Linf in cm, K, t0 and M, as printed.
WORKFLOWS = (
    (25.090, 0.27, -0.58, 0.44),
    (25.324, 0.26, -0.60, 0.44),
    (25.990, 0.37, -0.41, 0.44),
    (25.090, 0.27, -0.58, 0.26),
    (25.324, 0.26, -0.60, 0.25),
    (25.990, 0.37, -0.41, 0.32),
)
RULES: dict[str, Rule] = {
    "minlenLopt1": minlen_lopt1,
    "EtargetLopt": etarget_lopt,
    "slotlim": partial(slotlim, offset=1.4),
}
# The paper's Figure 5, in percent: a row for each of `QUADRANTS` and a column for each workflow.
PAPER = {
    "minlenLopt1": (
        (47.0, 47.0, 49.3, 49.8, 49.9, 51.3),
        (17.1, 17.2, 14.5, 13.8, 13.6, 11.9),
        (11.2, 11.1, 14.1, 14.8, 15.2, 17.8),
        (24.7, 24.7, 22.2, 21.6, 21.3, 19.0),
    ),
    "EtargetLopt": (
        (48.7, 48.6, 52.5, 53.0, 53.3, 54.5),
        (20.1, 20.1, 19.8, 19.8, 19.8, 19.7),
        (8.6, 8.6, 8.2, 8.1, 8.1, 8.0),
        (22.6, 22.7, 19.5, 19.1, 18.9, 17.8),
    ),
    "slotlim": (
        (55.4, 55.4, 55.4) * 2,
        (5.5, 5.6, 5.8) * 2,
        (34.3, 34.1, 33.6) * 2,
        (4.8, 4.9, 5.2) * 2,
    ),
}
NOTES = (
    "Kobe shares are percentages of all 30 years and replicates. safe: B above BMSY and F under "
    "FMSY; low_b, high_f and low_b_high_f fail on one or both. F is the paper's: "
    "-ln(1 - catch / vulnerable biomass).",
    "Not compared: the shares themselves, only their pattern. The bounds of the paper's operating "
    "model were not available, so steepness (0.6 to 0.9), sigma_r (0.2 to 0.5), its "
    "autocorrelation (0.1 to 0.9) and the starting depletion (0.05 to 0.6) are assumed.",
    "EtargetLopt here answers each replicate's own lengths. In the paper's software it probably "
    "did not.",
)
_CONDITIONS = Conditions(years=30, interval=4, sampled_years=3)
_PAST_YEARS = 50
_EDGES = np.linspace(0, 28, 113)


def compare_rules(
    replicates: int = 2000, seed: int = 0, progress: Progress = no_progress
) -> pd.DataFrame:
    """A row for each rule and workflow: our Kobe shares in percent, each beside the paper's.

    `b_over_bmsy` is the median over the last year, and `relative_yield` the mean; the paper only
    plots those. `NOTES`, also in the table's `attrs["notes"]`, say what could not be compared.
    """
    pairs = {f"{rule} {n}": (rule, n) for rule in RULES for n in range(len(WORKFLOWS))}
    procedures = {
        key: Procedure(one_by_one(RULES[rule]), _species(*WORKFLOWS[n]))
        for key, (rule, n) in pairs.items()
    }
    rows = []
    for key, trial in evaluate(_draw, procedures, _CONDITIONS, replicates, seed, progress).items():
        (rule, n), shares = pairs[key], kobe_shares(trial.b_over_bmsy, trial.u_over_umsy)
        row = {"rule": rule, "workflow": n + 1}
        for quadrant, paper in zip(QUADRANTS, PAPER[rule], strict=True):
            row |= {quadrant: 100 * shares[quadrant], f"paper_{quadrant}": paper[n]}
        row["b_over_bmsy"] = np.median(trial.b_over_bmsy[:, -1])
        rows.append(row | {"relative_yield": trial.relative_yield.mean()})
    table = pd.DataFrame(rows)
    table.attrs["notes"] = NOTES
    return table


def _species(linf: float, k: float, t0: float, m: float) -> Species:
    return Species("Larimichthys polyactis", linf, k, m, L50, L95, t0, lw_b=LW_B)


def _draw(size: int, rng: np.random.Generator) -> Fisheries:
    """DLMtool's generic fleet, on life histories that span the six workflows."""
    life, years = np.zeros(size, BIOLOGY), _CONDITIONS.years
    for name, values in zip(("linf", "k", "t0", "m"), np.transpose(WORKFLOWS), strict=True):
        life[name] = rng.uniform(values.min(), values.max(), size)
    life["t0"] -= 1  # Recruits are a year old.
    life["oldest"], life["steepness"] = lifespan(life["m"]), rng.uniform(0.6, 0.9, size)
    # A gear meets each age at its mean length, so lengths are given next to no spread.
    fixed = {"l50": L50, "l95": L95, "lw_b": LW_B, "fecundity_exponent": LW_B, "cv": 0.01}
    for name, value in (fixed | {"steps": 1}).items():
        life[name] = value
    gear, fish = _draw_fleet(life, rng), rng.integers(10, 21, (size, 1))
    sigma_r, rho = rng.uniform(0.2, 0.5, size), rng.uniform(0.1, 0.9, size)
    return Fisheries(
        biology=life,
        edges=_EDGES,
        fished=gear,
        sampled=gear,
        from_catch=True,
        limits_set_mesh=True,
        most_f=np.full(size, 3.0),
        status=rng.uniform(0.05, 0.6, size),
        by_depletion=True,
        past_effort=_draw_past_effort(size, rng),
        recruitment=autocorrelated(rng, sigma_r, rho, _PAST_YEARS + years),
        catchability=draw_catchability(rng, rng.uniform(0.1, 0.3, size), years),
        size_error=np.ones((size, years)),
        sampling=np.tile([0.0, 1.0], (size, 1)),
        sample_edges=_EDGES,
        measure=lambda shares, rng: rng.multinomial(fish[: len(shares)], shares).astype(float),
    )


def _draw_fleet(life: np.ndarray, rng: np.random.Generator) -> Floats:
    column, lengths = (len(life), 1), (_EDGES[:-1] + _EDGES[1:]) / 2
    low, full = L50 * rng.uniform(0.2, 0.4, column), L50 * rng.uniform(0.75, 1.1, column)
    oldest = length_at_age(life["oldest"], life["linf"], life["k"], life["t0"])[:, None]
    fall = rng.random(column) ** (np.maximum(lengths - full, 0) / (oldest - full)) ** 2
    return half_normal(full - lengths, full - low) * fall


def _draw_past_effort(size: int, rng: np.random.Generator) -> Floats:
    knots = rng.uniform([0, 0.4, 0.4, 0.25], [0, 0.6, 0.6, 1], (size, 4))
    time = np.linspace(0, 1, _PAST_YEARS)
    trend = np.array([np.interp(time, [0, 0.3, 0.6, 1], levels) for levels in knots])
    effort = trend * autocorrelated(rng, rng.uniform(0.1, 0.4, size), np.zeros(size), _PAST_YEARS)
    return effort / effort[:, -1:]
