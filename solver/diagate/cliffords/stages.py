"""The search for one stage's circuit. Its signs are set later, so a gate and its inverse share one search."""

from __future__ import annotations

import math
from dataclasses import replace

from diagate.cliffords.forms import as_disjoint_gates, gates_of
from diagate.codes.basis_change import basis_change
from diagate.codes.code import assemble
from diagate.codes.css import Css
from diagate.codes.logicals import lighten
from diagate.limits import MAX_DEPTH
from diagate.linalg.bits import Basis, combine, pack, unpack
from diagate.linalg.square import Matrix, identity
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, turn
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.optimiser.loop import Objective
from diagate.search.plan.scheduler import Scheduler
from diagate.search.problem.task import Task

# A trial gives each stage one run, with this patience.
TRIAL_PATIENCE = 1.0
# A stage is searched until so many runs in a row gain nothing: with no time limit, and with one. Reaching a fault
# distance takes more luck than a low depth.
STALE_RUNS, STALE_RUNS_IN_TIME, STALE_RUNS_FOR_DISTANCE = 1, 3, 3


class ShallowStage(Objective):
    """No circuit has fewer layers than ``least``. While it ``is_on_trial``, it gets a single short run."""

    def __init__(self, task: Task) -> None:
        # Run 0 would look for a product of layers, and that is done already.
        super().__init__(task, None, first_run=1)
        self.least, self.is_on_trial = 1, False

    @property
    def value(self) -> float:
        if self.best is None or self.best.proved_distance < self.task.question.min_fault_distance:
            return math.inf
        return self.best.candidate.circuit.depth

    @property
    def is_settled(self) -> bool:
        return self.value <= self.least or self.has_failed

    def note_gain(self) -> None:
        """The run that made it is not stale when it ends."""
        self.ended_since_gain = -1

    def goal(self) -> Goal:
        depth = self.least if math.isfinite(self.value) else MAX_DEPTH
        patience = TRIAL_PATIENCE if self.is_on_trial else self.patience()
        return Goal(depth, Aim.DEPTH, patience, self.best, self.task.question.min_fault_distance)

    def is_over(self, scheduler: Scheduler) -> bool:
        if self.is_settled:
            return True
        if self.is_on_trial:
            return self.ended > 0
        if math.isinf(self.value):
            return not scheduler.deadline.is_set and self.stale_rounds >= STALE_RUNS_FOR_DISTANCE
        return self.stale_rounds >= (STALE_RUNS_IN_TIME if scheduler.deadline.is_set else STALE_RUNS)

    def wants_run(self, scheduler: Scheduler) -> bool:
        return not (self.is_on_trial and self.started)

    def progress(self) -> str:
        return f"best depth of a stage so far: {self.value}" if math.isfinite(self.value) else ""


def in_basis(task: Task, basis: str) -> Task:
    change = basis_change(task.change.shown, basis=basis, keep_logicals=True)
    return Task(change, replace(task.question, basis=basis), task.seed)


def with_target(task: Task, form: Matrix) -> Task:
    return replace(task, question=replace(task.question, target=gates_of(form)))


def in_plain_basis(task: Task, form: Matrix) -> Task:
    """The same question about other logicals, on which the gate is disjoint S and CZ gates.

    The search starts from gates on the logicals that the target names, and these are few and light.
    """
    gates = as_disjoint_gates(form)
    parities = [parity for gate in gates for parity in gate]
    if all(parity.bit_count() == 1 for parity in parities):
        return with_target(task, form)
    code, spanned = task.code, Basis(parities)
    parities += [unit for unit in identity(code.k) if spanned.add(unit)]
    old = list(map(pack, code.z_logicals))
    logicals = lighten([unpack(combine(old, parity)) for parity in parities], task.light.whole.z_checks, code.n)
    css = Css(code.n, code.x_checks, code.z_checks, z_logicals=logicals)
    terms, first = [], 0
    for gate in gates:
        terms.append(Gate(tuple(range(first, first + len(gate))), turn(1, 2) if len(gate) == 1 else HALF_TURN))
        first += len(gate)
    question = replace(task.question, target=Polynomial.of(terms), basis="z", copies=1, sizes=())
    return Task(basis_change(assemble(css.with_x_logicals(), name=code.name)), question, task.seed)
