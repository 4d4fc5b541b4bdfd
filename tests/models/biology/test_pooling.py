import numpy as np
import pytest
from scipy.signal import lfilter

from models.biology.convergence import effective_size, r_hat
from models.biology.hierarchy import sample_regions


@pytest.mark.parametrize(("size", "studies"), [(3, 25), (2, 41), (1, 16)])
def test_intervals_cover_each_regions_mean(size, studies, rng):
    """Sixty literatures of the size of Zhu et al.'s. The sixth region has no study."""
    mixing = np.array([[0.1, 0, 0], [-0.15, 0.15, 0], [0, 0.1, 0.2]])[:size, :size].T
    region = np.arange(studies) % 5
    theta = 3 + rng.standard_normal((60, 6, size)) @ mixing
    published = theta[:, region] + rng.standard_normal((60, studies, size)) @ mixing
    draws = sample_regions(published, region, 6, 400, rng)
    for share, within in ((0.95, 0.04), (0.5, 0.08)):
        low, high = np.quantile(draws, (0.5 - share / 2, 0.5 + share / 2), axis=1)
        assert ((low < theta) & (theta < high)).mean() == pytest.approx(share, abs=within)
    assert draws[:, :, 5].std(axis=1).mean() > 2 * draws[:, :, 0].std(axis=1).mean()


def test_effective_size_of_an_autoregressive_chain(rng):
    chains = lfilter([1], [1, -0.8], rng.standard_normal((4, 5000)))
    assert effective_size(chains) == pytest.approx(20000 * 0.2 / 1.8, rel=0.15)


def test_r_hat_notices_a_stray_centre_or_spread(rng):
    chains, odd = rng.standard_normal((4, 1000)), np.array([[0], [0], [0], [1]])
    assert r_hat(chains) < 1.01
    assert min(r_hat(chains + odd), r_hat(chains * (1 + 2 * odd))) > 1.05
