"""A two-level normal model of published estimates, sampled by Gibbs steps.

A study is `Normal(θ_region, within)`, a region is `Normal(μ, between)`, and μ is
`Normal(mean of the studies, 10² I)`. Each covariance has the prior of Huang and Wand (2013):
half-t standard deviations with 2 degrees of freedom, and uniform correlations.
"""

import numpy as np

from models.aliases import Floats, Ints

SD_SCALE = 0.25
MEAN_SD = 10.0
WARM_UP = 300


def sample_regions(
    studies: Floats, region: Ints, regions: int, draws: int, rng: np.random.Generator
) -> Floats:
    """Draws of θ, shaped (chains, draws, regions, parameters).

    `studies` is shaped (chains, studies, parameters), so that chains run side by side. A region
    without a study is drawn from the species as a whole.
    """
    chains, _, size = studies.shape
    sampled = np.unique(region)
    member = (region == np.arange(regions)[:, None]).astype(float)
    number, sums = member.sum(axis=1)[:, None, None], member @ studies
    # Chains start far apart, so that R-hat can tell if they fail to meet.
    within, between = np.eye(size) * np.exp(rng.uniform(0, 8, (2, chains, 1, 1)))
    kept = np.empty((chains, draws, regions, size))
    for step in range(-WARM_UP, draws):
        # θ is integrated out of μ's step; otherwise the two stick together when regions are alike.
        pull = np.linalg.inv(
            np.linalg.inv(between)[:, None] + np.linalg.inv(within)[:, None] / number[sampled]
        )
        evidence = np.einsum("crij,crj->ci", pull, sums[:, sampled] / number[sampled, 0])
        precision = pull.sum(axis=1) + np.eye(size) / MEAN_SD**2
        mean = _normal(precision, evidence + studies.mean(axis=1) / MEAN_SD**2, rng)[:, None]
        precision = between[:, None] + number * within[:, None]
        theta = _normal(precision, mean @ between + sums @ within, rng)
        if step >= 0:
            kept[:, step] = theta
        within, _ = _precision(studies - theta[:, region], within, rng)
        between, scales = _precision(theta[:, sampled] - mean, between, rng)
        stretch = _stretch(theta[:, region] - mean, studies - mean, within, scales, rng)
        between = between / (stretch[:, :, None] * stretch[:, None])
    return kept


def _normal(precision: Floats, evidence: Floats, rng: np.random.Generator) -> Floats:
    """A draw from the normal with this precision, whose mean times the precision is `evidence`."""
    noise = np.linalg.cholesky(precision) @ rng.standard_normal((*evidence.shape, 1))
    return np.linalg.solve(precision, evidence[..., None] + noise)[..., 0].astype(float)


def _precision(
    residuals: Floats, previous: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The next inverse covariance, and the scales (Huang and Wand's 1/a) of its prior.

    It is a Wishart draw, made as a sum of squared normal vectors.
    """
    chains, number, size = residuals.shape
    rates = 2 * np.diagonal(previous, axis1=1, axis2=2) + SD_SCALE**-2
    scales = rng.gamma((size + 2) / 2, 1 / rates)
    prior = 4 * scales[..., None] * np.eye(size)
    root = np.linalg.cholesky(np.linalg.inv(prior + residuals.mT @ residuals))
    vectors = root @ rng.standard_normal((chains, size, size + 1 + number))
    return vectors @ vectors.mT, scales


def _stretch(
    offsets: Floats, observed: Floats, within: Floats, scales: Floats, rng: np.random.Generator
) -> Floats:
    """For each parameter, a factor on both the regions' offsets from μ and their spread.

    A small spread keeps the offsets small, and they keep it small. Moving them together frees the
    chain. The factors' conditional is normal: a regression of each study's offset on its region's.
    """
    prior = 2 * scales[..., None] / SD_SCALE**2 * np.eye(scales.shape[1])
    evidence = (offsets * (observed @ within)).sum(axis=1)
    return _normal(prior + within * (offsets.mT @ offsets), evidence, rng)
