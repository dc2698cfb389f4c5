"""Growing the whole group of layers."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from diagate.backends.pool import Deadline
from diagate.checker.rules import CheckerRefusal
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.results.findings import Generator
from diagate.results.layers import LayerGroup
from diagate.search.complete.ruled_out import RuledOut
from diagate.search.finders.layers.collection import few_generators
from diagate.search.group_steps import Ending
from diagate.search.plan.jobs import growing_from, opening_of_group, plan
from diagate.search.plan.method import Purpose, Situation
from diagate.search.plan.scheduler import Scheduler
from diagate.search.problem.task import Task
from diagate.search.stops import Cause, in_words

# Once a target is in the group, more layers may still make it shorter.
GRACE_SECONDS = 2.0
# Choosing the generators and printing them takes about so many times as long as taking the layers in. With many
# logical qubits that is seconds, so the search ends so much sooner.
CLOSING_FACTOR = 8


class Growth:
    """Methods side by side. Each grows a group of its own from the opening, and the first to prove it whole ends all.

    With a ``target``, the search also ends soon after that is in the group.
    """

    def __init__(
        self, task: Task, workers: int, deadline: Deadline, progress: Callable[[str], None], target: Polynomial | None
    ) -> None:
        self.task, self._deadline, self._progress, self._target = task, deadline, progress, target
        self.layers: list[Generator] = []
        self.whole: RuledOut | None = None
        self._span = Span(task.question.level)
        # It has a deadline of its own, which the target brings forward.
        self._scheduler = Scheduler(workers, deadline.extended(0), self._say)

    def group(self) -> LayerGroup:
        with suppress(KeyboardInterrupt), self._scheduler as scheduler:
            self._grow(scheduler)
        stops = self._scheduler.stops
        if self._target is not None and self._target in self._span:
            stops = [stop for stop in stops if stop.cause is not Cause.TIME_LIMIT]
        code, question, whole = self.task.code, self.task.question, self.whole
        return LayerGroup(
            code,
            question.level,
            tuple(replace(layer, code=code) for layer in few_generators(self.layers, question.level)),
            self._span.log2_order,
            complete=whole is not None,
            search=question,
            method=whole.method if whole else "the layers found so far",
            reason=whole.reason if whole else in_words(stops),
            seconds=self._deadline.elapsed,
            interrupted=self._scheduler.stopped_by(Cause.INTERRUPTED) is not None,
        )

    def _grow(self, scheduler: Scheduler) -> None:
        has_opened = False
        scheduler.add([opening_of_group(self.task)])
        for news in scheduler.news():
            if isinstance(news.value, Generator):
                started = time.thread_time()
                self.layers.append(news.value)
                self._span.add(news.value.action)
                scheduler.deadline.limit -= CLOSING_FACTOR * (time.thread_time() - started)
            elif isinstance(news.value, Ending) and news.value.whole:
                self._finish(news.value)
                return
            elif isinstance(news.value, Ending) and not has_opened:
                self.task, has_opened = news.value.task, True
                choices = plan(Situation(self.task, Purpose.GROW, scheduler.workers))
                scheduler.add(growing_from(tuple(self.layers), choice) for choice in choices)
            if has_opened and self._target is not None and self._target in self._span:
                scheduler.deadline.limit = min(scheduler.deadline.limit, scheduler.deadline.elapsed + GRACE_SECONDS)
            self._say("")

    def _finish(self, ending: Ending) -> None:
        if ending.log2_order != self._span.log2_order:
            raise CheckerRefusal("one search found a layer that another ruled out, which is a fault in diagate")
        self.whole = ending.whole

    def _say(self, doing: str) -> None:
        so_far = f"at least 2^{self._span.log2_order} actions"
        self._progress(f"{so_far}; {doing}" if doing else so_far)
