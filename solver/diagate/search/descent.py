"""Decoding brings the best circuit down, while a complete search brings the lower bound up."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from diagate.backends.messages import DONE, PROGRESS, REFUSED, Event, Job
from diagate.backends.running import Deadline, Pool
from diagate.errors import DiagateError, TooLargeError
from diagate.search.complete.forms.searching import search_forms, suits_forms
from diagate.search.complete.residue import residue_search
from diagate.search.complete.ruling import RuledOut
from diagate.search.complete.solver import BriefSat, SolverSearch, probe_then_solve, rule_out_any_gates
from diagate.search.finders.decoding.goal import Aim, Goal
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.problem.cells import cell_count
from diagate.search.problem.circuits import needs_proof
from diagate.search.problem.task import Task
from diagate.search.steps import INTERRUPTED, Checked, Unknown, deciding, finding, run_decoder, run_opening

# A complete search over so few cells starts at once. A larger one waits until a decoder has stopped gaining.
FEW_CELLS = 3000
# Past this it has no hope of raising a bound, and only fills memory.
MOST_BOUNDING_CELLS = 60_000
# Where it would keep a worker from decoding, it takes turns with the decoders, and each turn is longer.
FIRST_CONFLICTS, FIRST_PATIENCE = 50_000, 4.0
# With no time limit, a search for a safe circuit ends after so many rounds of decoders with no gain.
STEERED_ROUNDS = 3


@dataclass
class Descent:
    """With no ``objective``, it ends at the first circuit within the task's depth, or when there is proved to be none.

    No circuit has less than ``lower`` of the objective. ``best`` may lack the fault distance asked for, and is then
    only the closest.
    """

    task: Task
    objective: str | None
    workers: int
    deadline: Deadline
    progress: Callable[[str], None]
    best: Checked | None = None
    lower: int = 0
    ruled_out: RuledOut | None = None
    refusal: DiagateError | None = None
    interrupted: bool = False
    reasons: list[str] = field(default_factory=list)
    _steps: deque[Job] = field(default_factory=deque)
    _bounding: Job | None = None
    _bound: int = -1
    # Counts of decoders: those started, those ended, how many must have ended before the next complete search, and
    # those ended since the last gain. Decoding is idle if it does not apply or fails.
    _started: int = 0
    _ended: int = 0
    _turn: int = 0
    _stale: int = 0
    _idle: bool = False

    @property
    def value(self) -> float:
        if self.best is None or self.best.proved_distance < self.task.question.min_fault_distance:
            return math.inf
        return self.best.candidate.multi_qubit_gates if self.objective == "gates" else self.best.candidate.circuit.depth

    @property
    def _is_settled(self) -> bool:
        return self.value <= self.lower or (self.lower > self.task.question.depth and self.objective != "gates")

    def run(self) -> None:
        if self.objective is None:
            self.lower = self.task.question.depth
        try:
            with Pool(self.deadline) as pool:
                while self.deadline.left and not self._is_settled and self._fill(pool):
                    for event in pool.events():
                        self._take(event)
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.interrupted = True
            self.reasons.insert(0, INTERRUPTED)
        if not self.deadline.left:
            self.reasons.insert(0, self.deadline.reason)

    def _goal(self) -> Goal:
        patience = FIRST_PATIENCE * 2 ** min(self._stale // self.workers, 6)
        distance = self.task.question.min_fault_distance
        if self.objective == "gates":
            return Goal(self.task.question.depth, Aim.GATES, patience, self.best, distance)
        return Goal(self.lower, Aim.DEPTH, patience, self.best, distance)

    def _bounded(self) -> Task:
        return (
            replace(self.task, most_gates=self._bound) if self.objective == "gates" else self.task.at_depth(self._bound)
        )

    def _fill(self, pool: Pool) -> bool:
        """Start jobs on the idle workers. Says whether there is any point in going on."""
        # Depths are few and each is a larger search. Counts are many, and past 0 hard to rule out.
        bound = int(self.value) - 1 if self.objective == "gates" and self.lower else self.lower
        if bound != self._bound:
            if self._bounding:
                pool.cancel(self._bounding)
            self._bound, self._bounding = bound, None
            self._steps = deque(self._complete_steps(self._bounded()))
        task, jobs = self._bounded(), []
        quick = cell_count(task) <= FEW_CELLS or task.relaxed().is_matching or task.most_gates == 0
        quick = quick or self._tries_forms(task)
        due = self._stale or (quick and (self.workers > 1 or cell_count(task) <= FEW_CELLS // 10))
        due = self._idle or (due and self._ended >= self._turn)
        if self._steps and not self._bounding and due and len(pool.jobs) < self.workers:
            jobs.append(step := self._steps.popleft())
            self._bounding = step
        is_steered = self.task.question.min_fault_distance > 1
        rounds = STEERED_ROUNDS if is_steered else 1
        hopeless = not self._bounding and not self._steps and self._stale >= rounds * self.workers
        if hopeless and (math.isinf(self.deadline.limit) or self._idle):
            self.reasons.append(str(self.refusal or "the search stopped improving"))
            return False
        while len(pool.jobs) + len(jobs) < self.workers and not self._idle:
            seeded = replace(self.task, seed=self.task.seed + 1000 * self._started)
            jobs.append(Job("decoding", run_decoder, (seeded, self._goal(), not self._started)))
            self._started += 1
        pool.start(jobs)
        return bool(pool.jobs)

    def _complete_steps(self, task: Task) -> list[Job]:
        """They run one after another, until one settles the bound."""
        # Past depth one they know nothing of faults, so they are worth a worker only while they might rule out all.
        if needs_proof(task) and cell_count(task) > FEW_CELLS:
            return []
        steps = [Job("linear algebra", run_opening, (task,))] * (self.objective is not None)
        if task.is_matching:
            return [*steps, deciding("probing", probe_then_solve, task)]
        if task.relaxed().is_matching and self.workers > 1:
            steps.append(deciding("probing", rule_out_any_gates, task))
        cells = cell_count(task)
        if self._tries_forms(task):
            steps.append(deciding("forms", search_forms, task))
        if cells > FEW_CELLS and (self.objective is None or cells <= MOST_BOUNDING_CELLS):
            steps.append(finding("orbits", find_on_orbits, task))
        if self.objective is None or cells <= MOST_BOUNDING_CELLS:
            alongside = self._idle or (self.workers > 1 and cells <= FEW_CELLS)
            steps.append(deciding("sat", SolverSearch("sat") if alongside else BriefSat(FIRST_CONFLICTS), task))
        return steps

    def _tries_forms(self, task: Task) -> bool:
        """It may not end, so it must not keep a worker from lowering the depth of a large circuit."""
        is_small = self.workers > 1 and cell_count(task) <= MOST_BOUNDING_CELLS
        return suits_forms(task) and (self.objective is None or is_small)

    def _take(self, event: Event) -> None:
        job, kind, value = event
        if isinstance(value, Checked):
            self._offer(value)
        elif isinstance(value, RuledOut):
            self.ruled_out, self.lower = value, max(self.lower, self._bound + 1)
        elif isinstance(value, Unknown):
            self.task = replace(self.task, presolve=value.task.presolve) if value.task else self.task
            if value.reason:  # there are circuits, so no longer search can rule them out
                self._steps.clear()
            elif isinstance(brief := job.arguments[0], BriefSat):
                longer = BriefSat(4 * brief.conflicts) if brief.conflicts < 10**8 else SolverSearch("sat")
                self._steps.append(deciding("sat", longer, self._bounded()))
                self._turn = self._ended + 1
        elif kind == PROGRESS:
            return
        elif isinstance(value, TooLargeError):
            self.refusal = self.refusal or value
        elif kind == REFUSED:
            raise value
        else:
            self.reasons.append(f"{job.name}: {value}")
            if job.name in ("sat", "probing"):
                self._steps.append(deciding("residue", residue_search, self._bounded()))
        if job is self._bounding and kind != PROGRESS:
            self._bounding = None
        elif kind != PROGRESS:
            self._stale, self._ended = self._stale + 1, self._ended + 1
            self._idle = self._idle or kind != DONE
        name = self.objective or "depth"
        self.progress(f"best {name} so far: {self.value}" + f"; at least {self.lower}" * (self.objective is not None))

    def _offer(self, found: Checked) -> None:
        goal, before = self._goal(), self.value
        if self.best is None or goal.rank(found) < goal.rank(self.best):
            self.best = found
        if self.value < before:
            self._stale = min(self._stale, 1)
