"""How kernels are compiled: without the GIL, and cached wherever a folder is writable."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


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
