import json

import pytest

from models.errors import InputError
from spawnwise.readers import read_lengths

# What each file cannot say for itself, and half a bin where it gives lower edges.
FILES = {
    "lbspr_raw_column_per_year.csv": ({}, 0),
    "lbspr_freq_no_header.csv": ({}, 0),
    "ices_gadoid_raised_mm.csv": ({"unit": "mm"}, 0),
    "dlmtool_red_snapper_cal_rows.csv": ({}, 1),
    "lime_urchin_years_as_rows_mm.csv": ({"unit": "mm"}, 0),
    "tropfishr_column_per_date_empty_month.csv": ({}, 0),
    "croaker_long_dates_fractional_mm.csv": ({}, 0),
    "ssdl_lengths_fleet_sex.csv": ({}, 1),
    "spanish_flounder_raw.xlsx": ({}, 0),
    "inch_lake_multispecies_inches.csv": ({"unit": "in", "where": "species=Bluegill"}, 0),
}


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_gives_its_known_totals(shared, name):
    folder, (options, half_bin) = shared / "real" / "files", FILES[name]
    expected = json.loads((folder / "expected.json").read_text("utf-8"))[name]
    lengths = read_lengths(folder / name, **options)
    totals = expected["years"] or dict(enumerate(expected["column_totals"], 1))
    composition = lengths.composition()[0]
    assert composition.years.tolist() == list(map(int, totals))
    assert composition.totals == pytest.approx(list(totals.values()))
    cm = {"cm": 1, "mm": 0.1, "in": 2.54}[expected["unit"]]
    assert lengths.table()["length"].max() == pytest.approx(expected["max_length"] * cm + half_bin)


def test_the_stray_quote_is_named_with_its_line(shared):
    with pytest.raises(InputError, match=r"line 1: a stray quote.*line 41"):
        read_lengths(shared / "real" / "files" / "seabream_stray_quote.csv")
