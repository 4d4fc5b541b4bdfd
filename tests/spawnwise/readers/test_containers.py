"""Archives, R's files, and workbooks with more than the table."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.readers import limits, read_series

TEXT = b"year,length,count\n2020,11,2\n2021,13,3\n"
FISH = [(2020, 11, 2), (2021, 13, 3)]
FRAME = pd.read_csv(io.BytesIO(TEXT))


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.fixture
def saved(tmp_path):
    """The bytes of an R file. A mapping is saved as R's `save` does, unless it is `one` list."""
    import rdata

    def save(value, one=False, **options):
        write = rdata.write_rda if isinstance(value, dict) and not one else rdata.write_rds
        write(tmp_path / "r", value, **options)
        return (tmp_path / "r").read_bytes()

    return save


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_table(rows, read, module):
    assert rows(module.compress(TEXT)) == FISH
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(module.compress(TEXT)[:-12])


def test_a_zip_gives_its_table_and_not_its_paperwork(rows, read, workbook, upload):
    others = {"Disclaimer.txt": "Length\n3", "units.pdf": "%PDF", "__MACOSX/._a.csv": "\0"}
    book = workbook({"Old": [["length"], [5]], "New": [list(FRAME), *FISH]})
    assert rows(zipped(others | {"data/a.csv": TEXT})) == FISH
    assert rows(zipped({"a.csv.gz": gzip.compress(TEXT)})) == FISH
    assert rows(zipped({"a.xlsx": book}), sheet="New") == FISH
    catch = upload(zipped({"c.csv": "year,catch\n2020,5"}))
    assert read_series(catch, "catch") == {None: {2020: 5}}
    with pytest.raises(InputError, match=r"holds no table. It has: units.pdf"):
        read(zipped({"units.pdf": "%PDF"}))


def test_the_files_of_a_zip_are_chosen_as_sheets_are(rows, read):
    data = zipped({"hake_2020.csv": "length,n\n11,2", "hake_2021.csv": "length,n\n13,3"})
    assert "not hake_2021.csv" in read(data).notes[0]
    assert rows(data, sheet="hake_2021.csv") == [(1, 13, 3)]
    assert rows(data, sheet="all") == FISH


def test_the_limits_hold_for_unpacked_data(read, saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 6000)
    monkeypatch.setattr(limits, "R_BYTES", 100)
    many = zipped({f"{year}.csv": TEXT * 100 for year in (2020, 2021)})
    for data in (gzip.compress(TEXT * 200), zipped({"a.csv": TEXT * 200}), many, saved(FRAME)):
        with pytest.raises(InputError, match="MB unpacked"):
            read(data, sheet="all")
    with pytest.raises(InputError, match="unpacked first"):
        read(zipped({"a.dat": zipped({"a.csv": TEXT})}))


@pytest.mark.parametrize("options", [{}, {"compression": "xz"}, {"file_format": "ascii"}])
def test_an_r_data_frame(rows, saved, options):
    assert rows(saved(FRAME, **options)) == FISH
    assert rows(saved({"k": 0.3, "sites": FRAME[["year"]], "fish": FRAME}, **options)) == FISH


def test_r_factors_and_missing_values(read, saved):
    frame = pd.DataFrame({"sex": pd.Categorical(["F", "M", "U"]), "tl": [30.5, np.nan, 31]})
    assert read(saved(frame)).fish.sex.tolist() == [1, 0]


def test_a_tropfishr_list(read, saved):
    from rdata.conversion import convert_python_to_r_data
    from rdata.conversion.to_r import build_r_list, build_r_object
    from rdata.parser import RObjectType
    from rdata.unparser import unparse_data

    catch = np.array([[2.0, 0], [1, 3], [0, 1]])
    lfq = {"dates": np.array([18262.0, 18808]), "midLengths": np.array([11.0, 13, 15])}
    data = convert_python_to_r_data(lfq | {"catch": catch})
    name = build_r_object(RObjectType.SYM, value=convert_python_to_r_data("class").object.value[0])
    dates = data.object.value[0]
    dates.attributes = build_r_list([(name, convert_python_to_r_data("Date").object)])
    dates.info.attributes = dates.info.object = True
    dated = read(unparse_data(data)).by_date()
    assert dated.dates == pytest.approx([2020, 2021 + 180 / 365])
    assert dated.counts.tolist() == catch.T.tolist()
    one = {"midLengths": lfq["midLengths"], "catch": catch[:, 0], "Linf": 30.0}
    assert read(saved(one, one=True)).fish.count.sum() == 3


def test_an_r_file_without_a_table_says_so(read, saved):
    with pytest.raises(InputError, match="holds no data frame"):
        read(saved({"k": 0.3}))
    with pytest.raises(InputError, match="R file that is damaged"):
        read(saved(FRAME, compression=None)[:60])


@pytest.mark.parametrize("name", ["Metadata", "Sheet1"])
def test_a_first_sheet_that_only_mentions_lengths_is_passed_over(rows, workbook, name):
    about = [["Measure", "FL"], ["Interval", 2], ["Tool", "CA"], ["Fate", "RE"], ["Source", "OB"]]
    assert rows(workbook({name: about, "Sheet2": [list(FRAME), *FISH]})) == FISH


def test_a_slip_on_one_sheet_does_not_hand_over_to_the_next(read, workbook):
    book = workbook({"2020": [["length"], [30], ["3l"], [32]], "2021": [["length"], [31]]})
    with pytest.raises(InputError, match=r"'3l' is not a length.*--sheet"):
        read(book)
