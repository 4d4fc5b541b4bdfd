import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spawnwise as sw
from spawnwise.example import SPECIES
from spawnwise.readers.others.fleet_catch import FleetCatch
from spawnwise.status import fleets
from spawnwise.status.history import History
from spawnwise.status.inputs import read_survey
from spawnwise.status.samples import Parts, combine
from tests.spawnwise.status.fleets import GEARS, sampled, steady_stock

HAKE = sw.Species.load(SPECIES)
RATES = (0.1, 0.2, 0.2)


def parts_of(lengths, catch=None):
    (stock,) = read_survey(lengths, HAKE, History(fleet_catch=catch), {}).stocks
    return Parts.of(stock.group, HAKE, stock.data.lengths), stock.fleet_catch


def combined(lengths, catch=None, females=False):
    parts, read = parts_of(lengths, catch)
    return combine(parts, HAKE, read, females)


def mean_length(lengths):
    return lengths.counts @ lengths.mids / lengths.totals


def fish(rng, mean, size, **labels):
    lengths = rng.normal(mean, 5, size).round().clip(5)
    return pd.DataFrame({"year": 2025, "length": lengths, **labels})


@pytest.mark.parametrize("unit", ["catch", "number"])
def test_weighted_fleets_have_the_lengths_of_the_whole_catch(unit, rng):
    lengths, catch, _ = sampled(HAKE, RATES, (4000, 500, 500), rng)
    truth = np.average(np.arange(1, 120, 2), weights=steady_stock(HAKE, RATES)[0].sum(axis=0))
    found = combined(lengths, catch[["fleet", "year", unit]])
    assert mean_length(found.lengths) == pytest.approx(truth, abs=0.8)
    assert mean_length(combined(lengths).lengths) < truth - 8
    assert found.fish == 5000 and 1000 < found.lengths.measured[0] < 2000


@pytest.fixture(scope="module")
def three_fleets():
    return parts_of(sampled(HAKE, RATES, (300, 100, 50), np.random.default_rng(0))[0])[0]


@given(st.lists(st.floats(1e-3, 1e6), min_size=3, max_size=3))
def test_weights_never_add_fish_and_their_unit_does_not_matter(three_fleets, amounts):
    tables = (dict(zip(GEARS, np.multiply(amounts, unit), strict=True)) for unit in (1, 1000))
    one, other = (
        combine(three_fleets, HAKE, FleetCatch({None: table}, True), False).lengths
        for table in tables
    )
    assert 50 - 1e-6 <= one.measured[0] <= 450 + 1e-6
    assert one.counts == pytest.approx(other.counts)


def test_a_survey_and_an_unsampled_fleet_are_pointed_out(rng):
    lengths = pd.concat([fish(rng, 30, 200, fleet="survey"), fish(rng, 50, 100, fleet="line")])
    found = combined(lengths, {"survey": 0, "line": 1, "trawl": 3})
    assert found.fish == 100 and mean_length(found.lengths) == pytest.approx(50, abs=1.5)
    assert "only 25% of the catch" in found.notes[1] and "survey are left out" in found.notes[2]


def test_a_misspelt_fleet_is_refused(rng):
    with pytest.raises(sw.InputError, match="Spell it longlines in both"):
        parts_of(fish(rng, 50, 100, fleet="longline"), {"longlines": 1, "trawl": 2})


@pytest.mark.parametrize(("other", "differ"), [(50, False), (44, True)])
def test_fleets_differ_only_beyond_chance(other, differ, rng):
    lengths = pd.concat([fish(rng, 50, 200, fleet="a"), fish(rng, other, 200, fleet="b")])
    assert fleets.differ(*parts_of(lengths)[0].by_fleet()).tolist() == [differ]


def test_unsexed_fish_count_as_the_females_of_their_length_do(rng):
    sexed = pd.concat([fish(rng, 55, 150, sex="F"), fish(rng, 40, 150, sex="M")])
    unsexed = pd.concat([fish(rng, mean, 2000, sex="U", year=2024) for mean in (55, 40)])
    found = combined(pd.concat([sexed, unsexed]), females=True)
    assert mean_length(found.lengths) == pytest.approx([55, 55], abs=1.2)
    assert found.fish[1] == 150 and 200 < found.fish[0] < 300


@pytest.mark.parametrize(
    ("sizes", "parted"),
    [((30, 30, 500), True), ((10, 10, 500), False), ((40, 0, 0), True), ((100, 0, 100), False)],
)
def test_the_sexes_are_parted_only_on_enough_evidence(sizes, parted, rng):
    lengths = pd.concat(fish(rng, 50, n, sex=sex) for n, sex in zip(sizes, "FMU", strict=True))
    assert parts_of(lengths)[0].can_part_sexes == parted
