"""Settling one question: linear algebra, then the plan's methods, and what their outcomes add up to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from diagate.backends.messages import Job
from diagate.backends.pool import Deadline
from diagate.errors import TooLargeError
from diagate.limits import MAX_CELLS
from diagate.logs import log
from diagate.operators.circuit import Circuit
from diagate.search.complete.residue import residue_search
from diagate.search.complete.ruled_out import CompleteSearch
from diagate.search.complete.solver import SolverSearch
from diagate.search.optimiser.loop import Objective, optimise
from diagate.search.optimiser.objectives import Fewest
from diagate.search.plan.jobs import opening, plan, searching
from diagate.search.plan.method import Purpose, Situation
from diagate.search.plan.scheduler import Scheduler
from diagate.search.problem.cells import cell_count
from diagate.search.problem.task import Task
from diagate.search.steps import (
    Certifier,
    Checked,
    Drafting,
    Outcome,
    Unknown,
    run_certifier,
    run_decider,
    run_splitter,
)
from diagate.search.stops import STALL, Cause, Stop, first_of

# What a user can name in place of auto. Any other name is a solver's.
BACKENDS: dict[str, CompleteSearch] = {
    "sat": SolverSearch("sat"),
    "cpsat": SolverSearch("cpsat"),
    "residue": residue_search,
}


@dataclass(frozen=True)
class Strategy:
    """How the user wants questions settled. With a folder for ``drafts``, a "no" comes with a certificate there.

    The complete search is split if there are several ``cubes``, or the ``cluster`` has an address.
    """

    backend: str
    workers: int
    deadline: Deadline
    progress: Callable[[str], None]
    drafts: Path | None = None
    cubes: int = 1
    cluster: str | None = None

    @property
    def _is_split(self) -> bool:
        return self.cubes > 1 or self.cluster is not None

    def scheduler(self, cluster: str | None = None) -> Scheduler:
        return Scheduler(self.workers, self.deadline, self.progress, cluster)

    def can_search_locally(self, task: Task) -> bool:
        has_free_cells = task.question.partition is None and task.most_gates is None
        return self.backend == "auto" and not self._is_split and has_free_cells

    def without_search(self, task: Task) -> Outcome:
        return self._race([opening(task)])

    def settle(self, task: Task) -> Outcome:
        """Raises TooLargeError if no method can take the question."""
        opened = Unknown()
        if self.backend == "auto":
            if not isinstance(first := self.without_search(task), Unknown):
                return first
            opened, task = first, first.task or task
        outcome = self._searched(task)
        if not isinstance(outcome, Unknown):
            outcome.statistics["search_seconds"] += opened.statistics.get("search_seconds", 0.0)
            return outcome
        stops = [*opened.stops, *outcome.stops]
        if (refusal := first_of(Cause.TOO_LARGE, stops)) and self.deadline.left and outcome.closest is None:
            raise TooLargeError(self._with_advice(refusal.words))
        return Unknown(self.backend, stops=tuple(stops), closest=outcome.closest, statistics=outcome.statistics)

    def certify(self, task: Task, linear: bool, generators: Sequence[Circuit] | None = None) -> Outcome:
        """For a "no" that is known already, perhaps by ``linear`` algebra. The ``generators`` are those of the task's
        known group."""
        assert self.drafts is not None
        drafting = Drafting(self.drafts, generators)
        if linear:
            return self._race([Job("linear algebra", run_certifier, (Certifier("linear"), task, drafting))])
        return self._race(self._jobs(task, Purpose.CERTIFY, drafting))

    def improve(self, objective: Objective) -> list[Stop]:
        """Returns why it ended, in case that was short of its bound. Ctrl-C is raised only if there is no circuit."""
        scheduler = self.scheduler()
        try:
            optimise(scheduler, lambda: [objective])
        except KeyboardInterrupt:
            if objective.best is None:
                raise
        was_cut_short = any(
            stop.cause in (Cause.INTERRUPTED, Cause.TIME_LIMIT, Cause.TOO_LARGE) for stop in scheduler.stops
        )
        return scheduler.stops if was_cut_short else [*scheduler.stops, STALL]

    def _searched_locally(self, task: Task) -> Outcome:
        first = Fewest(task, None, self.workers)
        stops, best = self.improve(first), cast(Checked | None, first.best)
        if best and first.value <= task.question.depth:
            return best
        if first.ruled_out:
            return first.ruled_out
        if best:
            depth, distance = best.candidate.circuit.depth, best.proved_distance
            words = f"the shallowest circuit found has depth {depth}"
            if task.question.min_fault_distance > 1:
                words = f"the closest circuit found has depth {depth} and a proved fault distance of {distance}"
            stops.append(Stop(Cause.CLOSEST, words))
        return Unknown(stops=tuple(stops), closest=best)

    def _searched(self, task: Task) -> Outcome:
        is_too_large = cell_count(task) > MAX_CELLS and not task.is_matching
        if self.can_search_locally(task) and (task.question.depth > 1 or is_too_large):
            return self._searched_locally(task)
        if self.drafts:
            return self._race(self._jobs(task, Purpose.SETTLE_WITH_PROOF, Drafting(self.drafts)))
        outcome = self._cubed(task) if self._is_split else self._race(self._jobs(task, Purpose.SETTLE))
        if not isinstance(outcome, Unknown) or self.backend != "auto" or not first_of(Cause.FAILED, outcome.stops):
            return outcome
        second = self._race(map(searching, plan(Situation(task, Purpose.SETTLE, self.workers), fallbacks=True)))
        if not isinstance(second, Unknown):
            return second
        # That the fallback is too small for a question does not make the question too large.
        later = [stop for stop in second.stops if stop.cause is not Cause.TOO_LARGE]
        return replace(outcome, stops=(*outcome.stops, *later))

    def _jobs(self, task: Task, purpose: Purpose, drafting: Drafting | None = None) -> list[Job]:
        if self.backend == "auto":
            return [searching(choice, drafting) for choice in plan(Situation(task, purpose, self.workers))]
        log.info("%s: chosen, as it was asked for", self.backend)
        if drafting:
            return [Job(self.backend, run_certifier, (Certifier("sat"), task, drafting, True))]
        return [self._named(self.backend, replace(task, threads=self.workers))]

    def _named(self, name: str, task: Task) -> Job:
        backend = "sat" if self.backend == "auto" else self.backend
        return Job(name, run_decider, (BACKENDS.get(backend) or SolverSearch(backend), task, True))

    def _with_advice(self, refusal: str) -> str:
        if self.backend == "auto" and not self.deadline.is_set:
            return f"{refusal}. Under a --time-limit, restricted searches go on for longer"
        return refusal

    def _race(self, jobs: Iterable[Job]) -> Outcome:
        """The first outcome that settles the question."""
        task = None
        with self.scheduler() as scheduler:
            scheduler.add(jobs)
            for news in scheduler.news():
                if isinstance(news.value, Unknown):
                    task = news.value.task
                elif news.value is not None:
                    return news.value
        return Unknown(self.backend, task=task, stops=tuple(scheduler.stops), statistics=scheduler.statistics)

    def _cubed(self, task: Task) -> Outcome:
        """The first circuit in any cube; impossible only when every cube is."""
        shared = self._race([Job("splitting", run_splitter, (task, self.cubes, self.backend == "auto"))])
        if not isinstance(shared, Unknown) or shared.task is None or (first := shared.task.cube) is None:
            return shared
        cubes = [
            self._named(f"cube {index}", replace(shared.task, cube=replace(first, index=index)))
            for index in range(self.cubes)
        ]
        empty = 0
        with self.scheduler(self.cluster) as scheduler:
            scheduler.add([*self._beside_cubes(replace(shared.task, cube=None)), *cubes])
            for news in scheduler.news():
                if (outcome := news.value) is None or isinstance(outcome, Unknown):
                    continue
                if news.job not in cubes:
                    return outcome
                if outcome.status == "impossible":
                    empty += 1
                self.progress(f"{empty} of {self.cubes} cubes are empty")
                if outcome.status == "found" or empty == self.cubes:
                    return replace(outcome, method=f"{outcome.method}, in {self.cubes} cubes")
        return Unknown(stops=tuple(scheduler.stops), statistics=scheduler.statistics)

    def _beside_cubes(self, task: Task) -> list[Job]:
        """One worker goes on with a method that prunes, as it would without cubes, so that they can only help."""
        if self.backend != "auto" or (self.workers == 1 and self.cluster is None):
            return []
        choices = plan(Situation(task, Purpose.SETTLE, max(2, self.workers)))
        return [searching(choice) for choice in choices if choice.method.decider and not choice.method.lists_cells]
