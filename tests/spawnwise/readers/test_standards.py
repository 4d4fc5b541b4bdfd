import pytest

from models.errors import InputError
from spawnwise.readers import Column, read_table

HAUL = "Quarter,Country,Ship,Gear,SweepLngt,GearEx,DoorType,StNo,HaulNo,Year"
HEADERS = {
    "HH": "Month,Day,TimeShot,Stratum,HaulDur,DayNight,ShootLat,ShootLong,HaulLat,HaulLong,StatRec,"
    "Depth,HaulVal,HydroStNo,StdSpecRecCode,BySpecRecCode,DataType",
    "HL": "SpecCodeType,SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,NoMeas,SubFactor,SubWgt,"
    "CatCatchWgt,LngtCode,LngtClass,HLNoAtLngt",
    "CA": "SpecCodeType,SpecCode,AreaType,AreaCode,LngtCode,LngtClass,Sex,Maturity,PlusGr,AgeRings,"
    "CANoAtLngt,IndWgt",
}
RECORDS = {
    "HH": [
        (1, "2,3,0900,-9,30,D,55,2,55,2,40F1,70,V,-9,1,1,R"),
        (2, "2,3,1100,-9,5,D,55,2,55,2,40F1,70,I,-9,1,1,R"),
    ],
    "HL": [
        (1, "W,126436,1,F,9,1,3,3,-9,900,1,20,3"),
        (1, "W,126436,1,M,2,1,2,-9,-9,900,0,215,2"),
        (1, "W,126436,1,-9,1,1,1,1,-9,900,.,223,1"),
        (1, "W,126436,4,-9,50,1,-9,1,-9,900,-9,-9,-9"),
        (1, "W,126436,0,-9,7,1,7,1,-9,900,1,90,7"),
        (2, "W,126436,1,-9,5,1,5,1,-9,900,1,80,5"),
    ],
    "CA": [
        (1, "W,126436,0,40F1,0,215,F,62,-9,3,2,95"),
        (1, "W,126436,0,40F1,1,30,F,62,-9,-9,1,250"),
    ],
}


def exchange(order, headed=True):
    lines = []
    for kind in order:
        lines += [f"RecordType,{HAUL},{HEADERS[kind]}"] * headed
        lines += [f"{kind},1,XX,SHIP,GOV,-9,-9,P,11,{n},2019,{rest}" for n, rest in RECORDS[kind]]
    return "\n".join(lines)


@pytest.mark.parametrize("headed", [True, False])
@pytest.mark.parametrize("order", [["HH", "HL", "CA"], ["CA", "HH", "HL"], ["HL", "HH"]])
def test_a_datras_exchange_file_gives_its_valid_hl_records(read, rows, order, headed):
    text = exchange(order, headed)
    assert rows(text) == [(2019, 20.5, 9), (2019, 21.75, 2), (2019, 22.35, 1)]
    assert read(text).fish.measured.sum() == 6
    assert read(text).fish.width == pytest.approx([1, 0.5, 0.1])
    assert "invalid haul" in " ".join(read(text).notes)


def test_datras_under_its_new_names(rows):
    text = (
        "RecordHeader,Year,ValidAphiaID,SpeciesValidity,SubsamplingFactor,LengthCode,LengthClass,"
    )
    assert rows(text + "NumberAtLength\nHL,2022,126436,1,2.5,0,215,2") == [(2022, 21.75, 5)]


def test_datras_ca_records_serve_life_history_and_are_no_sample(read, upload):
    wanted = [Column("length", kind="length"), Column("weight"), Column("age"), Column("count")]
    table = read_table(upload(exchange(["HH", "HL", "CA"])), wanted)
    assert table.fillna(-1).to_numpy().tolist() == [[21.75, 95, 3, 2], [30.5, 250, -1, 1]]
    assert "picked by length" in " ".join(read(exchange(["CA"])).notes)
    with pytest.raises(InputError, match="only DATRAS's hauls"):
        read(exchange(["HH"]))


@pytest.mark.parametrize(
    "header",
    [
        "YEAR;GENUS;SPECIES;LENGTH_CLASSES_CODE;WEIGHT_OF_THE_FRACTION;WEIGHT_OF_THE_SAMPLE_MEASURED;"
        "SEX;LENGTH_CLASS;NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE",
        "year;genus;species;codlon;pfrac;pechan;sex;length_class;nblon",
    ],
)
def test_medits_tc_is_in_mm_with_its_own_classes_and_raising(read, rows, header):
    text = f"{header}\n2018;MERL;MER;0;900;300;F;205;2\n2018;MERL;MER;1;50;50;N;310;1\n"
    text += "2018;PAPE;LON;m;80;0;M;24;7\n2018;MULL;MER;0;10;10;I;90;1"
    assert read(text).species == ["MERL MER", "MULL MER", "PAPE LON"]
    assert rows(text, where="species=MERL MER") == [(2018, 20.75, 6), (2018, 31.5, 1)]
    assert rows(text, where="genus=PAPE") == [(2018, 2.45, 7)]
    assert read(text, where="species=MERL MER").fish.measured.sum() == 3


def test_medits_te_has_a_fish_a_row(read, upload):
    text = "YEAR,LENGTH_CLASSES_CODE,NO_PER_SEX_MEASURED_IN_SUB_SAMPLE_FOR_OTOLITH,LENGTH_CLASS,"
    text += "INDIVIDUAL_WEIGHT,AGE,RECORD_NUMBER\n2018,0,2,205,61,1,1\n2018,0,2,310,ND,NR,2"
    assert read(text).fish.count.tolist() == [1, 1]
    assert "picked by length" in read(text).notes[0]
    table = read_table(upload(text), [Column("length", kind="length"), Column("weight")])
    assert table.fillna(-1).to_numpy().tolist() == [[20.75, 61], [31.25, -1]]


SYNTHESIS = [
    "2017 7 1 0 0 10 1 2 3 9 9 9",
    "2018 7 1 1 0 10 1 0 0 9 9 9",
    "2018 7 1 2 0 10 9 9 9 0 2 0",
    "2019 7 2 3 0 30 4 0 0 0 0 1",
    "2019 7 -2 3 0 10 9 9 9 9 9 9",
    "-2016 7 1 3 0 10 9 9 9 9 9 9",
]
FITTED = [(0, 2017, 21, 1), (0, 2017, 23, 2), (0, 2017, 25, 3), (1, 2018, 21, 1), (1, 2019, 21, 4)]
FITTED += [(2, 2018, 23, 2), (2, 2019, 25, 1)]


@pytest.mark.parametrize(
    "bins", ["20 22 24 20 22 24", "f20 f22 f24 m20 m22 m24", "X20 X22 X24 X20.1 X22.1 X24.1"]
)
def test_stock_synthesis_sex_codes_choose_the_blocks(read, rows, bins):
    text = "\n".join([f"#_yr month fleet sex part Nsamp {bins}", *SYNTHESIS])
    assert rows(text, by="sex") == FITTED
    assert rows(text, where="sex=2") == [(2018, 23, 2), (2019, 25, 1)]
    assert rows(text, where="sex=3") == [(2019, 21, 4), (2019, 25, 1)]
    males = read(text).compositions(None, "sex")["male"]
    assert (males.measured.tolist(), males.open_last) == ([10, 6], True)


START = "2010 #_StartYr\n2019\n1\n12\n2\n1 1 1 1 0 FISHERY\n2015 1 1 25.5 0.05\n-9999 0 0 0 0\n"
START += "3 # population bins\n4\n18 20 22 24\n1\n0 1e-7 0 0 0 0 1\n"
AGES = "\n3\n1 2 3\n1\n0.5 1.5 2.5\n0.1 0.1 0.1\n2019 7 1 0 0 1 -1 -1 9 1 2 3 0 0 0\n-9999\n999"


@pytest.mark.parametrize("comments", [True, False])
@pytest.mark.parametrize(
    "block",
    [
        "3\n20 22 24\n#2016 7 1 0 0 10 9 9 9 9 9 9\n{}\n-9999 0 0 0 0 0 0 0 0 0 0 0",
        "3 #_N_LengthBins\n20 22 24\n6 #_N_Length_obs\n{}",
    ],
    ids=["3.30", "3.24"],
)
def test_a_whole_stock_synthesis_data_file(rows, block, comments):
    wrapped = [row[:-6] + "\n" + row[-6:] + " #_row" for row in SYNTHESIS]
    text = START + block.format("\n".join(wrapped)) + AGES
    text = text if comments else "\n".join(line.split("#")[0] for line in text.split("\n"))
    assert rows(text.replace("\n", "\r\n"), by="sex") == FITTED


def test_a_stock_synthesis_file_without_lengths_says_what_it_is(read):
    with pytest.raises(InputError, match="Stock Synthesis data file, but no length"):
        read(START + AGES)


def test_iotc_classes_start_and_step_as_each_row_says(read, rows):
    text = (
        "YEAR,SPECIES_CODE,MEASURE_TYPE_CODE,FIRST_CLASS_LOW,SIZE_INTERVAL,NO_FISH,C001,C002,C003\n"
    )
    text += "2020,YFT,FL,10,2,5,2,0,3\n2021,YFT,FL,30,1,4,,4,\n"
    assert rows(text) == [(2020, 11, 2), (2020, 15, 3), (2021, 31.5, 4)]
    with pytest.raises(InputError, match="--where MEASURE_TYPE_CODE=FL"):
        read(text + "2021,YFT,RND,1,1,4,1,3,0")


def test_the_long_iotc_table_has_both_edges(rows):
    text = "YEAR,SPECIES_GROUP_CODE,SPECIES_CODE,CLASS_LOW,CLASS_HIGH,FISH_COUNT\n"
    assert rows(text + "2020,TUNAS,YFT,10,12,2\n2020,TUNAS,YFT,14,16,3", bins="lower")[1] == (
        2020,
        15,
        3,
    )


def test_lbb_is_in_mm_and_its_stocks_are_never_pooled(read, rows):
    text = "Stock,Year,Length,CatchNo\nA,2015,60,10\nA,2015,70,0.5\nB,2015,300,1"
    assert rows(text, where="Stock=A") == [(2015, 6, 10), (2015, 7, 0.5)]
    assert rows(text, where="Stock=A", bins="lower")[0] == (2015, 6.5, 10)
    assert list(read(text, by="Stock").groups()) == ["A", "B"]
    with pytest.raises(InputError, match="--where Stock=A"):
        read(text).composition()


def test_synthesis_rows_whose_month_and_fleet_are_yet_to_be_filled_in(rows):
    text = "year,month,fleet,sex,partition,input_n,u20,u22,u20,u22\n2020,Month,Fleet,0,0,9,1,2,0,0"
    assert rows(text) == [(2020, 21, 1), (2020, 23, 2)]
