"""What any Clifford circuit does to a code. Stim conjugates each stabiliser and logical, and here each image is
written as a product of the code's own operators, with its sign."""

from __future__ import annotations

from collections.abc import Iterable

from diagate.checker.question import disconnected
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.linalg.bits import Support, express, unpack
from diagate.linalg.gf2 import Rows
from diagate.operators.clifford import Clifford
from diagate.operators.clifford_circuit import CliffordCircuit, stim_circuit_of, swaps_of
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.stim_paulis import from_stim, to_stim, unsigned_word


class Conjugated:
    """``images`` has UPU† for the X-logicals, the Z-logicals and the stabilisers, in that order.

    ``logical`` has each as an operator on the logical qubits, or None if it takes code states out of the code.
    """

    def __init__(self, code: Code, circuit: CliffordCircuit) -> None:
        stabilizers, x_logicals, z_logicals = paulis_of(code)
        self.operators, self._k, n = [*x_logicals, *z_logicals, *stabilizers], code.k, code.n
        unitary = stim_circuit_of([*circuit.gates, *swaps_of(circuit.permutation)])
        self.images = [from_stim(to_stim(operator, n).after(unitary)) for operator in self.operators]
        words = ([unsigned_word(one, n) for one in paulis] for paulis in (self.operators, self.images))
        self.logical = list(map(self._on_logical_qubits, self.images, express(*words)))

    def _on_logical_qubits(self, image: Pauli, factors: int | None) -> Pauli | None:
        if factors is None:
            return None
        product, all_logicals = NO_PAULI, (1 << self._k) - 1
        for index in unpack(factors):
            product = product.times(self.operators[index])
        return Pauli(factors & all_logicals, factors >> self._k & all_logicals, (image.phase - product.phase) % 4)

    def action(self) -> Clifford | int:
        """Or else a stabiliser that is not preserved. One that only changes its sign is named last."""
        of_logicals, of_stabilizers = self.logical[: 2 * self._k], self.logical[2 * self._k :]
        for index, image in enumerate(of_stabilizers):
            if image is None or image.x or image.z:
                return index
        for index, image in enumerate(of_stabilizers):
            if image != NO_PAULI:
                return index
        return Clifford(tuple(filter(None, of_logicals)))


def stabilizer_name(code: Code, index: int) -> str:
    if not code.is_css:
        return f"stabiliser {index}"
    return f"X-check {index}" if index < len(code.x_checks) else f"Z-check {index - len(code.x_checks)}"


def off_the_graph(cells: Cells, edges: Iterable[Support] | None) -> str:
    """Why a circuit does not keep to a connectivity, if it does not."""
    linked = None if edges is None else set(edges)
    for number, layer in enumerate(cells):
        if stray := disconnected(layer, linked):
            return f"in layer {number}, the qubits {list(stray)} are not connected in the connectivity graph"
    return ""


def wrong_free_gate(code: Code, circuit: CliffordCircuit, stated: Clifford | None, edges: Rows | None) -> str:
    """Why a permutation, with any Hadamards, is not what it is said to be."""
    if isinstance(action := Conjugated(code, circuit).action(), int):
        return f"it does not preserve {stabilizer_name(code, action)}"
    if action != stated:
        return "its action is not the tableau that it states"
    # After such a relabelling, later gates would fall on qubits that are not connected.
    if circuit.permutation and edges is not None:
        images = {tuple(sorted(circuit.permutation[qubit] for qubit in edge)) for edge in edges}
        return "" if images == set(edges) else "its permutation does not keep the connectivity graph"
    return ""
