"""Running jobs side by side in child processes, until a deadline."""

from __future__ import annotations

import math
import os
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from diagate.backends import processes
from diagate.backends.messages import DONE, FAILED, PROGRESS, REFUSED, Event, Job
from diagate.errors import positive_number, whole_number
from diagate.limits import MAX_WORKERS

Events = Generator[Event, None, None]


class Deadline:
    """Counts from its creation, or from an earlier ``time.monotonic()``."""

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.limit = math.inf if seconds is None else positive_number("time_limit", seconds)
        self.started = time.monotonic() if started is None else started

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    def extended(self, seconds: float) -> Deadline:
        return Deadline(None if math.isinf(self.limit) else self.limit + seconds, self.started)

    @property
    def reason(self) -> str:
        return f"the time limit of {self.limit:g} s was reached"


def worker_count(asked: int | None) -> int:
    if asked is not None:
        return whole_number("workers", asked, 1, MAX_WORKERS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Jobs in child processes. Leaving the ``with`` block kills what still runs."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._running: dict[processes.Worker, Job] = {}

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        for worker in self._running:
            worker.kill()
        if kind is KeyboardInterrupt or not self._deadline.left:
            processes.retire_all()

    @property
    def jobs(self) -> list[Job]:
        return list(self._running.values())

    def start(self, jobs: Iterable[Job]) -> None:
        # All processes start before any is waited for.
        fresh = {processes.borrow(): job for job in jobs}
        self._running |= fresh
        for worker, job in fresh.items():
            with suppress(OSError):  # it has died, which ``events`` finds
                worker.connection.send((job.function, job.arguments))

    def cancel(self, job: Job) -> None:
        for worker in [worker for worker, own in self._running.items() if own is job]:
            del self._running[worker]
            worker.kill()

    def events(self) -> Events:
        """Those that come next, or none at the deadline."""
        ready = wait([worker.connection for worker in self._running], min(self._deadline.left, 3600))
        for worker in [worker for worker in self._running if worker.connection in ready]:
            if (job := self._running.get(worker)) is None:
                continue
            try:
                kind, value = worker.connection.recv()
            except (EOFError, OSError):
                kind, value = FAILED, worker.kill()
            if kind != PROGRESS:
                del self._running[worker]
                if kind == FAILED:
                    worker.kill()
                else:
                    processes.give_back(worker)
            yield Event(job, kind, value)


def run_jobs(jobs: Iterable[Job], workers: int, deadline: Deadline) -> Events:
    """Events as they happen. Closing the generator, or reaching the deadline, kills what still runs.

    A deque of jobs may be added to between events.
    """
    waiting = jobs if isinstance(jobs, deque) else deque(jobs)
    with Pool(deadline) as pool:
        while (waiting or pool.jobs) and deadline.left:
            pool.start([waiting.popleft() for _ in range(min(len(waiting), workers - len(pool.jobs)))])
            yield from pool.events()


def latest_value(job: Job, deadline: Deadline, default: Any = None) -> Any:
    """The job's result or, if it fails or the time runs out, its last report."""
    for _, kind, value in run_jobs([job], 1, deadline):
        if kind == REFUSED:
            raise value
        if kind in (PROGRESS, DONE):
            default = value
    return default
