"""The search for the smallest code: three searches take turns, in slices of counted work."""

from __future__ import annotations

import heapq
import random
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from diagate.backends.cluster import dispatch
from diagate.backends.messages import FAILED, PROGRESS, REFUSED, Job
from diagate.backends.pool import Deadline, latest_value
from diagate.codes.code import Code
from diagate.construct import exact, symmetric
from diagate.construct.neighbours import Columns, Walked, can_walk, odd_columns, walk_from
from diagate.construct.specification import CandidateCode, Specification
from diagate.construct.starts import from_given, starting_code
from diagate.options.records import Constructing

FIRST_CONFLICTS = 4000
# What a slice is reckoned to take. No clock is read, so that a run can be repeated.
SLICE_SECONDS = 0.5
# A first code is worth a moment past the time limit.
GRACE_SECONDS = 0.7
# The rest were chosen by trial on the suite constructions. A walk mostly starts where one of the latest ended.
RECENT_ENDS, CONTINUING_SHARE = 6, 0.7
# With no time limit, the search ends after (n + 1)^3 over this many reckoned seconds with no gain, within these bounds.
CUBED_QUBITS_PER_SECOND, LEAST_PATIENCE, MOST_PATIENCE = 2000, 1.5, 120.0
# Codes of no more than 2k qubits and so many more are left to the complete search.
TINY_EXCESS = 8
# The complete search may have this effort, its conflicts times 2^checks: at first, and more for each slice of the
# others.
FIRST_EXACT_EFFORT, EXACT_EFFORT_PER_SLICE, CONFLICTS_GROWTH = 256 * FIRST_CONFLICTS, 6400, 3
# It is reckoned to encode so many columns in a second, and to make so many conflicts.
COLUMNS_PER_SECOND, CONFLICTS_PER_SECOND = 200, 15_000


@dataclass(frozen=True, eq=False, kw_only=True)
class _ExactJob(Job):
    """The complete search among codes with so many X-checks."""

    checks: int
    conflicts: int


@dataclass
class SmallestSearch:
    """``ruled_out`` holds the numbers of X-checks for which no code is smaller than ``best``."""

    spec: Specification
    options: Constructing
    on_better: Callable[[CandidateCode], None]
    best: CandidateCode | None = None
    ruled_out: set[int] = field(default_factory=set)
    failure: str = ""
    _conflicts: dict[int, int] = field(default_factory=dict)
    _busy: set[int] = field(default_factory=set)
    # Numbers of checks with a smaller code that lacks unit powers.
    _undecidable: set[int] = field(default_factory=set)
    _slices: int = 0
    # Where walks may start: the first code and the best, and where the latest walks ended.
    _origins: list[Columns] = field(default_factory=list)
    _ends: deque[Columns] = field(default_factory=lambda: deque(maxlen=RECENT_ENDS))

    def __post_init__(self) -> None:
        self._chance = random.Random(self.options.seed or 0)

    @property
    def bound(self) -> int:
        """The most qubits that an improvement may have. With no bound, all that the complete search can use."""
        return self.best.code.n - 1 if self.best else self.options.max_qubits or self.spec.distance_x << exact.MOST_ROWS

    @property
    def open_counts(self) -> list[int]:
        return [checks for checks in self.spec.check_counts(self.bound) if checks not in self.ruled_out]

    @property
    def complete(self) -> bool:
        """Whether every code within the user's bounds, and smaller than the best, is ruled out."""
        most_checks = self.spec.max_checks
        few_rows = most_checks is not None and most_checks + self.spec.k <= exact.MOST_ROWS and not self.spec.unit
        return not self.open_counts and bool(self.best or self.options.max_qubits or few_rows)

    @property
    def is_small_enough(self) -> bool:
        return self.best is not None and self.best.code.n <= (self.options.stop_at or 0)

    def start(self, given: Code | None, deadline: Deadline) -> None:
        grace = deadline.extended(GRACE_SECONDS)
        if given and (
            walked := latest_value(Job("start", from_given, (self.spec, given, self.options.seed or 0)), grace)
        ):
            if can_walk(self.spec, walked.end):
                self._origins.append(walked.end)
            self._offer(walked.candidate)
        if self.best is None or not self._origins:
            self._offer(latest_value(Job("start", starting_code, (self.spec,)), grace))

    def run(self, workers: int, deadline: Deadline) -> None:
        """Until all is proved or the time is up; with no limit, until a while passes with no progress.

        Results are taken in the order in which their jobs are reckoned to end, whenever they really do.
        """
        queue, due, arrived = deque[Job](), list[tuple[float, int, Job]](), dict[Job, tuple[str, Any]]()
        now = improved = 0.0

        def submit() -> None:
            if planned := self._next_job():
                queue.append(planned[0])
                heapq.heappush(due, (now + 2 * planned[1], self._slices, planned[0]))

        if self.is_small_enough:
            return
        # Twice as many are out as can run, so that one slow job leaves no worker idle.
        for _ in range(2 * workers):
            submit()
        with closing(dispatch(queue, workers, deadline, self.options.scheduler)) as events:
            for job, kind, value in events:
                if kind == REFUSED:
                    raise value
                if kind != PROGRESS:
                    arrived[job] = kind, value
                while due and due[0][2] in arrived:
                    (now, _, job), before = heapq.heappop(due), self.bound
                    self._record(job, *arrived.pop(job))
                    improved = now if self.bound < before else improved
                    is_stale = not deadline.is_set and now > improved + self._patience()
                    if not self.open_counts or self.is_small_enough or is_stale:
                        return
                    submit()
        for _, _, job in sorted(due):
            if job in arrived:
                self._record(job, *arrived[job])

    def _patience(self) -> float:
        return min(MOST_PATIENCE, max(LEAST_PATIENCE, (self.bound + 1) ** 3 / CUBED_QUBITS_PER_SECOND))

    def _next_job(self) -> tuple[Job, float] | None:
        """With the seconds that it is reckoned to take."""
        spec, bound = self.spec, self.bound
        counts = [
            r for r in self.open_counts if r + spec.k <= exact.MOST_ROWS and r not in self._busy | self._undecidable
        ]
        heuristics = self._heuristics()
        if self.failure or not (heuristics or counts):
            return None
        self._slices += 1
        if counts:
            checks = min(counts, key=lambda r: self._conflicts.get(r, FIRST_CONFLICTS) * 2**r)
            conflicts = self._conflicts.get(checks, FIRST_CONFLICTS)
            # An exact search that has shown itself hard waits for the others to have had their share.
            is_due = conflicts * 2**checks <= FIRST_EXACT_EFFORT + EXACT_EFFORT_PER_SLICE * self._slices
            if not heuristics or (is_due and not self._busy):
                self._busy.add(checks)
                arguments = spec, checks, bound, self.options.backend or "cpsat", self.options.seed or 0, conflicts
                job = _ExactJob("exact", exact.exact_search, arguments, checks=checks, conflicts=conflicts)
                return job, 2 ** (spec.k + checks) / COLUMNS_PER_SECOND + conflicts / CONFLICTS_PER_SECOND
        heuristic = heuristics[self._slices % len(heuristics)]
        return heuristic(self._chance.getrandbits(48)), SLICE_SECONDS

    def _heuristics(self) -> list[Callable[[int], Job]]:
        """Those that apply. Each makes a job from a seed."""
        spec, heuristics = self.spec, list[Callable[[int], Job]]()
        if spec.level == spec.target.level and {*symmetric.check_counts(spec, self.bound)} - self.ruled_out:
            heuristics.append(self._symmetric_job)
        if self._origins and (heuristics or self.bound > 2 * spec.k + TINY_EXCESS):
            heuristics.append(self._walking_job)
        return heuristics

    def _symmetric_job(self, seed: int) -> Job:
        return Job("symmetric", symmetric.symmetric_search, (self.spec, self.bound, seed))

    def _walking_job(self, seed: int) -> Job:
        continues = self._ends and self._chance.random() < CONTINUING_SHARE
        start = self._chance.choice(self._ends if continues else self._origins)
        return Job("moves", walk_from, (self.spec, start, self.bound, seed))

    def _record(self, job: Job, kind: str, value: Walked | CandidateCode | bool | str | None) -> None:
        if kind == FAILED:
            self.failure = f"the {job.name} search failed: {value}"
        if isinstance(value, Walked):
            self._ends.append(value.end)
            value = value.candidate
        if isinstance(value, CandidateCode):
            self._offer(value)
        if isinstance(job, _ExactJob):
            checks = job.checks
            self._busy.discard(checks)
            if value is True:
                self.ruled_out.add(checks)
            elif value is False:
                self._conflicts[checks] = CONFLICTS_GROWTH * job.conflicts
            elif value is None:
                self._undecidable.add(checks)

    def _offer(self, candidate: CandidateCode | None) -> None:
        if candidate is None:
            return
        most_checks, columns = self.spec.max_checks, odd_columns(candidate, self.spec.level)
        if can_walk(self.spec, columns) and (candidate.code.n <= self.bound or not self._origins):
            self._origins = [*self._origins[:1], columns]
        if candidate.code.n <= self.bound and (most_checks is None or len(candidate.code.x_checks) <= most_checks):
            self.best = candidate
            self.on_better(candidate)
