"""Any species, and whatever a user might know of it."""

from typing import Any

import numpy as np

from models.knowledge import RANGE, UNCERTAIN
from models.species import Species
from simulators.life_history import log_uniform
from simulators.realistic import draw_male_ratios

# Only lengths over Linf matter.
LINF = 100.0
_DRAWS = 60


def draw_species(rng: np.random.Generator) -> Species:
    """A species within `RANGE`, and more often one like the fish that are commonly assessed."""

    def spread(name: str, median: float, sd: float) -> float:
        low, high = RANGE[name]
        value = median * np.exp(sd * rng.standard_normal())
        usual = rng.random() < 0.7 and low < value < high
        return float(value if usual else log_uniform(rng, 0.95 * low, 1.05 * high, 1)[0])

    k = m = 0.0
    while not 0.9 * RANGE["m"][0] < m < 1.1 * RANGE["m"][1]:
        k = spread("k", 0.21, 0.75)
        m = k * spread("m_over_k", 1.15, 0.6)
    # Fish that die young for their growth mature small (Beverton 1992).
    l50 = rng.normal(3 / (3 + m / k) - 0.08, 0.12)
    low, high = RANGE["l50_over_linf"]
    if not low < l50 < high or rng.random() < 0.25:
        l50 = rng.uniform(low - 0.02, high + 0.02)
    values: dict[str, Any] = {"linf": LINF, "k": k, "m": m, "l50": l50 * LINF}
    optional = {
        "l95": (0.7, values["l50"] * (1 + log_uniform(rng, 0.02, 0.9, 1)[0])),
        "t0": (0.7, _draw_t0(k, m, rng)),
        "cv_linf": (0.6, max(spread("cv_linf", 0.09, 0.4), 0.01)),
        "lw_b": (0.6, np.clip(rng.normal(3.05, 0.2), 2, 4)),
        "fecundity_exponent": (
            0.2,
            rng.uniform(2.5, 5) if rng.random() < 0.8 else rng.uniform(1, 8),
        ),
        "c": (0.08, rng.uniform(0.05, 1)),
        "ts": (1.0, rng.random()),
        "sample": (0.12, "survey"),
        "sexes": (0.45, "both" if rng.random() < 0.7 else "females"),
        "gear": (1.0, _draw_gear(0.88, rng)),
        "uncertainty": (0.55, _draw_uncertainty(values, rng)),
    }
    values |= {key: value for key, (share, value) in optional.items() if rng.random() < share}
    if "sample" in values:
        values["survey_gear"] = _draw_gear(0.6, rng)
    if rng.random() < (0.7 if values.get("sexes") == "both" else 0.15):
        ratios = np.ravel(draw_male_ratios(1, rng)) if rng.random() < 0.7 else np.ones(3)
        values["males"] = {
            key: values[key] * ratio for key, ratio in zip(("linf", "k", "m"), ratios, strict=True)
        }
    return Species("Any fish", **values)


def _draw_t0(k: float, m: float, rng: np.random.Generator) -> float:
    growth = -log_uniform(rng, 0.01, 0.7, 1)[0] if rng.random() < 0.88 else rng.uniform(0, 1.2) ** 2
    return float(np.clip(growth / k, -15, min(4.5, 1.5 / m)))


def _draw_gear(largest: float, rng: np.random.Generator) -> dict[str, Any]:
    shape = str(rng.choice(["unknown", "flat-topped", "domed"], p=[0.52, 0.3, 0.18]))
    middle, half = rng.uniform(0.05, largest + 0.05), 0.25 * rng.random() ** 3
    sl50 = LINF * np.clip([middle - half, middle + half], 0.02, 0.99)
    return {"shape": shape, "sl50": sl50.tolist() if rng.random() < 0.25 else None}


def _draw_uncertainty(values: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    """CVs, or joint draws. Someone who is unsure of one value tends to be unsure of all."""
    widest = 1.05 * np.array([RANGE[f"sd_{name}"][1] for name in UNCERTAIN])
    # Only a life history borrowed from a genus or a family is any less sure of its lengths.
    borrowed = rng.random() < 0.12
    widest *= 1.0 if borrowed else np.array([0.5, 1.0, 1.0, 0.6])
    sd = widest * (0.6 * rng.random() + 0.4 * rng.random(4)) ** 2
    sd = np.where(rng.random(4) < 0.25, widest * rng.random(4) ** 2, sd) * (rng.random() > 0.08)
    if borrowed:
        sd = widest * rng.uniform(0.3, 1, 4)
    if rng.random() < (0.2 if borrowed else 0.6):
        cvs = dict(zip(UNCERTAIN, np.sqrt(np.expm1(sd**2)).tolist(), strict=True))
        return {name: cv for name, cv in cvs.items() if rng.random() < 0.8}
    # Fitted growth trades Linf against K, and a prior ties maturity to Linf.
    z = rng.standard_normal((4, _DRAWS))
    for row, source, low, high in ((2, 0, -0.98, 0.2), (1, 0, -0.4, 0.6), (1, 2, -0.8, 0.3)):
        r = rng.uniform(low, high)
        z[row] = r * z[source] + np.sqrt(1 - r**2) * z[row]
    linf, m_over_k, k, l50 = np.exp((z - z.mean(axis=1, keepdims=True)) * sd[:, None])
    l50 *= linf ** (rng.uniform(0.4, 1.1) * (rng.random() < 0.65))
    factors = {"linf": linf, "k": k, "m": k * m_over_k, "l50": l50}
    draws = {name: np.clip(values[name] * factor, 0.01, 1000) for name, factor in factors.items()}
    draws["k"], draws["m"] = draws["k"].clip(max=10), draws["m"].clip(max=12)
    return {"draws": {name: values.tolist() for name, values in draws.items()}}
