"""Sampling programmes: which years, how many fish, and all that blurs their lengths."""

import numpy as np

from models.aliases import Floats, Ints
from models.composition import overlap_shares
from simulators.life_history import log_uniform
from simulators.operating import YEARS, autocorrelated

FEWEST_FISH, MOST_FISH = 20, 5000
_TILTS, _LEAST_SHARE = 6, 1e-7
_MOST_LASTING, _MOST_SWING, _MOST_STRETCH = 0.3, 0.6, 0.035


def draw_programme(size: int, longest: int, rng: np.random.Generator) -> Ints:
    """Fish measured by stock and year. The last year always has a sample."""
    # Short series are the commonest, and the first rows of a long one are short series too.
    span = np.ceil(longest * rng.random(size) ** 1.3)
    span[rng.random(size) < 0.1] = longest
    missed = rng.uniform(0, 0.6, size) * (rng.random(size) < 0.35)
    ago = np.arange(YEARS - 1, -1, -1)
    sampled = (ago < span[:, None]) & (rng.random((size, YEARS)) >= missed[:, None])
    sampled[:, -1] = True
    swing = rng.uniform(0, 0.9, size) * (rng.random(size) < 0.7)
    usual = log_uniform(rng, 50, 1.3 * MOST_FISH, size)
    fish = usual[:, None] * np.exp(swing[:, None] * rng.standard_normal((size, YEARS)))
    return np.clip(fish, FEWEST_FISH, MOST_FISH).astype(np.int64) * sampled


def draw_bins(linf: float, longest: float, rng: np.random.Generator) -> Floats:
    """The edges of a block's bins, from a seventieth to a tenth of Linf wide."""
    width = linf * float(log_uniform(rng, 1 / 70, 1 / 10, 1)[0])
    edges = width * (np.arange(np.ceil(longest / width) + 1) - rng.uniform(0, 0.9))
    return np.maximum(edges, 0.0)


def measure(
    shares: Floats,
    true_edges: Floats,
    edges: Floats,
    fish: Ints,
    mess: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Counts by stock, year and bin of `edges`, from the true shares on `true_edges`.

    `mess`, from 0 to 1, scales each stock's lasting and slowly changing distortions.
    """
    stock, year = np.nonzero(fish)
    size, measured = len(fish), fish[stock, year]
    rows = _cluster(_stretch(shares, mess, rng)[stock, year], measured, stock, year, mess, rng)

    # Measuring error moves fish to the neighbouring true bins: an sd of up to 2% of Linf.
    moved = rows * rng.uniform(0, 0.3, size)[stock, None]
    rows[:, :-1] += moved[:, 1:] - moved[:, :-1]
    rows[:, 1:] += moved[:, :-1] - moved[:, 1:]
    rows = rows @ overlap_shares(true_edges, edges)
    # A share of zero uses no random number and a rounding error does, so processors would differ.
    rows[rows < _LEAST_SHARE] = 0.0

    # Rounding habits and raising by landings also roughen the counts from bin to bin.
    rough = (rng.random(size) < 0.4)[stock]
    concentration = (log_uniform(rng, 0.15, 5.0, size)[stock] * measured + 10.0)[rough, None]
    rows[rough] = rng.standard_gamma(rows[rough] * concentration) + 1e-12 * rows[rough]
    counts = np.zeros((size, YEARS, len(edges) - 1))
    counts[stock, year] = rng.multinomial(measured, rows / rows.sum(axis=1, keepdims=True))
    return counts


def _wander(sd: Floats, rng: np.random.Generator) -> Floats:
    """By stock and year, a slow swing with this sd."""
    rho = rng.uniform(0.7, 0.97, len(sd))
    return np.log(autocorrelated(rng, sd, rho, YEARS)) + sd[:, None] ** 2 / 2


def _stretch(shares: Floats, mess: Floats, rng: np.random.Generator) -> Floats:
    """The shares by stock, year and bin, when growth changes over the decades."""
    factor = np.exp(_wander(_MOST_STRETCH * mess * rng.random(len(mess)), rng))
    bins = shares.shape[2]
    place = np.minimum(np.arange(1, bins) * factor[:, : shares.shape[1], None], bins - 1e-9)
    whole = place.astype(np.int64)
    below = np.take_along_axis(np.cumsum(shares, axis=2), whole, axis=2)
    below -= np.take_along_axis(shares, whole, axis=2) * (whole + 1 - place)
    return np.maximum(np.diff(below, axis=2, prepend=0.0, append=1.0), 0.0)


def _cluster(
    rows: Floats, fish: Ints, stock: Ints, year: Ints, mess: Floats, rng: np.random.Generator
) -> Floats:
    """Tilt each sample smoothly, since the fish of one haul or one year's grounds are alike.

    Part of the tilt lasts from year to year. No real gear or growth follows our curves exactly, and
    a model that had seen only exact ones would read meaning into every wrinkle. Another part
    swings slowly, as fleets move and markets change.
    """
    size = len(mess)
    hauls = np.maximum(fish / log_uniform(rng, 3, 150, size)[stock], 2.0)
    alike, grounds = rng.uniform(0, 0.4, size)[stock], rng.uniform(0, 0.12, size)[stock]
    sd = np.sqrt(2 * alike / hauls + grounds**2)
    angle = np.cos(np.pi * (np.cumsum(rows, axis=1) - rows / 2))
    weights = rng.standard_normal((_TILTS + 1, len(rows))) * sd
    lasting = rng.standard_normal((_TILTS + 1, size)) * rng.uniform(0, _MOST_LASTING, size)
    weights += (lasting * mess)[:, stock]
    swinging = _wander(np.tile(_MOST_SWING * mess * rng.random(size), 3), rng).reshape(
        3, size, YEARS
    )
    weights[1:4] += swinging[:, stock, year] * np.array([[1.0], [0.5], [0.3]])
    weights[1:] /= np.sqrt(np.arange(1, _TILTS + 1))[:, None]
    tilted = rows * np.exp(
        np.polynomial.chebyshev.chebval(angle, weights[:, :, None], tensor=False)
    )
    return tilted / tilted.sum(axis=1, keepdims=True)


def pool_longest(
    counts: Floats, edges: Floats, linf: float, share: float, rng: np.random.Generator
) -> Ints:
    """Give a share of the stocks an open last bin, in place. Returns where each one's starts."""
    size, _, bins = counts.shape
    open_from = (linf * rng.uniform(0.75, 1.15, (size, 1)) > edges).sum(axis=1)
    open_from[rng.random(size) >= share] = bins
    for stock in np.flatnonzero(open_from < bins):
        counts[stock, :, open_from[stock]] = counts[stock, :, open_from[stock] :].sum(axis=1)
        counts[stock, :, open_from[stock] + 1 :] = 0
    return open_from
