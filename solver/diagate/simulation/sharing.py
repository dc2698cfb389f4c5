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
from diagate.backends.running import Deadline, run_jobs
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
class Tally:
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
    tallies: list[Tally], quota: Quota, workers: int, deadline: Deadline, record: Callable[[Tally, Counts], None]
) -> None:
    """Until each has its quota, or the deadline. ``record`` gets each batch. Raises Undecided if a worker fails."""
    waiting: deque[Job] = deque()
    _hand_out(tallies, quota, workers, deadline, waiting)
    with closing(run_jobs(waiting, workers, deadline)) as events:
        for job, kind, value in events:
            (tally,) = (tally for tally in tallies if job in tally.promised)
            if kind == FAILED:
                raise Undecided(f"{tally.name}: {value}")
            if kind == PROGRESS:
                tally.counts += value
                tally.busy_seconds += value.seconds
                if value.shots:
                    tally.sampling_seconds += value.seconds
                tally.promised[job] -= value.shots
                record(tally, value)
            else:
                del tally.promised[job]
            if all(tally.is_finished(quota) for tally in tallies):
                return
            _hand_out(tallies, quota, workers, deadline, waiting)


def _hand_out(tallies: list[Tally], quota: Quota, workers: int, deadline: Deadline, waiting: deque[Job]) -> None:
    """Give each free worker a turn at the point that has had the least."""
    unfinished = [tally for tally in tallies if not tally.is_finished(quota)]
    for _ in range(workers - sum(len(tally.promised) for tally in tallies)):
        wanting = [tally for tally in unfinished if tally.unpromised_shots(quota) > 0]
        if not wanting:
            return
        tally = min(wanting, key=lambda tally: (len(tally.promised), tally.busy_seconds))
        sharers, left = math.ceil(workers / len(unfinished)), tally.left(quota)
        own = Quota(min(tally.unpromised_shots(quota), _share(left.shots, sharers)), _share(left.errors, sharers))
        # If the time were shared out now, this is what the point would have in all, less what it has had.
        in_all = deadline.left * workers + sum(other.busy_seconds for other in unfinished)
        fair_seconds = in_all / len(unfinished) - tally.busy_seconds
        seconds = max(min(fair_seconds, 2 * tally.sampling_seconds), BATCH_SECONDS)
        job = Job(tally.name, _take_turn, (tally.token, tally.make, tally.arguments, own, seconds))
        tally.promised[job] = own.shots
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
