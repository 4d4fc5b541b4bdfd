import numpy as np
import pytest

from models.species import Species
from tests import twins


@pytest.fixture(scope="session")
def species():
    return Species("Hake", linf=60, k=0.2, m=0.3, l50=30, l95=36)


@pytest.fixture(scope="session")
def sample(species):
    """Counts from an equilibrium stock on bins of 2 cm from zero, and the stock's SPR."""

    def draw(f_over_m=1.0, years=3, fish=2000, seed=0):
        edges, gear = np.arange(0, 80.0, 2), (25, 31, f_over_m)
        shares = twins.lbspr_shares(species, edges, *gear)
        counts = np.random.default_rng(seed).multinomial(fish, shares, years).astype(float)
        return edges[1:] - 1, counts, twins.lbspr_spr(species, edges, *gear)

    return draw
