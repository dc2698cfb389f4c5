"""Which steps run, in what order, and what their outcomes add up to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from diagate.backends.cluster import dispatch
from diagate.backends.messages import DONE, PROGRESS, REFUSED, Event, Job
from diagate.backends.running import Deadline, run_jobs
from diagate.errors import DiagateError, TooLargeError
from diagate.limits import MAX_CELLS
from diagate.operators.circuit import Circuit
from diagate.search.complete.forms.searching import search_forms, suits_forms
from diagate.search.complete.residue import residue_search
from diagate.search.complete.ruling import CompleteSearch
from diagate.search.complete.solver import SolverSearch, probe_then_solve, rule_out_any_gates
from diagate.search.descent import Descent
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.problem.cells import cell_count
from diagate.search.problem.task import Task
from diagate.search.steps import Checked, Outcome, Unknown, deciding, finding, run_certifier, run_opening, run_splitter

BACKENDS: dict[str, CompleteSearch] = {
    "sat": SolverSearch("sat"),
    "cpsat": SolverSearch("cpsat"),
    "residue": residue_search,
}
MOST_SAT_SEEDS = 8
# Past this size a matching that probing has not pruned only fills memory. Probing ends in SAT anyway.
MOST_UNPRUNED_QUBITS = 300


@dataclass
class Strategy:
    """Cheap and incomplete steps first, complete ones last, sharing the workers and the deadline.

    With a folder for ``drafts``, the complete steps write certificates there.
    """

    backend: str
    workers: int
    deadline: Deadline
    progress: Callable[[str], None]
    drafts: Path | None = None
    cubes: int = 1
    scheduler: str | None = None
    _failures: list[str] = field(default_factory=list)
    _refusal: DiagateError | None = None
    _statistics: dict[str, float] = field(default_factory=dict)

    def settle(self, task: Task) -> Outcome:
        self._failures, self._refusal, self._statistics = [], None, {}
        spent = 0.0
        if self.backend == "auto":
            outcome = self.without_search(task)
            if not isinstance(outcome, Unknown):
                return outcome
            task = outcome.task or task
            spent = self._statistics.get("search_seconds", 0.0)
        split = self.cubes > 1 or self.scheduler is not None
        is_too_large = cell_count(task) > MAX_CELLS and not task.is_matching
        if self.can_decode(task) and (task.question.depth > 1 or is_too_large):
            return self._decoded(task, spent)
        outcome = self._cubed(task) if split else self._race(self._complete_jobs(task))
        if outcome.status == "unknown" and self.backend == "auto" and self._failures and not self.drafts:
            refusal = self._refusal
            outcome = self._race([deciding("residue", residue_search, task)])
            self._refusal = refusal
        if outcome.status != "unknown":
            outcome.statistics["search_seconds"] += spent
            return outcome
        if self._refusal and self.deadline.left:
            raise self._too_large(self._refusal)
        return self._unknown()

    def certify(self, task: Task, linear: bool, generators: Sequence[Circuit] | None = None) -> Outcome:
        """For a "no" that is known already. The ``generators`` are those of the task's known group."""
        self._failures, self._refusal = [], None
        outcome = self._race(self._certifying_jobs(task, ["linear"] if linear else self._methods(task), generators))
        return self._unknown() if isinstance(outcome, Unknown) else outcome

    def _methods(self, task: Task) -> list[str]:
        """Of certifying, the likeliest first."""
        plain = ["tables" if task.is_matching else "formula"]
        if self.backend != "auto":
            return plain
        if task.is_matching:
            return ["probing", *plain * (task.code.n <= MOST_UNPRUNED_QUBITS)]
        return [
            *["probing"] * (task.relaxed().is_matching and self.workers > 1),
            *["forms"] * suits_forms(task),
            *plain,
        ]

    def _certifying_jobs(
        self, task: Task, methods: list[str], generators: Sequence[Circuit] | None = None
    ) -> list[Job]:
        return [Job(method, run_certifier, (method, task, self.drafts, generators)) for method in methods]

    def _unknown(self) -> Unknown:
        reasons = [*([] if self.deadline.left else [self.deadline.reason]), *self._failures]
        reasons += [str(self._refusal)] if self._refusal else []
        return Unknown(self.backend, reason="; ".join(dict.fromkeys(reasons)), statistics=self._statistics)

    def can_decode(self, task: Task) -> bool:
        plain = self.backend == "auto" and self.cubes == 1 and self.scheduler is None
        return plain and task.question.partition is None and task.most_gates is None

    def descend(self, task: Task, objective: str | None, best: Checked | None = None, lower: int = 0) -> Descent:
        descent = Descent(task, objective, self.workers, self.deadline, self.progress, best, lower)
        descent.run()
        return descent

    def _decoded(self, task: Task, spent: float) -> Outcome:
        descent = self.descend(task, None)
        if settled := descent.best if descent.value <= task.question.depth else descent.ruled_out:
            settled.statistics["search_seconds"] += spent
            return settled
        if descent.refusal and descent.best is None and self.deadline.left:
            raise self._too_large(descent.refusal)
        nearest = []
        if descent.best and task.question.min_fault_distance > 1:
            depth, distance = descent.best.candidate.circuit.depth, descent.best.proved_distance
            nearest.append(f"the closest circuit found has depth {depth} and a proved fault distance of {distance}")
        elif descent.best:
            nearest.append(f"the shallowest circuit found has depth {descent.value}")
        reason = "; ".join(dict.fromkeys([*descent.reasons, *nearest]))
        return Unknown("auto", reason=reason, closest=descent.best, interrupted=descent.interrupted)

    def _too_large(self, refusal: DiagateError) -> TooLargeError:
        longer = self.backend == "auto" and math.isinf(self.deadline.limit)
        return TooLargeError(f"{refusal}" + ". Under a --time-limit, restricted searches go on for longer" * longer)

    def without_search(self, task: Task) -> Outcome:
        return self._race([Job("linear algebra", run_opening, (task,))])

    def _complete_jobs(self, task: Task) -> list[Job]:
        if self.backend != "auto" and not self.drafts:
            return [deciding(self.backend, self._named(), replace(task, threads=self.workers))]
        jobs = self._certifying_jobs(task, self._methods(task)) if self.drafts else self._pruning_jobs(task)
        if task.question.partition is None and self.backend == "auto":
            # At level 2 probing is the best finder too.
            place = int(bool(jobs) and jobs[0].name == "probing")
            jobs.insert(place, finding("orbits", find_on_orbits, replace(task, threads=self.workers)))
        if self.drafts or (task.is_matching and task.code.n > MOST_UNPRUNED_QUBITS):
            return jobs
        jobs.append(deciding("sat", BACKENDS["sat"], task))
        spare = max(0, self.workers - len(jobs) - 1)
        reseeded = min(spare // 2, MOST_SAT_SEEDS)
        jobs.append(deciding("cpsat", BACKENDS["cpsat"], replace(task, threads=1 + spare - reseeded)))
        return jobs + [deciding("sat", BACKENDS["sat"], replace(task, seed=task.seed + 1 + i)) for i in range(reseeded)]

    def _pruning_jobs(self, task: Task) -> list[Job]:
        if task.is_matching:
            return [deciding("probing", probe_then_solve, task)]
        # Probing may not end, so with one worker it would keep the complete search from starting.
        if task.relaxed().is_matching and self.workers > 1:
            return [deciding("probing", rule_out_any_gates, task)]
        return [deciding("forms", search_forms, task)] * suits_forms(task)

    def _named(self) -> CompleteSearch:
        return BACKENDS.get("sat" if self.backend == "auto" else self.backend) or SolverSearch(self.backend)

    def _race(self, jobs: Iterable[Job]) -> Outcome:
        """The first outcome that settles the question."""
        last: Outcome = Unknown()
        with closing(run_jobs(jobs, self.workers, self.deadline)) as events:
            for event in events:
                if (last := self._outcome(event) or last).status != "unknown":
                    break
        return last

    def _cubed(self, task: Task) -> Outcome:
        """The first circuit in any cube; impossible only when every cube is."""
        shared = self._race([Job("splitting", run_splitter, (task, self.cubes, self.backend == "auto"))])
        if not isinstance(shared, Unknown) or shared.task is None or (first := shared.task.cube) is None:
            return shared
        tasks = (replace(shared.task, cube=replace(first, index=index)) for index in range(self.cubes))
        cubes = [deciding(f"cube {index}", self._named(), own) for index, own in enumerate(tasks)]
        # One worker goes on as it would without cubes, so that they can only help.
        has_room = self.backend == "auto" and (self.workers > 1 or self.scheduler is not None)
        jobs, empty = self._pruning_jobs(replace(shared.task, cube=None)) * has_room + cubes, 0
        with closing(dispatch(jobs, self.workers, self.deadline, self.scheduler)) as events:
            for event in events:
                if (outcome := self._outcome(event)) is None or isinstance(outcome, Unknown):
                    continue
                if event.job not in cubes:
                    return outcome
                empty += outcome.status == "impossible"
                self.progress(f"{empty} of {self.cubes} cubes are empty")
                if outcome.status == "found" or empty == self.cubes:
                    return replace(outcome, method=f"{outcome.method}, in {self.cubes} cubes")
        return Unknown()

    def _outcome(self, event: Event) -> Outcome | None:
        job, kind, value = event
        if kind == DONE:
            self._statistics = value.statistics
            if isinstance(value, Unknown) and value.reason:
                self._failures.append(value.reason)
            return value
        if kind == PROGRESS:
            if isinstance(value, dict):
                self._statistics, value = value, f"searching {value['variables']:,} variables"
            self.progress(f"{job.name}: {value}")
        elif kind != REFUSED:
            self._failures.append(f"{job.name}: {value}")
        elif isinstance(value, TooLargeError):
            self._refusal = self._refusal or value
        else:
            raise value
        return None
