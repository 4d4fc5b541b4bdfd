import numpy as np
import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.readers import Column, read_series, read_table

AGE, LENGTH = Column("age", minimum=0), Column("length", kind="length")
CATCH = {2019: 1200.5, 2020: 0.0, 2021: 30.0}


def test_columns_are_found_in_any_spelling_and_converted(upload, capsys):
    text = "Otolitos\n\nNo;Edad (años);LT (mm);Madurez\n1;2,5;305;III\n2;-;310;\nTotal;2,5;615;"
    optional = [Column("mature", kind="text"), Column("weight")]
    table = read_table(upload(text.encode("cp1252")), [AGE, LENGTH], optional=optional)
    assert list(table) == ["age", "length", "mature"]
    np.testing.assert_equal(table[["age", "length"]].to_numpy(), [[2.5, 30.5], [np.nan, 31]])
    assert table["mature"].tolist() == ["III", None]
    assert "Left out line 6: a total" in capsys.readouterr().err


def test_the_sheet_with_the_columns_is_found_and_rows_are_selected(upload, workbook):
    ages = [["species", "age", "TL", "FL"], ["a", 1, 20, 18], ["b", 2, 30, 27]]
    file = upload(workbook({"Lengths": [["length"], [30]], "Ages": ages}))
    table = read_table(file, [AGE, LENGTH], where="species=b", length_column="FL", unit="in")
    assert table.to_numpy().tolist() == [[2, 68.58]]
    with pytest.raises(InputError, match="--length-column"):
        read_table(file, [AGE, LENGTH])
    with pytest.raises(InputError, match="2 species"):
        read_table(file, [AGE])


def test_fish_numbers_are_not_counts(upload):
    text = "No,age\n" + "".join(f"{n},3\n" for n in range(1, 30))
    assert list(read_table(upload(text), [AGE], optional=[Column("count", ("n",))])) == ["age"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age\n1\n-2", "line 3, column age: '-2' is under 0"),
        ("age,x\n1,1\nold,2", "line 3, column age: 'old' is not a number"),
        ("years,x\n1,1", "no column named age. Its columns are: years, x"),
        ("age,Age\n1,2", "2 columns that could be age"),
        ("age\n", "no rows"),
    ],
)
def test_a_fault_in_a_table_is_named(upload, text, message):
    with pytest.raises(InputError, match=message):
        read_table(upload(text), [AGE])


@pytest.mark.parametrize(
    "text",
    [
        "year,catch\n2021,30\n2019,1200.5\n2020,0\n2022,NA",
        "Capturas de merluza\nAño;Captura (t)\n2019;1.200,5\n2020;0\n2021;30\nTotal;1.230,5",
        "2019,1200.5\n2020,0\n2021,30",
        "Year,2019,2020,2021\nCatch,1200.5,0,30",
        "2019,2020,2021\n1200.5,0,30",
        "Yr,Trawl,CV\n2019,1200.5,0.1\n2020,0,0.1\n2021,30,0.1",
        "year,trawl,line,total\n2019,1200,0.5,1200.5\n2020,0,0,0\n2021,10,20,30",
        "year,fleet,catch\n2019,a,1200\n2019,b,0.5\n2020,a,0\n2021,a,30",
        "date,landings\n2019-01-31,1200\n2019-02-28,0.5\n2020-01-31,0\n2021-01-31,30",
        "Name,Hake\nYear,2019,2020,2021\nCatch,1200.5,0,30\nAbundance index,1,2,3\nM,0.2",
    ],
)
def test_a_catch_series_in_its_usual_forms(upload, text):
    assert read_series(upload(text), "catch") == {None: CATCH}


def test_a_series_from_python_and_by_group(upload):
    assert read_series(CATCH, "catch") == read_series(pd.Series(CATCH), "catch") == {None: CATCH}
    text = "Stock,year,CPUE\n1,2020,2\n2,2020,3"
    assert read_series(upload(text), "index", "stock") == {1: {2020: 2}, 2: {2020: 3}}
    assert read_series(CATCH, "catch", "stock") == {None: CATCH}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("catch", "year,catch\n2020,1\n2020,2", "line 3: 2020 has a second catch"),
        ("catch", "stock,year,catch\na,2020,1\nb,2020,2", "2020 has a second catch"),
        ("index", "year,fleet,index\n2020,a,1\n2020,b,2", "2020 has a second index"),
        ("catch", "year,catch\n2020,-1", "the catch of 2020 is negative"),
        ("catch", "year,catch\n2020,1\n,2\n2022,3", "line 3, column year"),
        ("catch", "year,trawl,line\n2020,1,2", "could be any of trawl, line"),
        ("catch", "year,index\n2020,1", "the catch has no column"),
        ("catch", "year,effort\n2020,1", "the catch has no column"),
    ],
)
def test_a_fault_in_a_series_is_named(upload, name, text, message):
    with pytest.raises(InputError, match=message):
        read_series(upload(text), name)
