import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import LENGTHS, SPECIES
from spawnwise.options.every import reworded
from spawnwise.readers import Upload, read_series
from spawnwise.readers.others.fleet_catch import read_fleet_catch
from spawnwise.species import load_species_or_table
from spawnwise.status.history import History, usable
from spawnwise.status.inputs import read_survey

HAKE = sw.Species.load(SPECIES)
TABLE = pd.read_csv(LENGTHS)  # 2016 to 2025
CATCH = {year: 10.0 * (year - 1969) for year in range(1970, 2026)}


def upload(text):
    return Upload("series.csv", text.encode())


def stocks(lengths=TABLE, species=HAKE, reading=None, **history):
    return read_survey(lengths, species, History(**history), reading or {}).stocks


def test_the_whole_history_reaches_the_stock():
    effort = upload("Year;Boats\n2010;40\n2024;95")
    (stock,) = stocks(catch=CATCH, catch_from_start=True, effort=effort)
    data, doubts = usable(stock.data)
    assert (data.catch, data.effort, doubts) == (CATCH, {2010: 40, 2024: 95}, ())
    assert data.catch_from_start and data.effort_trend is None
    assert stocks(effort=" Rising")[0].data.effort_trend == "rising"


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,effort,cpue\n2020,5,7,0.7\n2021,6,9,0.6",
        "Año;Esfuerzo (días)\n2020;7\n2021;9",
        "year,month,trips\n2020,1,3\n2020,2,4\n2021,1,9",
        "year,landings,Number of boats\n2020,100,7\n2021,100,9",
        "year,effort,boats\n2020,7,1\n2021,9,1",
    ],
)
def test_effort_in_its_usual_forms(text):
    assert read_series(upload(text), "effort") == {None: {2020: 7, 2021: 9}}


@pytest.mark.parametrize(
    ("given", "field", "cause"),
    [
        ({"effort": "increasing"}, "effort", "steady, rising, falling"),
        ({"effort": {2020: 4, 2021: -1}}, "effort", "effort of 2021 is negative"),
        ({"effort": upload("year,catch\n2020,1")}, "effort", "has no column"),
        ({"effort": upload("year,boats,trips\n2020,1,2")}, "effort", "any of boats, trips"),
        ({"effort": upload("year,gear,effort\n2020,a,1\n2020,b,2")}, "effort", "second effort"),
        ({"catch_from_start": True}, "catch_from_start", "Add --catch"),
        ({"fleet_catch": {"trawl": 1}}, "fleet_catch", "name no fleet"),
    ],
)
def test_a_bad_series_names_its_field(given, field, cause):
    with pytest.raises(sw.InputError, match=cause) as raised:
        stocks(**given)
    assert raised.value.field == field


@pytest.mark.parametrize(
    ("name", "series", "cause"),
    [
        ("catch", {2024: 1, 2025: 2}, "too short"),
        ("effort", {2025: 2, 2026: 3}, "too short"),
        ("index", {2020: 2}, "too short"),
        ("catch", {1990: 1, 1991: 2, 1992: 3}, "do not overlap"),
        ("effort", {1: 1, 2: 2}, "do not overlap"),
        ("catch", dict.fromkeys(range(2016, 2026), 0), "zero in every year"),
    ],
)
def test_a_series_that_can_say_nothing_is_left_out_aloud(name, series, cause):
    data, (doubt,) = usable(stocks(**{name: series})[0].data)
    assert getattr(data, name) == {}
    assert cause in doubt and "left out" in doubt


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        (lambda year: year < 2020, "stops in 2019"),
        (lambda year: year != 1999, "no value for 1999"),
        (lambda year: year > 2010, "already 75% of its peak"),
        (lambda year: year > 2018, "lengths from 2016"),
    ],
)
def test_a_doubtful_catch_is_kept_with_a_warning(kept, cause):
    catch = {year: value for year, value in CATCH.items() if kept(year)}
    data, (doubt,) = usable(stocks(catch=catch, catch_from_start=True)[0].data)
    assert data.catch == catch and cause in doubt


def test_records_after_the_last_sample_are_said_to_go_unused():
    (doubt,) = usable(stocks(effort={2016: 1, 2025: 1, 2027: 9})[0].data)[1]
    assert "effort of later years cannot be used" in doubt


def test_each_group_within_each_species_gets_its_own_series():
    pairs = [("Hake", "North"), ("Hake", "South"), ("Ling", "North")]
    lengths = pd.concat([TABLE.assign(species=name, bay=bay) for name, bay in pairs])
    rows = pd.DataFrame({"species": ["Hake", "Ling"], "linf": 80, "k": 0.18, "m": 0.27, "l50": 40})
    table = load_species_or_table(rows)
    effort = upload("Especie,bay,year,effort\nhake,north,2020,1\nLing,north,2020,3")
    found = stocks(lengths, table, {"by": "bay"}, effort=effort)
    assert [stock.data.effort for stock in found] == [{2020: 1}, {}, {2020: 3}]
    assert "no value for this group" in found[1].notes[-1]
    with pytest.raises(sw.InputError, match="no column named species"):
        stocks(lengths, table, {"by": "bay"}, effort=upload("bay,year,effort\nNorth,2020,1"))


@pytest.mark.parametrize(
    ("text", "by_weight"),
    [
        ("fleet,year,catch\nGill net,2020,30\nline,2020,10", True),
        ("Arte;Año;Captura (t)\ngill_net;2020;0,3\nLine;2020;0,1", True),
        ("gear,number\ngillnet,3\nline,1", False),
        ("gear,year,catch (numbers)\ngillnet,2018,3\nline,2018,1", False),
        ("gear,year,catch,n\ngillnet,2020,3,9\nline,2020,1,9", True),
        ("gear,year,month,catch\ngillnet,2020,1,1\ngillnet,2020,2,2\nline,2020,1,1", True),
    ],
)
def test_the_fleets_catch_in_its_usual_forms(text, by_weight):
    catch = read_fleet_catch(upload(text))[None]
    assert catch.by_weight == by_weight
    assert np.allclose(catch.shares(2020, ["GILLNET", "line"]), [0.75, 0.25])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,catch\n2020,1", "no column named fleet"),
        ("fleet,year,price\na,2020,1", "one column named catch"),
        ("fleet,year,catch\na,2020,-1", "line 2: the catch of 2020 is negative"),
        ("fleet,year,catch\na,2020,1\na,2020,2", "line 3: a has a second catch"),
        ("fleet,year,catch\na,2020,0", "every catch is zero"),
    ],
)
def test_a_fault_in_the_fleets_catch_is_named(text, cause):
    with pytest.raises(sw.InputError, match=cause):
        read_fleet_catch(upload(text))


def test_a_message_can_name_fields_in_place_of_flags():
    text = reworded("Add --catch or --catch-from-start, not --other.", lambda o: f"<{o.name}>")
    assert text == "Add <catch> or <catch_from_start>, not --other."
