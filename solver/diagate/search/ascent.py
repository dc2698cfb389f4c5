"""Raising the fault distance of a circuit past depth one, within the depth that is allowed."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from diagate.backends.messages import Job
from diagate.search.decoders import Decoders
from diagate.search.finders.decoding.goal import Aim, Goal
from diagate.search.plan.method import Purpose, Situation
from diagate.search.plan.planning import plan, searching
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Unknown
from diagate.search.stops import STALL, Stop

# With no time limit, so many rounds of decoders with no gain end the search.
STALE_ROUNDS = 2
# The descent has used the first seeds to find the circuit that this starts from.
FIRST_DECODER = 100


class Ascent:
    """No circuit has a fault distance above the ``ceiling``. With finite ``most_work``, the search ends with its first
    decoder, which does that much work at most."""

    def __init__(
        self,
        task: Task,
        scheduler: Scheduler,
        best: Checked,
        ceiling: int,
        patience: float,
        most_work: float = math.inf,
    ) -> None:
        self._task, self._scheduler, self.best, self._ceiling = task, scheduler, best, ceiling
        self._patience, self._most_work = patience, most_work
        self._decoders = Decoders(scheduler, FIRST_DECODER)
        # The search for a safer circuit of depth one, which decoding seldom reaches, and whether it may still find one.
        self._one_layer: Job | None = None
        self._may_be_one_layer = True

    def run(self) -> list[Stop]:
        """Returns why it ended, in case that was below the ceiling."""
        with suppress(KeyboardInterrupt), self._scheduler as scheduler:
            if self._keeps_going():
                for news in scheduler.news():
                    self._take(news)
                    if not self._keeps_going():
                        break
        return list(self._scheduler.stops) or [STALL]

    def _goal(self) -> Goal:
        patience = self._decoders.patience(self._patience)
        return Goal(self._task.question.depth, Aim.SAFETY, patience, self.best, self._ceiling, self._most_work)

    def _keeps_going(self) -> bool:
        """If there is any point in that, give the idle workers their jobs."""
        scheduler, decoders = self._scheduler, self._decoders
        if self.best.proved_distance >= self._ceiling or (decoders.ended and math.isfinite(self._most_work)):
            return False
        self._try_one_layer()
        if scheduler.deadline.is_set or decoders.stale_rounds < STALE_ROUNDS:
            decoders.fill(self._task, self._goal())
        # The search of one layer may never end, so it does not go on alone.
        return any(job is not self._one_layer for job in scheduler.jobs)

    def _try_one_layer(self) -> None:
        scheduler = self._scheduler
        # One worker decodes, so this takes a second.
        if self._one_layer or not self._may_be_one_layer or scheduler.workers == 1 or not scheduler.idle_workers:
            return
        safer = self._task.at_depth(1).with_distance(self.best.proved_distance + 1)
        # Only a matching is settled soon enough to be worth a decoder's place.
        if safer.is_matching:
            likeliest, *_ = plan(Situation(safer, Purpose.BESIDE_DECODERS, scheduler.workers))
            self._one_layer = searching(likeliest)
            scheduler.add([self._one_layer])

    def _take(self, news: News) -> None:
        value, goal = news.value, self._goal()
        if isinstance(value, Checked) and goal.rank(value) < goal.rank(self.best):
            if value.proved_distance > self.best.proved_distance:
                self._decoders.note_gain()
            self.best = value
            self._scheduler.progress(f"fault distance so far: {value.proved_distance}; at most {self._ceiling}")
        if isinstance(value, Unknown) and value.task:
            self._task = replace(self._task, presolve=value.task.presolve)
        if news.has_ended and news.job is self._one_layer:
            self._one_layer, self._may_be_one_layer = None, isinstance(value, Checked)
        elif news.has_ended:
            self._decoders.note_end(news)
