"""One logical layer, from an operator and the cells that it may use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from diagate.checker.action import ActionChecker
from diagate.checker.question import Question, disconnected
from diagate.checker.rules import CheckerRefusal, judge_layer
from diagate.codes.code import Code
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.linalg.jit import Array
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial
from diagate.results.findings import Generator
from diagate.symmetry.groups import moved


def used_cells(question: Question, operator: Polynomial, cells: Rows) -> tuple[Support, ...]:
    """The smallest cells that hold the operator and that the question allows."""
    if question.gates == "any":
        groups = joined_groups(term.qubits for term in operator)
        if not disconnected(groups, question.connectivity):
            return groups
    used = {qubit for term in operator for qubit in term.qubits if question.gates != "any" or len(term.qubits) > 1}
    return joined_groups(cell for cell in cells if not used.isdisjoint(cell))


def as_circuit(question: Question, operator: Polynomial, cells: Rows) -> Circuit:
    if question.gates != "rp":
        return Circuit.of([operator])
    cell_of = {qubit: cell for cell in cells for qubit in cell}
    phases = {cell_of.get(qubits[0], qubits): phase for qubits, phase, _ in operator if len(qubits) == 1}
    return Circuit.of([[Gate(cell, phase, len(cell) > 1) for cell, phase in phases.items()]])


def _key(gates: Sequence[Gate]) -> frozenset[tuple[Support, int, int]]:
    """Fractions are slow to hash."""
    return frozenset((qubits, phase.numerator, phase.denominator) for qubits, phase, _ in gates)


class Shaper:
    """Every layer that it gives has passed the checker."""

    def __init__(self, code: Code, question: Question) -> None:
        self._code, self._question, self._checker = code, question, ActionChecker(code)
        self._given: set[frozenset[tuple[Support, int, int]]] = set()

    def layer(self, operator: Polynomial, cells: Rows) -> Generator:
        cells = used_cells(self._question, operator, cells)
        return self._checked(as_circuit(self._question, operator, cells), cells)

    def paulis(self) -> list[Generator]:
        return [
            self.layer(Polynomial.of(Gate((qubit,), HALF_TURN) for qubit in logical), ())
            for logical in self._code.z_logicals
        ]

    def images(self, layer: Generator, symmetries: Sequence[Array]) -> Iterator[Generator]:
        """Under a task's symmetries, but for those that were given before. Most symmetries fix a small layer."""
        self._given.add(_key(layer.circuit.gates))
        for symmetry in symmetries:
            place = symmetry.tolist()
            gates = [
                Gate(tuple(sorted(place[q] for q in qubits)), phase, kind)
                for qubits, phase, kind in layer.circuit.gates
            ]
            if (key := _key(gates)) not in self._given:
                self._given.add(key)
                yield self._image(layer, sorted(gates, key=lambda gate: (len(gate.qubits), gate.qubits)), symmetry)

    def _image(self, layer: Generator, gates: Sequence[Gate], symmetry: Array) -> Generator:
        """On a CSS code it has the same cell distance."""
        cells = tuple(sorted(moved(cell, symmetry) for cell in layer.cells))
        image = self._checked(Circuit.of([gates]), cells)
        if (distance := layer.cell_distance) is None or not self._code.is_css:
            return image
        x, z = moved(distance.witness_x, symmetry), moved(distance.witness_z, symmetry)
        return replace(image, cell_distance=replace(distance, witness_x=x, witness_z=z))

    def _checked(self, circuit: Circuit, cells: Sequence[Support]) -> Generator:
        action = judge_layer(self._checker, self._code, self._question, circuit, cells)
        if isinstance(action, str):
            raise CheckerRefusal(f"the checker refused a layer: {action}")
        return Generator(circuit, action, tuple(cells), code=self._code)
