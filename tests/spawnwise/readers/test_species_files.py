import tomllib
from pathlib import Path

import pandas as pd
import pytest

from models.errors import InputError
from spawnwise.species import Species, as_species, built_in_species, load_species_or_table

STORED = Path(__file__).with_name("species_v1.toml")
TEXT = 'name = "Merlú"\nlinf = 80.5\nk = 0.2\nm = 0.3\nl50 = 42\n'
HAKE = Species(name="Merlú", linf=80.5, k=0.2, m=0.3, l50=42)
TABLE = """Life histories
Especie;Code;Linf (mm);K;M;Lm50 (mm);gear.sl50;length_conversion.fork;Family
Hake;HKE;805;0,2;0,3;420;30-36;-0,4 1,08;Merlucciidae
Sole;SOL;400;0,3;;250;;;Soleidae
Dab;DAB;300;0,3;0,4;350;;;Pleuronectidae
"""


def test_the_stored_file_of_version_1_loads_and_is_written_back(tmp_path):
    species = Species.load(STORED)
    assert (species.gear.sl50, species.uncertainty.m_over_k) == ((30, 36), 0.25)
    species.save(path := tmp_path / "copy.toml")
    assert tomllib.loads(path.read_text("utf-8")) == tomllib.loads(STORED.read_text("utf-8"))


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("ú", "u\u0301"),
        TEXT.replace("linf", "Linf").replace("k =", "K ="),
        TEXT.replace("80.5", "80,5  # cm").replace("0.2", ".2"),
        TEXT.replace("80.5", '"80.5"'),
        TEXT.replace('"Merlú"', "“Merlú”"),
        TEXT.replace('"', ""),
        f"```toml\n{TEXT}```",
    ],
)
def test_a_species_file_as_saved_and_typed(upload, data):
    assert Species.parse(data, "hake.toml") == as_species(upload(data, "hake.txt")) == HAKE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("42", "81", r"l50 \(81\) is at or above linf"),
        ("42", "42\nl95 = 40", r"l95 \(40\) is not above l50"),
        ("0.3", "", "m is missing or blank.*spawnwise mortality"),
        ("linf = 80.5", "", "linf is missing.*spawnwise growth"),
        ("42", "42\nt0 =", "t0 is blank"),
        ("0.2", "-0.2", "k is -0.2"),
        ("0.2", "nan", "k is nan"),
        ("80.5", "inf", "linf is inf"),
        ("80.5", "80 cm or so", "linf is '80 cm or so'"),
        ("linf", "lnf", "Did you mean linf"),
        ("42", "42\nk = 0.3", "line 6.*given twice"),
        ("42", "42\nK = 0.3", "k is given twice"),
        ("42", "42\nwhat now", "line 6: 'what now' cannot be read"),
        ("42", "42\nformat_version = 3", "format_version is 3.*upgrade"),
        ("42", "42\n[sources]\nl95 = 50", r"under \[sources\]"),
        ("42", '42\n[sources]\nsample = "survey"', r"under \[sources\]"),
    ],
)
def test_a_fault_is_refused_by_name(old, new, message):
    with pytest.raises(InputError, match=f"hake.toml.*{message}"):
        Species.parse(TEXT.replace(old, new), "hake.toml")


def test_built_in_names_in_any_spelling():
    assert Species.load("Pampus argenteus") == built_in_species()["pampus-argenteus"]
    with pytest.raises(InputError, match="Did you mean setipinna-taty"):
        as_species("setipina-taty")
    with pytest.raises(InputError, match="Give a built-in name"):
        as_species(None)


def test_a_table_of_species_fails_row_by_row(upload, capsys):
    table = load_species_or_table(upload(TABLE, "life.csv"))
    assert table.names == ("Hake", "Sole", "Dab")
    assert "not used: Family" in capsys.readouterr().err
    hake = table.get("hake ")
    assert hake == table.get("HKE") == table.get(("Hake", "north"))
    assert (hake.linf, hake.k, hake.gear.sl50) == (80.5, 0.2, (30, 36))
    assert hake.length_conversion == {"fork": (-0.4, 1.08)}
    for name, message in (("Sole", "Sole: m is missing"), ("Dab", "l50"), ("Hakes", "it Hake")):
        with pytest.raises(InputError, match=message):
            table.get(name)


def test_a_table_in_a_workbook_or_a_dataframe(upload, workbook):
    lines = [["name", "linf", "k", "m", "l50"], ["Merlú", 80.5, 0.2, 0.3, 42]]
    frame = pd.DataFrame(lines[1:], columns=lines[0])
    assert as_species(frame) == as_species(upload(workbook({"A": lines}), "a.xlsx")) == HAKE
    with pytest.raises(InputError, match="repeats it"):
        as_species(pd.concat([frame, frame]))
    with pytest.raises(InputError, match="Did you mean cv_linf"):
        as_species(frame.assign(cv_lnf=0.1))
    with pytest.raises(InputError, match="neither a species file nor a species table"):
        as_species(upload("year,length\n2020,30"))


def test_headers_may_carry_units_kinds_of_length_and_a_sex(upload):
    text = "scientific_name,Linf_mm_FL,L50_maturity_cm_FL,K_per_yr,M (1/yr),M/K,Sexes,"
    text += "Linf male (cm),males.k\nHake,800,42,0.2,0.3,1.5,both,60,0.25\nSole,400,25,,,1.2,,,"
    table = load_species_or_table(upload(text))
    hake, sole = table.get("Hake"), table.get("Sole")
    assert (hake.linf, hake.l50, hake.k, hake.m, hake.length_type) == (80, 42, 0.2, 0.3, "fork")
    assert (hake.sexes, hake.males.linf, hake.males.k) == ("both", 60, 0.25)
    assert (sole.m_over_k, sole.k_known, sole.males) == (pytest.approx(1.2), False, None)


def test_a_table_says_what_it_lacks_or_mixes(upload):
    with pytest.raises(InputError, match="none named species, m"):
        load_species_or_table(upload("linf,k,l50\n80,0.2,42"))
    with pytest.raises(InputError, match="different kinds of length"):
        load_species_or_table(upload("species,Linf_TL,L50_FL,k,m\nHake,80,42,0.2,0.3"))
