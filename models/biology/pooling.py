"""Pooling published growth curves, length-weight relations and values of M across regions."""

from collections.abc import Mapping

import numpy as np

from models.aliases import Floats, Ints
from models.biology.hierarchy import sample_regions
from models.errors import InputError

CHAINS = 4
FEWEST_STUDIES = 3
BLOCKS = {"growth": ("linf", "k"), "length-weight": ("lw_a", "lw_b"), "natural mortality": ("m",)}
_LOGGED = ("linf", "k", "lw_a", "m")


def pool(
    studies: Mapping[str, Floats], region: Ints, regions: int, draws: int, rng: np.random.Generator
) -> tuple[dict[str, Floats], list[str]]:
    """Each parameter's posterior, shaped (chains, draws in each, regions), and notes.

    `studies` has a column for each parameter, NaN where a study gives none. Each block is pooled
    on its own, from the studies that give all of it.
    """
    posterior: dict[str, Floats] = {}
    notes = []
    for block, names in BLOCKS.items():
        given = np.isfinite([studies[name] for name in names])
        rows = given.all(axis=0)
        if partial := (given.any(axis=0) & ~rows).sum():
            notes.append(f"Studies with only one of {' and '.join(names)} are left out: {partial}.")
        if rows.sum() < FEWEST_STUDIES:
            if rows.any():
                notes.append(f"Too few studies give {block} ({rows.sum()}), so it is not pooled.")
            continue
        if block == "growth" and np.isfinite(studies["t0"][rows]).all():
            names = (*names, "t0")
        elif block == "growth" and np.isfinite(studies["t0"][rows]).any():
            notes.append("Some growth curves have no t0, so t0 is not pooled.")
        values = {name: studies[name][rows] for name in names}
        posterior |= _pool_block(values, region[rows], regions, draws, rng)
    if not posterior:
        raise InputError(
            f"Too few studies: pooling needs at least {FEWEST_STUDIES} that give linf and k, or "
            "lw_a and lw_b, or m. Add studies, or check the columns' names."
        )
    return posterior, notes


def _pool_block(
    values: Mapping[str, Floats], region: Ints, regions: int, draws: int, rng: np.random.Generator
) -> dict[str, Floats]:
    scaled = {name: np.log(v) if name in _LOGGED else v for name, v in values.items()}
    if "lw_a" in scaled:
        pivot = _log_typical_length(scaled["lw_a"], scaled["lw_b"])
        scaled["lw_a"] = scaled["lw_a"] + pivot * scaled["lw_b"]
    chains = np.tile(np.column_stack(list(scaled.values())), (CHAINS, 1, 1))
    theta = sample_regions(chains, region, regions, -(-draws // CHAINS), rng)
    drawn = dict(zip(scaled, np.moveaxis(theta, -1, 0), strict=True))
    if "lw_a" in drawn:
        drawn["lw_a"] = drawn["lw_a"] - pivot * drawn["lw_b"]
    return {name: np.exp(v) if name in _LOGGED else v for name, v in drawn.items()}


def _log_typical_length(log_a: Floats, b: Floats) -> float:
    """Where the studies agree best on weight. lw_a is the weight at 1 cm, far from any fish."""
    spread = np.cov(log_a, b)
    return float(np.clip(-spread[0, 1] / max(spread[1, 1], 1e-12), np.log(3.0), np.log(300.0)))
