import base64
import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest
import requests

import spawnwise as sw
from spawnwise.example import SPECIES
from spawnwise.registry import trainer
from tests.training.loopback import HOST, free_port, listening, wait_until
from tests.training.registry.tiny import HAKE, LENGTHS, stand_in
from training.registry import client, schema
from training.registry.errors import StoreError
from training.registry.interface import stop_server
from training.registry.library import NO_TELEMETRY


@pytest.fixture
def server(home, tmp_path, monkeypatch):
    (folder := tmp_path / "server").mkdir()
    (folder / "server.db").write_bytes(schema.blank_database())
    port = free_port()
    command = f"-m mlflow server --backend-store-uri sqlite:///server.db --workers 1 --port {port}"
    settings = os.environ | NO_TELEMETRY | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    process = subprocess.Popen([sys.executable, *command.split()], cwd=folder, env=settings)
    try:
        wait_until(lambda: listening(port))
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://{HOST}:{port}")
        yield process
    finally:
        stop_server(process)


def test_everything_works_on_a_real_server(server, home, run, pyfunc, monkeypatch, tmp_path):
    assert sw.find_model(HAKE) is None
    trained = run("train", "--species", SPECIES, "--format", "csv")
    assert all(line.startswith(("model,", "hake/1,")) for line in trained.stdout.splitlines())
    assert sw.train(HAKE, seed=1).label == "hake/2"
    assert sw.import_model(sw.export_model("hake/1", tmp_path), "银鲳 copy").version == 1
    assert [path.name for path in home.iterdir()] == ["cache"]

    monkeypatch.setattr(client, "PAGE", 1)
    listed = sw.list_models()[["name", "version", "aliases"]].to_numpy().tolist()
    assert listed == [["hake", 1, ""], ["hake", 2, "champion"], ["银鲳 copy", 1, "champion"]]
    with pytest.raises(sw.ModelNotFound, match="Did you mean hake"):
        sw.load_model("hak")

    # A colleague rolls back, with MLflow alone.
    assert sw.find_model(HAKE).label == "hake/2"
    rollback = {"name": "hake", "alias": "champion", "version": "1"}
    requests.post(f"{sw.tracking_uri()}/api/2.0/mlflow/registered-models/alias", json=rollback)
    assert sw.find_model(HAKE).label == "hake/1"

    lengths = pd.read_csv(LENGTHS).query("year < 2019")
    for cached in home.rglob("arrays.npz"):
        cached.write_bytes(b"damaged")
    theirs = pyfunc("models:/hake@champion").predict(lengths)
    pd.testing.assert_frame_equal(theirs, sw.predict(lengths, HAKE))

    monkeypatch.setenv("MLFLOW_REGISTRY_URI", sw.tracking_uri())
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    assert sw.promote_model("hake/2").label == sw.find_model(HAKE).label
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    assert run("ui", "--no-browser").stdout.strip() == sw.tracking_uri()

    monkeypatch.setattr(trainer, "train_ensemble", lambda *a: stop_server(server) or stand_in(*a))
    with pytest.raises(StoreError, match=r"cannot be used.*The model is not lost"):
        sw.train(HAKE)


@pytest.mark.parametrize(("accepts", "cause"), [(False, "refused"), (True, "timed out")])
def test_an_unreachable_server_is_named_before_any_training(home, run, monkeypatch, accepts, cause):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    monkeypatch.setattr(trainer, "train_ensemble", None)
    with socket.socket() as port:
        port.bind((HOST, 0))
        if accepts:
            port.listen()
        address = f"{HOST}:{port.getsockname()[1]}"
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://ann:secret@{address}")
        for command in (["models", "list"], ["train", "--species", SPECIES]):
            result = run(*command)
            assert result.exit_code == 2
            assert f"server at http://{address} cannot be used" in result.stderr
            assert cause in result.stderr
            assert "secret" not in result.stderr


def test_a_log_in_is_sent_a_503_is_retried_and_a_wrong_answer_is_explained(home, monkeypatch):
    basic = "Basic " + base64.b64encode("ann:鱼".encode()).decode()
    answers = {basic: (200, b"{}"), "Bearer token": (200, b"<html>"), None: (401, b"")}

    busy = []

    class Guarded(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = busy.pop() if busy else answers[self.headers["Authorization"]]
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer((HOST, 0), Guarded) as guarded:
        threading.Thread(target=guarded.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://{HOST}:{guarded.server_port}")
        with pytest.raises(StoreError, match="Set MLFLOW_TRACKING_TOKEN"):
            sw.list_models()
        monkeypatch.setenv("MLFLOW_TRACKING_TOKEN", "token")
        with pytest.raises(StoreError, match=r"cannot be used.*JSON"):
            sw.list_models()
        monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "ann")
        monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", "鱼")
        busy.append((503, b""))
        assert sw.list_models().empty and not busy
        guarded.shutdown()


def test_ui_shows_the_store_and_stops_with_ctrl_c(stocked, run, monkeypatch):
    seen, port = [], free_port()

    def browse(address):
        run_id = sw.describe_model("hake")["run_id"]
        plot = {"run_uuid": run_id, "path": "plots/errors.png"}
        seen.append(requests.get(address).text)
        seen.append(requests.get(f"{address}/get-artifact", plot).content)
        seen.append(run("ui", "--port", port).stderr)
        raise KeyboardInterrupt

    monkeypatch.setattr("webbrowser.open", browse)
    assert run("ui", "--port", port).exit_code == 0
    assert "MLflow" in seen[0]
    assert seen[1].startswith(b"\x89PNG")
    assert "is in use" in seen[2]
    assert not listening(port)
