"""Sharing the workers and the time among the points, so that a run that is cut short has shots at each."""

from __future__ import annotations

import math
import secrets
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from diagate.backends.messages import FAILED, PROGRESS, Job, report
from diagate.backends.pool import Deadline, run_jobs
from diagate.errors import Undecided
from diagate.simulation.counts import Counts
from diagate.simulation.samplers import Sampler

# A worker reports after about so long, which is what Ctrl-C can lose.
BATCH_SECONDS = 0.25
# Larger batches are no quicker, and take more memory.
MOST_BATCH_SHOTS = 2**16
# A worker stays with one point for so long, or for so many times as long as it took to get ready for it. But a turn is
# never much longer than all the point's turns before it, so that every point soon has shots.
TURN_SECONDS, TURN_TO_SETUP = 1.0, 30
# A worker keeps so many samplers, since making one can take seconds.
MOST_KEPT_SAMPLERS = 8


class Quota(NamedTuple):
    """Sampling stops at whichever comes first."""

    shots: float = math.inf
    errors: float = math.inf


@dataclass(eq=False)
class PointCounts:
    """One point. A worker gets its Sampler by calling ``make`` with the ``arguments``.

    ``counts`` includes earlier runs'. ``busy_seconds`` is this run's alone, and includes making samplers,
    which ``sampling_seconds`` does not.
    """

    name: str
    make: Callable[..., Sampler]
    arguments: tuple[Any, ...]
    counts: Counts = field(default_factory=Counts)
    busy_seconds: float = 0.0
    # For each job that is at work on it, the shots that it may still take.
    promised: dict[Job, float] = field(default_factory=dict)
    sampling_seconds: float = 0.0
    # By this a worker knows that it has made the sampler before.
    token: str = field(default_factory=secrets.token_hex)

    def left(self, quota: Quota) -> Quota:
        return Quota(quota.shots - self.counts.shots, quota.errors - self.counts.errors)

    def is_finished(self, quota: Quota) -> bool:
        return min(self.left(quota)) <= 0

    def unpromised_shots(self, quota: Quota) -> float:
        return math.inf if math.isinf(quota.shots) else self.left(quota).shots - sum(self.promised.values())


def sample_all(
    points: list[PointCounts],
    quota: Quota,
    workers: int,
    deadline: Deadline,
    record: Callable[[PointCounts, Counts], None],
) -> None:
    """Until each has its quota, or the deadline. ``record`` gets each batch. Raises Undecided if a worker fails."""
    waiting: deque[Job] = deque()
    _hand_out(points, quota, workers, deadline, waiting)
    with closing(run_jobs(waiting, workers, deadline)) as events:
        for job, kind, value in events:
            (point,) = (point for point in points if job in point.promised)
            if kind == FAILED:
                raise Undecided(f"{point.name}: {value}")
            if kind == PROGRESS:
                point.counts += value
                point.busy_seconds += value.seconds
                if value.shots:
                    point.sampling_seconds += value.seconds
                point.promised[job] -= value.shots
                record(point, value)
            else:
                del point.promised[job]
            if all(point.is_finished(quota) for point in points):
                return
            _hand_out(points, quota, workers, deadline, waiting)


def _hand_out(points: list[PointCounts], quota: Quota, workers: int, deadline: Deadline, waiting: deque[Job]) -> None:
    """Give each free worker a turn at the point that has had the least."""
    unfinished = [point for point in points if not point.is_finished(quota)]
    for _ in range(workers - sum(len(point.promised) for point in points)):
        wanting = [point for point in unfinished if point.unpromised_shots(quota) > 0]
        if not wanting:
            return
        point = min(wanting, key=lambda point: (len(point.promised), point.busy_seconds))
        sharers, left = math.ceil(workers / len(unfinished)), point.left(quota)
        own = Quota(min(point.unpromised_shots(quota), _share(left.shots, sharers)), _share(left.errors, sharers))
        # If the time were shared out now, this is what the point would have in all, less what it has had.
        in_all = deadline.left * workers + sum(other.busy_seconds for other in unfinished)
        fair_seconds = in_all / len(unfinished) - point.busy_seconds
        seconds = max(min(fair_seconds, 2 * point.sampling_seconds), BATCH_SECONDS)
        job = Job(point.name, _take_turn, (point.token, point.make, point.arguments, own, seconds))
        point.promised[job] = own.shots
        waiting.append(job)


def _share(amount: float, sharers: int) -> float:
    return amount if math.isinf(amount) else math.ceil(amount / sharers)


_kept_samplers: dict[str, Sampler] = {}


def _take_turn(
    token: str, make: Callable[..., Sampler], arguments: tuple[Any, ...], quota: Quota, most_seconds: float
) -> None:
    started = time.monotonic()
    if token not in _kept_samplers:
        if len(_kept_samplers) == MOST_KEPT_SAMPLERS:
            del _kept_samplers[next(iter(_kept_samplers))]
        _kept_samplers[token] = make(*arguments)
    sample = _kept_samplers[token]
    latest = time.monotonic()
    report(Counts(seconds=latest - started))
    end = latest + min(most_seconds, max(TURN_SECONDS, TURN_TO_SETUP * (latest - started)))
    taken, batch = Counts(), 1.0
    while True:
        counts = sample(int(min(batch, quota.shots - taken.shots)))
        seconds = time.monotonic() - latest
        latest += seconds
        counts += Counts(seconds=seconds)
        report(counts)
        taken += counts
        if taken.shots >= quota.shots or taken.errors >= quota.errors or latest >= end:
            return
        # A batch grows slowly, since a few shots say little about how long the next will take.
        batch = max(1, min(2 * batch, MOST_BATCH_SHOTS, BATCH_SECONDS * taken.shots / taken.seconds))
        if taken.errors:
            batch = min(batch, math.ceil(min(batch, (quota.errors - taken.errors) * taken.shots / taken.errors)))
