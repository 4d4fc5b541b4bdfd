"""No column is ignored against the evidence, and the advice in a message works."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError
from spawnwise.readers import read_lengths, read_series


def single_fish(rng, hauls=6):
    haul = np.arange(hauls).repeat(rng.integers(60, 200, hauls))
    length = rng.normal(30 + haul % 3, 4).round().astype(int)
    sex = rng.choice(["F", "M"], len(haul))
    return pd.DataFrame({"year": 2020 + haul % 2, "haul": haul + 1, "sex": sex, "length": length})


def tally(fish, *keys):
    return fish.groupby(["year", *keys, "length"]).size().reset_index(name="count")


SHAPES = {
    "fish": lambda fish: fish,
    "sorted fish": lambda fish: fish.sort_values(["haul", "length"]),
    "by year": tally,
    "by haul": lambda fish: tally(fish, "haul"),
    "by haul and sex": lambda fish: tally(fish, "haul", "sex").sort_values(["haul", "length"]),
    "hauls not named": lambda fish: tally(fish, "haul").drop(columns="haul"),
    "shuffled": lambda fish: tally(fish, "haul", "sex").sample(frac=1, random_state=0),
    "bins down": lambda fish: pd.crosstab(fish["length"], fish["year"]).reset_index(),
    "bins across": lambda fish: pd.crosstab(fish["year"], fish["length"]).reset_index(),
}
EXTRAS = {
    "row numbers": lambda rng, n: np.arange(1, n + 1),
    "tags": lambda rng, n: 50_000 + rng.permutation(n),
    "small numbers": lambda rng, n: rng.poisson(2, n),
    "codes": lambda rng, n: rng.integers(1, 4, n),
    "measurements": lambda rng, n: rng.uniform(5, 80, n).round(1),
    "blocks": lambda rng, n: 40 + 7 * (np.arange(n) // 25),
    "a constant": lambda rng, n: np.full(n, 7),
    "words": lambda rng, n: rng.choice(["calm", "rough", ""], n),
}
UNKNOWN = ["qz", "Wert", "obs", "value", "Anzahl", "VAR_7", "kpl", "ilosc", "NumCaught", "total"]


@settings(max_examples=150)
@given(
    st.integers(0, 10_000),
    st.sampled_from(list(SHAPES)),
    st.lists(st.sampled_from(list(EXTRAS)), max_size=3),
    st.sets(st.sampled_from(["year", "haul", "sex", "count", "length"]), max_size=3),
)
def test_extra_columns_and_unknown_names_never_give_other_fish(seed, shape, extras, hidden):
    rng = np.random.default_rng(seed)
    fish, names = single_fish(rng), list(rng.permutation(UNKNOWN))
    table = SHAPES[shape](fish).rename(columns={name: names.pop() for name in sorted(hidden)})
    for extra in extras:
        table.insert(rng.integers(table.shape[1] + 1), names.pop(), EXTRAS[extra](rng, len(table)))
    try:
        found = read_lengths(table.reset_index(drop=True).rename_axis(columns=None)).table()
    except InputError:
        assert extras or hidden
        return
    np.testing.assert_allclose(found, tally(fish), err_msg=table.head(8).to_string())


def test_what_is_usually_recorded_of_single_fish_is_not_taken_for_counts(rng):
    fish = single_fish(rng)
    size = fish["length"] * rng.normal(1, 0.05, len(fish))
    more = {"BW": (size**3 / 100).round(), "otoage": size // 6, "gonad": size // 9, "depth": 50}
    more |= {"fish_nr": fish.groupby("haul").cumcount() + 1, "Station No": fish["haul"] + 100}
    for table in (fish.assign(**more), fish.assign(**more).sort_values("length")):
        assert read_lengths(table.drop(columns="fish_nr")).fish.count.sum() == len(fish)
    assert read_lengths(fish.assign(**more)).fish.count.sum() == len(fish)


def test_counts_by_haul_under_a_telling_name_are_read(rng):
    fish = single_fish(rng)
    lengths = read_lengths(SHAPES["shuffled"](fish).rename(columns={"count": "NumCaught"}))
    assert lengths.fish.count.sum() == len(fish)
    assert "NumCaught was read as counts" in lengths.notes[0]


def test_a_haul_total_on_each_fish_is_not_its_count(rng):
    fish = single_fish(rng)
    with pytest.raises(InputError, match="--layout fish"):
        read_lengths(fish.assign(catch=fish.groupby("haul")["length"].transform("size")))


BY_HAUL = tally(single_fish(np.random.default_rng(1)), "haul")
LONG_NAME = "Form of the landing site in section two on each fish > "


def sexes_across():
    both = BY_HAUL.assign(males=BY_HAUL["count"] // 2).sample(frac=1, random_state=0)
    return both.assign(females=both["count"] - both["males"]).drop(columns="count")


@pytest.mark.parametrize(
    ("text", "flag", "fish"),
    [
        (
            BY_HAUL.rename(columns={"count": "kpl"}).sample(frac=1, random_state=0),
            "--count-column",
            BY_HAUL["count"].sum(),
        ),
        (sexes_across(), "--count-column", BY_HAUL["count"].sum()),
        ("Length,Freq,,Length,Freq\n20,1,,30,5\n21,2,,31,6", "--length-column", 3),
        (f"{LONG_NAME}TL (cm),{LONG_NAME}FL (cm)\n30,28\n31,", "--length-column", 2),
        ("Catch_1,Catch_2\n33.5,30.5\n28.5,36.5\n37.5,", "--layout", 5),
        ("Maat,A,B\n10,3,1\n12,8,7\n14,5,2\n16,9,4", "--layout", 39),
        ("length,n,rf,expansion\n30,2,3,5\n31,1,3,5", "--raising-column", 9),
        ("length,n,rf_trip factor\n30,2,3\n31,1,3", "--raising-column", 9),
        ("a > species,length\nHake (M. m.),30\nHake (M. m.),31\nSole,20", "--where", 2),
        ("genus,species,length\nAa,bb,30\nAa,bb,31\nCc,bb,20", "--where", 2),
        ("sex,length\n,30\nF,31\nF,20", "--where", 2),
        ("year,hauls,n_s,20,22,24\n2020,3,80,.2,.5,.3", "--sample-size-column", 1),
    ],
    ids=range(12),
)
def test_the_flag_that_a_message_suggests_gives_the_right_fish(run, text, flag, fish):
    text = text if isinstance(text, str) else text.to_csv(index=False)
    told = run("read", "-", input=text).stderr
    value = re.search(rf'{flag} ("[^"]+"|(?!with|or )[\w=,-]*\w)', told)[1]
    result = run("read", "-", flag, *shlex.split(value), "--format", "csv", input=text)
    assert result.exit_code == 0, result.stderr
    assert pd.read_csv(io.StringIO(result.stdout))["count"].sum() == pytest.approx(fish)
    assert f"{flag} {value}" not in result.stderr


def test_explain_lists_every_column_and_every_row_left_out(run):
    text = "Survey\nyear,,TL,boat,n\n2020,,30,a,2\n#2020,,31,a,1\n#2020,,32,a,1\n2020,,,b,4\n"
    result = run("read", "-", "--explain", "--format", "csv", input=text + "Total,,,,8")
    assert result.stdout.splitlines() == [
        "place,header,read_as",
        "column A,year,years",
        "column C,TL,lengths",
        'column D,boat,"not used, but --by can name it"',
        "column E,n,counts",
        "line 1,,left out: above the table",
        "lines 4 to 5,,left out: switched off with #",
        "line 6,,left out: no length",
        "line 7,,left out: a total or an average",
    ]
    assert "lengths in column TL, counts in n, years in year" in result.stderr


@pytest.mark.parametrize("margin", [0, 2])
def test_columns_are_numbered_and_lettered_as_in_the_spreadsheet(rows, workbook, margin):
    lines = [["x", None, "y", "z", "w"], [30, None, 2, "a", 5], [31, None, 4, "b", 5]]
    book = workbook({"Data": [[None] * margin + line for line in lines]})
    for x, y, z in ((1 + margin, 3 + margin, str(4 + margin)), "CEF" if margin else "ACD"):
        assert rows(book, length_column=x, count_column=y, where=f"{z}=b") == [(1, 31, 4)]
        assert rows(book, length_column=x, count_column=y, by=z)[0] == ("a", 1, 30, 2)


def test_a_name_that_two_columns_share_chooses_neither(read):
    text = "Fished length,Freq,Reserve length,Freq\n20,1,30,5\n21,2,31,6"
    assert read(text, length_column="Reserve length").fish.count.sum() == 11
    with pytest.raises(InputError, match=r"Freq \(B\), Freq \(D\).*--count-column B"):
        read(text, length_column="Reserve length", count_column="Freq")


@pytest.mark.parametrize(
    "other", ["entry_date", "DateModified", "fecha de carga", "timestamp", "created_at", "date_2"]
)
def test_the_date_of_the_paperwork_is_not_the_samplings(read, other):
    text = f"{other},haul date,length\n2025-01-09,2016-05-10,30\n2025-01-09,2017-06-11,31"
    assert read(text).fish.year.tolist() == [2016, 2017]
    assert "dates in haul date" in read(text).summary
    assert read(text, date_column=other).fish.year.tolist() == [2025, 2025]


def test_a_lone_load_date_is_pointed_out_and_not_used(read):
    lengths = read("load_date,length\n2025-01-09,30")
    assert lengths.fish.year.tolist() == [1]
    assert "--date-column load_date" in lengths.notes[0]


def test_a_choice_of_date_that_loses_rows_names_the_other(read):
    text = "date,date_b,length\n2020-01-05,2020-01-06,30\n2020-02-05,2020-02-06,31\n,2020-03-06,32"
    assert "empty in 1 rows that date_b has" in read(text).notes[0]
    assert len(read(text, date_column="date_b").fish) == 3


def test_tags_that_start_with_a_hash_are_data(rows):
    assert len(rows("tag,length\n#1,30\n#2,31\n,32")) == 3
    assert len(rows("tag,length\n#N/A,30\nA2,31")) == 2
    assert rows("# length count\n30 4\n# 31 9\n32 5 # guessed") == [(1, 30, 4), (1, 32, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "length,n\n16-20,3\n44880,2",
        "length,n\n16-20,3\n15-Nov,2",
        "year,44880,16-20,21-25,26-30\n2022,1,2,3,4",
        "year,2022-11-15,16-20,21-25,26-30\n2022,1,2,3,4",
    ],
)
def test_a_class_that_became_a_date_is_named(read, text):
    with pytest.raises(InputError, match=r"turns a bin .* into a date"):
        read(text)


def test_bad_cells_of_all_columns_are_reported_in_one_run_up_to_a_limit(read):
    lines = ["year,length,count", "2020,3o,1", "2020,31,two", "2O20,32,1", "2020,-4,1"]
    with pytest.raises(InputError) as error:
        read("\n".join(lines + [f"2020,{n}x,1" for n in range(30)]))
    for words in ("'3o'", "'two'", "'2O20'", "'-4'", "line 24 ('18x') and 11 more"):
        assert words in str(error.value)


def test_a_species_may_take_two_columns(read):
    text = "Genus,Species,length\nLutjanus,gibbus,30\nLethrinus,sp.,31\nLutjanus,sp.,32"
    assert read(text).species == ["Lethrinus sp.", "Lutjanus gibbus", "Lutjanus sp."]
    assert read(text, where="species=gibbus").species == ["Lutjanus gibbus"]
    assert read(text, where=["genus=Lutjanus", "species=sp."]).fish.length.tolist() == [32]


@pytest.mark.parametrize("flag", ["SpecVal", "species_validity", "Species checked"])
def test_a_flag_is_no_species(read, flag):
    assert read(f"{flag},species,length\n0,hake,30\n1,hake,31").species == ["hake"]


def test_species_under_an_unknown_name_are_pointed_out(read):
    text = "Art,length\nGadus morhua,50\nPollachius virens,60"
    assert "--species-column Art" in read(text).notes[0]
    assert len(read(text, species_column="Art").species) == 2


def test_sample_sizes_by_year_come_from_a_column(read):
    wide = "year,n_s,20,22,24\n2020,80,.2,.5,.3\n2021,40,.1,.5,.4"
    long = "year,n_s,length,prop\n2020,80,20,.4\n2020,80,22,.6\n2021,40,20,.5\n2021,40,22,.5"
    for text in (wide, long):
        lengths = read(
            text, sample_size_column="n_s", count_column="prop" if text == long else None
        )
        assert lengths.composition()[0].measured.tolist() == [80, 40]


def test_columns_named_for_gears_are_fleets(read):
    text = "lower_cm,gill_net,trawl\n3,2,0\n4,19,1\n5,7,3\n6,4,9\n7,1,5"
    assert read(text).fleets == ["gill_net", "trawl"]
    assert read(text).fish.length.min() == 3.5


def test_running_out_of_memory_is_a_plain_error(read, upload, run, monkeypatch):
    def exhausted(*arguments, **keywords):
        raise MemoryError

    monkeypatch.setattr("spawnwise.readers.Lengths.table", exhausted)
    result = run("read", "-", input="length\n30")
    assert (result.exit_code, "not enough memory" in result.stderr) == (2, True)
    monkeypatch.setattr("spawnwise.readers.cells.grid.encode", exhausted)
    for task in (lambda: read("length\n30"), lambda: read_series(upload("year,catch"), "catch")):
        with pytest.raises(InputError, match="not enough memory"):
            task()


def test_a_first_fish_without_a_length_does_not_hide_the_header(rows):
    assert rows("length,date,year\n,2016-05-10,2016\n27,2016-06-11,2016") == [(2016, 27, 1)]


def test_juveniles_beside_the_sexes_are_counted_or_named(read):
    lines = ["Length,Male,Female,Juvenile,Total", "10,1,2,4,7", "12,3,4,2,9", "14,5,2,0,7"]
    assert read("\n".join(lines)).fish.count.sum() == 23
    untotalled = read("\n".join(line.rpartition(",")[0] for line in lines))
    assert "--count-column Male,Female,Juvenile" in untotalled.notes[0]


def test_a_forms_sections_do_not_hide_its_columns(rows):
    assert rows("group_fish/length_cm,group_fish/count\n30,2\n32,3") == [(1, 30, 2), (1, 32, 3)]
