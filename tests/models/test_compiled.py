import os
import subprocess
import sys

import numba

from models.compiled import kernel

SCRIPT = """
import numpy, spawnwise.console
from models.numerics.linear import dot
print(dot(numpy.ones(3), numpy.ones(3)))
"""


def test_compiling_is_announced_and_happens_once(tmp_path):
    place = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    first, second = (subprocess.run([sys.executable, "-c", SCRIPT], **place) for _ in range(2))
    assert first.stdout.strip() == second.stdout.strip() == b"3.0"
    assert (first.stderr.count(b"Compiling"), second.stderr) == (1, b"")


def test_a_kernel_works_where_no_folder_can_hold_its_cache(monkeypatch):
    def read_only(self):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", read_only)
    assert kernel(lambda x: x + 1)(1) == 2
