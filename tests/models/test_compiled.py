import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numba
import pytest

from models.compiled import awaits_compiling, kernel
from models.kernel_cache import fingerprint

ROOT = Path(__file__).parents[2]
UV = os.environ.get("UV") or shutil.which("uv")
CURVES = """
import numpy as np
from models.compiled import formula, kernel
SLOPE, TABLE = 2.0, np.array([1.0, 2.0])
@formula
def line(x, shift=0.0):
    return SLOPE * x + shift
@kernel
def looked_up(i):
    return TABLE[i]
def unused():
    return 1
"""
KERNELS = """
from fish import curves
from fish.curves import line
from models.compiled import kernel
@kernel
def total(x):
    return line(x) + curves.looked_up(1)
"""
PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "fish"
version = "{}"
"""


@pytest.mark.skipif(not UV, reason="uv is not on the path; use `uv run pytest`")
def test_an_upgrade_recompiles_and_a_repeat_does_not(tmp_path):
    def install(version, curves):
        (package := tmp_path / version / "fish").mkdir(parents=True)
        (package.parent / "pyproject.toml").write_text(PROJECT.format(version))
        for name, text in {"__init__": "", "curves": curves, "kernels": KERNELS}.items():
            (package / f"{name}.py").write_text(text)
        words = [UV, "pip", "install", "-qU", "--python", sys.executable, "--target", site]
        subprocess.run([*words, package.parent], check=True)

    def use():
        script = "import spawnwise.console, fish.kernels as k; print(k.total(10.0))"
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=settings)
        return float(done.stdout), done.stderr.count(b"Compiling")

    site = tmp_path / "site"
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (site, ROOT)))}
    settings["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")  # pip leaves the cache; uv may not.
    install("1.0", CURVES)
    assert [use(), use()] == [(22.0, 1), (22.0, 0)]
    before = list(tmp_path.rglob("*.nbc"))
    install("2.0", CURVES.replace("SLOPE * x", "SLOPE * x * x"))
    assert use() == (202.0, 1)
    assert len(list(tmp_path.rglob("*.nbc"))) == len(before) == 2
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:40])
    assert use() == (202.0, 1)


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("= 2.0,", "= 3.0,", True),
        ("[1.0, 2.0]", "[1.0, 2.5]", True),
        ("shift=0.0", "shift=1.0", True),
        ("TABLE[i]", "-TABLE[i]", True),
        ("return 1", "return 2", False),
        ("@formula", "# A remark.\n@formula", False),
    ],
)
def test_only_what_a_kernel_reaches_is_in_its_key(monkeypatch, old, new, matters):
    def key(text):
        for name, source in {"fish": "", "fish.curves": text, "fish.kernels": KERNELS}.items():
            monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
            exec(source, vars(module))
        return fingerprint(module.total.py_func)

    assert old in CURVES
    assert (key(CURVES) != key(CURVES.replace(old, new))) == matters


def test_a_kernel_works_where_no_folder_can_hold_its_cache(monkeypatch):
    def read_only(self):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", read_only)
    assert kernel(lambda x: x + 1)(1) == 2


def test_a_kernel_awaits_compiling_until_the_cache_has_it(monkeypatch, tmp_path):
    def double(x):
        return 2 * x

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    first, elsewhere = kernel(double), kernel(double)
    assert awaits_compiling(first) != bool(numba.config.DISABLE_JIT)
    assert first(2) == 4
    assert not awaits_compiling(elsewhere)
