"""The best circuit that one local search has seen, and what it takes to beat it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from diagate.checker.action import ActionChecker
from diagate.distances.fault_distance import fault_distance_within
from diagate.linalg.bits import Support, pack
from diagate.linalg.colouring import degree
from diagate.linalg.gf2 import columns_of
from diagate.operators.disjoint import QUICK_EFFORT, Form, top_form
from diagate.operators.polynomial import Polynomial, subsets
from diagate.search.finders.local_search.goal import Aim, Goal
from diagate.search.problem.circuits import acceptable, has_enough_gates, needs_proof, with_proved_distance
from diagate.search.problem.found import Candidate, Found
from diagate.search.problem.layers import as_allowed_gates, in_layers
from diagate.search.problem.task import Task
from diagate.symmetry.quotient import Quotient

COLOURING_WORK = 20_000_000
MOST_BOUNDED_GATES = 1500
# In the units of a goal's patience: the search for a circuit's faults, and the rest of bounding it for each gate.
DISTANCE_SECONDS, DISTANCE_WORK = 0.1, 3e-4


def degree_of(circuit: Polynomial) -> int:
    """Of the widest gates, so no layers can be fewer unless cells are wider still."""
    widest = max((len(term.qubits) for term in circuit), default=0)
    return degree([term.qubits for term in circuit if len(term.qubits) == widest > 1])


class Record:
    """``circuit`` is the best circuit's operator, and ``spent`` the work of bounding fault distances."""

    def __init__(self, task: Task, goal: Goal) -> None:
        self._task, self._goal, self._checker = task, goal, ActionChecker(task.code)
        self.best = self._announced = goal.start
        self.spent = 0.0
        self._logicals_on = columns_of(task.words.logicals, task.code.n)
        self._forms: dict[tuple[Quotient, Support], Form] = {}
        self._enough: dict[Form, bool] = {}
        self.circuit = goal.start.candidate.circuit.polynomial if goal.start else None
        self.ties = self._offers = 0

    @property
    def depth(self) -> float:
        return self.best.candidate.circuit.depth if self.best else float("inf")

    @property
    def standing(self) -> tuple[float, ...]:
        """What the goal is about, without what breaks ties."""
        return self._goal.rank(self.best)[: self._goal.firm] if self.best else ()

    @property
    def counting(self) -> bool:
        return self._goal.aim is Aim.GATES and self.depth <= self._goal.depth

    def has_enough_gates(self, group: Quotient, leaders: Iterable[Support]) -> bool:
        """For S gates and controlled-Zs on these orbits, which must be logical. Far quicker than checking them."""
        form: Form = frozenset()
        for leader in leaders:
            if (group, leader) not in self._forms:
                self._forms[group, leader] = self._trilinear_form(group.orbit(leader))
            form ^= self._forms[group, leader]
        if form not in self._enough:
            self._enough[form] = bool(has_enough_gates(self._task, self._across(form), QUICK_EFFORT))
        return self._enough[form]

    def _trilinear_form(self, supports: Iterable[Support]) -> Form:
        level, holders = self._task.question.level, self._logicals_on
        terms: list[int] = []
        for support in supports:
            if len(support) == level:
                terms += (pack(bits) for bits in product(*(holders[q] for q in support)) if len(set(bits)) == level)
            elif level == 2:
                terms += map(pack, subsets(tuple(holders[support[0]]), 2))
        return frozenset(term for term, count in Counter(terms).items() if count % 2)

    def _is_wanted(self, circuit: Polynomial) -> bool:
        """Whether it is logical, with an action that the question allows."""
        action, question = self._checker.action(circuit), self._task.question
        if isinstance(action, int) or question.target is not None:
            return action == question.target
        return bool(has_enough_gates(self._task, self._across(top_form(action, question.level)), QUICK_EFFORT))

    def _across(self, form: Form) -> Form:
        blocks = list(map(pack, self._task.logical_blocks))
        return frozenset(term for term in form if all(term & block for block in blocks))

    def layered(self, circuit: Polynomial, most_layers: float, group: Quotient | None = None) -> Candidate | None:
        """The circuit in at most so many layers, if it is wanted and fits. Its faults are not looked at."""
        task, least = self._task, degree_of(circuit)
        if least > most_layers and task.question.width <= task.question.level:
            return None
        self._offers += 1
        work = COLOURING_WORK / max(1, least / 8) ** 2
        candidate = in_layers(task, as_allowed_gates(task, circuit), work, group, self._offers)
        if candidate is None or candidate.circuit.depth > most_layers:
            return None
        is_allowed = acceptable(task.unguarded().at_depth(max(1, candidate.circuit.depth)), candidate)
        return candidate if is_allowed and self._is_wanted(circuit) else None

    def offer(self, circuit: Polynomial, method: str, group: Quotient | None = None) -> Found | None:
        """The circuit in layers, if it is wanted and the best so far. Each tie that is bounded uses up one
        of ``ties``."""
        task, least = self._task, degree_of(circuit)
        bound = self._goal.depth if self.counting else self.depth - (self.ties < 1)
        if least > bound and task.question.width <= task.question.level:
            return None
        self.ties -= least >= self.depth
        if (candidate := self.layered(circuit, max(self.depth, bound), group)) is None:
            return None
        found, rank = Found("decoding", method, candidate), self._goal.rank
        if needs_proof(task):
            has_more_gates = (
                self.best is not None and candidate.multi_qubit_gates > self.best.candidate.multi_qubit_gates
            )
            if has_more_gates or (faults := with_proved_distance(task, candidate)) is None:
                return None
            found = replace(found, faults=faults)
        if self.best and rank(found)[: self._goal.firm] == rank(self.best)[: self._goal.firm]:
            self.best, found = self._bounded(self.best), self._bounded(found)
        if self.best and rank(found) >= rank(self.best):
            return None
        self.best, self.circuit = found, circuit
        return found

    def bound_best(self) -> Found | None:
        """The best circuit with its fault distance, if that is news. It is not worth the time while the depth falls."""
        if self.best is None or self.best is self._announced:
            return None
        self.best = self._announced = self._bounded(self.best)
        return self.best

    def _bounded(self, found: Found) -> Found:
        candidate, code = found.candidate, self._task.code
        if found.faults or not code.k or candidate.multi_qubit_gates > MOST_BOUNDED_GATES:
            return found
        self.spent += DISTANCE_SECONDS + DISTANCE_WORK * candidate.multi_qubit_gates
        return replace(found, faults=fault_distance_within(code, candidate.circuit, candidate.cells, DISTANCE_SECONDS))
