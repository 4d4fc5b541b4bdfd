import numpy as np
import pytest

from models.errors import InputError

TWO_GEARS = """year,gear,sex,length,count
2020,trap,F,31,4
2020,trap,M,29,3
2020,line,F,35,2
2021,line,U,33,1
2021,line,female,37,5
"""


def test_parts_have_the_bins_of_the_whole_and_add_up_to_it(read):
    lengths = read(TWO_GEARS)
    whole = lengths.composition()[0]
    assert (lengths.sexes, lengths.fleets) == (["unsexed", "female", "male"], ["line", "trap"])
    for kinds in (["sex"], ["fleet"], ["sex", "fleet"]):
        parts = lengths.compositions(None, *kinds).values()
        assert all(np.array_equal(part.edges, whole.edges) for part in parts)
        assert np.allclose(sum(part.counts.sum(axis=0) for part in parts), whole.counts.sum(axis=0))
    females = lengths.compositions(None, "sex")["female"]
    assert (females.years.tolist(), females.totals.tolist()) == ([2020, 2021], [6, 5])
    assert lengths.compositions(None, "sex", "fleet")["male", "trap"].years.tolist() == [2020]


def test_parts_share_a_stated_sample_size(read):
    fleets = read(TWO_GEARS, sample_size=90).compositions(None, "fleet")
    assert [part.measured.tolist() for part in fleets.values()] == [[20, 90], [70]]


def test_whoever_parts_the_sexes_can_drop_the_note_on_pooling(read):
    (note,) = read(TWO_GEARS).parted("sex").notes
    assert "gear (line, trap) are pooled" in note


@pytest.mark.parametrize(
    ("female", "male"),
    [
        ("H", "M"),
        ("Fêmea", "Macho"),
        ("B", "J"),
        ("雌", "雄"),
        ("♀", "♂"),
        ("2 - Female", "1 - Male"),
    ],
)
def test_sexes_are_read_from_words_and_letters(read, female, male):
    lengths = read(f"sex,length\n{female},30\n{male},20\n,25\nNA,25")
    assert lengths.fish.sex.tolist() == [1, 2, 0, 0]
    assert "--sex-codes" not in " ".join(lengths.notes)


def test_numbered_sexes_are_never_guessed(read):
    text = "sex,length\n1,20\n2,30\n3,25"
    assert read(text).sexes == ["unsexed"]
    assert "--sex-codes" in read(text).notes[0]
    assert read(text, sex_codes="female=2,male=1").fish.sex.tolist() == [2, 1, 0]
    with pytest.raises(InputError, match="female=2,male=1"):
        read(text, sex_codes="female=1,male=1")


def test_the_columns_can_be_named(read):
    lengths = read("S,boat,length\nF,a,20\nM,b,30", sex_column="S", fleet_column="boat")
    assert (lengths.sexes, lengths.fleets) == (["female", "male"], ["a", "b"])
    assert read(TWO_GEARS, sex_column="none", fleet_column="none").sexes == ["unsexed"]
