import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.mortality import catch_curve as cc


def _summed(dataset):
    mids = np.array(dataset["midpoints"])
    half = (mids[1] - mids[0]) / 2
    counts = np.sum(dataset["counts"], axis=0).astype(float)
    growth = float(dataset["true"]["Linf"]), float(dataset["true"]["K"])
    return np.append(mids - half, mids[-1] + half), counts, *growth


def test_matches_tropfishr(reference):
    for dataset in reference("tropfishr")["datasets"]:
        edges, counts, linf, k = _summed(dataset)
        x, y = cc.points(edges, counts, linf, k)
        assert cc.automatic_bins(edges, y, linf)[0] == dataset["catch_curve_auto"]["first"]
        for case in (*dataset["catch_curve"], dataset["catch_curve_auto"]):
            z, se, intercept, _ = cc.regression(x, y, case["first"], case["last"])
            found = z, se, intercept, *cc.selectivity(x, y, case["first"], z, intercept, linf, k)
            assert found == pytest.approx(
                [case[n] for n in ("Z", "se", "intercept", "SL50", "SL95")]
            )
        for case in dataset["beverton_holt"]:
            assert cc.mean_length_z(edges, counts, linf, k, case["first"]) == pytest.approx(
                case["Z"]
            )


def test_recovers_z_from_an_exact_catch():
    edges = np.arange(10.0, 38.0, 0.5)
    counts = -np.diff(1e4 * (1 - edges / 40) ** (1.2 / 0.5))
    x, y = cc.points(edges, counts, 40.0, 0.5)
    first, last = cc.automatic_bins(edges, y, 40.0)
    assert (first, edges[last + 1]) == (1, 34.0)
    assert cc.regression(x, y, first, last)[0] == pytest.approx(1.2, rel=1e-3)


@given(st.lists(st.sampled_from([0.0, 1.0, 7.0, 900.0]), max_size=12), st.floats(1, 30))
def test_any_counts_give_a_number_or_nan(counts, linf):
    counts, edges = np.array(counts), np.arange(len(counts) + 1.0)
    x, y = cc.points(edges, counts, linf, 0.3)
    first, last = cc.automatic_bins(edges, y, linf)
    z, se, intercept, n = cc.regression(x, y, first, last)
    sl50, sl95 = cc.selectivity(x, y, first, z, intercept, linf, 0.3)
    assert (np.isfinite(z), np.isfinite(se)) == (n >= 2, n >= 3)
    assert np.isnan(sl50) or 0 < sl50 <= sl95 <= linf
    assert not cc.mean_length_z(edges, counts, linf, 0.3, first) <= 0
