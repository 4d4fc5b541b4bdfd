import sys

import pytest

from spawnwise.service import jobs
from spawnwise.service.settings import WAITING_TRAININGS

LIFE = {"linf": 30, "k": 0.4, "m": 0.6, "l50": 15}


def order(name):
    return {"species": {"name": name, **LIFE}}


@pytest.mark.parametrize(
    ("name", "state", "field", "said"),
    [
        ("sprat", "done", "model", "sprat/1"),
        ("fail", "failed", "error", "The disk is full."),
        ("crash", "failed", "error", "code 7"),
    ],
)
def test_a_training_ends_as_its_worker_does(start, pretend, until, name, state, field, said):
    client = start(pretend)
    started = client.post("/v1/trainings", json=order(name))
    assert started.status_code == 202
    until(lambda: client.get(started.headers["Location"]).json()["state"] == state)
    (ended,) = client.get("/v1/trainings").json()["trainings"]
    assert said in ended[field] and ended["progress"] == (1 if state == "done" else 0.25)


def test_the_queue_is_bounded_and_runs_one_at_a_time(start, pretend, until):
    client = start(pretend)
    keys = [
        client.post("/v1/trainings", json=order(f"slow {n}")).json()["id"]
        for n in range(WAITING_TRAININGS + 1)
    ]
    until(lambda: pretend.get(keys[0]).progress == 0.25)
    assert [job.state for job in pretend.all()] == ["running", *["queued"] * WAITING_TRAININGS]
    full = client.post("/v1/trainings", json=order("one more"))
    assert full.status_code == 429 and full.headers["Retry-After"]
    assert client.post("/v1/trainings", json=order("slow 1")).json()["id"] == keys[1]

    assert client.delete(f"/v1/trainings/{keys[1]}").json()["state"] == "cancelled"
    client.delete(f"/v1/trainings/{keys[0]}")
    until(lambda: pretend.get(keys[2]).state == "running")
    assert pretend.get(keys[0]).state == "cancelled"
    assert client.post("/v1/trainings", json=order("one more")).status_code == 202


def test_closing_leaves_no_worker(pretend, until):
    first, _ = (pretend.submit(order(name)) for name in ("slow", "slower"))
    until(lambda: pretend.get(first.id).progress)
    process = pretend._jobs[first.id].process
    pretend.close()
    assert (process.poll(), pretend.get(first.id).stage) == (0, "Cleaned up")
    assert not pretend._jobs[first.id].stop_file.exists()
    assert [job.state for job in pretend.all()] == ["cancelled", "cancelled"]


def test_a_worker_that_cannot_start_fails_its_job_and_old_jobs_are_forgotten(until, monkeypatch):
    monkeypatch.setattr(jobs, "REMEMBERED", 2)
    trainings = jobs.Trainings([f"{sys.executable}-absent"])
    for n in range(5):
        trainings.submit(order(f"fish {n}"))
        until(lambda: trainings.all()[-1].state == "failed")
    assert [job.species for job in trainings.all()] == ["fish 2", "fish 3", "fish 4"]
    assert "could not start" in trainings.all()[-1].error


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"stocks": 10**9}, "50000"),
        ({"stocks": 3}, "stocks is 3"),
        ({"seed": -1}, "seed is -1"),
        ({"design": "best"}, "realistic"),
        ({"name": "../elsewhere"}, "cannot be named"),
        ({"scheduler": "a cluster"}, "not a known field"),
        ({"species": {"name": "Sprat"}}, "linf is missing"),
        ({"design": "han2021", "sample": "survey"}, "samples the catch"),
    ],
)
def test_a_bad_order_never_joins_the_queue(client, change, said):
    refused = client.post("/v1/trainings", json=order("sprat") | change)
    assert refused.status_code == 422 and said in refused.json()["detail"]
    assert client.get("/v1/trainings").json() == {"trainings": []}


def test_an_unknown_training_is_not_found(client):
    assert client.get("/v1/trainings/0").status_code == 404
    assert client.delete("/v1/trainings/0").status_code == 404
