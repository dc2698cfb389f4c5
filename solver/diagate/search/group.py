"""Growing the whole group of layers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from diagate.backends.messages import DONE, FAILED, PROGRESS, Event, Job, report
from diagate.backends.running import Deadline, run_jobs
from diagate.checker.rules import CheckerRefusal
from diagate.errors import TooLargeError
from diagate.operators.polynomial import Polynomial
from diagate.operators.span import Span
from diagate.results.findings import Generator
from diagate.results.layers import LayerGroup
from diagate.search.complete.exhausting import exhaust, plainly_whole, widen_by
from diagate.search.complete.ruling import RuledOut
from diagate.search.descent import FEW_CELLS
from diagate.search.finders.layers.collecting import Collection, Ruler, few_generators
from diagate.search.finders.orbits import find_on_orbits
from diagate.search.problem.cells import cell_count
from diagate.search.problem.task import Task
from diagate.search.steps import INTERRUPTED
from diagate.search.strategy import MOST_UNPRUNED_QUBITS

OPENING, ORBITS, MATCHINGS = "linear algebra and dualities", "orbits", "matchings"
# Once a target is in the group, more layers may still make it shorter.
GRACE_SECONDS = 2.0


class Ending(NamedTuple):
    """A step's presolved task, the order that it reached, and its proof that this is all, if it has one."""

    task: Task
    log2_order: int
    whole: RuledOut | None


def run_step(step: str, task: Task, layers: Sequence[Generator]) -> Ending:
    """In a child process, which reports each new layer as it comes."""
    ruler = Ruler(task)

    def keep(layer: Generator) -> Generator:
        layer = ruler.measured(layer)
        report(replace(layer, code=None))
        return layer

    if step == MATCHINGS:
        task, layers = task.as_matching(), ()
    collection, whole = Collection(task, keep, layers), None
    if step == OPENING:
        collection.open()
        whole = plainly_whole(collection.task)
    elif step == MATCHINGS:  # their end proves nothing of wider layers
        collection.open()
        exhaust(collection.task, collection.widen, "probing")
    elif step == ORBITS:
        while found := find_on_orbits(collection.task):
            widen_by(collection.widen, found)
    else:
        whole = exhaust(collection.task, collection.widen, step)
    return Ending(replace(collection.task, known=None), collection.span.log2_order, whole)


@dataclass
class Growth:
    """Steps side by side. Each grows a group of its own from the opening, and the first to prove it whole ends all."""

    task: Task
    workers: int
    deadline: Deadline
    progress: Callable[[str], None]
    target: Polynomial | None = None
    layers: list[Generator] = field(default_factory=list)
    whole: RuledOut | None = None
    _waiting: deque[Job] = field(default_factory=deque)
    _reasons: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._span = Span(self.task.question.level)
        self._waiting.append(Job(OPENING, run_step, (OPENING, self.task, ())))
        self._end = self.deadline.extended(0)

    def group(self) -> LayerGroup:
        interrupted = False
        try:
            with closing(run_jobs(self._waiting, self.workers, self._end)) as events:
                for event in events:
                    self._take(event)
                    if self.whole:
                        break
        except KeyboardInterrupt:
            interrupted = True
            self._reasons.insert(0, INTERRUPTED)
        if not self.deadline.left:
            self._reasons.insert(0, self.deadline.reason)
        code, question, whole = self.task.code, self.task.question, self.whole
        return LayerGroup(
            code,
            question.level,
            tuple(replace(layer, code=code) for layer in few_generators(self.layers, question.level)),
            self._span.log2_order,
            complete=whole is not None,
            search=question,
            method=whole.method if whole else "the layers found so far",
            reason=whole.reason if whole else "; ".join(dict.fromkeys(self._reasons)),
            seconds=self.deadline.elapsed,
            interrupted=interrupted,
        )

    def _take(self, event: Event) -> None:
        job, kind, value = event
        if isinstance(value, Generator):
            self.layers.append(value)
            self._span.add(value.action)
            if self.target is not None and job.name != OPENING:
                self._hurry()
        elif kind == DONE:
            self._finish(job, value)
        elif kind == FAILED or isinstance(value, TooLargeError):
            self._reasons.append(f"{job.name}: {value}" if kind == FAILED else str(value))
        elif kind != PROGRESS:
            raise value
        doing = f"; {job.name}: {value}" if isinstance(value, str) else ""
        self.progress(f"at least 2^{self._span.log2_order} actions{doing}")

    def _finish(self, job: Job, ending: Ending) -> None:
        if ending.whole:
            if ending.log2_order != self._span.log2_order:
                raise CheckerRefusal("one search found a layer that another ruled out, which is a fault in diagate")
            self.whole = ending.whole
        elif job.name == OPENING:
            self.task, opening = ending.task, tuple(self.layers)
            self._waiting += [Job(step, run_step, (step, self.task, opening)) for step in self._steps()]
            self._hurry()

    def _hurry(self) -> None:
        if self.target is not None and self.target in self._span:
            self._end.limit = min(self._end.limit, self._end.elapsed + GRACE_SECONDS)

    def _steps(self) -> list[str]:
        task = self.task
        if task.is_matching:
            return ["probing", *["sat"] * (task.code.n <= MOST_UNPRUNED_QUBITS)]
        if cell_count(task) <= FEW_CELLS:
            return ["sat", "cpsat"]
        # Probing may not end, so with one worker it would keep the complete search from starting.
        return [ORBITS, *[MATCHINGS] * (task.as_matching().is_matching and self.workers > 1), "sat", "cpsat"]
