import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.curves import length_at_age
from models.errors import InputError
from models.growth.restructuring import restructure
from models.growth.score import explained, rn

PARAMETERS = ("Linf", "K", "t_anchor", "C", "ts")


def plain_esp(samples, linf, k, anchor, c, ts, flagging):
    """Every cohort's length, worked out one at a time."""
    total = 0.0
    for time, scores, peaks in zip(samples.times, samples.scores, samples.peaks, strict=True):
        starts = np.arange(math.floor(time) - 80, time + 1) + anchor
        starts = starts[(time > starts) & (time - starts <= math.ceil(-math.log(0.05) / k))]
        bins = np.digitize(length_at_age(time, linf, k, starts, c, ts), samples.edges) - 1
        bins = [j for j in bins if 0 <= j < len(scores)]
        if not flagging:
            total += sum(scores[j] for j in set(bins))
            continue
        hits = Counter(peaks[j] for j in bins if scores[j] > 0)
        total += sum(scores[j] for j in bins if hits[peaks[j]] < 2)
        total += sum(scores[peaks == peak].max() for peak, n in hits.items() if n > 1)
    return total


@given(st.integers(0, 10**6), st.booleans())
def test_the_kernel_equals_its_plain_twin(seed, flagging):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.gamma(0.7, 10, (4, 20))).astype(float)
    counts[:, 7] += 1
    edges = np.maximum(np.arange(21) * 1.5 + rng.choice([-0.7, 4.0]), 0.0)
    samples = restructure(edges, 2020 + np.sort(rng.uniform(0, 2, 4)), counts)
    curves = rng.uniform([15, 0.05, 0, 0, 0], [50, 1.5, 1, 1, 1], (8, 5))
    shares = explained(samples, curves, flagging=flagging)
    assert shares * samples.asp == pytest.approx([plain_esp(samples, *c, flagging) for c in curves])
    assert not flagging or (shares <= 1 + 1e-12).all()


def test_matches_tropfishr_apart_from_its_slips(tropfishr):
    for dataset, table in tropfishr:
        for case in (case for case in dataset["restructured"] if not case["addl_sqrt"]):
            samples = restructure(table.edges, table.times, table.counts, case["MA"])
            assert samples.scores == pytest.approx(np.array(case["scores"]), abs=1e-7)
            assert samples.asp == pytest.approx(case["ASP"])
            for fit in case["fits"]:
                curve = np.array([fit[name] for name in PARAMETERS])
                flagged, unflagged = (
                    explained(samples, curve, fit["agemax"], flag)[0] for flag in (True, False)
                )
                assert unflagged * samples.asp == pytest.approx(fit["ESP_no_flagging"])
                if samples.scores[0, 0] <= 0:
                    assert rn(flagged) == pytest.approx(fit["Rn"])


def test_rare_peaks_are_damped_by_their_own_counts(tropfishr):
    """TropFishR reads the counts from the wrong bins unless a sample starts in the first."""
    dataset, table = tropfishr[-1]
    case = next(case for case in dataset["restructured"] if case["addl_sqrt"])
    ours = restructure(table.edges, table.times, table.counts, case["MA"], damp_rare=True).scores
    assert table.counts[0, 0] > 0
    assert ours[0] == pytest.approx(case["scores"][0], abs=1e-7)


@pytest.mark.parametrize("damp_rare", [False, True])
def test_empty_bins_below_the_fish_change_nothing(damp_rare):
    counts = np.array([[18.0, 2, 1, 9, 30, 8, 2, 6, 1], [1, 20, 3, 2, 9, 25, 4, 1, 3]])
    times, curve = np.array([2020.1, 2020.4]), np.array([14.0, 0.4, 0.3, 0, 0])
    bare = restructure(np.arange(3.0, 13), times, counts, damp_rare=damp_rare)
    padded = restructure(np.arange(13.0), times, np.pad(counts, [(0, 0), (3, 0)]), 5, damp_rare)
    assert explained(bare, curve) == pytest.approx(explained(padded, curve))
    assert explained(bare, curve) != 0


def test_a_sample_in_one_bin_scores_nothing():
    samples = restructure(np.arange(4.0), np.array([0.5]), np.array([[0.0, 5, 0]]))
    assert explained(samples, np.array([9.0, 0.5, 0, 0, 0])) == 0


@pytest.mark.parametrize(("fish", "window", "cause"), [(0, 5, "no fish"), (1, 4, "odd number")])
def test_refuses(fish, window, cause):
    with pytest.raises(InputError, match=cause):
        restructure(np.arange(4.0), np.array([0.5]), np.full((1, 3), fish), window)
