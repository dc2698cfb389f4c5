"""A check that the machine or the clock stops has no verdict. It must never read as a "no"."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from diagate.backends.messages import DONE, FAILED, Job
from diagate.backends.pool import Deadline, run_jobs
from diagate.results.findings import Verdict


def guarded(
    check: Callable[..., Verdict],
    arguments: tuple[Any, ...],
    open_verdict: Verdict,
    deadline: Deadline,
    apart: bool = False,
) -> Verdict:
    """The verdict of ``check``, or else ``open_verdict`` with the cause.

    Under a time limit it runs in a child process, which can be ended. So it does if it is to run ``apart``.
    """
    cause = deadline.reason
    try:
        if not deadline.is_set and not apart:
            return check(*arguments)
        for _, kind, value in run_jobs([Job("check", check, arguments)], 1, deadline):
            if kind == DONE:
                return value
            if kind == FAILED:
                cause = value
    except MemoryError:
        cause = "ran out of memory"
    except OSError as error:  # files have errors of their own, so this is the system
        cause = str(error.strerror or error)
    return replace(open_verdict, ok=None, reason=cause)
