import json
import shlex
from html import unescape

import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import FOLDER, SPECIES
from spawnwise.formats import plain

FISH = sw.Species.load(SPECIES).replace(name="Fish", linf=80.5)
GEARS, FLEETS, CATCH = (FOLDER / f"{name}.csv" for name in ("gears", "fleet_catch", "catch"))
BODY = {"species": FISH.to_dict(), "records": plain(pd.read_csv(GEARS))}


@pytest.fixture(autouse=True)
def _empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path / "home"))


def test_any_species_is_answered_with_no_training_and_nothing_registered(client):
    found = []
    for linf in (75, 85):
        body = BODY | {"species": FISH.replace(linf=linf).to_dict()}
        found.append(client.post("/v1/predict", json=body).json()["results"][-1])
    assert found[0]["spr"] > found[1]["spr"] and found[0]["model"] == "general"
    assert client.get("/v1/models").json() == {"models": []}
    assert client.get("/v1/trainings").json() == {"trainings": []}


def test_the_next_step_is_given_unless_it_is_declined(client):
    (step,) = client.post("/v1/predict", json=BODY).json()["next_steps"]
    assert step["expected_width"] < step["width"]
    assert client.post("/v1/predict", json=BODY | {"next_steps": False}).json()["next_steps"] == []


def test_the_history_comes_as_json_or_as_a_form_and_the_report_repeats_it(
    client, run, tmp_path, monkeypatch
):
    switches = {"effort": "rising", "catch_from_start": True, "hindsight": True}
    tables = {"catch": CATCH, "fleet_catch": FLEETS}
    wanted = plain(sw.assess(GEARS, FISH, register=False, **switches, **tables).table)
    records = {name: plain(pd.read_csv(path)) for name, path in tables.items()}
    assert client.post("/v1/predict", json=BODY | switches | records).json()["results"] == wanted

    monkeypatch.chdir(tmp_path)
    sw.copy_examples()
    FISH.save("fish.toml")
    paths = tables | {"file": GEARS, "species": tmp_path / "fish.toml"}
    files = {name: (path.name, path.read_bytes()) for name, path in paths.items()}
    report = client.post("/v1/report", data=switches, files=files).text
    command = unescape(report[report.index("spawnwise predict gears.csv") :].partition("<")[0])
    repeated = json.loads(run(*shlex.split(command)[1:-2], "--format", "json").stdout)
    assert [row["spr"] for row in repeated] == [row["spr"] for row in wanted]


@pytest.mark.parametrize(
    ("change", "field", "said"),
    [
        ({"effort": "up"}, "effort", "steady, rising, falling"),
        ({"effort": {"2024": 1, "2025": -2}}, "effort", "negative"),
        ({"catch_from_start": True}, "catch_from_start", "--catch"),
        ({"fleet_catch": {"trawl": 1}}, "fleet_catch", "beach seine has lengths"),
        ({"language": "xx"}, "language", "xx"),
    ],
)
def test_a_bad_history_names_its_field(client, change, field, said):
    refused = client.post("/v1/predict", json=BODY | change)
    assert (refused.status_code, refused.json()["field"]) == (422, field)
    assert said in refused.json()["detail"]


def test_each_method_can_be_fitted_alone(client):
    given = {"fleet_catch": plain(pd.read_csv(FLEETS)), "shape": {"longline": "flat-topped"}}
    answer = client.post("/v1/fit/gears", json=BODY | given).json()
    wanted = sw.fit_gears(GEARS, FISH, FLEETS, shapes=given["shape"])
    assert (answer["results"], answer["gears"]) == (plain(wanted.table), plain(wanted.gears))
    answer = client.post("/v1/fit/lbspr", json=BODY).json()
    assert answer["results"] == plain(sw.fit_lbspr(GEARS, FISH))
    assert client.post("/v1/fit/lbspr", json=BODY | given).json()["field"] == "fleet_catch"
    assert client.post("/v1/fit/catch-and-length", json=BODY).json()["field"] == "catch"


def test_the_reading_is_explained(client):
    answer = client.post("/v1/read", json={"records": BODY["records"]}).json()
    assert "3,150 fish" in answer["summary"]
    assert [column["header"] for column in answer["columns"]][:2] == ["year", "fleet"]
