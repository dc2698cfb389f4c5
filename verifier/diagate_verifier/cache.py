"""numba's cache of compiled code, made safe to rely on. diagate's own kernels use it too."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache

NOTICE = (
    "compiling, which takes 10 s or more. It is done only once for each part. `diagate warm-up` compiles all parts now"
)
UNCACHED_NOTICE = "compiling, as every run must: there is nowhere to keep the result. Set NUMBA_CACHE_DIR to a folder"
_log = logging.getLogger("diagate.compiling")


class _ForgivingCache(FunctionCache):
    """A cache that cannot be read or written only costs time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        try:
            loaded = super().load_overload(signature, context)
        except MemoryError:
            raise
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        if loaded is None:
            _say_once(NOTICE)
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def cached_kernel(function: Callable[..., Any], version: str, **options: Any) -> Any:
    """``version`` must change with any source that the kernel depends on.

    numba watches only the kernel's own file, and unpickles a cache before it looks whether that is fresh. But it names
    its files after the function, so with the version in that name it never opens those of another.
    """
    renamed = FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ = f"{function.__qualname__}_{version}"
    kernel = numba.njit(**options)(renamed)
    try:
        kernel._cache = _ForgivingCache(renamed)
    except RuntimeError:
        _say_once(UNCACHED_NOTICE)
    return kernel


@cache
def _say_once(notice: str) -> None:
    _log.warning(notice)
