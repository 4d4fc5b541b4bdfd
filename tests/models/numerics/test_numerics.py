import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from models.numerics.linear import cholesky, ridged_cholesky, solve
from models.numerics.special import (
    log_gamma_derivatives,
    normal_shares,
    quick_normal_shares,
    quick_survival,
)


@given(st.floats(-12, 12))
def test_log_gamma_and_its_derivatives(log_x):
    x = float(np.exp(log_x))
    expected = [special.gammaln(x), *special.polygamma([0, 1, 2], x)]
    assert log_gamma_derivatives(x) == pytest.approx(expected, rel=1e-8, abs=1e-9)


@given(st.floats(-5, 50), st.floats(0.05, 20))
def test_normal_shares(mean, sd):
    edges, shares = np.linspace(0, 40, 21), np.zeros(20)
    expected = np.diff(np.r_[0, stats.norm.cdf(edges[1:-1], mean, sd), 1])
    for kernel, tolerance in ((normal_shares, 1e-12), (quick_normal_shares, 3e-6)):
        kernel(mean, sd, edges, shares)
        assert shares == pytest.approx(expected, abs=tolerance)


@given(st.floats(0, 500))
def test_quick_survival(z):
    assert quick_survival(z) == pytest.approx(np.exp(-z), abs=1e-8)


def test_a_definite_system_is_solved(rng):
    root, factor, vector = rng.normal(size=(5, 5)), np.zeros((5, 5)), rng.normal(size=5)
    matrix = root @ root.T + np.eye(5)
    expected = np.linalg.solve(matrix, vector)
    assert cholesky(matrix, 0.0, factor)
    solve(factor, vector)
    assert vector == pytest.approx(expected)


def test_an_indefinite_matrix_gets_a_ridge_and_a_lost_one_none():
    factor = np.zeros((2, 2))
    assert ridged_cholesky(np.array([[1.0, 2.0], [2.0, 1.0]]), factor) > 1
    assert np.isnan(ridged_cholesky(np.full((2, 2), np.nan), factor))
