"""A cache of compiled kernels that notices a change in anything that a kernel uses.

Numba's own looks only at the kernel's file, and pip leaves it behind on an upgrade, so a formula
that changed in another file would go on being computed the old way.
"""

import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

# Their versions stand for their code.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


class KernelCache(FunctionCache):
    """Names each file by its contents, so that processes which compile at once cannot mix them."""

    def __init__(self, function: Any, role: str) -> None:
        super().__init__(function)
        self._function = function
        self._stem = f"{Path(inspect.getfile(function)).stem}.{function.__name__.strip('<>')}"
        self._stem += f".{role}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._choose_file(sig)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A file cut short by a power failure fails in any of pickle's ways.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        current = self._choose_file(sig)
        with suppress(OSError):  # A full disk costs only the next run's time.
            super().save_overload(sig, data)
            for path in Path(self.cache_path).glob(f"{self._stem}-*.nb[ic]"):
                if not path.name.startswith(current):
                    path.unlink()

    def is_empty(self) -> bool:
        """Whether it holds nothing for the kernel as it is now."""
        return not any(Path(self.cache_path).glob(f"{self._stem}-{fingerprint(self._function)}*"))

    def _choose_file(self, sig: Any) -> str:
        stamp = fingerprint(self._function)
        current = f"{self._stem}-{stamp}"
        self._cache_file = IndexDataCacheFile(self.cache_path, f"{current}-{_hash(sig)}", stamp)
        return current


@cache
def fingerprint(function: Any) -> str:
    """Stands for a function's code, and for every function and constant that it reaches."""
    return _hash([numba.__version__, np.__version__, *_describe(function, set())])


def _hash(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def _describe(value: Any, seen: set[Any]) -> Iterator[Any]:
    """Whatever a change in the value would change, in terms that are equal in every process."""
    if hasattr(value, "py_func"):
        value = value.py_func
    if isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield value.__module__, value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _describe(_parts(value), seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple | list):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif callable(value):
        yield [getattr(value, name, None) for name in ("__module__", "__name__", "_fields")]
        yield getattr(value, "_field_defaults", None), getattr(value, "__members__", None)
    else:
        yield value


def _parts(function: FunctionType) -> list[Any]:
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    used = list(_globals(function.__code__, function))
    return [function.__code__, function.__defaults__, vars(function).get("options"), cells, used]


def _globals(code: CodeType, function: FunctionType) -> Iterator[Any]:
    """The global values that the code reads, and what it takes from modules of our own."""
    value = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield (value := function.__globals__.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            if not _is_library(value.__name__):
                yield (value := getattr(value, step.argval, None))
        elif step.opname != "EXTENDED_ARG":
            value = None
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals(inner, function)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
