"""The circuit that chosen cells hold, by linear algebra."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from diagate.checker.question import disconnected
from diagate.checker.rules import CheckerRefusal
from diagate.codes.distance import operator_below
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import Gate
from diagate.search.problem.cells import supports_held
from diagate.search.problem.found import Candidate
from diagate.search.problem.task import Task
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


def system_on(task: Task, columns: Sequence[Sequence[Gate]], model: str) -> System:
    question = task.question
    return System(
        task.words,
        columns,
        level=question.level,
        target=question.target,
        copies=question.copies,
        free_signs=model == "any",
    )


def system_of_cells(task: Task, cells: Rows, model: str) -> System:
    singles = single_qubits(task.code.n) if model == "any" else []
    return system_on(task, [[gate] for gate in gates_on([*singles, *cells], model, task.question.level)], model)


def circuit_on(task: Task, layers: Sequence[Rows], model: str | None = None) -> Candidate | None:
    """Linear algebra: a circuit with the wanted action in these layers of disjoint cells, if there is one."""
    model = model or task.question.gates
    system = system_of_cells(task, [cell for layer in layers for cell in layer], model)
    powers = system.solve()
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


def solved_on(task: Task, layers: Sequence[Rows], model: str | None = None) -> Candidate:
    """The circuit in cells that a search holds to have one. Its absence must never read as a proof."""
    if candidate := circuit_on(task, layers, model):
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


def acceptable(task: Task, candidate: Candidate) -> bool:
    """Whether a circuit with the right action meets the bounds that linear algebra cannot see."""
    return (
        candidate.circuit.depth <= task.question.depth
        and (task.most_gates is None or candidate.multi_qubit_gates <= task.most_gates)
        and too_close(task, candidate.cells[0] if candidate.cells else ()) is None
    )


def in_layers(task: Task, gates: Iterable[Gate]) -> Candidate | None:
    """Overlapping gates with the right action, put in layers, if they then fit the question."""
    question, gates = task.question, tuple(gates)
    if question.gates == "any":
        layers = [list(layer) for layer in Circuit.scheduled(g for g in gates if len(g.qubits) > 1).layers] or [[]]
        layers[0] += (gate for gate in gates if len(gate.qubits) == 1)
        circuit = Circuit.of(layers)
    else:
        circuit = Circuit.scheduled(gates)
    candidate = Candidate(circuit, circuit.cells())
    connected = not any(disconnected(cells, question.connectivity) for cells in candidate.cells)
    return candidate if connected and acceptable(task, candidate) else None
