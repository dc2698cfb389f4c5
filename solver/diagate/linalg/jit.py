"""Run a hot loop compiled by numba, or as plain Python when loading numba would cost more."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# About as many inner-loop steps as the interpreter makes while numba loads.
INTERPRETED_WORK = 150_000

_unregistered: list[Callable[..., Any]] = []


def helper(function: Function) -> Function:
    """Mark a function that kernels call. It must not allocate.

    numba's cache watches only a kernel's own file, so after changing a helper elsewhere, clear __pycache__.
    """
    _unregistered.append(function)
    return function


def kernel(function: Function, work: float = np.inf) -> Function:
    """The faster form of ``function`` for a call of about ``work`` inner-loop steps."""
    if work < INTERPRETED_WORK and "numba" not in sys.modules:
        return function
    return cast(Function, _compiled(function))


@cache
def _skip_blas_probe() -> None:
    """numba imports scipy.linalg just to see if it is there, which is a third of its start. Nothing needs it."""
    if "scipy.linalg" in sys.modules:
        return
    sys.modules["scipy.linalg.cython_blas"] = None  # type: ignore[assignment]
    try:
        with suppress(ImportError):
            import_module("numba.np.arraymath")
    finally:
        del sys.modules["scipy.linalg.cython_blas"]


@cache
def _compiled(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    _skip_blas_probe()
    while _unregistered:
        # Helpers allocate nothing, and counting references to their arrays would dominate their time.
        register_jitable(_nrt=False)(_unregistered.pop())
    try:
        return numba.njit(cache=True)(function)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(function)
