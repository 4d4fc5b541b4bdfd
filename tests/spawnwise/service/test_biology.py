import pytest

import spawnwise as sw
from spawnwise import example
from spawnwise.formats import plain

SNAPPER = {"family": "Lutjanidae", "lmax": 85}


@pytest.fixture(autouse=True)
def _no_fishlife(tmp_path, monkeypatch):
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path))


def test_a_prior_serves_as_the_species_of_another_route(client, survey):
    made = client.post("/v1/species/prior", data=SNAPPER | {"lmax": "85,0"}).json()
    species = sw.species_prior(**SNAPPER)
    assert sw.Species.from_dict(made["species"]) == species
    assert "sample being assessed" in made["warnings"][0]
    fields = {"species": made["file"], "linf_range": "70-90,5", "reruns": "true"}
    found = client.post("/v1/indicators", files=survey, data=fields).json()
    table = sw.indicators(example.LENGTHS, species, linf_range=(70, 90.5), reruns=True)
    assert found["results"] == plain(table)
    assert (found["levels"]["p_mega"], found["warnings"]) == ("> 0.3", made["warnings"])


@pytest.mark.parametrize(
    ("route", "fields", "status", "field"),
    [
        ("prior", {"family": "Lutjanidae"}, 422, "lmax"),
        ("prior", SNAPPER | {"lmax": 850}, 422, "lmax"),
        ("prior", SNAPPER | {"lmax": True}, 422, "lmax"),
        ("prior", SNAPPER | {"family": "cod"}, 422, "family"),
        ("prior", SNAPPER | {"lnf": 80}, 422, "lnf"),
        ("lookup", {"name": "Gadus morhua"}, 409, "fishlife"),
        ("lookup", {"name": "Gadus morhua", "fishlife": "FishBase.rda"}, 422, "fishlife"),
    ],
)
def test_a_refusal_names_its_field(client, route, fields, status, field):
    response = client.post(f"/v1/species/{route}", json=fields)
    assert (response.status_code, response.json()["field"]) == (status, field)


def test_only_the_published_fishlife_is_opened_and_it_is_kept(client, shared):
    def look_up(**files):
        return client.post("/v1/species/lookup", data={"name": "Gadus morhua"}, files=files)

    assert "checksum differs" in look_up(fishlife=b"other").json()["detail"]
    assert not client.get("/v1/species").json()["fishlife"]
    first = look_up(fishlife=(shared / "priors" / "FishBase.rda").read_bytes()).json()
    assert first["species"]["name"] == "Gadus morhua"
    assert look_up().json() == first
    assert client.get("/v1/species").json()["fishlife"]


def test_the_routes_are_described_and_need_the_token(start):
    guarded = start(token="a-long-enough-secret-for-tests")
    assert guarded.post("/v1/species/prior", json=SNAPPER).status_code == 401
    routes = start().get("/openapi.json").json()["paths"]
    form = routes["/v1/indicators"]["post"]["requestBody"]["content"]["multipart/form-data"]
    assert {"file", "linf_range", "unit"} <= form["schema"]["properties"].keys()
    assert "catch" not in form["schema"]["properties"]
