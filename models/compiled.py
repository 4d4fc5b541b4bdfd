"""How kernels are compiled: without the GIL, and cached wherever a folder is writable."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


class _Announcer(event.Listener):
    """Logs the first compilation in a process, which would otherwise look like a hang."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("spawnwise.compiling").info(
                "Compiling the models for this computer. It happens once, and takes under a minute."
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def _compile(function: Function, **options: Any) -> Function:
    # Division follows NumPy: optimisers step into infinities and must be able to step back.
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No writable cache folder: compile on every run instead.
        return numba.njit(**options)(function)


def kernel(function: Function) -> Function:
    """Compile a function of arrays and scalars."""
    return _compile(function)


def summing_kernel(function: Function) -> Function:
    """Compile a kernel whose sums may be reordered to use SIMD. NaN and infinity keep meaning."""
    return _compile(function, fastmath={"reassoc", "contract"})


def template(function: Function) -> Function:
    """A kernel that takes another kernel as an argument. Inlining keeps its callers cacheable."""
    return numba.njit(inline="always")(function)


def formula(function: Function) -> Function:
    """Plain NumPy when called from Python, and compiled when called from a kernel."""
    return register_jitable(error_model="numpy")(function)
