"""The search for the smallest code: start from a construction, then share the workers between two searches."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from itertools import count

from diagate.backends.messages import FAILED, PROGRESS, REFUSED, Job, report
from diagate.backends.running import Deadline, latest_value, run_jobs
from diagate.construct import exact, symmetric
from diagate.construct.blueprint import Built, Wish, has_distances, with_circuit
from diagate.construct.doubling import doubled_columns, doubled_size
from diagate.construct.toric import padded_columns, toric_construction
from diagate.limits import MAX_CONSTRUCTED_QUBITS

FIRST_CONFLICTS = 4000
SLICE_SECONDS = 0.5
# A first code is worth a moment past the time limit.
GRACE_SECONDS = 0.7


def starting_code(wish: Wish) -> Built:
    """The first Algorithm 8 code that has the distances or, for one phase gate, a doubled code."""
    distance, level = max(wish.distance_x, wish.distance_z), wish.target.level
    doubled = None
    if wish.k == 1 and doubled_size(level, distance | 1) <= MAX_CONSTRUCTED_QUBITS // 10:
        doubled = with_circuit(wish, doubled_columns(level, distance | 1), "doubling")
        doubled = doubled if doubled and has_distances(wish, doubled.code) else None
        report(doubled)
    for side in range(wish.distance_z, level * distance + 2):
        built = toric_construction(wish, side)
        if doubled and doubled.code.n <= built.code.n:
            return doubled
        if has_distances(wish, built.code):
            return built
    padded = (with_circuit(wish, padded_columns(wish, d), "Algorithm 8, padded") for d in count(distance))
    return doubled or next(built for built in padded if built and has_distances(wish, built.code))


@dataclass
class SmallestSearch:
    """``ruled_out`` holds the numbers of X-checks for which no code is smaller than ``best``."""

    wish: Wish
    max_qubits: int | None
    backend: str
    seed: int
    progress: Callable[[str], None]
    best: Built | None = None
    ruled_out: set[int] = field(default_factory=set)
    failure: str = ""
    _conflicts: dict[int, int] = field(default_factory=dict)
    _busy: set[int] = field(default_factory=set)
    _slices: int = 0

    @property
    def bound(self) -> int:
        """The most qubits that an improvement may have. With no bound, all that the complete search can use."""
        return self.best.code.n - 1 if self.best else self.max_qubits or self.wish.distance_x << exact.MOST_ROWS

    @property
    def open_counts(self) -> list[int]:
        return [checks for checks in self.wish.check_counts(self.bound) if checks not in self.ruled_out]

    @property
    def complete(self) -> bool:
        """Whether every code within the user's bounds, and smaller than the best, is ruled out."""
        most_checks = self.wish.max_checks
        few_rows = most_checks is not None and most_checks + self.wish.k <= exact.MOST_ROWS
        return not self.open_counts and bool(self.best or self.max_qubits or few_rows)

    def run(self, workers: int, deadline: Deadline) -> None:
        """Until all is proved or the time is up; with no limit, until a while passes with no progress."""
        self._offer(latest_value(Job("start", starting_code, (self.wish,)), deadline.extended(GRACE_SECONDS)))
        queue = deque(filter(None, (self._next_job(exact_first=index % 2 == 0) for index in range(workers))))
        clock = deadline.extended(0)
        patient_since = math.inf
        with closing(run_jobs(queue, workers, clock)) as events:
            for job, kind, value in events:
                if kind == REFUSED:
                    raise value
                if kind == PROGRESS:
                    continue
                before = self.bound
                self._record(job, kind, value)
                if not self.open_counts:
                    return
                if following := self._next_job(exact_first=not self._busy and (workers > 1 or job.name != "exact")):
                    queue.append(following)
                # Patience starts only once the symmetric search has had its kernel compiled.
                compiled = job.name != "exact" or not self._decodable()
                if self.bound < before or (compiled and math.isinf(patient_since)):
                    patient_since = deadline.elapsed
                if math.isinf(deadline.limit):
                    clock.limit = patient_since + self._patience()

    def _decodable(self) -> bool:
        counts = set(symmetric.check_counts(self.wish, self.bound)) - self.ruled_out
        return self.wish.level == self.wish.target.level and bool(counts)

    def _patience(self) -> float:
        return min(120.0, max(1.5, (self.bound + 1) ** 3 / 2000))

    def _next_job(self, *, exact_first: bool) -> Job | None:
        wish, bound = self.wish, self.bound
        counts = [r for r in self.open_counts if r + wish.k <= exact.MOST_ROWS and r not in self._busy]
        decodable = self._decodable()
        easiest = min(counts, key=lambda r: self._conflicts.get(r, FIRST_CONFLICTS) * 2**r, default=None)
        if self.failure or not (decodable or counts):
            return None
        self._slices += 1
        effort = self._conflicts.get(easiest or 0, FIRST_CONFLICTS)
        # An exact search that has shown itself hard waits for the other to have had its share.
        affordable = effort <= 16 * FIRST_CONFLICTS + 400 * self._slices
        if easiest is not None and (not decodable or (exact_first and affordable)):
            self._busy.add(easiest)
            return Job("exact", exact.exact_search, (wish, easiest, bound, self.backend, self.seed, effort))
        return Job(
            "symmetric", symmetric.symmetric_search, (wish, bound, self.seed << 32 | self._slices, SLICE_SECONDS)
        )

    def _record(self, job: Job, kind: str, value: Built | bool | str | None) -> None:
        if kind == FAILED:
            self.failure = f"the {job.name} search failed: {value}"
        elif isinstance(value, Built):
            self._offer(value)
        if job.name == "exact":
            checks = job.arguments[1]
            self._busy.discard(checks)
            if value is True:
                self.ruled_out.add(checks)
            elif value is False:
                self._conflicts[checks] = 3 * job.arguments[-1]

    def _offer(self, built: Built | None) -> None:
        most_checks = self.wish.max_checks
        if built and built.code.n <= self.bound and (most_checks is None or len(built.code.x_checks) <= most_checks):
            self.best = built
            self.progress(f"best so far: {built.code.n} qubits, by {built.method}")
