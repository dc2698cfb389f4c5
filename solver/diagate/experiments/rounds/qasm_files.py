"""The steps of a round in OpenQASM. Between barriers, each operation goes as early as it can."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from diagate.errors import DiagateError
from diagate.experiments.rounds.round import Operation, Step
from diagate.io.circuits import steps
from diagate.io.circuits.clifford_layers import stim_gates
from diagate.io.circuits.qasm import read_qasm
from diagate.io.circuits.written import Recorder, Written
from diagate.operators.circuit import Circuit
from diagate.operators.clifford_circuit import CliffordGate


def qasm_steps(text: str) -> tuple[Step, ...]:
    read_qasm(text, recorder=(recorder := _RoundRecorder()))
    return tuple(map(tuple, recorder.steps))


class _RoundRecorder(Recorder):
    def __init__(self) -> None:
        super().__init__()
        self.steps: list[list[Operation]] = []
        self._free_from: dict[int, int] = {}
        self._barrier = 0

    def add(self, gate: Sequence[steps.Step]) -> None:
        if steps.qubits_of(gate):
            name, qubits = _named(gate)
            self._place(Operation.on(name, *qubits))

    def collapse(self, statement: str, is_reset: bool, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            self._place(Operation.on("R" if is_reset else "M", qubit))

    def end_layer(self) -> None:
        self._barrier = len(self.steps)

    def finish(self, qubits: int | None, warnings: Sequence[str] = ()) -> Written:
        return Written.of(Circuit())

    def _place(self, operation: Operation) -> None:
        time = max(self._barrier, *(self._free_from.get(qubit, 0) for qubit in operation.qubits))
        if time == len(self.steps):
            self.steps.append([])
        self.steps[time].append(operation)
        self._free_from |= dict.fromkeys(operation.qubits, time + 1)


def _named(gate: Sequence[steps.Step]) -> CliffordGate:
    with suppress(DiagateError):
        if len(steps.qubits_of(gate)) <= 2 and len(gates := stim_gates(gate)) == 1:
            return gates[0]
    raise DiagateError("a round may have only Clifford gates on one or two qubits, each with a name in stim")
