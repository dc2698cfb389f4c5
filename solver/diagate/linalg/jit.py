"""Run a hot loop compiled by numba, or as plain Python when loading numba would cost more."""

from __future__ import annotations

import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from diagate import __version__, logs  # noqa: F401 - it decides who sees the notice of compiling

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# About as many inner-loop steps as the interpreter makes while numba loads.
INTERPRETED_WORK = 150_000

_helpers: set[Callable[..., Any]] = set()
_unregistered: list[Callable[..., Any]] = []


def helper(function: Function) -> Function:
    """Mark a function that kernels call. It must not allocate."""
    _helpers.add(function)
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
    from numba.extending import register_jitable

    from diagate_verifier.cache import cached_kernel

    _skip_blas_probe()
    while _unregistered:
        # Helpers allocate nothing, and counting references to their arrays would dominate their time.
        register_jitable(_nrt=False)(_unregistered.pop())
    # Without the lock, threads can share one kernel's tables.
    return cached_kernel(function, _version_of(function), nogil=True)


def _version_of(function: Callable[..., Any]) -> str:
    """It changes with the files of the kernel and its helpers, and with each release."""
    reached = [function]
    for caller in reached:
        called = (caller.__globals__.get(name) for name in caller.__code__.co_names)
        reached += [one for one in called if isinstance(one, FunctionType) and one in _helpers and one not in reached]
    sources = b"".join(Path(file).read_bytes() for file in sorted({one.__code__.co_filename for one in reached}))
    return f"{zlib.crc32(sources + __version__.encode()):08x}"
