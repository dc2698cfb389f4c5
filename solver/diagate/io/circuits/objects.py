"""Other libraries' circuits and operators, recognised without importing those libraries."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from diagate.codes.pauli_objects import library_of, pauli_text
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.io.circuits import steps
from diagate.io.circuits.path_sum import require_few_gates
from diagate.io.circuits.qasm_gates import DISPUTED, controlled, power, standard_gate
from diagate.io.circuits.steps import Flip, Phase, Step
from diagate.io.circuits.written import Recorder, Written
from diagate.limits import MAX_NESTING

# An entry of a matrix that is smaller than this counts as 0.
ROUNDING = 1e-10


class _Expansion(NamedTuple):
    """How many definitions deep an operation lies."""

    recorder: Recorder
    depth: int = 0

    def deeper(self) -> _Expansion:
        depth = whole_number("the nesting of gate definitions", self.depth + 1, 0, MAX_NESTING)
        return _Expansion(self.recorder, depth)


def converted(given: Any, recorder: Recorder) -> Any:
    """An object of stim, tsim or Qiskit as Written or as text. Anything else is returned as it is."""
    library = library_of(given)
    if library not in ("stim", "tsim", "qiskit"):
        return given
    if type(given).__name__ in ("Pauli", "PauliString"):
        return pauli_text(given)
    circuit = given.to_circuit() if hasattr(given, "to_circuit") else given
    if library != "qiskit":
        # The idle gate keeps a tableau's size, and the TICK makes even an empty circuit look like stim's.
        idle = f"I {len(given) - 1}" if type(given).__name__ == "Tableau" and len(given) else ""
        return f"{circuit}\n{idle}\nTICK"
    if not hasattr(circuit, "find_bit"):
        raise DiagateError(f"expected a QuantumCircuit, not a {type(circuit).__name__}")
    return _read_qiskit(circuit, recorder)


def _read_qiskit(circuit: Any, recorder: Recorder) -> Written:
    """A transpiler puts each qubit on some wire, and may leave it on another. Its ``layout`` says which."""
    first_wires = last_wires = list(range(circuit.num_qubits))
    size = circuit.num_qubits
    if (layout := getattr(circuit, "layout", None)) is not None:
        first_wires = layout.initial_index_layout(filter_ancillas=False)
        routing = layout.routing_permutation()
        last_wires = [routing[wire] for wire in first_wires]
        size = len(layout.initial_index_layout(filter_ancillas=True))
    require_few_gates(_gate_count(circuit, _Expansion(recorder), {}))
    qubit_of = {wire: qubit for qubit, wire in enumerate(first_wires)}
    for index, instruction in enumerate(circuit.data):
        with located(f"instruction {index}, {brief(instruction.name)}"):
            if instruction.name == "barrier":
                recorder.end_layer()
            qubits = [qubit_of[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
            recorder.add(_steps(instruction.operation, qubits, _Expansion(recorder)))
    recorder.relabel([qubit_of[wire] for wire in last_wires])
    return recorder.finish(size)


def _gate_count(circuit: Any, expansion: _Expansion, known: dict[int, tuple[Any, int]]) -> int:
    """Once the user's definitions are expanded. ``known`` holds on to each one that it counts, so that its id lasts."""
    count = 0
    for instruction in circuit.data:
        operation = instruction.operation
        if type(operation).__name__ not in ("Gate", "Instruction") or operation.definition is None:
            count += 1
            continue
        if id(definition := operation.definition) not in known:
            known[id(definition)] = definition, _gate_count(definition, expansion.deeper(), known)
        count += known[id(definition)][1]
    return count


def _steps(operation: Any, qubits: list[int], expansion: _Expansion) -> list[Step]:
    """Of a Qiskit operation. A name is trusted only on Qiskit's own gates."""
    if hasattr(operation, "modifiers"):
        return _modified(operation, qubits, expansion)
    if operation.name in ("barrier", "delay"):
        return []
    if getattr(operation, "is_parameterized", bool)():
        raise DiagateError("it has parameters with no values")
    kind = getattr(operation, "base_class", type(operation))
    own_name = kind.__name__ if kind.__module__.startswith("qiskit.") else ""
    is_standard = kind.__module__.startswith("qiskit.circuit.library.standard_gates")
    standard = standard_gate(operation.name) if is_standard else None
    if standard and (standard.qubits, standard.angles) == (len(qubits), len(operation.params)):
        return standard.build(*qubits, *(expansion.recorder.angle(float(angle)) for angle in operation.params))
    if (entries := _diagonal_of(operation)) is not None:
        return steps.diagonal(np.angle(entries).tolist(), qubits)
    if own_name == "ControlledGate" and _diagonal_of(operation.base_gate) is not None:
        count = operation.num_ctrl_qubits
        gate = _steps(operation.base_gate, qubits[count:], expansion.deeper())
        return _under_controls(gate, qubits[:count], operation.ctrl_state)
    if own_name == "PermutationGate":
        pairs = steps.swaps_fetching([int(place) for place in operation.pattern])
        return [step for a, b in pairs for step in steps.swap(qubits[a], qubits[b])]
    if own_name == "Clifford":  # it has no global phase
        return [*_defined(operation.to_circuit(), qubits, expansion), DISPUTED]
    if (definition := getattr(operation, "definition", None)) is None:
        raise DiagateError("it is not a unitary gate with a definition")
    return _defined(definition, qubits, expansion)


def _defined(definition: Any, qubits: list[int], expansion: _Expansion) -> list[Step]:
    gate: list[Step] = [Phase(float(definition.global_phase))]
    for inner in definition.data:
        gate += _steps(
            inner.operation, [qubits[definition.find_bit(qubit).index] for qubit in inner.qubits], expansion.deeper()
        )
    return gate


def _diagonal_of(operation: Any) -> Any:
    """The diagonal of a gate that is given by its entries, if it has no others. Qiskit's own definition of such a
    gate has angles that are in no level of the hierarchy."""
    kind = getattr(operation, "base_class", type(operation))
    if not kind.__module__.startswith("qiskit."):
        return None
    if kind.__name__ == "DiagonalGate":
        return np.array(operation.params, complex)
    if kind.__name__ != "UnitaryGate":
        return None
    matrix = operation.to_matrix()
    return np.diag(matrix) if np.abs(matrix - np.diag(np.diag(matrix))).max() < ROUNDING else None


def _modified(operation: Any, qubits: list[int], expansion: _Expansion) -> list[Step]:
    start = len(qubits) - operation.base_op.num_qubits
    gate = _steps(operation.base_op, qubits[start:], expansion.deeper())
    for modifier in operation.modifiers:
        if count := getattr(modifier, "num_ctrl_qubits", 0):
            start -= count
            gate = _under_controls(gate, qubits[start : start + count], modifier.ctrl_state)
        else:
            gate = power(gate, float(getattr(modifier, "power", -1)))
    return gate


def _under_controls(gate: list[Step], controls: Sequence[int], state: int) -> list[Step]:
    flips = [Flip(qubit) for bit, qubit in enumerate(controls) if not state >> bit & 1]
    return [*flips, *controlled(gate, tuple(controls)), *flips]
