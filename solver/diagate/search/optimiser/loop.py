"""The one loop that improves circuits, whatever the objective.

Local searches make ever better circuits, and a complete search beside them may prove a bound. The loop keeps the
workers busy with both, until each objective says that it is over.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from diagate.backends.messages import Job
from diagate.search.finders.local_search.goal import USUAL_PATIENCE, Goal
from diagate.search.plan.jobs import local_search
from diagate.search.plan.scheduler import News, Scheduler
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task
from diagate.search.steps import Unknown

# Each round of runs that gains nothing doubles the patience, so many times at most.
MOST_DOUBLINGS = 8


class Objective:
    """One circuit that is being improved. ``best`` is good at any moment, though it may lack what the task asks for.

    A *run* is one local search on one worker. Runs are numbered from ``first_run``, which chooses their seeds, and
    ``round_size`` of them make a *round*.
    """

    def __init__(self, task: Task, best: Found | None, round_size: int = 1, first_run: int = 0) -> None:
        self.task, self.best = task, best
        self._round_size, self._next_run = round_size, first_run
        self.started = self.ended = self.ended_since_gain = 0
        # A run could not finish, so no other would.
        self.has_failed = False
        # The complete search that is at work beside the runs.
        self.complete_job: Job | None = None

    @property
    def value(self) -> float:
        """Of the best circuit. Lower is better, and it is infinite until there is a circuit that will do."""
        raise NotImplementedError

    def goal(self) -> Goal:
        """For the next run."""
        raise NotImplementedError

    def is_over(self, scheduler: Scheduler) -> bool:
        """Whether nothing more is to be gained. Its jobs are then ended."""
        raise NotImplementedError

    def wants_run(self, scheduler: Scheduler) -> bool:
        return not self.has_failed

    def next_complete_job(self, scheduler: Scheduler) -> Job | None:
        """A complete search to start now, if any."""
        return None

    def take_proof(self, news: News) -> None:
        """What the complete search reports, or ends with."""

    def progress(self) -> str:
        """A message for the user, or nothing."""
        return ""

    @property
    def stale_rounds(self) -> int:
        return max(0, self.ended_since_gain) // self._round_size

    def patience(self, first: float = USUAL_PATIENCE) -> float:
        return first * 2 ** min(self.stale_rounds, MOST_DOUBLINGS)

    def offer(self, found: Found) -> None:
        rank, before = self.goal().rank, self.value
        if self.best is None or rank(found) < rank(self.best):
            self.best = found
        if self.value < before:
            self.note_gain()

    def note_gain(self) -> None:
        self.ended_since_gain = 0

    def next_run(self) -> Job:
        job = local_search(self.task, self.goal(), self._next_run)
        self.started, self._next_run = self.started + 1, self._next_run + 1
        return job

    def take(self, news: News) -> None:
        if isinstance(news.value, Found):
            self.offer(news.value)
        elif isinstance(news.value, Unknown) and news.value.task:
            self.task = self.task.with_presolve_of(news.value.task)
        if news.job is self.complete_job:
            if news.has_ended:
                self.complete_job = None
            self.take_proof(news)
        elif news.has_ended:
            self.ended, self.ended_since_gain = self.ended + 1, self.ended_since_gain + 1
            self.has_failed |= news.stop is not None


def optimise(scheduler: Scheduler, current: Callable[[], Sequence[Objective]]) -> None:
    """Until no objective has work left, or the time is up. ``current`` gives those that may have idle workers.

    The scheduler's ``stops`` then say why it ended early. Ctrl-C is among them, and is raised as well.
    """
    owners: dict[Job, Objective] = {}
    with scheduler:
        _hand_out(scheduler, current(), owners)
        for news in scheduler.news():
            objective = owners[news.job]
            objective.take(news)
            if message := objective.progress():
                scheduler.progress(message)
            if objective.is_over(scheduler):
                for job in scheduler.jobs:
                    if owners[job] is objective:
                        scheduler.cancel(job)
            _hand_out(scheduler, current(), owners)


def _hand_out(scheduler: Scheduler, objectives: Sequence[Objective], owners: dict[Job, Objective]) -> None:
    """A complete search goes first. Then each idle worker gets a run of the objective that has had the least."""
    objectives = [objective for objective in objectives if not objective.is_over(scheduler)]
    for objective in objectives:
        if job := objective.next_complete_job(scheduler):
            objective.complete_job, owners[job] = job, objective
            scheduler.add([job])
    while scheduler.idle_workers and (wanting := [one for one in objectives if one.wants_run(scheduler)]):
        busy = Counter(owners[job] for job in scheduler.jobs)
        objective = min(wanting, key=lambda one: (busy[one], one.started, -one.value))
        owners[job := objective.next_run()] = objective
        scheduler.add([job])
