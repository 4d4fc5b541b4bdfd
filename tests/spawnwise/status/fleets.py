"""A steady stock fished by three gears, worked out by age, which shares no code with the fit."""

import numpy as np
import pandas as pd
from scipy.stats import norm

GEARS = {
    "beach seine": lambda length: np.exp(-(((length - 22) / 6) ** 2) / 2),
    "gillnet": lambda length: np.exp(-(((length - 42) / 7) ** 2) / 2),
    "longline": lambda length: 1 / (1 + np.exp(-(length - 45) / 3)),
}
_STEP = 0.05


def steady_stock(species, rates):
    """The catch at each 2 cm length by gear, and SPR."""
    linf = species.linf * (1 + species.cv_linf * norm.ppf(np.linspace(0.005, 0.995, 100)))
    length = linf[:, None] * (1 - np.exp(-species.k * np.arange(_STEP / 2, 40, _STEP)))
    f = np.array([rate * curve(length) for rate, curve in zip(rates, GEARS.values(), strict=True)])
    fished, unfished = (
        np.exp(-_STEP * (z.cumsum(axis=1) - z / 2))
        for z in (species.m + f.sum(axis=0), np.full(length.shape, species.m))
    )
    mature = 1 / (1 + 19 ** ((species.l50 - length) / (species.l95 - species.l50)))
    eggs = mature * length**3
    caught = [np.histogram(length, np.arange(0, 121, 2), weights=own * fished)[0] for own in f]
    return np.array(caught), (fished * eggs).sum() / (unfished * eggs).sum()


def sampled(species, rates, fish, rng, year=2025):
    """The lengths, the fleets' catch in weight and number, and SPR."""
    caught, spr = steady_stock(species, rates)
    mids = np.arange(1, 120, 2)
    lengths = pd.concat(
        pd.DataFrame({"year": year, "fleet": name, "length": mids}).assign(
            count=rng.multinomial(size, own / own.sum())
        )
        for name, own, size in zip(GEARS, caught, fish, strict=True)
    )
    amounts = {"catch": caught @ mids**3 / 1e4, "number": caught.sum(axis=1)}
    catch = pd.DataFrame({"fleet": list(GEARS), "year": year, **amounts})
    return lengths[lengths["count"] > 0], catch, spr
