"""The one worker that tries to settle a bound, while the others decode."""

from __future__ import annotations

from collections import deque

from diagate.backends.messages import Job
from diagate.search.decoders import Decoders
from diagate.search.plan.method import Cost, Purpose, Situation
from diagate.search.plan.planning import Choice, least_cost, opening, plan, searching
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.steps import Unknown
from diagate.search.stops import Cause, first_of


class Bounder:
    """The methods that may settle whether a circuit is within one ``bound``. They run one after another."""

    def __init__(self, bound: int, situation: Situation, scheduler: Scheduler) -> None:
        self.bound, self._situation, self._scheduler = bound, situation, scheduler
        self._choices = deque(plan(situation))
        self._cost = least_cost(self._choices)
        # Without an objective, the linear algebra has been done for this very question.
        self._needs_opening = situation.purpose is Purpose.BOUND
        self.job: Job | None = None
        self._running: Choice | None = None
        # So many decoders must have ended before the next method starts.
        self._decoders_first = 0

    @property
    def is_spent(self) -> bool:
        return not (self.job or self._choices or self._needs_opening)

    def is_due(self, decoders: Decoders) -> bool:
        """A cheap search starts at once. Any other waits until a decoder has ended."""
        if self.job or self.is_spent or not self._scheduler.idle_workers:
            return False
        if decoders.have_failed or (self._choices and self._choices[0].prospect.before_decoders):
            return True
        is_cheap = self._cost is Cost.TINY or (self._cost is Cost.SMALL and self._scheduler.workers > 1)
        return (is_cheap or decoders.ended > 0) and decoders.ended >= self._decoders_first

    def start_next(self) -> None:
        if self._needs_opening:
            self.job, self._needs_opening = opening(self._situation.task), False
        else:
            self._running = self._choices.popleft()
            self.job = searching(self._running)
        self._scheduler.add([self.job])

    def cancel(self) -> None:
        if self.job:
            self._scheduler.cancel(self.job)

    def note_end(self, news: News, decoders: Decoders) -> None:
        ended, self.job, self._running = self._running, None, None
        stops = news.value.stops if isinstance(news.value, Unknown) else ()
        has_failed = ended and not ended.method.is_fallback and news.stop and news.stop.cause is Cause.FAILED
        if first_of(Cause.ONLY_UNSAFE, stops):
            self._choices.clear()
        elif ended and first_of(Cause.OUT_OF_EFFORT, stops):
            self._choices.append(ended.with_more_effort())
            self._decoders_first = decoders.ended + 1
        elif has_failed and not self._choices:
            self._choices.extend(plan(self._situation, fallbacks=True))
