"""Each thing that a species file can state moves the answer, and in the direction it should."""

import numpy as np
import pytest

from models.species import Species
from training.dataset import summarise_blocks
from training.network import fit_network
from training.plan import Plan

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

EXACT = {"linf": 0, "m_over_k": 0, "k": 0, "l50": 0}
GEAR = {"shape": "flat-topped", "sl50": [33, 35]}
KNOWN = Species("Hake", 60, 0.1, 0.2, 30, fecundity_exponent=3, uncertainty=EXACT, gear=GEAR)


def answer(species, stocks):
    """The mean estimate and width, from the network that the stackers only correct."""
    network = fit_network(*summarise_blocks(Plan(species), range(50)), seed=0)
    found = network.predict(stocks)
    return found.estimate().mean(), np.mean(found.quantile(0.95) - found.quantile(0.05))


@pytest.fixture(scope="module")
def stocks():
    return summarise_blocks(Plan(KNOWN, seed=1), range(4))[0]


@pytest.fixture(scope="module")
def known(stocks):
    return answer(KNOWN, stocks)


@pytest.mark.parametrize("cv", [{"linf": 0.15}, {"m_over_k": 0.5}, {"l50": 0.6}])
def test_a_less_certain_life_history_widens_the_interval(cv, stocks, known):
    assert answer(KNOWN.replace(uncertainty=EXACT | cv), stocks)[1] > known[1] + 0.03


def test_steeper_fecundity_lowers_the_estimate(stocks, known):
    assert answer(KNOWN.replace(fecundity_exponent=6), stocks)[0] < known[0] - 0.04


def test_a_dome_raises_the_estimate():
    flat, domed = (KNOWN.replace(gear={"shape": s, "sl50": 18}) for s in ("flat-topped", "domed"))
    stocks = summarise_blocks(Plan(domed, seed=1), range(4))[0]
    assert answer(domed, stocks)[0] > answer(flat, stocks)[0] + 0.1


def test_for_a_survey_the_fisherys_sl50_matters():
    survey = KNOWN.replace(sample="survey", survey_gear={"shape": "flat-topped", "sl50": [10, 12]})
    stocks = summarise_blocks(Plan(survey, seed=1), range(4))[0]
    early = answer(survey.replace(gear=GEAR | {"sl50": [12, 14]}), stocks)
    assert abs(early[0] - answer(survey, stocks)[0]) > 0.04
