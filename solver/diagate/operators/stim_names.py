"""Diagonal Clifford gates in stim's language."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from diagate.errors import DiagateError
from diagate.operators.clifford_circuit import CliffordGate
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, spell

# By the basis of each of a gate's qubits, and then by its phase.
NAMES = {
    "z": {HALF_TURN: "Z", Fraction(1, 4): "S", Fraction(3, 4): "S_DAG"},
    "x": {HALF_TURN: "X", Fraction(1, 4): "SQRT_X", Fraction(3, 4): "SQRT_X_DAG"},
    "zz": {HALF_TURN: "CZ"},
    "zx": {HALF_TURN: "CX"},
    "xx": {HALF_TURN: "XCX"},
}


def named_gates(layer: Polynomial, in_x_basis: Collection[int] = ()) -> list[CliffordGate]:
    """Those of one name stand together. On the ``in_x_basis`` qubits, gates are in the X basis."""
    return sorted((_named(term, in_x_basis) for term in layer), key=lambda gate: gate.name)


def _named(term: Gate, in_x_basis: Collection[int]) -> CliffordGate:
    if term.level > 2:
        raise DiagateError(f"stim has only Clifford gates, and {spell([term])} is not one. Export OpenQASM instead")
    qubits = tuple(sorted(term.qubits, key=in_x_basis.__contains__))
    return CliffordGate(NAMES["".join("zx"[qubit in in_x_basis] for qubit in qubits)][term.phase], qubits)
