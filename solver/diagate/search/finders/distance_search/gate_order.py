"""The same gates in another order. An X error spreads only through later gates, so the order changes the faults."""

from __future__ import annotations

import random
from collections.abc import Sequence

from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import Gate
from diagate.results.faults import Fault
from diagate.search.finders.distance_search.record import Bounded, DistanceRecord
from diagate.search.problem.found import Candidate
from diagate.search.problem.task import Task

# The gates of each cell in a layer.
Layer = dict[Support, list[Gate]]
# In a Clifford circuit the order seldom matters, so its moves are few.
CLIFFORD_PENALTY = 8.0
# How often the gate that moves is that of a fault that spreads, and how often it gets a new layer. Chosen by trial.
SPREADING_SHARE, NEW_LAYER_SHARE = 0.7, 0.3


def climbed(task: Task, record: DistanceRecord, start: Bounded, tries: int, chance: random.Random) -> Bounded:
    """Keep each change that does no harm, until so many in a row have brought no gain."""
    best, left = start, tries
    while left and best.failures and not record.is_done:
        left -= 1
        if (candidate := _changed(task, best, record.most_layers, chance)) is None:
            break
        bounded = record.bound(candidate, best.method, best.group)
        if bounded.score > best.score:
            left = tries
        if bounded.score >= best.score:
            best = bounded
    return best


class GateOrderSearch:
    """It works on the record's nearest circuit."""

    TRIES = 6

    def __init__(self, task: Task, record: DistanceRecord, chance: random.Random) -> None:
        self._task, self._record, self._chance = task, record, chance
        self.penalty = CLIFFORD_PENALTY if task.question.level == 2 else 2.0

    def attempt(self) -> float:
        if self._record.nearest:
            climbed(self._task, self._record, self._record.nearest, self.TRIES, self._chance)
        return 0.0


def _changed(task: Task, bounded: Bounded, most_layers: int, chance: random.Random) -> Candidate | None:
    """The cell of one fault moves to another layer, and pushes the cells in its way into its own."""
    layers, loose = _taken_apart(task, bounded.candidate)
    faults: Sequence[Fault] = [fault for fault in chance.choice(bounded.failures) if fault.cell in layers[fault.layer]]
    spreading = [fault for fault in faults if fault.spread]
    if not spreading or most_layers < 2:
        return None
    fault = chance.choice(spreading if chance.random() < SPREADING_SHARE else faults)
    source = layers[fault.layer]
    others = [layer for layer in layers if layer is not source]
    if len(layers) < most_layers and (not others or chance.random() < NEW_LAYER_SHARE):
        layers.insert(chance.randint(0, len(layers)), destination := {})
    else:
        destination = chance.choice(others)
    alike = bounded.group.orbit(fault.cell) if bounded.group else [fault.cell]
    moved = {qubit for cell in alike if cell in source for qubit in cell}
    for chain in joined_groups([*source, *destination]):
        if not moved.isdisjoint(chain):
            moved.update(chain)
    leaving, arriving = (
        {cell: layer.pop(cell) for cell in list(layer) if cell[0] in moved} for layer in (source, destination)
    )
    source.update(arriving)
    destination.update(leaving)
    return _put_together([layer for layer in layers if layer], loose)


def _taken_apart(task: Task, candidate: Candidate) -> tuple[list[Layer], list[Gate]]:
    """The layers, and the single-qubit gates that need no cell."""
    layers, loose = [], []
    for gates, cells in zip(candidate.circuit.layers, candidate.cells):
        layer: Layer = {}
        cell_of = {qubit: cell for cell in cells for qubit in cell}
        for gate in gates:
            if len(gate.qubits) == 1 and task.question.gates == "any":
                loose.append(gate)
            else:
                layer.setdefault(cell_of.get(gate.qubits[0], gate.qubits), []).append(gate)
        layers.append(layer)
    return layers, loose


def _put_together(layers: list[Layer], loose: list[Gate]) -> Candidate:
    gates = [[gate for cell in sorted(layer) for gate in layer[cell]] for layer in layers]
    gates[0] = loose + gates[0]
    return Candidate(
        Circuit.of(gates), tuple(tuple(cell for cell in sorted(layer) if len(cell) > 1) for layer in layers)
    )
