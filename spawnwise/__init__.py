"""Spawning potential ratio (SPR) from fish lengths, with an honest interval.

Only the names in `__all__` are public. `__init__.pyi` lists them, and each is imported on first
use, so that the command line starts at once.
"""

import ast
import importlib
import importlib.util
from pathlib import Path
from typing import Any

_BESIDE = Path(__file__).resolve().parents[1]
_HOMES = {
    name.name: line.module
    for line in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(line, ast.ImportFrom)
    for name in line.names
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"spawnwise has no attribute {name!r}")
    _check_packages()
    return getattr(importlib.import_module(_HOMES[name]), name)


def _check_packages() -> None:
    """Python looks in the working folder first, where a user's file may have one of our names."""
    for name in ("models", "simulators", "ensemble", "training"):
        found = importlib.util.find_spec(name)
        if found and found.origin and Path(found.origin).resolve().parent != _BESIDE / name:
            raise ImportError(
                f"{found.origin} hides Spawnwise's own package `{name}`. Rename it, or start "
                "Python with -P. The `spawnwise` command is not affected."
            )


def __dir__() -> list[str]:
    return list(__all__)
