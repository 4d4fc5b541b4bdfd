from dataclasses import replace

import numpy as np
import pytest

from models.per_recruit.model import PerRecruit
from models.species import Species
from simulators.individuals import Population, sample_catch, simulate_catch, true_spr

ALIKE = Species("Alike", 30, 0.5, 0.6, 16, t0=0, cv_linf=0.01, c=0.8, ts=0.25)
FISHED = Population(ALIKE, 0.9, 12, 15)


def test_with_all_fish_selected_the_share_caught_is_f_over_z(rng):
    catch = simulate_catch(Population(ALIKE, 0.9, -2, -1), 20000, rng)
    assert len(catch.ages) / 20000 == pytest.approx(0.9 / 1.5, abs=0.01)
    assert catch.ages.mean() == pytest.approx(1 / 1.5 + 1 / 24, rel=0.03)


def test_growth_is_fastest_ts_after_spawning(rng):
    catch = simulate_catch(FISHED, 20000, rng)
    months = np.arange(24, 37)
    means = [catch.lengths[np.round(catch.times * 12) == month].mean() for month in months]
    assert months[np.diff(means).argmax()] % 12 in (6, 7)


def test_spr_agrees_with_the_per_recruit_model(rng):
    assert true_spr(FISHED, rng) == pytest.approx(
        PerRecruit.of(ALIKE, 12, 15).at(0.9).spr.item(), rel=0.02
    )


def test_samples_come_from_their_month_and_ages_are_read_to_the_quarter(rng):
    population, times = replace(FISHED, recruitment_sd=0.5), 2020 + np.array([0, 0.25, 1.5])
    fish = sample_catch(population, simulate_catch(population, 9000, rng), times, 50, rng)
    assert fish.times.tolist() == np.repeat(times, 50).tolist()
    assert (fish.times - fish.ages) % 1 == pytest.approx(np.full(150, 4 / 12))
    ages, lengths = fish.aged(20, rng)
    assert len(lengths) == 20 and not (ages * 4 % 1).any()
