"""FishLife. Every download here is from a server of the test's own, on loopback."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import spawnwise as sw
from spawnwise import example
from spawnwise.biology import fishlife

BODY = bytes(range(256)) * 1024
# Made-up fish, each with its number of studies.
TAXA = {
    "Fictidae_Alphus_primus": 3,
    "Fictidae_Alphus_caecus": 0,
    "Fictidae_Alphus_predictive": 0,
    "Fictidae_predictive_predictive": 0,
}


@pytest.fixture(autouse=True)
def _offline(tmp_path, monkeypatch):
    """An empty store, and a port of our own that answers nothing."""
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SPAWNWISE_FISHLIFE_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield


@pytest.fixture
def serve(_offline, monkeypatch):
    """Set the server's answer. Gives the list of the requests that it has had."""
    answer, asked = {}, []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(answer["status"])
            self.send_header("Content-Length", str(len(answer["body"])))
            self.end_headers()
            self.wfile.write(answer["body"][: answer["cut"]])

        def log_message(self, *arguments):
            pass

    def set_answer(body, cut=None, status=200):
        answer.update(body=body, cut=cut, status=status)
        return asked

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("SPAWNWISE_FISHLIFE_URL", f"http://127.0.0.1:{server.server_port}/fit")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield set_answer
        server.shutdown()


def made_up():
    means = np.log([[linf, 0.2, 0.3, linf / 2] for linf in (60, 30, 45, 40)])
    spreads = np.array([np.eye(4) * sd**2 for sd in (0.03, 0.2, 0.2, 0.2)])
    studies = np.array([[count] * 4 for count in TAXA.values()])
    return fishlife.FishLife(np.array([f"C_O_{name}" for name in TAXA]), means, spreads, studies)


@pytest.fixture
def stored(_offline):
    fishlife._kept(made_up())


def test_nothing_is_downloaded_unasked(run, serve):
    asked = serve(BODY)
    result = run("species", "lookup", "Alphus primus")
    assert (result.exit_code, asked) == (2, [])
    assert "--download" in result.stderr and fishlife.URL in result.stderr


def test_offline_it_says_where_to_get_the_file(run):
    said = run("species", "lookup", "Alphus primus", "--download").stderr
    assert "could not be reached" in said and fishlife.URL in said and "--fishlife" in said


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"body": BODY, "cut": 100_000}, "connection was cut"),
        ({"body": b"<html>Sign in</html>"}, "wrong checksum"),
        ({"body": b"", "status": 404}, "answered 404"),
    ],
)
def test_a_failed_download_leaves_nothing_and_a_good_one_is_kept(serve, monkeypatch, answer, cause):
    monkeypatch.setattr(fishlife, "SHA256", hashlib.sha256(BODY).hexdigest())
    monkeypatch.setattr(fishlife, "_parsed", lambda data, name: made_up())
    serve(**answer)
    with pytest.raises(sw.InputError, match=cause):
        sw.lookup_species("Alphus primus", download=True)
    assert not list(fishlife.folder().iterdir())
    asked = serve(BODY)
    for _ in range(2):
        assert sw.lookup_species("Alphus primus", download=True).linf == pytest.approx(60, rel=0.01)
    assert len(asked) == 2


def test_the_real_fit(shared, serve, run, tmp_path):
    copy = shared / "priors" / "FishBase.rda"
    asked, path = serve(copy.read_bytes()), tmp_path / "snapper.toml"
    result = run("species", "lookup", "Lutjanus", "malabaricus", "--download", "--output", path)
    assert "Downloading FishLife" in result.stderr
    fish = sw.Species.load(path)
    assert (fish.linf, fish.k, fish.m, fish.l50) == pytest.approx((81.7, 0.194, 0.209, 46.6), 0.01)
    draws = fish.uncertainty.draws
    spread = np.log(np.divide(draws["m"], draws["k"])).std()
    assert spread == pytest.approx(np.hypot(0.152, 0.45), abs=0.03)
    assert "local --lmax" in sw.lookup_species("Ophiodon elongatus", fishlife=copy).cautions[0]
    assert "any Sebastes" in sw.lookup_species("Sebastes maliger").cautions[0]
    assert len(asked) == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [(None, "Give the path"), (BODY, "is not FishLife")],
    ids=["absent", "other"],
)
def test_a_bad_copy_is_refused(tmp_path, data, message):
    if data:
        (tmp_path / "FishBase.rda").write_bytes(data)
    with pytest.raises(sw.InputError, match=message):
        sw.lookup_species("Alphus primus", fishlife=tmp_path / "FishBase.rda")


@pytest.mark.parametrize(
    ("name", "family", "linf"),
    [
        ("alphus_PRIMUS (Bloch, 1790)", None, 60),
        ("Alphus novus", None, 45),
        ("Alphus sp.", None, 45),
        ("Betus novus", "fictidae", 40),
        ("Fictidae", None, 40),
    ],
)
def test_it_falls_back_on_the_genus_and_the_family(stored, name, family, linf):
    assert sw.lookup_species(name, family=family).linf == pytest.approx(linf, rel=0.02)


@pytest.mark.parametrize("name", ["Alphus primmus", "Alfus primus", "Beta prima"])
def test_a_slip_or_an_old_genus_gets_a_suggestion(stored, name):
    with pytest.raises(sw.InputError, match="Did you mean Alphus primus"):
        sw.lookup_species(name)


def test_an_unobserved_linf_asks_for_a_local_length(stored):
    assert "no observed Linf" in sw.lookup_species("Alphus caecus").cautions[0]
    assert "no observed Linf" not in " ".join(sw.lookup_species("Alphus primus").cautions)
    local = sw.lookup_species("Alphus caecus", lmax=70)
    assert local.linf == pytest.approx(70, rel=0.02)
    assert "sample being assessed" in local.cautions[0]
    assert "far from the 30 of Alphus" in local.cautions[-1]


def test_fish_too_long_for_a_borrowed_linf_lead_back_here(stored):
    with pytest.raises(sw.InputError, match=r"far too long.*local --lmax or --linf"):
        sw.fit_lbspr(example.LENGTHS, sw.lookup_species("Alphus caecus"))
