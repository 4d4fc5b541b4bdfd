"""The wheel, installed in a clean environment and used from a folder with the user's own code."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

import spawnwise as sw
from spawnwise.example import LENGTHS, SPECIES

ROOT = Path(__file__).parents[1]
UV = os.environ.get("UV") or shutil.which("uv")
pytestmark = pytest.mark.skipif(not UV, reason="uv is not on the path; use `uv run pytest`")


def test_the_installed_wheel_scores_reports_and_serves(tmp_path, own_store):
    def call(*words, check=True):
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **place)
        assert not (check and done.returncode), done.stderr
        return done

    # Uncompiled kernels spare the half minute, and must give the same numbers.
    place = {"cwd": ROOT, "env": os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": ""}}
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(UV, "build", "--wheel", "--out-dir", tmp_path)
    locked = call(UV, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes").stdout
    (tmp_path / "locked.txt").write_text(locked)
    place["cwd"] = tmp_path
    call(UV, "venv", "env", "--python", sys.executable)
    call(UV, "pip", "install", "--python", "env", "-c", "locked.txt", *tmp_path.glob("*.whl"))

    (tmp_path / "training").mkdir()
    for own in ("models.py", "training/__init__.py"):
        (tmp_path / own).write_text("raise SystemExit('the user\\'s own code was run')")
    words = ["predict", "--example", "--where", "year=2016", "--format", "json"]
    (row,) = json.loads(call(scripts / "spawnwise", *words, "--report", "report.html").stdout)
    assert row["spr"] == pytest.approx(sw.predict(LENGTHS, SPECIES)["spr"][0], abs=2e-3)
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")
    assert "setipinna-taty" in call(scripts / "python", "-m", "spawnwise", "species", "list").stdout
    hidden = call(scripts / "python", "-c", "import spawnwise; spawnwise.predict", check=False)
    assert "models.py hides Spawnwise's own package" in hidden.stderr

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = subprocess.Popen([scripts / "spawnwise", "serve", "--port", str(port)], **place)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as client:
            for _ in range(600):
                try:
                    page = client.get("/")
                    break
                except httpx.ConnectError:
                    assert server.poll() is None
                    time.sleep(0.1)
            assert "Spawnwise" in page.text
            assert client.get("/docs").status_code == 200
    finally:
        server.terminate()
        server.wait()
