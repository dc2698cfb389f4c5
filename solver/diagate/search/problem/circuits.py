"""The circuit that chosen cells hold, by linear algebra."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from diagate.checker.question import disconnected
from diagate.checker.rules import CheckerRefusal
from diagate.codes.distance import operator_below
from diagate.distances.fault_distance import compared_with
from diagate.errors import Undecided
from diagate.linalg.bits import Basis, Support, combine, from_matrix, pack, unpack
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.disjoint import FULL_EFFORT, QUICK_EFFORT, Form, disjoint_gates
from diagate.operators.polynomial import Gate
from diagate.results.faults import FaultDistance
from diagate.search.problem.cells import supports_held
from diagate.search.problem.found import Candidate
from diagate.search.problem.outside import solutions_outside
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System

MOST_FORMS_TRIED = 255


def system_on(task: Task, columns: Sequence[Sequence[Gate]], model: str) -> System:
    question = task.question
    return System(
        task.words,
        columns,
        level=question.level,
        target=question.target,
        blocks=task.logical_blocks,
        free_signs=model == "any",
    )


def system_of_cells(task: Task, cells: Rows, model: str) -> System:
    singles = single_qubits(task.code.n) if model == "any" else []
    return system_on(task, [[gate] for gate in gates_on([*singles, *cells], model, task.question.level)], model)


def has_enough_gates(task: Task, form: Form, effort: int = FULL_EFFORT) -> bool | None:
    """Whether an action with this top level has the disjoint gates asked for. None if that stays open."""
    wanted = task.question.min_disjoint
    if wanted == 1 or not form:
        return bool(form)
    found = disjoint_gates(form, task.question.level, task.logical_blocks, effort, enough=wanted)
    return found.count >= wanted or (None if found.most >= wanted else False)


def solve_for(task: Task, system: System, form: Form | None = None) -> Array | None:
    """Powers with a wanted action, or None if there are none. Raises Undecided if it cannot tell."""
    if task.known is not None:
        return next(solutions_outside(system, task.known), None)
    if task.question.min_disjoint == 1:
        return system.solve()
    forms, terms = system.top_level_forms(), list(map(pack, system.top_level_terms))
    goals = [form]
    settled = True
    if form is None:
        basis, image = Basis(), system.kernel.image(forms)[1]
        spanning = [word for word in from_matrix(image.T > 0) if basis.add(word)]
        total, chance = 2 ** len(spanning) - 1, random.Random(0)
        settled = total <= MOST_FORMS_TRIED
        choices = range(total, 0, -1) if settled else (chance.randint(1, total) for _ in range(MOST_FORMS_TRIED // 8))
        goals = [frozenset(terms[index] for index in unpack(combine(spanning, choice))) for choice in choices]
    for goal in filter(None, goals):
        if enough := has_enough_gates(task, goal, FULL_EFFORT if form else QUICK_EFFORT):
            wanted = np.array([[term in goal for term in terms]], np.int64) << system.level - 1
            return system.kernel.solve(forms, wanted)[0]
        settled = settled and enough is False
    if not settled:
        raise Undecided("the number of disjoint gates of some actions stays open")
    return None


def circuit_on(
    task: Task, layers: Sequence[Rows], model: str | None = None, form: Form | None = None
) -> Candidate | None:
    """Linear algebra: a circuit with the wanted action in these layers of disjoint cells, if there is one.

    ``form`` may name the top level of an action that is known to be wanted.
    """
    model = model or task.question.gates
    system = system_of_cells(task, [cell for layer in layers for cell in layer], model)
    powers = solve_for(task, system, form)
    if powers is None:
        return None
    layer_of: dict[Support, int] = {}
    for number, layer in enumerate(layers):
        for cell in layer:
            for support in supports_held(cell, model, task.question.level):
                layer_of.setdefault(support, number)
    gates: list[list[Gate]] = [[] for _ in range(max(len(layers), 1))]
    solution = list(system.gates(powers))
    first = min((layer_of[gate.qubits] for gate in solution if gate.qubits in layer_of), default=0)
    for gate in solution:
        gates[layer_of.get(gate.qubits, first)].append(gate)
    used = [(own, cells) for own, cells in zip(gates, layers or [()]) if own]
    trimmed = tuple(_trimmed(task, own, cells) for own, cells in used)
    return Candidate(Circuit.of(own for own, _ in used), trimmed)


def acceptable_on(task: Task, cells: Rows, model: str | None = None) -> Candidate | None:
    """For a finder, to which a circuit that cannot be shown is as good as none."""
    with suppress(Undecided):
        if (candidate := circuit_on(task, [cells], model)) and acceptable(task, candidate):
            return candidate
    return None


def solved_on(task: Task, layers: Sequence[Rows], model: str | None = None, form: Form | None = None) -> Candidate:
    """The circuit in cells that a search holds to have one. Its absence must never read as a proof."""
    if candidate := circuit_on(task, layers, model, form):
        return candidate
    raise CheckerRefusal("the search gave cells that hold no such circuit")


def _trimmed(task: Task, gates: Sequence[Gate], cells: Rows) -> tuple[Support, ...]:
    """The smallest cells that hold the gates and that the question allows. Where cells are counted, none is split."""
    question = task.question
    if question.partition is not None:
        return joined_groups(question.partition)
    groups = joined_groups(gate.qubits for gate in gates)
    used = {qubit for group in groups for qubit in group}
    if task.most_gates is not None:
        groups = joined_groups(tuple(qubit for qubit in cell if qubit in used) for cell in cells)
    if not disconnected(groups, question.connectivity):
        return groups
    return joined_groups(cell for cell in cells if not used.isdisjoint(cell))


def too_close(task: Task, cells: Rows) -> set[int] | None:
    """The qubits of a logical operator that fits inside fewer of these cells than the question allows."""
    given = task.question.partition
    close = operator_below(task.code, task.question.min_cell_distance, cells=cells if given is None else given)
    return None if close is None else {*close.witness_x, *close.witness_z}


def with_proved_distance(task: Task, candidate: Candidate) -> FaultDistance | None:
    """Bounds that prove the fault distance that the question asks for, if the circuit has it."""
    least = task.question.least_distance
    faults = compared_with(task.code, candidate.circuit, candidate.cells, least)
    return faults if faults.lower >= least else None


def needs_proof(task: Task) -> bool:
    """At depth one the cells settle the fault distance, and every search sees to that itself."""
    return task.question.min_fault_distance > 1 and task.question.depth > 1 and task.code.k > 0


def acceptable(task: Task, candidate: Candidate) -> bool:
    """Whether a circuit with the right action meets the bounds that linear algebra cannot see."""
    return (
        candidate.circuit.depth <= task.question.depth
        and (task.most_gates is None or candidate.multi_qubit_gates <= task.most_gates)
        and too_close(task, candidate.cells[0] if candidate.cells else ()) is None
        and (not needs_proof(task) or with_proved_distance(task, candidate) is not None)
    )
