import pytest

from models.errors import InputError
from spawnwise.readers import Upload, read_lengths

SURVEY = """Especie,Sexo,Station,Year,Length
Hake,F,10,2020,30
hake ,M,2,2020,32
Hake,F,2,2021,34
Black Sole,F,2,2020,20
"""


def test_species_are_never_pooled(read):
    lengths = read(SURVEY)
    assert lengths.table()["species"].tolist() == ["Black Sole", "Hake", "Hake", "Hake"]
    assert "one group: hake" in lengths.notes[0]
    assert "2 species" in lengths.notes[1]
    for use in (lengths.composition, lengths.by_date):
        with pytest.raises(InputError, match='--where "Especie=Black Sole"'):
            use()


def test_pooled_sexes_get_a_note_unless_they_are_parted(read):
    assert "Sexo (F, M) are pooled" in read(SURVEY, where="species=hake").notes[-1]
    assert "pooled" not in read(SURVEY, where="species=hake", by="sex").notes[-1]


@pytest.mark.parametrize(
    ("where", "lengths"),
    [
        ("sex=f", [20, 30, 34]),
        (["species=HAKE", "sex=F"], [30, 34]),
        (["station=2", "station=10", "year>=2021"], [34]),
        ("Sexo!=F", [32]),
        ({"station": 10.0}, [30]),
        ({"length": [20, 32]}, [20, 32]),
    ],
)
def test_where_selects_rows(read, where, lengths):
    assert sorted(read(SURVEY, where=where).fish.length) == lengths


def test_where_reaches_years_in_a_header(rows):
    assert rows("Length,2020,2021\n11,2,0\n13,1,3", where="year=2021") == [(2021, 13, 3)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "sex=X"}, "no row with sex=X. It has: F, M"),
        ({"where": "staton=2"}, "Did you mean station"),
        ({"where": "sex"}, "COLUMN=VALUE"),
        ({"by": "port"}, "no column port for --by"),
        ({"by": "year"}, "by year already"),
        ({"unit": "feet"}, "cm, mm, in"),
        ({"units": "mm"}, "Did you mean unit"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"sample_size": float("nan")}, "sample_size"),
    ],
)
def test_a_mistaken_option_is_named(read, options, message):
    with pytest.raises(InputError, match=message):
        read(SURVEY, **options)


def test_groups_come_in_natural_order_with_their_labels(read):
    lengths = read(SURVEY, by="station", by_species=True)
    assert (lengths.keys, lengths.by) == (("species", "station"), "station")
    groups = lengths.groups()
    assert list(groups) == [("Black Sole", 2), ("Hake", 2), ("Hake", 10)]
    assert groups["Hake", 2].labels == {"species": "Hake", "station": 2}
    assert groups["Hake", 2].composition()[0].years.tolist() == [2020, 2021]
    assert list(read(SURVEY, by="Especie", by_species=True).groups()) == ["Black Sole", "Hake"]


def test_lengths_can_be_grouped_and_selected_after_reading(read):
    again = read_lengths(read(SURVEY), by="station", where="species=Hake")
    assert again.table().equals(read(SURVEY, by="station", where="species=Hake").table())
    assert read_lengths(again, by_species=True).keys == ("species", "station")
    with pytest.raises(InputError, match="already read"):
        read_lengths(again, unit="mm")


def test_labels_stay_text(read):
    assert list(read("area,length\n007,30\nNA,31\n,32", by="area").groups()) == [
        "(blank)",
        "007",
        "NA",
    ]


def test_several_files_of_different_layouts(upload):
    files = [upload("year,TL (mm)\n2020,300", "a.csv"), upload("Length,2021\n31,2\n32,0", "b.csv")]
    assert read_lengths(files).table().to_numpy().tolist() == [[2020, 30, 1], [2021, 31, 2]]
    assert list(read_lengths(files, by="file").groups()) == ["a.csv", "b.csv"]
    with pytest.raises(InputError, match="counted twice"):
        read_lengths([files[0], files[0]])
    with pytest.raises(InputError, match=r"c\.csv has no years"):
        read_lengths([*files, upload("30", "c.csv")])


def test_files_and_sheets_lend_the_years_in_their_names(upload, workbook):
    files = [upload("length\n30", r"C:\1999\hake_2020.csv"), upload("length\n31", "hake_2021.csv")]
    book = upload(workbook({"2020": [["length"], [30]], "2021": [["length"], [31]]}))
    for lengths in (read_lengths(files), read_lengths(book, sheet="all")):
        assert lengths.table()["year"].tolist() == [2020, 2021]


def test_a_sheet_is_chosen_by_name_or_number(read, workbook):
    book = workbook({"Males": [["length"], [30]], "Females": [["length"], [31]]})
    assert "not Females. Choose with --sheet" in " ".join(read(book).notes)
    assert read(book, sheet="females").fish.length == read(book, sheet=2).fish.length == [31]
    with pytest.raises(InputError, match="from: Males, Females"):
        read(book, sheet="Juveniles")


def test_an_uploads_name_is_never_opened(tmp_path):
    (path := tmp_path / "secret.csv").write_text("length\n99")
    assert read_lengths(Upload(str(path), b"length\n30")).fish.length == [30]


def test_the_command_reads_standard_input_and_says_what_it_understood(run):
    result = run("read", "-", "--unit", "mm", "--format", "csv", input="Length,2020\n305,2\n315,1")
    assert result.stdout == "year,length,count\n2020,30.5,2\n2020,31.5,1\n"
    assert result.stderr.startswith("Read 3 fish of 30.5 to 31.5 cm, in year 2020, from standard")
    assert len(result.stderr.splitlines()) == 1


def test_formulas_stay_text_in_the_csv(run):
    text = "port,length\n=1+1,30\n+a,30\n-b,30\n@c,30"
    lines = run("read", "-", "--by", "port", "--format", "csv", input=text).stdout.splitlines()
    assert sorted(line.split(",")[0] for line in lines[1:]) == ["'+a", "'-b", "'=1+1", "'@c"]


def test_the_command_refuses_a_missing_file(run, tmp_path):
    for path, cause in ((tmp_path / "none.csv", "Check the path"), (tmp_path, "is a folder")):
        result = run("read", path)
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr


def test_each_option_has_its_flag_with_the_same_choices():
    from spawnwise.cli.status.read import command
    from spawnwise.readers import ReadOptions
    from spawnwise.readers.options import CHOICES

    flags = {flag.name: flag for flag in command.params}
    assert vars(ReadOptions()).keys() - flags.keys() == {"by_species"}
    assert {name: tuple(flags[name].type.choices) for name in CHOICES} == CHOICES
