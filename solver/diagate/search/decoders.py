"""Keeping a scheduler's idle workers decoding, with more patience as gains get rarer."""

from __future__ import annotations

from diagate.search.finders.decoding.goal import USUAL_PATIENCE, Goal
from diagate.search.plan.planning import decoding
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.task import Task

# Each round of decoders that gains nothing doubles the patience, so many times at most.
MOST_DOUBLINGS = 8


class Decoders:
    """A *round* is one decoder for each worker. ``first_number`` chooses their seeds."""

    def __init__(self, scheduler: Scheduler, first_number: int = 0) -> None:
        self._scheduler, self._next_number = scheduler, first_number
        self.ended = 0
        # One could not finish, so no other would.
        self.have_failed = False
        self._ended_since_gain = 0

    @property
    def stale_rounds(self) -> int:
        return self._ended_since_gain // self._scheduler.workers

    def patience(self, first: float = USUAL_PATIENCE) -> float:
        return first * 2 ** min(self.stale_rounds, MOST_DOUBLINGS)

    def fill(self, task: Task, goal: Goal) -> None:
        while self._scheduler.idle_workers and not self.have_failed:
            self._scheduler.add([decoding(task, goal, self._next_number)])
            self._next_number += 1

    def note_gain(self) -> None:
        self._ended_since_gain = 0

    def note_end(self, news: News) -> None:
        self.ended += 1
        self._ended_since_gain += 1
        if news.stop:
            self.have_failed = True
