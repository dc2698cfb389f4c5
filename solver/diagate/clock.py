"""When a run began, which its time limit counts from."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_started: ContextVar[float] = ContextVar("started")


@contextmanager
def one_run() -> Iterator[None]:
    """A command's imports and files count against its limit, though the library is called only after them."""
    before = _started.set(time.monotonic())
    try:
        yield
    finally:
        _started.reset(before)


def start_of_run() -> float:
    return _started.get(time.monotonic())
