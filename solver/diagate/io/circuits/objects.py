"""Other libraries' circuits and operators, recognised without importing those libraries."""

from __future__ import annotations

from typing import Any

from diagate.codes.pauli_objects import library_of, pauli_text
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits.path_sum import PathSum
from diagate.io.circuits.qasm_gates import controlled, power, standard_gate
from diagate.io.circuits.steps import Flip, Phase, Step
from diagate.limits import MAX_NESTING


def converted(given: Any, turned: frozenset[int]) -> Any:
    """An object of stim, tsim or Qiskit as a Circuit or as text. Anything else is returned as it is."""
    library = library_of(given)
    if library not in ("stim", "tsim", "qiskit"):
        return given
    if type(given).__name__ in ("Pauli", "PauliString"):
        return pauli_text(given)
    circuit = given.to_circuit() if hasattr(given, "to_circuit") else given
    if library != "qiskit":
        return f"{circuit}\nTICK"  # so that even an empty circuit looks like stim's
    if not hasattr(circuit, "find_bit"):
        raise DiagateError(f"expected a QuantumCircuit, not a {type(circuit).__name__}")
    paths = PathSum(turned)
    for index, instruction in enumerate(circuit.data):
        with located(f"instruction {index}, {brief(instruction.name)}"):
            paths.apply(
                _steps(instruction.operation, [circuit.find_bit(qubit).index for qubit in instruction.qubits], 0)
            )
    return paths.circuit()


def _steps(operation: Any, qubits: list[int], depth: int) -> list[Step]:
    """Of a Qiskit operation. A name is trusted only on Qiskit's own gates."""
    whole_number("the nesting of gate definitions", depth, 0, MAX_NESTING)
    if hasattr(operation, "modifiers"):
        start = len(qubits) - operation.base_op.num_qubits
        gate = _steps(operation.base_op, qubits[start:], depth + 1)
        for modifier in operation.modifiers:
            if count := getattr(modifier, "num_ctrl_qubits", 0):
                controls = qubits[(start := start - count) :][:count]
                flips = [Flip(qubit) for bit, qubit in enumerate(controls) if not modifier.ctrl_state >> bit & 1]
                gate = [*flips, *controlled(gate, tuple(controls)), *flips]
            else:
                gate = power(gate, float(getattr(modifier, "power", -1)))
        return gate
    if operation.name in ("barrier", "delay"):
        return []
    if getattr(operation, "is_parameterized", bool)():
        raise DiagateError("it has parameters with no values")
    is_own = getattr(operation, "base_class", object).__module__.startswith("qiskit.circuit.library.standard_gates")
    standard = standard_gate(operation.name) if is_own else None
    if standard and (standard.qubits, standard.angles) == (len(qubits), len(operation.params)):
        return standard.build(*qubits, *map(float, operation.params))
    if (definition := getattr(operation, "definition", None)) is None:
        raise DiagateError("it is not a unitary gate with a definition")
    gate = [Phase(float(definition.global_phase))]
    for inner in definition.data:
        gate += _steps(inner.operation, [qubits[definition.find_bit(qubit).index] for qubit in inner.qubits], depth + 1)
    return gate
