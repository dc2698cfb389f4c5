"""The search for one stage's circuit. Its signs are set later, so a gate and its inverse share one search."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from diagate.backends.messages import Job
from diagate.cliffords.forms import as_disjoint_gates, gates_of
from diagate.codes.code import assemble
from diagate.codes.css import Css
from diagate.codes.frames import framed
from diagate.codes.logicals import lighten
from diagate.limits import MAX_DEPTH
from diagate.linalg.bits import Basis, combine, pack, unpack
from diagate.linalg.square import Matrix, identity
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, turn
from diagate.search.decoders import MOST_DOUBLINGS
from diagate.search.finders.decoding.goal import USUAL_PATIENCE, Aim, Goal
from diagate.search.plan.planning import decoding
from diagate.search.problem.found import Found
from diagate.search.problem.task import Task


@dataclass(eq=False)
class StageSearch:
    """``best`` may lack the fault distance that the ``task`` asks for. No circuit has fewer layers than ``least``.

    ``stale`` counts the decoders that have ended since the last gain.
    """

    task: Task
    least: int = 1
    best: Found | None = None
    started: int = 0
    stale: int = 0
    has_failed: bool = False

    @property
    def depth(self) -> float:
        """Infinite until there is a circuit that will do."""
        if self.best is None or self.best.proved_distance < self.task.question.min_fault_distance:
            return math.inf
        return self.best.candidate.circuit.depth

    @property
    def is_settled(self) -> bool:
        return self.depth <= self.least or self.has_failed

    def offer(self, found: Found) -> None:
        goal, before = self._goal(0), self.depth
        if self.best is None or goal.rank(found) < goal.rank(self.best):
            self.best = found
        if self.depth < before:
            # The decoder that made this gain is not stale when it ends.
            self.stale = -1

    def note_end(self, has_failed: bool) -> None:
        """Of a decoder."""
        self.stale, self.has_failed = self.stale + 1, has_failed

    @property
    def patience(self) -> float:
        """Each decoder that gains nothing doubles it."""
        return USUAL_PATIENCE * 2 ** min(max(0, self.stale), MOST_DOUBLINGS)

    def decoder(self, patience: float) -> Job:
        # Decoder 0 would look for a product of layers, and that is done already.
        self.started += 1
        return decoding(self.task, self._goal(patience), self.started)

    def _goal(self, patience: float) -> Goal:
        depth = self.least if math.isfinite(self.depth) else MAX_DEPTH
        return Goal(depth, Aim.DEPTH, patience, self.best, self.task.question.min_fault_distance)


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
    return Task(framed(assemble(css.with_x_logicals(), name=code.name)), question, task.seed)
