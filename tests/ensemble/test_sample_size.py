import numpy as np
import pytest

from ensemble.sample_size import MOST_FISH, sample_size

SAMPLE = np.array([[1.0, 4, 20, 25, 7, 3, 0]])


def raised_table(rng, fish, factor):
    """Fish that each stand for about `factor`, and one straggler that stands for 1.5."""
    weights = factor * rng.uniform(0.8, 1.2, fish)
    counts = np.histogram(rng.normal(40, 8, fish), np.arange(10, 71), weights=weights)[0]
    return np.append(counts, 1.5)


def test_a_factor_under_two_is_seen():
    fish, raised = sample_size(1.5 * SAMPLE)
    assert (fish[0], raised[0]) == (pytest.approx(60), True)


@pytest.mark.parametrize("fish", [200, 1000])
def test_one_small_count_does_not_pass_a_raised_table_off_as_thousands_of_fish(rng, fish):
    credited, raised = sample_size(np.array([raised_table(rng, fish, 60) for _ in range(300)]))
    assert raised.all()
    assert np.median(credited) == pytest.approx(fish, rel=0.25)


def test_whole_fish_shared_among_other_bins_are_not_raised():
    fish, raised = sample_size(np.convolve(SAMPLE[0], [0.3, 0.7])[None])
    assert (fish[0], raised[0]) == (pytest.approx(60), False)


def test_weighted_counts_keep_their_total_but_are_named():
    fish, raised = sample_size(np.array([[0.4, 3.1, 22.7, 25.2, 6.9, 2.2]]))
    assert (fish[0], raised[0]) == (pytest.approx(60.5), True)


def test_models_of_format_1_keep_their_rule(rng):
    fish, raised = sample_size(raised_table(rng, 200, 60)[None], format_version=1)
    assert (fish[0], raised[0]) == (MOST_FISH, False)
    assert sample_size(1.5 * SAMPLE, format_version=1)[0] == 90
    assert sample_size(7.3 * SAMPLE, format_version=1)[0] == pytest.approx(60)
