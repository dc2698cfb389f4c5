"""The circuit of largest fault distance that one local search has seen, and the faults that defeat it."""

from __future__ import annotations

from dataclasses import dataclass

from diagate.checker.question import Question
from diagate.distances.errors import errors_of
from diagate.distances.fault_bounds import FaultBounds
from diagate.distances.work import Work
from diagate.results.faults import Fault, FaultDistance
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

# Failing sets are counted up to here. Fewer of them means closer to the next fault distance.
MOST_FAILURES = 40
# Setting up the search for one circuit, in the units of a goal's patience: for each gate, and for each count of faults.
GATE_WORK, COUNT_WORK = 4e-5, 4e-3
# One circuit's proof may take this share of the local search's patience, unless its fault distance is asked for.
PROOF_SHARE = 0.5


@dataclass(frozen=True)
class Bounded:
    """``failures`` are sets of as many faults as the lower bound. There are none if the proof ran out of work.

    The ``group`` fixes the circuit's gates.
    """

    candidate: Candidate
    faults: FaultDistance
    failures: list[list[Fault]]
    method: str
    group: Quotient | None

    @property
    def score(self) -> tuple[int, int]:
        """Higher is nearer to the next fault distance."""
        return self.faults.lower, -len(self.failures)


class DistanceRecord:
    """``best`` is what the goal prefers. ``nearest`` is the one to improve on: it fits, and fails in fewest ways."""

    def __init__(self, task: Task, goal: Goal) -> None:
        self._task, self._goal, self._errors = task, goal, errors_of(task.code)
        self.best = goal.start
        self.nearest: Bounded | None = None
        self.spent = 0.0
        self._news: list[Found] = []
        self._seen: dict[Candidate, Bounded] = {}

    @property
    def _question(self) -> Question:
        return self._task.question

    @property
    def distance(self) -> int:
        """The best circuit's, as far as it is proved."""
        return self.best.proved_distance if self.best else 0

    @property
    def most_layers(self) -> int:
        """Of a circuit that could be better than the best."""
        if self._goal.aim is Aim.DEPTH and self.best and self.distance >= self._goal.distance:
            return min(self._question.depth, self.best.candidate.circuit.depth - 1)
        return self._question.depth

    @property
    def is_done(self) -> bool:
        if self.best is None or self.best.candidate.circuit.depth > self._goal.depth:
            return False
        return self.distance >= self._goal.distance

    def bound(self, candidate: Candidate, method: str, group: Quotient | None = None) -> Bounded:
        """The circuit must be logical, with a wanted action. It is kept if it is the best or the nearest so far."""
        if candidate not in self._seen:
            self._seen[candidate] = self._bounded(candidate, method, group)
        bounded = self._seen[candidate]
        found = Found("decoding", method, candidate, faults=bounded.faults)
        if self.best is None or self._goal.rank(found) < self._goal.rank(self.best):
            self.best = found
            self._news.append(found)
        if self.nearest and self.nearest.candidate.circuit.depth > self.most_layers:
            self.nearest = None
        if candidate.circuit.depth <= self.most_layers and (
            self.nearest is None or bounded.score >= self.nearest.score
        ):
            self.nearest = bounded
        return bounded

    def news(self) -> list[Found]:
        """The circuits that have become the best since the last call."""
        news, self._news = self._news, []
        return news

    def _bounded(self, candidate: Candidate, method: str, group: Quotient | None) -> Bounded:
        bounder = FaultBounds(self._errors, candidate.circuit, candidate.cells)
        work = Work() if self._goal.aim is Aim.DEPTH else Work(PROOF_SHARE * self._goal.patience)
        # A circuit with a lower fault distance than the nearest needs only one failure, to show that.
        floor = min(self.nearest.faults.lower if self.nearest else 1, self._goal.distance)
        bounder.count_failures_from(floor, MOST_FAILURES)
        for _ in bounder.narrowing(work, self._goal.distance):
            self.spent += COUNT_WORK
        self.spent += work.seconds + GATE_WORK * len(candidate.circuit.gates)
        return Bounded(candidate, bounder.bounds, bounder.failures, method, group)
