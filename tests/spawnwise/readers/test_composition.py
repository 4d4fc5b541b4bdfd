import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from models.errors import InputError
from models.member import Settings, StockData
from models.members.lbspr import fit_lbspr
from spawnwise.readers import read_lengths


def single(lengths, name="length", **options):
    return read_lengths(pd.DataFrame({name: lengths}), **options)


def binned(lengths, width, **options):
    edges = np.arange(0, 110, width)
    table = {"length": edges[1:] - width / 2, "count": np.histogram(lengths, edges)[0]}
    return read_lengths(pd.DataFrame(table), **options)


def spr(lengths, species):
    data = StockData(lengths.composition(species)[0])
    return fit_lbspr(data, species, Settings()).estimates["spr"][0]


def peaks(counts):
    slopes = np.sign(np.diff(counts).round(6))
    return (np.diff(slopes[slopes != 0]) < 0).sum()


@pytest.mark.parametrize("step", [None, 0.1, 1])
def test_the_same_fish_in_any_unit_give_the_same_composition(catch, hake, step):
    cm = catch if step is None else (catch / step).round() * step
    expected = single(cm).composition(hake)[0]
    for lengths in (single(cm * 10, unit="mm"), single(cm / 2.54, "Length (in)")):
        composition = lengths.composition(hake)[0]
        assert composition.edges == pytest.approx(expected.edges, abs=1e-5)
        assert composition.counts == pytest.approx(expected.counts, abs=1e-3)


def test_spr_is_the_same_in_any_unit_and_bin_width(catch, hake):
    expected = spr(single(catch), hake)
    assert 0.2 < expected < 0.7
    for lengths in (
        single((catch * 10).round(), unit="mm"),
        single((catch / 2.54).round(1), unit="in"),
    ):
        assert spr(lengths, hake) == pytest.approx(expected, abs=0.01)
    by_width = [spr(binned(catch, width), hake) for width in (4, 2, 1, 0.5)]
    assert np.abs(np.diff(by_width)).max() < 0.03


@pytest.mark.parametrize(
    ("factor", "unit", "fits"),
    [(10, None, "mm"), (1 / 2.54, None, "in"), (1, "mm", "cm"), (1, "in", "cm")],
)
def test_lengths_that_cannot_fit_name_the_unit_that_would(catch, hake, factor, unit, fits):
    with pytest.raises(InputError, match=f"give --unit {fits}"):
        single(catch * factor, unit=unit).composition(hake)


def test_juveniles_in_a_stated_unit_are_only_doubted(catch, hake):
    assert "gear catches adults" in single(catch / 2.54, unit="cm").composition(hake)[1][0]


@pytest.mark.parametrize("factor", [10, 0.1])
def test_one_year_in_another_unit_is_named(catch, hake, factor):
    table = pd.DataFrame({"year": np.repeat(range(2000, 2020), 200), "length": catch})
    table.loc[table["year"] == 2007, "length"] *= factor
    with pytest.raises(InputError, match="lengths of 2007 cannot fit"):
        read_lengths(table).composition(hake)


def test_fish_far_above_linf_are_kept_to_one_and_a_half_times_it(catch, hake):
    composition, notes = single([*catch, 110, 121, 9999]).composition(hake)
    assert composition.totals == pytest.approx([len(catch) + 1])
    assert notes[0].startswith("Set aside 2 fish (0.05%) over 120 cm")
    assert notes[1].startswith("Kept 1 fish")
    assert single([50, 52, 55, 61, 700]).composition(hake)[0].totals == pytest.approx([4])


def test_another_kind_of_length_needs_its_conversion(catch, hake):
    fork = single((catch - 0.5) / 1.1, "FL")
    with pytest.raises(InputError, match=r"fork lengths.*length_conversion"):
        fork.composition(hake)
    composition, notes = fork.composition(hake.replace(length_conversion={"fork": [0.5, 1.1]}))
    assert composition.counts == pytest.approx(single(catch).composition(hake)[0].counts)
    assert "Converted fork" in notes[0]
    assert "no length_type" in fork.composition(hake.replace(length_type=None))[1][0]
    assert not single(catch, "FL", length_type="total").composition(hake)[1]


def test_a_table_keeps_its_own_bins(read, hake):
    composition = read("Length,2020\n42.5,1\n47.5,0\n52.5,3\n57.5+,2").composition(hake)[0]
    assert composition.edges.tolist() == [40, 45, 50, 55, 60]
    assert composition.counts.tolist() == [[1, 0, 3, 2]]
    assert composition.open_last


def test_the_lowest_open_bin_takes_in_all_longer_fish(read):
    text = "year,length,count\n1,10-12,1\n1,12+,2\n2,10-12,3\n2,12-14,4\n2,14-16,5\n2,16+,6"
    assert read(text).composition()[0].counts.tolist() == [[1, 2], [3, 15]]


def bell(edges, year=2020, label=lambda low, high: (low + high) / 2):
    counts = 1e4 * np.diff(norm.cdf(edges, 45, 9))
    return pd.DataFrame({"year": year, "length": label(edges[:-1], edges[1:]), "count": counts})


def assert_bell(composition):
    for counts in composition.counts:
        assert peaks(counts) == 1
        assert np.average(composition.mids, weights=counts) == pytest.approx(45, abs=0.15)


@pytest.mark.parametrize("bins", ["mid", "lower"])
def test_unequal_bins_make_no_false_peaks(bins):
    edges = np.concatenate([np.arange(10, 50, 2), np.arange(50, 65, 3), np.arange(65, 100, 5)])
    table = bell(edges) if bins == "mid" else bell(edges, label=lambda low, high: low)
    assert_bell(read_lengths(table, bins=bins).composition()[0])


@given(st.lists(st.tuples(st.sampled_from([0.5, 1, 2, 2.54, 3]), st.integers(0, 9)), min_size=1))
def test_grids_that_differ_keep_their_totals_and_make_no_false_peaks(grids):
    years = [bell(np.arange(5 + shift / 10, 90, w), year) for year, (w, shift) in enumerate(grids)]
    composition = read_lengths(pd.concat(years, ignore_index=True)).composition()[0]
    assert composition.totals == pytest.approx([year["count"].sum() for year in years])
    assert np.ptp(np.diff(composition.edges)) < 1e-6
    assert_bell(composition)


@pytest.mark.parametrize(("step", "unit"), [(0.1, "in"), (0.25, "in"), (5, "mm"), (1, "cm")])
def test_single_fish_make_no_false_peaks_in_wider_bins(step, unit):
    cm = {"in": 2.54, "mm": 0.1, "cm": 1}[unit]
    lengths = np.repeat(np.arange(round(20 / cm / step), 70 / cm / step) * step, 3)
    table = pd.DataFrame({"date": "2020-01-01", "length": lengths})
    counts = read_lengths(table, unit=unit).by_date(1.5).counts[0]
    assert counts[1:-1] == pytest.approx(3 * 1.5 / cm / step, rel=0.03)


def test_bins_left_out_for_being_empty_are_not_wide_bins(read):
    text = "length,count\n20,1\n26,1\n28,4\n30,9\n32,7\n34,5\n36,2\n42,1"
    counts = read(text, bins="lower").composition()[0].counts
    assert counts.tolist() == [[1, 0, 0, 1, 4, 9, 7, 5, 2, 0, 0, 1]]


def test_a_group_gets_the_same_composition_alone_or_among_others(catch, hake):
    lengths = np.concatenate([catch[:200].round(), catch[:200].round(1)])
    table = pd.DataFrame({"port": np.repeat(["a", "b"], 200), "length": lengths})
    for label, group in read_lengths(table, by="port").groups().items():
        alone = read_lengths(table, where={"port": label}).composition(hake)[0]
        assert group.composition(hake)[0].counts == pytest.approx(alone.counts)


def test_an_empty_year_or_month_is_skipped_with_a_note(read):
    lengths = read("Length,2019-01-15,2020-01-15,2020-02-15\n11,0,2,0\n13,0,1,0")
    assert lengths.notes == ("Skipped for having no fish: 2019, 2020-02-15.",)
    assert lengths.composition()[0].years.tolist() == [2020]
    assert len(lengths.by_date().dates) == 1


def test_an_empty_group_fails_alone(read):
    groups = read("port,length,count\na,30,0\nb,30,2", by="port").groups()
    assert groups["b"].composition()[0].totals == [2]
    with pytest.raises(InputError, match="no fish"):
        groups["a"].composition()


@pytest.mark.parametrize(
    ("text", "options", "total", "measured"),
    [
        ("length,count,raising factor\n30,2,10\n31,3,100", {}, 320, 5),
        ("length,count,raising factor\n30,2,10\n31,3,100", {"raising_column": "none"}, 5, None),
        ("length,RF\n30,10\n31,100", {}, 110, 2),
        ("length,measured,raised\n30,2,20\n31,3,300", {}, 320, 5),
        ("length,count,raised\n30,2,20\n31,3,300", {}, 320, 5),
        ("length,count,sample size\n30,200,50\n31,300,50", {}, 500, 50),
        ("length,count,n measured\n30,200,50\n31,300,", {}, 500, 50),
        ("Year,Fleet,Nsamps,30,32\n2020,1,7,0.5,0.5\n2020,2,9,0.2,0.8", {}, 2, 16),
        ("Length,2020\n30,40\n32,60\nN,215", {}, 100, 215),
        ("length,count\n30,200\n31,300", {"sample_size": 80}, 500, 80),
    ],
)
def test_the_fish_really_measured_are_kept(read, text, options, total, measured):
    composition = read(text, **options).composition()[0]
    assert composition.totals == pytest.approx([total])
    assert composition.measured == measured


def test_the_digest_does_not_depend_on_layout_or_unit(read):
    assert read("Length,2020\n30,2\n31,0").digest == read("year,TL_mm\n2020,300\n2020,300").digest
    assert read("Length,2020\n30,2\n31,0").digest != read("Length,2020\n30,2\n31,1").digest
