"""The one worker that tries to settle a bound, while the others search locally."""

from __future__ import annotations

from collections import deque

from diagate.backends.messages import Job
from diagate.search.plan.jobs import Choice, least_cost, opening, plan, searching
from diagate.search.plan.method import Cost, Purpose, Situation
from diagate.search.plan.scheduler import News
from diagate.search.steps import Unknown
from diagate.search.stops import Cause, first_of


class Bounder:
    """The methods that may settle whether a circuit is within one ``bound``. They run one after another."""

    def __init__(self, bound: int, situation: Situation) -> None:
        self.bound, self._situation = bound, situation
        self._choices = deque(plan(situation))
        self._cost = least_cost(self._choices)
        # Without an objective, the linear algebra has been done for this very question.
        self._needs_opening = situation.purpose is Purpose.BOUND
        self._running: Choice | None = None
        # So many local searches must have ended before the next method starts.
        self._runs_first = 0

    @property
    def is_spent(self) -> bool:
        return not self._choices and not self._needs_opening

    def is_due(self, runs_ended: int, runs_have_failed: bool) -> bool:
        """A cheap search starts at once. Any other waits until a local search has ended."""
        if self.is_spent:
            return False
        if runs_have_failed or (self._choices and self._choices[0].prospect.before_local_search):
            return True
        is_cheap = self._cost is Cost.TINY or (self._cost is Cost.SMALL and self._situation.workers > 1)
        return (is_cheap or runs_ended > 0) and runs_ended >= self._runs_first

    def next_job(self) -> Job:
        if self._needs_opening:
            self._needs_opening = False
            return opening(self._situation.task)
        self._running = self._choices.popleft()
        return searching(self._running)

    def note_end(self, news: News, runs_ended: int) -> None:
        ended, self._running = self._running, None
        stops = news.value.stops if isinstance(news.value, Unknown) else ()
        has_failed = ended and not ended.method.is_fallback and news.stop and news.stop.cause is Cause.FAILED
        if first_of(Cause.DISTANCE_TOO_LOW, stops):
            self._choices.clear()
        elif ended and first_of(Cause.OUT_OF_EFFORT, stops):
            self._choices.append(ended.with_more_effort())
            self._runs_first = runs_ended + 1
        elif has_failed and not self._choices:
            self._choices.extend(plan(self._situation, fallbacks=True))
