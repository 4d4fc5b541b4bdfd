import numpy as np
import pytest

from models.growth.curve import Curve
from models.growth.evolution import Effort, maximise
from models.growth.fitting import Settings, fit_curve
from models.growth.score import rn
from models.growth.search import Box, explained_by, global_search, response_surface


def test_evolution_finds_a_narrow_summit_that_wraps_round(rng):
    def height(x):
        summit = 2 - 15 * np.hypot(x[:, 0] - 0.9, np.minimum(x[:, 1], 1 - x[:, 1]))
        return np.maximum(summit, 1 - np.abs(x[:, 0] - 0.3))

    best = maximise(height, np.array([False, True]), Effort(4, 60), rng)
    assert height(best[None]) > 1.99


def test_the_surface_reaches_tropfishrs(tropfishr):
    for dataset, samples in tropfishr:
        case = dataset["surface"]
        grid = np.array(case["Linf"], float), np.array(case["K"])
        ours = response_surface(Settings().restructured(samples), *grid, case["C"], case["ts"]).rn
        assert ours.max() >= max(np.max(case["Rn_brent"]), np.max(case["Rn_cross"])) - 5e-4
        if not samples.counts[0, 0]:
            assert (ours >= np.array(case["Rn_cross"]) - 5e-4).all()


def test_the_global_search_reaches_tropfishrs_in_its_box_and_in_ours(tropfishr, rng):
    for dataset, samples in tropfishr:
        case, restructured = dataset["genetic"], Settings().restructured(samples)
        if not samples.counts[0, 0]:
            theirs = Curve(*case["best"].values())
            assert rn(explained_by(restructured, theirs)) == pytest.approx(case["Rn"])
        box = Box(case["box"]["Linf"], case["box"]["K"], case["seasonal"])
        assert rn(explained_by(restructured, global_search(restructured, box, rng))) >= case["Rn"]
        fit = fit_curve(Settings(seasonal=case["seasonal"]), samples, None, rng)
        assert fit.scores["score"] >= case["Rn"]
