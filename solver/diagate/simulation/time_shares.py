"""Sharing the workers and the time among the points, so that a run that is cut short has shots at each."""

from __future__ import annotations

import math
import random
import secrets
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from diagate.backends.cluster import dispatch
from diagate.backends.messages import DONE, FAILED, REFUSED, Job, report
from diagate.backends.pool import Deadline
from diagate.errors import Undecided
from diagate.limits import MAX_SHOTS
from diagate.simulation.counts import Counts
from diagate.simulation.samplers import Sampler

# A worker reports after about so long, which is what Ctrl-C can lose.
BATCH_SECONDS = 0.25
# A worker stays with one point for so long, or for so many times as long as it took to get ready for it. But a turn is
# never much longer than all the point's turns before it, so that every point soon has shots.
TURN_SECONDS, TURN_TO_SETUP = 1.0, 30
# A worker keeps so many samplers, since making one can take seconds.
MOST_KEPT_SAMPLERS = 8


class Quota(NamedTuple):
    """Sampling stops at whichever comes first."""

    shots: float = math.inf
    errors: float = math.inf


class Seeds(NamedTuple):
    """A point's shots are numbered, and each ``block`` of so many has its own seed. So the counts do not depend on
    which worker takes which."""

    source: str
    block: int

    def of_shot(self, number: int) -> int:
        return random.Random(f"{self.source} {number // self.block}").getrandbits(63)


class Turn(NamedTuple):
    """A worker's task: the shots with these ``numbers``, until so many ``errors`` or ``seconds``.

    Its Sampler comes from calling ``make`` with the ``arguments``. By the ``token`` it knows one that it has made.
    """

    token: str
    make: Callable[..., Sampler]
    arguments: tuple[Any, ...]
    seeds: Seeds | None
    numbers: range
    errors: float
    seconds: float
    reports_progress: bool


@dataclass(eq=False)
class PointCounts:
    """One point. ``counts`` includes earlier runs'. ``busy_seconds`` is this run's alone, and includes making samplers,
    which ``sampling_seconds`` does not."""

    name: str
    make: Callable[..., Sampler]
    arguments: tuple[Any, ...]
    counts: Counts = field(default_factory=Counts)
    seeds: Seeds | None = None
    busy_seconds: float = 0.0
    sampling_seconds: float = 0.0
    # The numbers of the shots that no job has, and of those that each job has yet to take.
    free: list[range] = field(default_factory=list)
    promised: dict[Job, range] = field(default_factory=dict)
    token: str = field(default_factory=secrets.token_hex)

    def left(self, quota: Quota) -> Quota:
        return Quota(quota.shots - self.counts.shots, quota.errors - self.counts.errors)

    def is_finished(self, quota: Quota) -> bool:
        return min(self.left(quota)) <= 0


class Workers(NamedTuple):
    """So many, here or on the Dask cluster of a ``scheduler``."""

    number: int
    scheduler: str | None = None


def sample_all(
    points: list[PointCounts],
    quota: Quota,
    workers: Workers,
    deadline: Deadline,
    record: Callable[[PointCounts, Counts], None],
) -> None:
    """Until each has its quota, or the deadline. ``record`` gets each batch. Raises Undecided if a worker fails."""
    waiting: deque[Job] = deque()
    for point in points:
        point.free = [range(int(min(point.left(quota).shots, MAX_SHOTS)))]
    _hand_out(points, quota, workers, deadline, waiting)
    with closing(dispatch(waiting, workers.number, deadline, workers.scheduler)) as events:
        for job, kind, value in events:
            (point,) = (point for point in points if job in point.promised)
            if kind == REFUSED:
                raise value
            if kind == FAILED:
                raise Undecided(f"{point.name}: {value}")
            point.counts += value
            point.busy_seconds += value.seconds
            if value.shots:
                point.sampling_seconds += value.seconds
            point.promised[job] = point.promised[job][value.shots :]
            record(point, value)
            if kind == DONE and (untaken := point.promised.pop(job)):
                point.free.append(untaken)
            if all(point.is_finished(quota) for point in points):
                return
            _hand_out(points, quota, workers, deadline, waiting)


def _hand_out(
    points: list[PointCounts], quota: Quota, workers: Workers, deadline: Deadline, waiting: deque[Job]
) -> None:
    """Give each free worker a turn at the point that has had the least."""
    unfinished = [point for point in points if not point.is_finished(quota)]
    for _ in range(workers.number - sum(len(point.promised) for point in points)):
        wanting = [point for point in unfinished if point.free]
        if not wanting:
            return
        point = min(wanting, key=lambda point: (len(point.promised), point.busy_seconds))
        sharers, left = math.ceil(workers.number / len(unfinished)), point.left(quota)
        block = point.seeds.block if point.seeds else 1
        free, count = point.free.pop(), block * math.ceil(min(left.shots, MAX_SHOTS) / sharers / block)
        if free[count:]:
            point.free.append(free[count:])
        # If the time were shared out now, this is what the point would have in all, less what it has had.
        in_all = deadline.left * workers.number + sum(other.busy_seconds for other in unfinished)
        fair_seconds = min(in_all / len(unfinished) - point.busy_seconds, deadline.left / 2)
        turn = Turn(
            *(point.token, point.make, point.arguments, point.seeds),
            numbers=free[:count],
            errors=left.errors if math.isinf(left.errors) else math.ceil(left.errors / sharers),
            seconds=max(min(fair_seconds, 2 * point.sampling_seconds), BATCH_SECONDS),
            reports_progress=workers.scheduler is None,
        )
        waiting.append(job := Job(point.name, _take_turn, (turn,)))
        point.promised[job] = turn.numbers


_kept_samplers: dict[str, Sampler] = {}


def _take_turn(turn: Turn) -> Counts:
    """Returns the counts that it has not reported."""
    started = time.monotonic()
    if turn.token not in _kept_samplers:
        if len(_kept_samplers) == MOST_KEPT_SAMPLERS:
            del _kept_samplers[next(iter(_kept_samplers))]
        _kept_samplers[turn.token] = turn.make(*turn.arguments)
    sample, latest = _kept_samplers[turn.token], time.monotonic()
    unreported = Counts(seconds=latest - started)
    if turn.reports_progress:
        report(unreported)
        unreported = Counts()
    end = latest + min(turn.seconds, max(TURN_SECONDS, TURN_TO_SETUP * (latest - started)))
    taken, batch = Counts(), 1.0
    while taken.shots < len(turn.numbers) and taken.errors < turn.errors and (latest < end or not taken.shots):
        left = turn.numbers[taken.shots :]
        if turn.seeds:
            counts = sample(min(turn.seeds.block, len(left)), turn.seeds.of_shot(left[0]))
        else:
            counts = sample(int(min(batch, len(left))), None)
        seconds = time.monotonic() - latest
        latest += seconds
        counts += Counts(seconds=seconds)
        taken, unreported = taken + counts, unreported + counts
        is_first = taken.shots == counts.shots
        if turn.reports_progress and (is_first or unreported.seconds > BATCH_SECONDS / 2):
            report(unreported)
            unreported = Counts()
        # A batch grows slowly, since a few shots say little about how long the next will take.
        batch = max(1, min(2 * batch, BATCH_SECONDS * taken.shots / max(taken.seconds, 1e-9)))
        if taken.errors:
            batch = max(1, math.ceil(min(batch, (turn.errors - taken.errors) * taken.shots / taken.errors)))
    return unreported
