"""Raising the fault distance of a circuit past depth one, within the depth that is allowed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from diagate.backends.messages import DONE, FAILED, PROGRESS, REFUSED, Event, Job
from diagate.backends.running import Deadline, Pool
from diagate.errors import TooLargeError
from diagate.search.complete.solver import probe_then_solve
from diagate.search.finders.decoding.goal import Aim, Goal
from diagate.search.problem.task import Task
from diagate.search.steps import INTERRUPTED, Checked, Unknown, deciding, run_decoder

# Each round of decoders that gains nothing doubles the patience, so many times at most. A proof gets a share of it.
MOST_DOUBLINGS = 8
# With no time limit, so many such rounds end the search.
STALE_ROUNDS = 2


@dataclass
class Ascent:
    """No circuit has a fault distance above the ``ceiling``. With finite ``most_work``, the search ends with its first
    decoder, which does that much work at most."""

    task: Task
    workers: int
    deadline: Deadline
    progress: Callable[[str], None]
    best: Checked
    ceiling: int
    patience: float
    most_work: float = math.inf
    interrupted: bool = False
    reasons: list[str] = field(default_factory=list)
    # The search for a safer circuit of depth one, which decoding seldom reaches, and whether it may still find one.
    _one_layer: Job | None = None
    _may_be_one_layer: bool = True
    # Counts of decoders: those started, and those that have ended since the last gain.
    _started: int = 0
    _stale: int = 0
    _has_decoded: bool = False
    _can_decode: bool = True

    def run(self) -> None:
        try:
            with Pool(self.deadline) as pool:
                while self.deadline.left and self.best.proved_distance < self.ceiling and self._fill(pool):
                    for event in pool.events():
                        self._take(event)
        except KeyboardInterrupt:
            self.interrupted = True
        if self.interrupted:
            self.reasons.insert(0, INTERRUPTED)
        elif self.best.proved_distance < self.ceiling:
            self.reasons.insert(0, "the search stopped improving" if self.deadline.left else self.deadline.reason)

    def _goal(self) -> Goal:
        patience = self.patience * 2 ** min(self._stale // self.workers, MOST_DOUBLINGS)
        return Goal(self.task.question.depth, Aim.SAFETY, patience, self.best, self.ceiling, self.most_work)

    def _wants_decoder(self) -> bool:
        if not self._can_decode:
            return False
        return math.isfinite(self.deadline.limit) or self._stale < STALE_ROUNDS * self.workers

    def _fill(self, pool: Pool) -> bool:
        """Start jobs on the idle workers. Says whether a decoder is running, since probing alone may never end."""
        if self._has_decoded and math.isfinite(self.most_work):
            return False
        safer = self.task.at_depth(1).with_distance(self.best.proved_distance + 1)
        # One worker decodes, so only a second can probe.
        if self._may_be_one_layer and not self._one_layer and safer.is_matching and len(pool.jobs) < self.workers > 1:
            self._one_layer = deciding("probing", probe_then_solve, safer)
            pool.start([self._one_layer])
        while len(pool.jobs) < self.workers and self._wants_decoder():
            self._started += 1
            seeded = replace(self.task, seed=self.task.seed + 1000 * self._started + 1)
            pool.start([Job("decoding", run_decoder, (seeded, self._goal(), False))])
        return any(job is not self._one_layer for job in pool.jobs)

    def _take(self, event: Event) -> None:
        job, kind, value = event
        if kind == REFUSED and not isinstance(value, TooLargeError):
            raise value
        if isinstance(value, Checked) and self._goal().rank(value) < self._goal().rank(self.best):
            if value.proved_distance > self.best.proved_distance:
                self._stale = 0
            self.best = value
            self.progress(f"fault distance so far: {value.proved_distance}; at most {self.ceiling}")
        if kind == PROGRESS:
            return
        if job is self._one_layer:
            self._one_layer, self._may_be_one_layer = None, isinstance(value, Checked)
            return
        self._stale, self._has_decoded = self._stale + 1, True
        self._can_decode = self._can_decode and kind == DONE
        if kind == FAILED:
            self.reasons.append(f"{job.name}: {value}")
        if isinstance(value, Unknown) and value.task:
            self.task = replace(self.task, presolve=value.task.presolve)
