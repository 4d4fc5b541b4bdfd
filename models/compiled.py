"""How kernels are compiled: without the GIL, and cached wherever a folder is writable."""

import functools
import gc
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable, typeof_impl

from models.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def announce_compiling() -> None:
    """Say, once in a process, what would otherwise look like a hang."""
    logging.getLogger("spawnwise.compiling").info(
        "Compiling the models for this computer. It happens once, and takes under a minute."
    )


class _Compiling(event.Listener):
    """Pauses the garbage collector, which would walk the compiler's objects again and again."""

    depth, collecting = 0, True

    def on_start(self, started: event.Event) -> None:
        if not self.depth:
            self.collecting = gc.isenabled()
            gc.disable()
        self.depth += 1
        announce_compiling()

    def on_end(self, ended: event.Event) -> None:
        self.depth -= 1
        if not self.depth and self.collecting:
            gc.enable()


event.register("numba:compile", _Compiling())


class _Kernel:
    """Has a wrapper for Python only if Python calls it: one costs as much as a small kernel."""

    def __init__(self, function: Any, **options: Any) -> None:
        functools.update_wrapper(self, function)
        # Division follows NumPy: optimisers step into infinities and must be able to step back.
        function.options = options | {"nogil": True, "error_model": "numpy"}
        self.py_func = function
        self.for_python = _dispatcher(function, "outer")
        self.for_kernels = _dispatcher(function, "inner")

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.for_python(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


@typeof_impl.register(_Kernel)
def _as_numba_sees_it(value: _Kernel, context: Any) -> Any:
    return numba.typeof(value.for_kernels)


def _dispatcher(function: Any, role: str) -> Any:
    options = function.options | {"no_cfunc_wrapper": True, "no_cpython_wrapper": role == "inner"}
    if isinstance(options["fastmath"], tuple):
        options["fastmath"] = set(options["fastmath"])
    dispatcher = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        with suppress(RuntimeError):  # No writable cache folder: compile on every run instead.
            dispatcher._cache = KernelCache(function, role)
    return dispatcher


def awaits_compiling(function: Any) -> bool:
    """Whether a kernel is in neither this process nor the cache, where another could put it."""
    cache = getattr(dispatcher := function.for_python, "_cache", None)
    return isinstance(cache, KernelCache) and not dispatcher.signatures and cache.is_empty()


def kernel(function: Function) -> Function:
    """Compile a function of arrays and scalars."""
    # Unless told, it would take the `fastmath` of whichever kernel happened to call it first.
    return cast(Function, _Kernel(function, fastmath=False))


def summing_kernel(function: Function) -> Function:
    """Compile a kernel whose sums may be reordered to use SIMD. NaN and infinity keep meaning."""
    return cast(Function, _Kernel(function, fastmath=("reassoc", "contract")))


def template(function: Function) -> Function:
    """A kernel that takes another kernel as an argument. Inlining keeps its callers cacheable."""
    return numba.njit(inline="always")(function)


def formula(function: Function) -> Function:
    """Plain NumPy when called from Python, and compiled when called from a kernel."""
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)
