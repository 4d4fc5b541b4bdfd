import pytest

import spawnwise as sw
from spawnwise.example import SPECIES
from spawnwise.report.sensitivity import scaled

HAKE = sw.Species.load(SPECIES)


def test_a_scaled_species_takes_its_draws_and_its_males_along():
    draws = {"linf": [78.0, 82.0] * 10, "m": [0.2, 0.3] * 10}
    species = HAKE.replace(uncertainty={"draws": draws}, males={"linf": 60})
    larger, deadlier = scaled(species, "linf", 1.1), scaled(species, "m", 1.2)
    moved = larger.linf, larger.males.linf, larger.uncertainty.draws["linf"][0], larger.l50
    assert moved == pytest.approx((88, 66, 85.8, 40))
    assert (deadlier.m_over_k, deadlier.uncertainty.draws["m"][0]) == pytest.approx((1.8, 0.24))
    ratio_alone = scaled(sw.Species("Fish", linf=50, mk=1.5, l50=30), "m", 0.8)
    assert ratio_alone.m_over_k == pytest.approx(1.2) and not ratio_alone.k_known
