import contextlib
import io
import warnings
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError
from spawnwise.readers import Column, ReadOptions, limits, read_lengths, read_series, read_table
from spawnwise.readers.files import delimited
from spawnwise.species import as_species

CELLS = [
    *("", "0", "1", "2", "30", "31.5", "-1", "1e300", "1e-300", "1,5", "2020", "2021", "X2020"),
    *("10-12", "60+", "<5", "2020-01-31", "1/2/2020", "Jan", "NA", "Total", '"', "²", "\x00", "mm"),
    *("year", "length", "count", "date", "month", "species", "TL", "No", "RF", "Nsamps", "fleet"),
    *("CAL_bins", "CAL 2020", "catch", "linf", "k", "name", "lower", "upper", "LngtCode", "males"),
]
tables = st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=8).map(
    lambda lines: "\n".join(map(",".join, lines)).encode()
)
starts = st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"length\n", b"linf = "])


@settings(max_examples=150)
@given(st.one_of(tables, st.builds(bytes.__add__, starts, st.binary(max_size=200))))
def test_any_bytes_give_a_result_or_our_own_error(upload, hake, data):
    file = upload(data)
    for task in (
        lambda: read_lengths(file).table(),
        lambda: read_lengths(file).composition(hake),
        lambda: read_series(file, "catch"),
        lambda: read_table(file, [Column("length", kind="length")]),
        lambda: as_species(file),
    ):
        with warnings.catch_warnings(action="error"), contextlib.suppress(InputError):
            assert task() is not None


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "parquet"])
def test_a_file_cut_short_is_refused(read, workbook, kind):
    frame = pd.DataFrame({"length": [30, 31]})
    data = frame.to_parquet() if kind == "parquet" else workbook({"A": [["length"], [30]]}, kind)
    for size in (len(data) // 4, len(data) // 2):
        with pytest.raises(InputError, match="damaged"):
            read(data[:size])


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("FILE_BYTES", 100, "MB"), ("ROWS", 50, "50 rows"), ("COLUMNS", 1, "1 columns")],
)
def test_limits_on_text(read, monkeypatch, tmp_path, limit, value, message):
    (path := tmp_path / "big.csv").write_text("year,length\n" + "2020,30\n" * 200)
    assert read_lengths(path).fish.count.sum() == 200
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"past the limit of .*{message}"):
        read_lengths(path)


def test_too_many_bins(read):
    with pytest.raises(InputError, match="2,000 bins"):
        read("Length,2020\n" + "".join(f"{n},1\n" for n in range(2001)))
    with pytest.raises(InputError, match="2,000 bins"):
        read("date,length\n2020-01-01,1\n2020-01-01,90").by_date(0.01)


def rewritten(data, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    return result.getvalue()


def test_a_workbook_is_measured_before_it_is_opened(read, workbook, monkeypatch):
    sheets = {"A": [["length"], [30], [31]]}
    far = rewritten(workbook(sheets), b'r="A3"', b'r="XFD1048576"')
    repeats = b'<table:table-row table:number-rows-repeated="99000000">'
    for data in (far, rewritten(workbook(sheets, "ods"), b"<table:table-row>", repeats)):
        with pytest.raises(InputError, match="10,000,000 cells"):
            read(data)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="MB unpacked"):
        read(workbook(sheets))


@settings(max_examples=150)
@given(
    st.lists(st.tuples(*[st.sampled_from([*CELLS[:8], '"a,b"', '"', ' "x"', 'a"b', '"c" '])] * 2))
)
def test_the_quick_way_through_text_agrees_with_the_slow_one(upload, lines):
    def cells(large):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(delimited, "LARGE", large)
            try:
                grid = delimited.from_text(file, ReadOptions(delimiter="comma"))
            except InputError as error:
                return str(error)
        return [(grid.lines[row], grid.row(row)) for row in range(len(grid))]

    file = upload("\r\n".join(map(",".join, lines)))
    assert cells(large=0) == cells(large=10**9)
