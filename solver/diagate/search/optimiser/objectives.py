"""The objectives of ``solve``: the fewest layers or gates, the largest fault distance, and the fewest errors."""

from __future__ import annotations

import math
from dataclasses import replace

from diagate.backends.messages import Job
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.optimiser.bounder import Bounder
from diagate.search.optimiser.loop import Objective
from diagate.search.plan.jobs import plan, searching
from diagate.search.plan.method import Purpose, Situation
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task

# With no time limit and no complete search left, so many rounds with no gain end the search for fewer layers or gates.
# A circuit with a fault distance takes more luck than a shallow one.
STALE_ROUNDS, STALE_ROUNDS_WITH_DISTANCE = 1, 3
# With no time limit, so many end the search for a larger fault distance.
STALE_ROUNDS_FOR_DISTANCE = 2
# The search for fewer errors has this patience at first, since one race takes seconds.
PATIENCE_FOR_ERRORS = 10.0
# The first seeds have been used to find the circuit that this search starts from.
FIRST_RUN_FOR_DISTANCE = 100


class Fewest(Objective):
    """The fewest of what is ``counted``, "depth" or "gates". No circuit has fewer than ``lower``.

    With nothing counted, it is over at the first circuit within the task's depth, or once none is proved to exist.
    """

    def __init__(self, task: Task, counted: str | None, workers: int, best: Found | None = None) -> None:
        super().__init__(task, best, round_size=workers)
        self._counted = counted
        self._bounder: Bounder | None = None
        self.ruled_out: RuledOut | None = None
        self.lower = {None: task.question.depth, "depth": int(min(self.value, 1)), "gates": 0}[counted]

    @property
    def value(self) -> float:
        if self.best is None or self.best.proved_distance < self.task.question.min_fault_distance:
            return math.inf
        if self._counted == "gates":
            return self.best.candidate.multi_qubit_gates
        return self.best.candidate.circuit.depth

    @property
    def is_settled(self) -> bool:
        is_ruled_out = self._counted != "gates" and self.lower > self.task.question.depth
        return self.value <= self.lower or is_ruled_out

    @property
    def next_bound(self) -> int:
        """Depths are few and each is a larger search, so they are tried from below. Counts of gates are many, and past
        0 hard to rule out, so they are tried from above."""
        return int(self.value) - 1 if self._counted == "gates" and self.lower > 0 else self.lower

    def bounded_task(self) -> Task:
        """The question whose answer would move a bound."""
        bound = self.next_bound
        return replace(self.task, most_gates=bound) if self._counted == "gates" else self.task.at_depth(bound)

    def goal(self) -> Goal:
        question = self.task.question
        if self._counted == "gates":
            return Goal(question.depth, Aim.GATES, self.patience(), self.best, question.min_fault_distance)
        return Goal(self.lower, Aim.DEPTH, self.patience(), self.best, question.min_fault_distance)

    def is_over(self, scheduler: Scheduler) -> bool:
        if self.is_settled:
            return True
        is_steered = self.task.question.min_fault_distance > 1
        has_stalled = self.stale_rounds >= (STALE_ROUNDS_WITH_DISTANCE if is_steered else STALE_ROUNDS)
        may_get_lucky = scheduler.deadline.is_set and not self.has_failed
        has_no_proof_left = self._current_bounder(scheduler).is_spent and self.complete_job is None
        return has_no_proof_left and has_stalled and not may_get_lucky

    def next_complete_job(self, scheduler: Scheduler) -> Job | None:
        bounder = self._current_bounder(scheduler)
        is_free = self.complete_job is None and scheduler.idle_workers
        return bounder.next_job() if is_free and bounder.is_due(self.ended, self.has_failed) else None

    def take_proof(self, news: News) -> None:
        assert self._bounder is not None
        if isinstance(news.value, RuledOut):
            self.ruled_out, self.lower = news.value, max(self.lower, self._bounder.bound + 1)
        if news.has_ended:
            self._bounder.note_end(news, self.ended)

    def progress(self) -> str:
        if math.isinf(self.value):
            return ""
        if self._counted is None:
            return f"best depth so far: {self.value}"
        return f"best {self._counted} so far: {self.value}; at least {self.lower}"

    def _current_bounder(self, scheduler: Scheduler) -> Bounder:
        if self._bounder is None or self._bounder.bound != self.next_bound:
            if self.complete_job:
                scheduler.cancel(self.complete_job)
                self.complete_job = None
            purpose = Purpose.BOUND if self._counted else Purpose.BESIDE_LOCAL_SEARCH
            situation = Situation(
                self.bounded_task(), purpose, scheduler.workers, local_search_waits=not self.has_failed
            )
            self._bounder = Bounder(self.next_bound, situation)
        return self._bounder


class FewestErrors(Objective):
    """The lowest estimated error rate at this ``p``, within the task's depth. Nothing about it is proved."""

    def __init__(self, task: Task, workers: int, best: Found, p: float) -> None:
        super().__init__(task, best, round_size=workers, first_run=FIRST_RUN_FOR_DISTANCE)
        self._p = p

    @property
    def value(self) -> float:
        return math.inf if self.best is None or self.best.errors is None else self.best.errors

    def goal(self) -> Goal:
        return Goal(self.task.question.depth, Aim.ERRORS, PATIENCE_FOR_ERRORS, self.best, p=self._p)

    def is_over(self, scheduler: Scheduler) -> bool:
        return self.started == self.ended and not self.wants_run(scheduler)

    def wants_run(self, scheduler: Scheduler) -> bool:
        """With no time limit there is one round, in which each run goes on for as long as it gains."""
        return not self.has_failed and (scheduler.deadline.is_set or self.started < self._round_size)

    def progress(self) -> str:
        return f"estimated error rate so far: {self.value:.1e}" if math.isfinite(self.value) else ""


class LargestDistance(Objective):
    """Past depth one, within the task's depth. No circuit has a fault distance above the ``ceiling``.

    With finite ``most_work``, it is over with its first run, which does that much work at most.
    """

    def __init__(
        self, task: Task, workers: int, best: Found, ceiling: int, patience: float, most_work: float = math.inf
    ) -> None:
        super().__init__(task, best, round_size=workers, first_run=FIRST_RUN_FOR_DISTANCE)
        self._ceiling, self._patience, self._most_work = ceiling, patience, most_work
        self._may_be_one_layer = True

    @property
    def value(self) -> float:
        return -self._distance

    @property
    def _distance(self) -> int:
        return self.best.proved_distance if self.best else 0

    def goal(self) -> Goal:
        patience = self.patience(self._patience)
        return Goal(self.task.question.depth, Aim.FAULT_DISTANCE, patience, self.best, self._ceiling, self._most_work)

    def is_over(self, scheduler: Scheduler) -> bool:
        if self._distance >= self._ceiling or (self.ended and math.isfinite(self._most_work)):
            return True
        # The search of one layer may never end, so it does not go on alone.
        return self.started == self.ended and not self.wants_run(scheduler)

    def wants_run(self, scheduler: Scheduler) -> bool:
        return not self.has_failed and (scheduler.deadline.is_set or self.stale_rounds < STALE_ROUNDS_FOR_DISTANCE)

    def next_complete_job(self, scheduler: Scheduler) -> Job | None:
        """For a circuit of depth one, which local search seldom reaches. It takes a second worker."""
        if self.complete_job or not self._may_be_one_layer or scheduler.workers == 1 or not scheduler.idle_workers:
            return None
        better = self.task.at_depth(1).with_distance(self._distance + 1)
        # Only a matching is settled soon enough to be worth a run's place.
        if not better.is_matching:
            return None
        likeliest, *_ = plan(Situation(better, Purpose.BESIDE_LOCAL_SEARCH, scheduler.workers))
        return searching(likeliest)

    def take_proof(self, news: News) -> None:
        if news.has_ended:
            self._may_be_one_layer = isinstance(news.value, Found)

    def progress(self) -> str:
        return f"fault distance so far: {self._distance}; at most {self._ceiling}"
