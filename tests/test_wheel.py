"""The wheel, installed in a clean environment and used from a folder with the user's own code."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import httpx
import pytest

import spawnwise as sw
from spawnwise.example import LENGTHS, SPECIES

ROOT = Path(__file__).parents[1]
UV = os.environ.get("UV") or shutil.which("uv")
pytestmark = [
    pytest.mark.skipif(not UV, reason="uv is not on the path; use `uv run pytest`"),
    pytest.mark.xdist_group("wheel"),
]


USERS_SCRIPT = """
import spawnwise as sw

hake = sw.Species("Hake", linf=80, k=0.18, m=0.27, l50=40)
assessment = sw.assess("lengths.csv", hake, limit=0.2)
label: str = assessment.stocks[0].model.label
wrong: int = sw.load_model("hake").label  # assignment
sw.assess("lengths.csv", hake, limit="low")  # arg-type
hake.linff  # attr-defined
sw.predikt  # attr-defined
"""
# Uncompiled kernels spare the half minute, and must give the same numbers.
UNCOMPILED = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": ""}


def call_in(folder, *words, check=True):
    place = {"cwd": folder, "env": os.environ | UNCOMPILED}
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **place)
    assert not (check and done.returncode), done.stderr
    return done


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The folder of commands of an environment that has the wheel, and cannot import XGBoost."""
    folder = tmp_path_factory.mktemp("wheel")
    call_in(ROOT, UV, "build", "--wheel", "--out-dir", folder)
    locked = call_in(ROOT, UV, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes")
    (folder / "locked.txt").write_text(locked.stdout)
    call_in(folder, UV, "venv", "env", "--python", sys.executable)
    (wheel,) = folder.glob("*.whl")
    call_in(folder, UV, "pip", "install", "--python", "env", "-c", "locked.txt", wheel)
    # As on a Mac without libomp.
    (xgboost,) = folder.glob("env/**/site-packages/xgboost/__init__.py")
    xgboost.unlink()  # It may be a link into uv's cache.
    xgboost.write_text("raise ValueError('XGBoost Library could not be loaded.')")
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def test_mypy_finds_the_mistakes_in_a_users_script_and_no_others(scripts, tmp_path):
    (tmp_path / "script.py").write_text(USERS_SCRIPT)
    slow = "numba.*,mlflow.*,matplotlib.*,sklearn.*,pyarrow.*,xgboost.*,rich.*,sqlalchemy.*"
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{slow}]\nfollow_imports = skip\n")
    words = ["-m", "mypy", "--python-executable", shutil.which("python", path=scripts), "script.py"]
    said = call_in(tmp_path, sys.executable, *words, check=False).stdout
    lines = enumerate(USERS_SCRIPT.splitlines(), 1)
    expected = [(str(number), line.partition("# ")[2]) for number, line in lines if "#" in line]
    assert re.findall(r":(\d+): error: .*\[(.*)\]", said) == expected, said


def test_the_installed_wheel_scores_reports_and_serves(scripts, tmp_path, own_store):
    call, place = partial(call_in, tmp_path), {"cwd": tmp_path, "env": os.environ | UNCOMPILED}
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
