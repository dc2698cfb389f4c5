"""The one loop that runs a search's jobs: for solve, its objectives, groups and certificates alike."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from diagate.backends.cluster import dispatch
from diagate.backends.messages import DONE, FAILED, PROGRESS, Event, Job
from diagate.backends.pool import Deadline, Pool
from diagate.errors import TooLargeError
from diagate.search.steps import Unknown
from diagate.search.stops import INTERRUPTION, Cause, Stop, first_of


@dataclass(frozen=True)
class News:
    """What a job has reported or, if it ``has_ended``, returned. One that could not finish has a ``stop`` instead."""

    job: Job
    value: Any
    has_ended: bool
    stop: Stop | None = None


class Scheduler:
    """Jobs start in the order in which they are added, as workers come free. With an ``address``, on that cluster.

    Leaving the ``with`` block ends what still runs. ``stops`` then has every reason why the question may be open.
    """

    def __init__(
        self, workers: int, deadline: Deadline, progress: Callable[[str], None], address: str | None = None
    ) -> None:
        self.workers, self.deadline, self.progress = workers, deadline, progress
        self.stops: list[Stop] = []
        # The sizes and times that the latest job has given.
        self.statistics: dict[str, float] = {}
        self._address, self._waiting = address, deque[Job]()
        self._pool, self._cleanup = Pool(deadline), ExitStack()

    def __enter__(self) -> Scheduler:
        self._cleanup.enter_context(self._pool)
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: Any) -> None:
        self._cleanup.__exit__(kind, *details)
        self._waiting.clear()
        if kind is KeyboardInterrupt:
            self.stops.append(INTERRUPTION)
        if not self.deadline.left:
            self.stops.append(Stop(Cause.TIME_LIMIT, self.deadline.reason))

    @property
    def jobs(self) -> list[Job]:
        """Those that are running or waiting."""
        return [*self._pool.jobs, *self._waiting]

    @property
    def idle_workers(self) -> int:
        return max(0, self.workers - len(self.jobs))

    def stopped_by(self, cause: Cause) -> Stop | None:
        return first_of(cause, self.stops)

    def add(self, jobs: Iterable[Job]) -> None:
        self._waiting.extend(jobs)

    def cancel(self, job: Job) -> None:
        if job in self._waiting:
            self._waiting.remove(job)
        self._pool.cancel(job)

    def news(self) -> Iterator[News]:
        """As it comes, until no job is left or the time is up. Jobs may be added and cancelled meanwhile."""
        if self._address is None:
            events = self._pool.run(self._waiting, self.workers)
        else:
            events = dispatch(self._waiting, self.workers, self.deadline, self._address)
        for event in self._cleanup.enter_context(closing(events)):
            if news := self._news_of(event):
                yield news

    def _news_of(self, event: Event) -> News | None:
        job, kind, value = event
        if kind == PROGRESS:
            return self._progress_of(job, value)
        if kind == DONE:
            self.statistics = getattr(value, "statistics", self.statistics)
            if isinstance(value, Unknown):
                self.stops += [stop for stop in value.stops if stop.cause is not Cause.OUT_OF_EFFORT]
            return News(job, value, has_ended=True)
        if kind == FAILED:
            stop = Stop(Cause.FAILED, f"{job.name}: {value}")
        elif isinstance(value, TooLargeError):
            # The first refusal says what would fit, and the others would only repeat it.
            stop = self.stopped_by(Cause.TOO_LARGE) or Stop(Cause.TOO_LARGE, str(value))
        else:
            raise value
        self.stops.append(stop)
        return News(job, None, has_ended=True, stop=stop)

    def _progress_of(self, job: Job, value: Any) -> News | None:
        """Words and sizes go to the user. Anything else is a result so far."""
        if isinstance(value, dict):
            self.statistics = value
            self.progress(f"{job.name}: searching {value['variables']:,} variables")
        elif isinstance(value, str):
            self.progress(f"{job.name}: {value}")
        else:
            return News(job, value, has_ended=False)
        return None
