"""The cells that a question allows, and the circuit that chosen cells hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import comb

from diagate.checker.question import disconnected
from diagate.checker.rules import CheckerRefusal
from diagate.codes.distance import operator_below
from diagate.errors import TooLargeError
from diagate.limits import MAX_CELLS
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import Gate, subsets
from diagate.search.task import Candidate, Task
from diagate.transversal.gate_sets import gates_on, single_qubits
from diagate.transversal.system import System


def widest_cell(task: Task) -> int:
    question = task.question
    # A controlled-phase gate on w qubits has level w or more, and level 1 is all Z gates.
    useful = question.level if question.gates == "cp" or question.level == 1 else question.width
    return min(question.width, useful, task.code.n)


def all_cells(task: Task) -> list[Support]:
    """Every cell that a layer may have. Single qubits are left out where they need no cell: for ``any`` gates."""
    question, n = task.question, task.code.n
    singles = [] if question.gates == "any" else single_qubits(n)
    if question.partition is not None:
        wide = [cell for cell in question.partition if len(cell) > 1]
        covered = {qubit for cell in wide for qubit in cell}
        return [*(cell for cell in singles if cell[0] not in covered), *wide]
    width = widest_cell(task)
    if question.connectivity is not None:
        return [*singles, *connected_sets(range(n), neighbours(question.connectivity), width, question.depth)]
    count = 0
    for size in range(2, width + 1):
        count += comb(n, size) * (_cell_size(size) if question.gates == "any" else 1)
        _require_room(count, size, question.depth)
    return [*singles, *(cell for size in range(2, width + 1) for cell in combinations(range(n), size))]


def neighbours(groups: Rows) -> dict[int, set[int]]:
    """Qubits are neighbours if a group has both."""
    near: dict[int, set[int]] = defaultdict(set)
    for group in groups:
        for qubit in group:
            near[qubit].update(group)
    return near


def connected_sets(roots: Iterable[int], near: dict[int, set[int]], width: int, depth: int = 1) -> list[Support]:
    """The connected sets of 2 to ``width`` qubits that hold a root."""
    found: list[Support] = []
    layer: set[Support] = {(root,) for root in roots}
    for size in range(2, width + 1):
        smaller, layer = layer, set()
        for cell in smaller:
            reach = set().union(*(near[qubit] for qubit in cell)).difference(cell)
            layer.update(tuple(sorted((*cell, qubit))) for qubit in reach)
            _require_room(len(found) + len(layer) * _cell_size(size), size, depth)
        found += sorted(layer)
    return found


def _cell_size(width: int) -> int:
    """A wide cell has many gates, so it counts as many cells."""
    return 1 << max(0, width - 4)


def _require_room(count: int, size: int, depth: int) -> None:
    """``count`` cells in each layer have at most ``size`` qubits, and those below that size fit."""
    if count * depth > MAX_CELLS:
        ways = ["a lower --depth"] * (count <= MAX_CELLS) + [f"--width {size - 1}"] * (size > 2)
        raise TooLargeError(
            f"the search is too large to build: it has {count * depth:,} or more cells over all layers, and "
            f"{MAX_CELLS:,} fit. Try {', '.join([*ways, 'a --partition'])}, or a --connectivity with fewer edges"
        )


def supports_held(cell: Support, model: str, level: int) -> Iterable[Support]:
    """The supports of the gates that need this cell, or another like it."""
    return (subset for subset in subsets(cell, level) if len(subset) > 1) if model == "any" else [cell]


def system_on(task: Task, columns: Sequence[Sequence[Gate]], model: str) -> System:
    question = task.question
    return System(
        task.code,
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
