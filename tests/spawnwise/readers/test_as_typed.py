import datetime

import pytest

from models.errors import InputError

CLEAN = "year,length,count\n2020,30.5,1200\n2020,31.5,3\n2021,32.5,4\n"
FISH = [(2020, 30.5, 1200), (2020, 31.5, 3), (2021, 32.5, 4)]
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
CHINESE = "年份,全长(厘米),尾数\n" + BODY
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Spanish in cp1252": ("Año,Talla,Número\n" + BODY).encode("cp1252"),
    "Spanish from a Mac": ("Año,Talla,Número\n" + BODY).encode("mac_roman"),
    "Portuguese": ("Ano,Comprimento total,Frequência\n" + BODY).encode("cp1252"),
    "French": ("Année,Longueur (cm),Effectif\n" + BODY).encode("cp1252"),
    "Indonesian": "Tahun,Panjang Total,Jumlah\n" + BODY,
    "Chinese": CHINESE,
    "Chinese in GBK": CHINESE.encode("gbk"),
    "Chinese in Big5": ("年份,體長,尾數\n" + BODY).encode("big5"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200"),
    "thousands spaces": SEMICOLONS.replace("1200", "1\u202f200"),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "quoted decimal commas": 'year,length,count\n2020,"30,5",1.200\n2020,"31,5",3\n2021,"32,5",4',
    "spaces between": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", "|"),
    "Excel's separator line": "sep=;\n" + SEMICOLONS,
    "a title": "Length frequency of hake, 2020\n\n" + CLEAN,
    "details above": "Species,Hake\nYear,2020\nLength,total\n,,\n" + CLEAN,
    "a footnote": CLEAN + "\nSource: the 2021 survey\n",
    "comments": "# exported\n" + CLEAN.replace("\n2021", "\n# second leg\n2021"),
    "empty rows and columns": "\n,,,\n" + CLEAN.replace(",", ",,").replace("\n", ",\n \n"),
    "totals": CLEAN + "Total,94.5,1207\n",
    "subtotals": CLEAN.replace("\n2021", "\n2020,Subtotal,1203\n2021"),
    "the header again": CLEAN.replace("\n2021", "\nyear,length,count\n2021"),
    "NA, blanks and dashes": CLEAN + "2021,33.5,NA\n2021,34.5,\n2021,35.5,-\n2021,n/a,–\n",
    "case and spaces": " YEAR , Length\xa0, COUNT \n" + BODY.replace(",", " , "),
    "full-width digits": CLEAN.replace("30.5", "３０．５"),
    "exponents": CLEAN.replace("1200", "1.2E+03").replace("2020", "2.02e3"),
    "years with a point": CLEAN.replace("2020", "2020.0"),
    "a row of units": "year,length,count\n,mm,fish\n" + BODY.replace(".", ""),
    "a row of cm": "year,length,count\n,cm,-\n" + BODY,
    "units in cells": CLEAN.replace(".5", "5 mm"),
    "a unit in the title": "Hake lengths (mm)\n" + CLEAN.replace(".", ""),
    "a mesh in the title": "Lengths with a mesh of 40 mm\n" + CLEAN,
    "a remark of two lines": CLEAN.replace("count", "count,remark").replace(",3\n", ',3,"a\nb"\n'),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_result_is_that_of_the_clean_file(rows, way):
    assert rows(SAVED[way]) == FISH


@pytest.mark.parametrize(
    "name", ["TL (mm)", "Length_MM", "lengthmm", "FL.mm", "Length in mm", "Talla [mm]", "体长/mm"]
)
def test_a_unit_in_the_header(rows, name):
    assert rows(f"{name},Sample size,Mesh size\n305,1,40") == [(1, 30.5, 1)]


def test_a_flag_overrules_the_headers_unit_with_a_note(read):
    lengths = read("length (mm)\n10", unit="in")
    assert lengths.fish.length == [25.4]
    assert "overrules" in lengths.notes[0]


def test_longitude_and_fish_numbers_are_not_lengths_and_counts(rows):
    text = "Numero,Latitud,Longitud,Talla\n" + "".join(f"{n},-33,71,30\n" for n in range(1, 7))
    assert rows(text) == [(1, 30, 6)]


def test_a_thousand_mm_is_not_one(rows):
    text = "Length;2020\n980;0.5\n990;1\n1.000;2"
    assert [row[1] for row in rows(text, unit="mm")] == [98, 99, 100]


def test_one_column_with_decimal_commas(rows):
    for text in ("Talla\n30,5\n31\n30,5", "31\n30,5\n30,5"):
        assert rows(text) == [(1, 30.5, 2), (1, 31, 1)]
    assert rows("30,5\n31,0\n30,5", decimal="comma") == [(1, 30.5, 2), (1, 31, 1)]


@pytest.mark.parametrize(
    "date",
    [
        *("2024-01-31", "2024/1/31", "31/01/2024", "1/31/2024", "31.01.2024", "31-01-24"),
        *("31 Jan 2024", "31-ene-24", "January 31, 2024", "31 de janeiro de 2024", "20240131"),
        *("2024年1月31日", "45322", "2024-01-31T10:15:00Z", "1/31/2024 9:05 PM", "2024.08197"),
    ],
)
def test_the_usual_spellings_of_a_date(read, date):
    assert read(f"date;length\n{date};30").by_date().dates == pytest.approx([2024 + 30 / 366])


def test_dates_in_parts_and_in_a_workbook(read, workbook):
    sheet = [["Fecha", "Talla"], [datetime.datetime(2024, 1, 31, 9), 30.125]]
    for content in ("Year,Month,Day,Length\n2024,Jan,31,30.125", workbook({"A": sheet})):
        assert read(content).fish.date == pytest.approx([2024 + 30 / 366])
        assert read(content).fish.length == [30.125]


def test_day_and_month_in_doubt_give_years_but_no_dates(read):
    text = "date,length\n01/02/2024,30\n03/04/2024,31"
    assert read(text).table()["year"].tolist() == [2024, 2024]
    assert "--date-order" in read(text).notes[0]
    with pytest.raises(InputError, match=r"01/02/2024.*--date-order"):
        read(text).by_date()
    assert read(text, date_order="mdy").by_date().dates[0] == pytest.approx(2024 + 1 / 366)
    assert read(text + "\n13/04/2024,31").by_date().dates[0] == pytest.approx(2024 + 31 / 366)


def test_seasons_and_short_years(rows):
    assert [row[0] for row in rows("season,length\n2010/11,30\n2011/12,30")] == [2010, 2011]
    assert [row[0] for row in rows("yr,length\n99,30\n01,30")] == [1999, 2001]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Ñandú Côte", "cp1252"), ("小黄鱼", "gbk"), ("Треска", "cp1251"), ("マアジ", "cp932")],
)
def test_names_survive_their_code_page(read, name, encoding):
    data = f"species,length\n{name},30\n".encode(encoding)
    assert read(data).species == read(data, encoding=encoding).species == [name]
    assert "--encoding" in read(data).notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("31.5", "about 31"), "line 3, column length: 'about 31' is not a length"),
        (CLEAN.replace("31.5", "#DIV/0!"), "line 3, column length"),
        (CLEAN.replace("31.5", "inf"), "line 3, column length"),
        (CLEAN.replace("31.5", "-31.5"), "negative length"),
        (CLEAN.replace("31.5", "1e12"), "past the limit of 100,000"),
        (CLEAN.replace("31.5", "12-Oct-24"), "turns a bin such as 10-12 into a date"),
        (CLEAN.replace(",3\n", ",-3\n"), "line 3, column count: '-3' is a negative count"),
        (CLEAN.replace(",3\n", ",3x\n"), "line 3, column count: '3x' is not a number"),
        (CLEAN.replace(",3\n", ",1e999\n"), "too large"),
        (CLEAN.replace("2021", "20211"), "line 4, column year"),
        (CLEAN.replace("2021", "202"), "line 4, column year"),
        (CLEAN.replace("31.5", "31,5"), "line 3: there are 4 cells under a header of 3"),
        (CLEAN.replace("count", '"count'), "line 1: a stray quote"),
        (CLEAN.replace("1200", '"1200').replace("4\n", '4"\n'), "line 2: a stray quote"),
        ("Length,2020,202l,2022\n10,1,2,3\n12,1,2,3", "column 202l lies among the years"),
        ("length,year\n2011,75\n2012,77", "lengths look like years"),
        ("2020,,2021,\nLength,N,Length,N\n10,1,10,3\n12,3,12,4", "a pair of columns for each year"),
        ("2020,2021\n0,0\n3,0\n8,5", "no column of bins"),
        ("date,length\n15-Jan,30", "'15-Jan' is not a year or a date"),
        ("year,ct\n2020,30\n2021,31", "no column of lengths"),
        ("year,length,count\n", "no rows"),
        ("year,length,count\n2020,30,0", "no fish"),
        ("", "is empty"),
        ("%PDF-1.4", "is a PDF"),
        ("PK\x03\x04 and no more", "cannot be opened as a workbook"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_rows_that_are_left_out_get_a_note(read):
    notes = read(CLEAN + "2021,,7\n,33.5,2\nTotal,,1216").notes
    assert notes == (
        "Left out line 7: a total or an average.",
        "Left out line 5: no length.",
        "Left out line 6: no year or date.",
    )


def test_mean_weights_given_for_counts_get_a_note(read):
    text = "Length,2020\n" + "".join(f"{cm},{cm**3 // 100}\n" for cm in range(20, 40))
    assert "not weights" in read(text).notes[0]


def test_total_as_a_kind_of_length_is_not_a_row_of_totals(read):
    assert read("length,length type\n30,total\n31,total\n29,fork").fish.count.sum() == 3
