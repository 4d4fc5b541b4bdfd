import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html import unescape

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spawnwise as sw
from spawnwise.example import FOLDER, LENGTHS, SPECIES
from spawnwise.formats import plain
from spawnwise.options.reading import READING
from spawnwise.options.scoring import HISTORY
from spawnwise.readers import Upload
from spawnwise.service.schemas import Results

pytestmark = pytest.mark.usefixtures("small_model")
TABLE = pd.read_csv(LENGTHS)
LAST_YEAR = TABLE[TABLE["year"] == TABLE["year"].max()].to_dict("records")
HAKE = sw.Species.load(SPECIES).to_dict()


@pytest.fixture(scope="module")
def expected(small_model):
    return plain(sw.assess(LENGTHS, SPECIES).table)


@pytest.mark.parametrize(
    ("data", "files"),
    [
        ({"model": "hake"}, {}),
        ({"model": "hake@champion", "species": "", "unit": ""}, {}),
        ({}, {"species": ("hake.toml", SPECIES.read_bytes())}),
        ({"species": SPECIES.read_text("utf-8")}, {}),
        ({"species": json.dumps(HAKE)}, {}),
    ],
)
def test_a_form_gets_the_numbers_of_the_python_api(client, survey, expected, data, files):
    answer = client.post("/v1/predict", data=data, files=survey | files).json()
    assert answer["results"] == expected
    assert Results(**answer).notes


def test_json_records_get_them_too(client, expected):
    answer = client.post("/v1/predict", json={"species": HAKE, "records": plain(TABLE)})
    assert answer.json()["results"] == expected


def test_one_request_holds_many_stocks_with_the_readers_options(client, expected):
    in_mm = TABLE.assign(length=10 * TABLE["length"])
    table = pd.concat([in_mm.assign(bay=name, trip="a") for name in ("渤海", "=North")])
    table = pd.concat([table, in_mm.head(9).assign(bay="渤海", trip="b")])
    options = {"model": "hake", "by": "bay", "unit": "mm", "where": "trip=a"}
    files = {"file": ("调查.csv", table.to_csv(index=False).encode())}
    results = pd.DataFrame(client.post("/v1/predict", data=options, files=files).json()["results"])
    assert set(results["bay"]) == {"渤海", "=North"}
    assert results["spr"].tolist() == pytest.approx([row["spr"] for row in expected] * 2, abs=1e-3)


def test_a_table_of_species_is_answered_while_each_is_in_range(client, expected):
    def ask(second):
        rows = f"species,linf,k,m,l50,l95\nHake,80,0.18,0.27,40,48\nMerluza,80,0.18,{second},40,48"
        table = pd.concat([TABLE.assign(species=name) for name in ("Hake", "Merluza")])
        files = {"file": ("survey.csv", table.to_csv(index=False)), "species": ("all.csv", rows)}
        return client.post("/v1/predict", files=files)

    assert [row["spr"] for row in ask(0.27).json()["results"]] == [r["spr"] for r in expected] * 2
    assert ask(0.3).json()["results"][-1]["model"] == "general"
    refused = ask(1.5)
    assert refused.status_code == 404 and "no model for Merluza" in refused.json()["detail"]


def test_catch_and_thresholds_reach_the_model(client, survey):
    catch = pd.read_csv(FOLDER / "catch.csv")
    wanted = plain(sw.assess(LENGTHS, SPECIES, catch=catch, limit=0.2, target=0.5).table)
    options = {"model": "hake", "limit": 0.2, "target": 0.5}
    files = survey | {"catch": ("catch.csv", (FOLDER / "catch.csv").read_bytes())}
    assert client.post("/v1/predict", data=options, files=files).json()["results"] == wanted
    by_year = dict(zip(map(str, catch["year"]), catch["catch"].tolist(), strict=True))
    body = options | {"records": plain(TABLE), "catch": by_year}
    assert client.post("/v1/predict", json=body).json()["results"] == wanted


def test_the_readers_flags_reach_each_stocks_catch(client):
    lengths = pd.concat([TABLE.assign(stock=7), TABLE.assign(stock=8)])
    catch = pd.DataFrame({"stock": 8, "year": TABLE["year"].unique()})
    catch["catch"] = 1125 + 250 * catch.index
    wanted = plain(sw.assess(lengths, SPECIES, by="stock", catch=catch).table)
    doubtful = catch.assign(catch=catch["catch"].map("{:,}".format)).to_csv(sep="\t", index=False)
    files = {"file": ("l.csv", lengths.to_csv(index=False)), "catch": ("c.tsv", doubtful)}
    options = {"model": "hake", "by": "stock"}
    refused = client.post("/v1/predict", data=options, files=files).json()
    assert refused["field"] == "catch" and "decimal" in refused["detail"]
    answer = client.post("/v1/predict", data=options | {"decimal": "point"}, files=files).json()
    assert answer["results"] == wanted


def test_clients_at_once_each_get_their_own_answer(client):
    def ask(year):
        records = plain(TABLE[TABLE["year"] == year])
        return client.post("/v1/predict", json={"model": "hake", "records": records}).json()

    years = TABLE["year"].unique().tolist()
    with ThreadPoolExecutor(10) as pool:
        assert list(pool.map(ask, years)) == list(map(ask, years))


def test_a_species_out_of_range_is_told_how_to_train_one(client, survey):
    refused = client.post(
        "/v1/predict", data={"species": json.dumps(HAKE | {"m": 1.5})}, files=survey
    )
    assert refused.status_code == 404 and "POST /v1/trainings" in refused.json()["detail"]
    assert "M/K is 8.33" in refused.json()["detail"]
    assert client.get("/v1/trainings").json() == {"trainings": []}


def test_a_bad_file_gets_the_readers_own_message(client):
    data = b"year,length,count\n2020,30,5\n2020,32,-4\n"
    with pytest.raises(sw.InputError) as raised:
        sw.read_lengths(Upload("bad.csv", data))
    refused = client.post("/v1/predict", data={"model": "hake"}, files={"file": ("bad.csv", data)})
    assert refused.status_code == 422
    assert refused.json() == {"detail": str(raised.value), "field": "file"}


@pytest.mark.parametrize(
    ("change", "status", "field", "said"),
    [
        ({"model": "hak"}, 404, "model", "Did you mean hake?"),
        ({"model": "hake/99"}, 404, "model", "no version 99"),
        ({"model": None}, 422, "species", "No species"),
        ({"species": HAKE | {"linf": 90}}, 422, "model", "was trained with linf"),
        ({"species": HAKE | {"l50": 90}}, 422, "species", "at or above linf"),
        ({"species": "{linf"}, 422, "species", "not valid JSON"),
        ({"units": "mm"}, 422, "units", "Did you mean unit?"),
        ({"unit": "feet"}, 422, "unit", "'mm'"),
        ({"limit": 0.5}, 422, "limit", "above the target"),
        ({"target": 40}, 422, "target", "between 0 and 1"),
        ({"limit": "nan"}, 422, "limit", "finite"),
        ({"records": None}, 422, "file", "Send the lengths"),
        ({"records": []}, 422, "records", "list of objects"),
        ({"records": [{"length": [1]}]}, 422, "records", "Item 1"),
        ({"catch": {"2025": -1}}, 422, "catch", "catch"),
    ],
)
def test_bad_input_names_its_field_and_its_cause(client, change, status, field, said):
    refused = client.post("/v1/predict", json={"model": "hake", "records": LAST_YEAR} | change)
    assert (refused.status_code, refused.json()["field"]) == (status, field)
    assert said in refused.json()["detail"]


@pytest.mark.parametrize(
    ("kind", "body", "status"),
    [
        ("application/json", b"{", 400),
        ("application/json", b"[" * 100_000, 400),
        ("application/json", b'{"model": "\\ud800"}', 400),
        ("application/json", b"[]", 422),
        ("multipart/form-data", b"x", 400),
        ("multipart/form-data; boundary=b", b"x", 400),
        ("application/x-www-form-urlencoded", b"model=a&model=b", 422),
        ("text/csv", b"year,length", 415),
    ],
    ids=range(8),
)
def test_a_broken_body_is_the_clients_fault(client, kind, body, status):
    refused = client.post("/v1/predict", content=body, headers={"Content-Type": kind})
    assert refused.status_code == status and refused.json()["detail"]


def test_too_many_stock_years_are_sent_to_the_command_line(client, survey, monkeypatch):
    monkeypatch.setattr("spawnwise.service.inputs.MOST_STOCK_YEARS", 9)
    refused = client.post("/v1/predict", data={"model": "hake"}, files=survey)
    assert refused.status_code == 413 and "10 stock-years" in refused.json()["detail"]


def test_no_field_can_name_a_file_on_the_server(client, tmp_path):
    # Each path holds a sound file, so a service that opened it would answer 200.
    paths = {
        "file": LENGTHS,
        "records": LENGTHS,
        "species": SPECIES,
        "catch": FOLDER / "catch.csv",
        "index": FOLDER / "index.csv",
        "effort": FOLDER / "index.csv",
        "fleet_catch": FOLDER / "fleet_catch.csv",
        "model": sw.export_model("hake", tmp_path / "hake.spawnwise"),
    }
    for field, path in paths.items():
        sound = {"model": "hake"} | ({} if field == "file" else {"records": LAST_YEAR})
        for value in (str(path), [str(path)]):
            assert client.post("/v1/predict", json=sound | {field: value}).is_client_error
    form = {"model": "hake", "file": str(LENGTHS)}
    assert "opens no path" in client.post("/v1/predict", data=form).json()["detail"]
    assert not [name for name, option in READING.items() if option.kind == "table"]


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["year", "length", "count", "2025", ""]), inner, max_size=3
        )
    ),
    max_leaves=6,
)
FIELDS = ["records", "species", "model", "limit", "hindsight", "language", *HISTORY, *READING]


@settings(max_examples=150)
@given(st.sampled_from(FIELDS), st.sampled_from([None, *HAKE]), ANY_JSON)
def test_no_json_gets_a_500(client, field, key, value):
    value = HAKE | {key: value} if field == "species" and key else value
    body = json.dumps({"model": "hake", "records": LAST_YEAR, field: value})
    answer = client.post("/v1/predict", content=body, headers={"Content-Type": "application/json"})
    assert answer.status_code < 500


@given(st.sampled_from(["file", "species", "catch", "model", "where"]), st.binary(max_size=200))
def test_no_upload_gets_a_500(client, field, data):
    files = {"file": ("a.csv", b"length\n40\n50\n"), field: ("b.xlsx", data)}
    assert client.post("/v1/predict", data={"model": "hake"}, files=files).status_code < 500


def test_the_registry_can_be_looked_up(client, small_model):
    (listed,) = (m for m in client.get("/v1/models").json()["models"] if m["name"] == "hake")
    assert (listed["species"], listed["design"]) == ("Hake", "realistic")
    assert listed["aliases"]["champion"] in [version["version"] for version in listed["versions"]]
    card = client.get(f"/v1/models/{small_model.label}").json()
    assert card["skill"] == plain(small_model.skill) and card["assumptions"]["linf"] == 80
    assert client.get("/v1/models/hake").json()["versions"] == listed["versions"]
    assert client.get("/v1/models/no-such-fish").status_code == 404


def test_a_new_champion_and_a_rollback_need_no_restart(client, own_store, small_model, tmp_path):
    def in_use():
        body = {"species": HAKE, "records": LAST_YEAR}
        return client.post("/v1/predict", json=body).json()["results"][0]["model"]

    first = in_use()
    other = replace(small_model.ensemble, origin={**small_model.ensemble.origin, "seed": 1})
    file = sw.export_model(replace(small_model, ensemble=other), tmp_path / "other.spawnwise")
    second = sw.import_model(file).label
    sw.promote_model(second)
    assert in_use() == second != first
    sw.promote_model(first)
    assert in_use() == first


def test_a_store_that_cannot_be_reached_is_no_fault_of_the_request(client, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "not a store")
    refused = client.get("/v1/models")
    assert refused.status_code == 503 and "MLFLOW_TRACKING_URI" in refused.json()["detail"]


def test_a_reports_command_repeats_the_request(client, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(LAST_YEAR).assign(length=lambda t: 10 * t["length"], bay="it's $5")
    table.to_csv("my survey.csv", index=False)
    files = {"file": ("C:\\data\\my survey.csv", table.to_csv(index=False).encode())}
    data = {"model": "hake", "unit": "mm", "where": "bay=it's $5", "limit": "0,2"}
    report = client.post("/v1/report", data=data, files=files).text
    command = unescape(report.partition("<pre>")[2].partition("</pre>")[0])
    repeated = run(*shlex.split(command)[1:-2], "--format", "json")
    answer = client.post("/v1/predict", data=data, files=files).json()
    assert json.loads(repeated.stdout) == answer["results"]


def test_the_openapi_example_works(client):
    operation = client.get("/openapi.json").json()["paths"]["/v1/predict"]["post"]
    content = operation["requestBody"]["content"]
    assert {"file", "model", "by"} < content["multipart/form-data"]["schema"]["properties"].keys()
    assert client.post("/v1/predict", json=content["application/json"]["example"]).is_success
