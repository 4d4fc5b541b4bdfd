import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError
from spawnwise.readers import read_lengths

FISH = [(2020, 11, 2), (2020, 13, 1), (2020, 17, 1), (2021, 13, 3), (2021, 15, 1)]
SAME_FISH = {
    "long": "year,length,count\n2020,11,2\n2020,13,1\n2020,17,1\n2021,13,3\n2021,15,1",
    "one fish a row": "No,Year,TL,Weight\n1,2020,11,9\n2,2020,11,8\n3,2020,13,20\n4,2020,17,41\n"
    "5,2021,13,19\n6,2021,13,21\n7,2021,13,20\n8,2021,15,30",
    "no header": "2020,11\n2020,11\n2020,13\n2020,17\n2021,13\n2021,13\n2021,13\n2021,15",
    "bins down": "Length,2020,2021\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "bins descending": "Length,2021,2020\n17,0,1\n15,1,0\n13,3,1\n11,0,2",
    "R's headers": '"","MeanLength","X2020","X2021"\n"1",11,2,NA\n"2",13,1,3\n"3",15,NA,1\n'
    '"4",17,1,NA',
    "empty corner": ",2020,2021\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "named counts": "talla,n_2020,n_2021\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "dates across": "ML,X15.01.2020,X16.02.2021\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "months across": "ML,Ene-20,Feb-21\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "years over months": "Length,2020,,2021\n,Jan,Feb,Jan\n11,1,1,0\n13,1,0,3\n15,0,0,1\n17,1,0,0",
    "years over sexes": ",2020,,2021,\nLength,M,F,M,F\n11,1,1,0,0\n13,1,0,1,2\n"
    "15,0,0,1,0\n17,1,0,0,0",
    "a row over the years": "Length,Year,\n,2020,2021\n11,2,0\n13,1,3\n15,0,1\n17,1,0",
    "a column for each sex": "year,length,males,females\n2020,11,1,1\n2020,13,0,1\n2020,15,0,0\n"
    "2020,17,1,0\n2021,11,0,0\n2021,13,2,1\n2021,15,1,0\n2021,17,0,0",
    "ranges": "Length,2020,2021\n10-12,2,0\n12-14,1,3\n14-16,0,1\n16-18,1,0",
    "open last": "Length,2020,2021\n10 - 12,2,0\n12 - 14,1,3\n14 - 16,0,1\n16+,1,0",
    "classes with gaps": "Kelas,2020,2021\n10-11.9,2,0\n12-13.9,1,3\n14-15.9,0,1\n16-17.9,1,0",
    "intervals": 'bin,2020,2021\n"[10,12)",2,0\n"[12,14)",1,3\n"[14,16)",0,1\n"[16,18)",1,0',
    "edges then open": "Length,2020,2021\n10,2,0\n12,1,3\n14,0,1\n16+,1,0",
    "midpoints then open": "Length,2020,2021\n11,2,0\n13,1,3\n15,0,1\n>16,1,0",
    "open at both ends": "Length,2020,2021\n<=10,2,0\n12,1,3\n14,0,1\n16+,1,0",
    "under the first bin": "Length,2020,2021\n<12,2,0\n12-14,1,3\n14-16,0,1\n16-18,1,0",
    "both edges": "From,To,2020,2021\n10,12,2,0\n12,14,1,3\n14,16,0,1\n16,18,1,0",
    "lower edges": "Lower length,2020,2021\n10,2,0\n12,1,3\n14,0,1\n16,1,0",
    "totals": "Length,2020,2021,Total\n11,2,0,2\n13,1,3,4\n15,0,1,1\n17,1,0,1\nTotal,4,4,8",
    "bins across": ",11,13,15,17\n2020,2,1,0,1\n2021,0,3,1,0",
    "across, by R": '"X11" "X13" "X15" "X17"\n"2020" 2 1 0 1\n"2021" 0 3 1 0',
    "across, ranges": "Año,10-12,12-14,14-16,16+,Total\n2020,2,1,0,1,4\n2021,0,3,1,0,4\n"
    "Suma,2,4,1,1,8",
    "across, length in the corner": "Length (mm),110,130,150,170\n2020,2,1,0,1\n2021,0,3,1,0",
    "across, dates": "date,11,13,15,17\n2020-05-01,2,1,0,1\n2021-05-01,0,3,1,0",
    "columns of fish": "2020,2021\n11,13\n11,13\n13,13\n17,15",
    "columns of fish, by R": '"","X2020","X2021"\n"1",11,13\n"2",11,13\n"3",13,13\n"4",17,15',
    "named columns of fish": "TL 2020 (mm),TL 2021 (mm)\n110,130\n110,130\n130,130\n170,150",
    "SS-DL-tool": "Year,Month,Fleet,Sex,Nsamps,10,12,14,16\n2020,7,1,0,4,2,1,0,1\n"
    "2021,7,1,0,4,0,3,1,0\n2021,7,-2,0,9,9,9,9,9",
    "SS, both sexes": "#Yr,Seas,FltSvy,Gender,Part,Nsamp,f10,f12,f14,f16,m10,m12,m14,m16\n"
    "2020,1,1,3,0,4,1,1,0,0,1,0,0,1\n2021,1,1,3,0,4,0,2,1,0,0,1,0,0",
    "DLMtool": "Name,Hake\nYear,2020,2021\nCAA 2020,1,2\nCAL_bins,10,12,14,16,18\n"
    "CAL 2020,2,1,0,1\nCAL 2021,0,3,1,0\nUnits,tonnes",
    "DLMtool, midpoints": "CAL_bins,\nCAL_mids,11,13,15,17\nCAL 2020,2,1,0,1\nCAL 2021,0,3,1,0",
    "DATRAS": "Year,HaulNo,LngtCode,LngtClass,HLNoAtLngt\n2020,1,2,10,2\n2020,1,2,12,1\n"
    "2020,2,2,16,1\n2020,3,-9,-9,-9\n2021,1,2,12,3\n2021,1,2,14,1",
    "whole classes": "Length (mm),2020,2021\n101-119,2,0\n121-139,1,3\n141-159,0,1\n161-179,1,0",
    "sexes and their sum": "Sex,Length,2020,2021\nM,11,1,0\nF,11,1,0\nF,13,1,3\nF,15,0,1\n"
    "M,17,1,0\nAll,11,2,0\nAll,13,1,3\nAll,15,0,1\nAll,17,1,0",
    "merged years": "year,length,count\n2020,11,2\n,13,1\n,17,1\n2021,13,3\n,15,1",
    "a column of units": "year,length,unit,n\n2020,110,mm,2\n2020,13,cm,1\n2020,17,cm,1\n"
    "2021,130,mm,3\n2021,15,cm,1",
}


@pytest.mark.parametrize("layout", SAME_FISH)
def test_every_layout_gives_the_same_fish(rows, layout):
    assert rows(SAME_FISH[layout]) == FISH


@st.composite
def surveys(draw):
    years = sorted(draw(st.sets(st.integers(1950, 2030), min_size=1, max_size=5)))
    width, first = draw(st.sampled_from([0.5, 1, 2, 2.5, 5])), draw(st.integers(3, 20))
    mids = width * (first + 0.5 + np.arange(draw(st.integers(5, 15))))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    counts = rng.integers(0, 5, (len(years), len(mids))) + np.eye(len(years), len(mids), dtype=int)
    return pd.DataFrame(counts, years, mids), width


def every_layout(wide, width):
    long = wide.stack().rename_axis(["year", "length"]).reset_index(name="count")
    fish = long.loc[long.index.repeat(long["count"]), ["year", "length"]].sample(frac=1)
    lower = wide.rename(columns=lambda mid: mid - width / 2)
    ranges = lower.rename(columns=lambda edge: f"{edge:g}-{edge + width:g}")
    columns = {year: one["length"].reset_index(drop=True) for year, one in fish.groupby("year")}
    dated = wide.rename(index=lambda year: f"{year}-06-30")
    synthesis = lower.rename_axis("Year").reset_index()
    for at, name in enumerate(("Month", "Fleet", "Sex", "Nsamps"), 1):
        synthesis.insert(at, name, 1)
    cal = [["CAL_bins", *lower.columns, lower.columns[-1] + width]]
    cal += [[f"CAL {year}", *map(str, row)] for year, row in wide.iterrows()]
    frames = [long, fish, fish.assign(weight=fish["length"] ** 3 / 100), pd.DataFrame(columns)]
    frames += [table.rename_axis("year").reset_index() for table in (wide, ranges)]
    frames += [table.T.rename_axis("length").reset_index() for table in (wide, ranges, dated)]
    return long.query("count > 0"), [*frames, synthesis, pd.DataFrame(map(pd.Series, cal))]


@settings(max_examples=12)
@given(surveys(), st.sampled_from([",.", ";,", "\t.", "\t,"]), st.sampled_from(["utf-8", "utf-16"]))
def test_a_random_table_is_read_back_from_every_layout(read, survey, marks, encoding):
    expected, frames = every_layout(*survey)
    for frame in frames:
        text = frame.to_csv(index=False, sep=marks[0], decimal=marks[1], lineterminator="\r\n")
        if frame.shape[1] == 1:
            text = text.replace(",", ".")
        for lengths in (read(text.encode(encoding)), read_lengths(frame)):
            np.testing.assert_allclose(lengths.table(), expected, err_msg=text)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@pytest.mark.parametrize("layout", ["long", "bins down", "bins across", "ranges", "DLMtool"])
def test_workbooks(rows, workbook, kind, layout):
    cells = [line.split(",") for line in SAME_FISH[layout].split("\n")]
    typed = [[float(cell) if cell.isdigit() else cell for cell in line] for line in cells]
    assert rows(workbook({"Notes": [["Survey"], [3]], "Data": typed}, kind)) == FISH


def test_parquet_and_the_shapes_of_a_dataframe(rows):
    long = pd.DataFrame(FISH, columns=["year", "length", "count"])
    assert rows(long.to_parquet()) == FISH
    wide = long.pivot_table("count", "length", "year")
    bare = wide.rename_axis(index=None, columns=None)
    dated = long.assign(year=pd.to_datetime(long["year"].astype(str)).dt.tz_localize("Asia/Tokyo"))
    cut = long.assign(length=pd.cut(long["length"], range(10, 20, 2)))
    for frame in (wide, wide.T, bare, bare.T, dated, cut, long.set_index("year").astype("Float32")):
        assert read_lengths(frame).table().to_numpy().tolist() == [list(row) for row in FISH]


def test_a_filtered_dataframe_does_not_lend_its_row_numbers():
    frame = pd.DataFrame({"length": [5.0, 6.0, 31.0, 32.0, 32.0]})[2:]
    assert read_lengths(frame).table()["length"].tolist() == [31, 32]


def test_unlabelled_columns_are_years_and_the_note_says_so(read, rows):
    for header in ("", "V1,V2,V3\n", "Length,1,2\n", "Length,Year 1,Year 2\n", "Length,,\n"):
        text = header + "11,2,0\n13,1,3\n15,0,1\n17,1,0"
        assert rows(text) == [(year - 2019, length, count) for year, length, count in FISH]
        assert "years 1 to 2" in read(text).notes[0]
    assert rows("17,15\n11,13\n13,13\n11,13") == rows(text)


def test_a_column_of_counts_for_each_fleet(read):
    text = "Bin_cm,Fleet_1,Fleet_2\n10,3,1\n12,8,7\n14,5,2\n16,9,4\n18,2,9"
    totals = read(text, by="fleet").table().groupby("fleet")["count"].sum()
    assert totals.to_dict() == {"Fleet_1": 27, "Fleet_2": 23}


def test_a_column_of_fish_for_each_sex(rows):
    expected = [("Females", 1, 35, 1), ("Males", 1, 30, 1), ("Males", 1, 31, 1)]
    assert rows("Males,Females\n30,35\n31,", by="sex") == expected


def test_bins_in_mm_that_look_like_years(rows):
    assert rows("Year,1900,2000\n2020,0,3", unit="mm") == [(2020, 200, 3)]


def test_counts_by_an_unknown_name_are_found_in_any_order(read):
    lines = [f"{year},{length},{length % 7}" for length in range(20, 40) for year in (2020, 2021)]
    assert read("\n".join(["year,length,obs", *lines])).fish.count.sum() == 116


def test_a_file_without_years_is_one_sample(read, rows):
    for text in ("31\n30\n31", "Length\n31\n30\n31", "Hake\n31\n30\n31", "F,31\nM,30\nF,31"):
        assert rows(text) == [(1, 30, 1), (1, 31, 2)]
        assert "one sample" in read(text).notes[-1]


def test_months_without_a_year_are_dates_of_one_sample(read):
    dated = read("Length,Jan,Apr,Jul\n11,2,0,1\n13,1,3,1\n15,0,1,1").by_date()
    assert dated.dates == pytest.approx([1.04, 1.28, 1.53], abs=0.01)


def test_without_a_header_lengths_are_told_from_ids_and_weights(read, catch):
    table = np.column_stack([np.arange(1, 51), catch[:50] ** 3 / 100, catch[:50]])
    file = io.StringIO()
    np.savetxt(file, table, "%.1f", ",")
    assert read(file.getvalue()).fish.length == pytest.approx(catch[:50], abs=0.051)


def test_counts_by_an_unknown_name_are_found_beside_even_bins(read):
    text = "Length,Trawl\n10,3\n12,8\n14,20\n16,9\n18,2"
    assert read(text).fish.count.sum() == 42
    assert "Trawl was read as counts" in read(text).notes[0]
    assert read(text, layout="fish").fish.count.sum() == 5


@pytest.mark.parametrize(
    ("text", "flag", "options", "total"),
    [
        ("FL,TL\n30,33\n31,34", "--length-column FL", {"length_column": "tl"}, 2),
        ("length,count,freq\n30,1,5\n31,1,5", "--count-column", {"count_column": "freq"}, 10),
        (
            "length,A,B\n10,3,1\n12,8,7\n14,5,2\n16,9,4\n18,2,9",
            "--layout bins-down",
            {"layout": "bins-down"},
            50,
        ),
        ("31,400\n25,900\n33,100", "--length-column", {"length_column": 1}, 3),
        ("cola,x\n31,a\n25,b", "--length-column", {"length_column": "cola"}, 2),
        ("length;count\n30;1.200\n31;7", "--decimal", {"decimal": "comma"}, 1207),
        ("length\tcount\n30\t1,200\n31\t7", "--decimal", {"decimal": "point"}, 1207),
    ],
)
def test_two_readings_are_settled_by_the_flag_in_the_message(read, text, flag, options, total):
    with pytest.raises(InputError, match=flag):
        read(text)
    assert read(text, **options).fish.count.sum() == total


@pytest.mark.parametrize(
    ("layout", "flag"),
    [
        ("long", "long"),
        ("one fish a row", "fish"),
        ("bins down", "bins-down"),
        ("bins across", "bins-across"),
        ("columns of fish", "fish-columns"),
        ("DLMtool", "dlmtool"),
    ],
)
def test_a_layout_can_be_named(rows, layout, flag):
    assert rows(SAME_FISH[layout], layout=flag) == FISH


def test_flags_overrule_the_header_and_the_bins(rows):
    text = "length,year\n1,1\nTL,when\n30,2020\n32,2021"
    assert rows(text, header_row=3, year_column="when") == [(2020, 30, 1), (2021, 32, 1)]
    assert rows("2010\n1500\n1600", header_row=0, unit="mm")[-1] == (1, 201, 1)
    assert rows(SAME_FISH["bins down"], bins="lower")[0] == (2020, 12, 2)
    assert rows(SAME_FISH["SS-DL-tool"], bins="mid")[0] == (2020, 10, 2)
