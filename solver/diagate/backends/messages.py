"""What passes between a job and the process that runs it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

PROGRESS, DONE, REFUSED, FAILED = "progress", "done", "refused", "failed"

parent: Connection | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """A call to a module-level function."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()


class Event(NamedTuple):
    """The value is a job's report (PROGRESS), its result (DONE), its DiagateError (REFUSED) or a reason (FAILED)."""

    job: Job
    kind: str
    value: Any


def report(value: object) -> None:
    """Send progress, or a result so far, to the parent. Outside a worker this does nothing."""
    if parent is not None:
        parent.send((PROGRESS, value))
