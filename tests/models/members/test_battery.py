"""Checks that every member of lengths alone must pass. Enrolling a member enrols it here."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.member import Settings
from models.members import members
from tests.twins import stock

OF_LENGTHS = {name: member for name, member in members().items() if not member.needs_catch}
pytestmark = pytest.mark.parametrize("member", OF_LENGTHS.values(), ids=list(OF_LENGTHS))


def spr(member, species, *data, **options):
    return member.fit(stock(*data, **options), species, Settings()).estimates["spr"]


def test_gives_every_feature_and_check_for_each_sampled_year(member, species, sample):
    mids, counts, _ = sample(years=4)
    counts[1] = 0
    fit = member.fit(stock(mids, counts), species, Settings())
    assert fit.years.tolist() == [1, 3, 4]
    assert {"spr", *member.features} <= set(fit.estimates)
    assert {len(v) for v in (*fit.estimates.values(), fit.converged, fit.at_bound)} == {3}
    assert fit.converged.all()


@pytest.mark.parametrize("f_over_m", [0.4, 1.0, 3.0])
def test_recovers_an_equilibrium_stock(member, species, sample, f_over_m):
    mids, counts, truth = sample(f_over_m, years=1, fish=20_000)
    assert spr(member, species, mids, counts)[0] == pytest.approx(truth, abs=0.12)


def test_leaves_its_input_alone_and_repeats_itself(member, species, sample):
    data = stock(*sample()[:2])
    before = data.lengths.counts.copy(), data.lengths.edges.copy()
    first, second = (member.fit(data, species, Settings()).estimates["spr"] for _ in range(2))
    assert np.array_equal(first, second)
    assert np.array_equal(before[0], data.lengths.counts)
    assert np.array_equal(before[1], data.lengths.edges)


def test_empty_outer_bins_change_nothing(member, species, sample):
    mids, counts, _ = sample()
    kept = slice(*np.flatnonzero(counts.any(axis=0))[[0, -1]] + [0, 1])
    trimmed = spr(member, species, mids[kept], counts[:, kept])
    assert trimmed == pytest.approx(spr(member, species, mids, counts), abs=1e-3)


def test_an_open_last_bin_is_compared_with_the_whole_tail(member, species, sample):
    mids, counts, _ = sample(0.5, years=1, fish=20_000)
    pooled = np.column_stack([counts[:, :23], counts[:, 23:].sum(axis=1)])
    whole = spr(member, species, mids, counts)
    assert spr(member, species, mids[:24], pooled, open_last=True) == pytest.approx(whole, abs=0.05)


def test_too_many_large_fish_put_f_at_its_bound_by_name(member, species, sample):
    mids, counts, _ = sample(1e-6, years=1)
    counts *= np.exp(np.minimum(mids, 55) / 15)
    fit = member.fit(stock(mids, counts), species, Settings())
    assert fit.estimates["spr"][0] > 0.99
    assert {"f", "f_over_m"} & set(fit.at_bound[0])


@given(
    cells=st.lists(st.tuples(st.integers(0, 2), st.integers(0, 44)), min_size=1, max_size=12),
    count=st.sampled_from([0.001, 1.0, 37.5, 1e7]),
)
def test_any_table_gives_a_share_or_no_convergence(member, species, cells, count):
    """One bin, one fish, fish far above Linf, fractions and millions."""
    counts = np.zeros((3, 45))
    for cell in cells:
        counts[cell] += count
    fit = member.fit(stock(np.arange(1, 90, 2), counts), species, Settings(thorough=False))
    answered = fit.estimates["spr"][fit.converged]
    assert ((answered >= 0) & (answered <= 1 + 1e-9)).all()
