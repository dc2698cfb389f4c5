"""Running jobs side by side in child processes, until a deadline."""

from __future__ import annotations

import math
import os
import pickle
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from queue import Empty, SimpleQueue
from typing import Any

from diagate.backends import processes
from diagate.backends.messages import COMPILING, DONE, FAILED, PROGRESS, REFUSED, Event, Job
from diagate.errors import positive_number, whole_number
from diagate.limits import MAX_WORKERS
from diagate.logs import compiling_log, log

Events = Generator[Event, None, None]
# On some systems Ctrl-C is noticed only between waits.
LONGEST_WAIT_SECONDS = 0.25


class Deadline:
    """Counts from its creation, or from an earlier ``time.monotonic()``.

    One that is made from another still gives the user's own limit as its ``reason``.
    """

    def __init__(self, seconds: float | None = None, started: float | None = None) -> None:
        self.limit = math.inf if seconds is None else positive_number("time_limit", seconds)
        self.started = time.monotonic() if started is None else started
        self._given_limit = self.limit

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    @property
    def is_set(self) -> bool:
        return math.isfinite(self.limit)

    @property
    def reason(self) -> str:
        return f"the time limit of {self._given_limit:g} s was reached"

    def extended(self, seconds: float) -> Deadline:
        other = Deadline(started=self.started)
        other.limit, other._given_limit = self.limit + seconds, self._given_limit
        return other

    def keeping_back(self, seconds: float, share: float) -> Deadline:
        """Earlier by so many seconds, or by this share of the limit if that is less."""
        return self.extended(-min(seconds, share * self.limit))

    def share(self, fraction: float) -> Deadline:
        """After this fraction of the time that is left."""
        return self.extended((fraction - 1) * self.left if self.is_set else 0)

    def at_most(self, seconds: float) -> Deadline:
        """So many seconds from now, unless this one comes sooner."""
        return self.extended(0) if self.left <= seconds else Deadline(seconds)


def worker_count(asked: int | None) -> int:
    if asked is not None:
        return whole_number("workers", asked, 1, MAX_WORKERS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Jobs in child processes. Leaving the ``with`` block kills what still runs."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._running: dict[processes.Worker, Job] = {}
        self._inbox: processes.Inbox = SimpleQueue()

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        for job in self.jobs:
            self.cancel(job)
        if kind is KeyboardInterrupt or not self._deadline.left:
            processes.retire_all()

    @property
    def jobs(self) -> list[Job]:
        return list(self._running.values())

    def run(self, waiting: deque[Job], workers: int) -> Events:
        """Events as they happen, until no job is left or the deadline. Between events, more jobs may join the queue."""
        while (waiting or self._running) and self._deadline.left:
            count = min(len(waiting), workers - len(self._running))
            self._start([waiting.popleft() for _ in range(count)])
            if event := self._next_event():
                yield event

    def cancel(self, job: Job) -> None:
        for worker in [worker for worker, own in self._running.items() if own is job]:
            del self._running[worker]
            worker.kill()
            log.info("%s: stopped, as %s", job.name, "it is not needed" if self._deadline.left else "the time is up")

    def _start(self, jobs: list[Job]) -> None:
        # All processes start before any is waited for.
        fresh = {processes.borrow(): job for job in jobs}
        self._running |= fresh
        for worker, job in fresh.items():
            log.info("%s: started", job.name)
            worker.start(job, self._inbox)

    def _next_event(self) -> Event | None:
        try:
            worker, data = self._inbox.get(timeout=min(self._deadline.left, LONGEST_WAIT_SECONDS))
        except Empty:
            return None
        if (job := self._running.get(worker)) is None:  # it was cancelled
            return None
        kind, value = (FAILED, worker.kill()) if data is None else pickle.loads(data)
        if kind == COMPILING:
            compiling_log.warning(value)
            return None
        if kind == FAILED:
            self._running.pop(worker)
            worker.kill()
            log.info("%s: failed: %s", job.name, value)
        elif kind != PROGRESS:
            self._running.pop(worker)
            processes.give_back(worker)
            log.info("%s: %s", job.name, f"refused: {value}" if kind == REFUSED else getattr(value, "summary", "done"))
        return Event(job, kind, value)


def all_events(jobs: Iterable[Job], workers: int, deadline: Deadline) -> Events:
    """As they happen. Closing the generator, or reaching the deadline, kills what still runs.

    A deque of jobs may be added to between events.
    """
    with Pool(deadline) as pool:
        yield from pool.run(jobs if isinstance(jobs, deque) else deque(jobs), workers)


def run_jobs(jobs: Iterable[Job], workers: int, deadline: Deadline) -> Events:
    """As ``all_events``, but an error for the user is raised here, as if the job had run in this process."""
    with closing(all_events(jobs, workers, deadline)) as events:
        for event in events:
            if event.kind == REFUSED:
                raise event.value
            yield event


def latest_value(job: Job, deadline: Deadline, default: Any = None) -> Any:
    """The job's result or, if it fails or the time runs out, its last report."""
    for _, kind, value in run_jobs([job], 1, deadline):
        if kind in (PROGRESS, DONE):
            default = value
    return default


def final_value(job: Job, deadline: Deadline) -> Any:
    """The job's result, or None if it fails or the time runs out."""
    results = [value for _, kind, value in run_jobs([job], 1, deadline) if kind == DONE]
    return results[0] if results else None
