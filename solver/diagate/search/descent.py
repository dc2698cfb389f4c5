"""Decoders bring the best circuit down, while on one worker the plan's methods bring the lower bound up."""

from __future__ import annotations

import math
from dataclasses import replace

from diagate.search.bounding import Bounder
from diagate.search.complete.ruling import RuledOut
from diagate.search.decoders import Decoders
from diagate.search.finders.decoding.goal import Aim, Goal
from diagate.search.plan.method import Purpose, Situation
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Outcome, Unknown
from diagate.search.stops import STALL, Cause, Stop

# With no time limit and no complete search left, so many rounds of decoders with no gain end the search. A safe circuit
# takes more luck than a shallow one.
STALE_ROUNDS, STALE_ROUNDS_FOR_SAFETY = 1, 3


class Descent:
    """The ``objective`` is "depth" or "gates". With none, it ends at the first circuit within the task's depth, or when
    there is proved to be none.

    No circuit has less than ``lower`` of the objective. ``best`` may lack the fault distance asked for, and is then
    only the closest.
    """

    def __init__(
        self, task: Task, objective: str | None, scheduler: Scheduler, best: Checked | None = None, lower: int = 0
    ) -> None:
        self._task, self._objective, self._scheduler = task, objective, scheduler
        self.best, self.lower = best, lower if objective else task.question.depth
        self._ruled_out: RuledOut | None = None
        self._decoders = Decoders(scheduler)
        self._bounder: Bounder | None = None

    @property
    def value(self) -> float:
        """The best circuit's depth, or its gates."""
        if self.best is None or self.best.proved_distance < self._task.question.min_fault_distance:
            return math.inf
        if self._objective == "gates":
            return self.best.candidate.multi_qubit_gates
        return self.best.candidate.circuit.depth

    @property
    def _is_settled(self) -> bool:
        is_ruled_out = self._objective != "gates" and self.lower > self._task.question.depth
        return self.value <= self.lower or is_ruled_out

    def settled(self) -> Outcome:
        """For a descent with no objective."""
        stops = self.run()
        if self.best and self.value <= self._task.question.depth:
            return self.best
        if self._ruled_out:
            return self._ruled_out
        if self.best:
            stops.append(Stop(Cause.CLOSEST, self._about_closest(self.best)))
        return Unknown(stops=tuple(stops), closest=self.best)

    def run(self) -> list[Stop]:
        """Returns why it ended, in case that was before the bounds met."""
        try:
            with self._scheduler as scheduler:
                if self._keeps_going():
                    for news in scheduler.news():
                        self._take(news)
                        if not self._keeps_going():
                            break
        except KeyboardInterrupt:
            if self.best is None:
                raise
        return list(self._scheduler.stops)

    def _keeps_going(self) -> bool:
        """If there is any point in that, give the idle workers their jobs."""
        if self._is_settled:
            return False
        bounder, decoders = self._current_bounder(), self._decoders
        if bounder.is_due(decoders):
            bounder.start_next()
        is_steered = self._task.question.min_fault_distance > 1
        has_stalled = decoders.stale_rounds >= (STALE_ROUNDS_FOR_SAFETY if is_steered else STALE_ROUNDS)
        may_get_lucky = self._scheduler.deadline.is_set and not decoders.have_failed
        if bounder.is_spent and has_stalled and not may_get_lucky:
            if not self._scheduler.stopped_by(Cause.TOO_LARGE):
                self._scheduler.stops.append(STALL)
            return False
        decoders.fill(self._task, self._goal())
        return True

    def _current_bounder(self) -> Bounder:
        # Depths are few and each is a larger search, so they are tried from below. Counts of gates are many, and
        # past 0 hard to rule out, so they are tried from above.
        from_above = self._objective == "gates" and self.lower > 0
        bound = int(self.value) - 1 if from_above else self.lower
        if self._bounder and self._bounder.bound == bound:
            return self._bounder
        if self._bounder:
            self._bounder.cancel()
        bounded = replace(self._task, most_gates=bound) if self._objective == "gates" else self._task.at_depth(bound)
        purpose = Purpose.BOUND if self._objective else Purpose.BESIDE_DECODERS
        situation = Situation(bounded, purpose, self._scheduler.workers, decoders_wait=not self._decoders.have_failed)
        self._bounder = Bounder(bound, situation, self._scheduler)
        return self._bounder

    def _goal(self) -> Goal:
        question, patience = self._task.question, self._decoders.patience()
        if self._objective == "gates":
            return Goal(question.depth, Aim.GATES, patience, self.best, question.min_fault_distance)
        return Goal(self.lower, Aim.DEPTH, patience, self.best, question.min_fault_distance)

    def _take(self, news: News) -> None:
        assert self._bounder is not None
        if isinstance(news.value, Checked):
            self._offer(news.value)
        elif isinstance(news.value, RuledOut):
            self._ruled_out, self.lower = news.value, max(self.lower, self._bounder.bound + 1)
        elif isinstance(news.value, Unknown) and news.value.task:
            self._task = replace(self._task, presolve=news.value.task.presolve)
        if news.has_ended and news.job is self._bounder.job:
            self._bounder.note_end(news, self._decoders)
        elif news.has_ended:
            self._decoders.note_end(news)
        if self._objective:
            self._scheduler.progress(f"best {self._objective} so far: {self.value}; at least {self.lower}")
        else:
            self._scheduler.progress(f"best depth so far: {self.value}")

    def _offer(self, found: Checked) -> None:
        goal, before = self._goal(), self.value
        if self.best is None or goal.rank(found) < goal.rank(self.best):
            self.best = found
        if self.value < before:
            self._decoders.note_gain()

    def _about_closest(self, closest: Checked) -> str:
        depth = closest.candidate.circuit.depth
        if self._task.question.min_fault_distance == 1:
            return f"the shallowest circuit found has depth {depth}"
        return f"the closest circuit found has depth {depth} and a proved fault distance of {closest.proved_distance}"
