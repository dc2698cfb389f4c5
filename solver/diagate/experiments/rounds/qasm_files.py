"""The steps of a round in OpenQASM. Between barriers, each operation goes as early as it can."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from diagate.errors import DiagateError
from diagate.experiments.rounds.round import Operation, Step
from diagate.extras import simulation_library
from diagate.io.circuits import steps
from diagate.io.circuits.qasm import read_qasm
from diagate.io.circuits.written import Recorder, Written
from diagate.operators.circuit import Circuit

# An angle is a whole number of quarter turns if it is this close to one.
ROUNDING = 1e-9
_NO_CLIFFORD = "a round may have only Clifford gates on one or two qubits"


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
        if qubits := steps.qubits_of(gate):
            name, is_reversed = _stim_name(gate, qubits)
            self._place(Operation.on(name, *(qubits[::-1] if is_reversed else qubits)))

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


def _stim_name(gate: Sequence[steps.Step], qubits: Sequence[int]) -> tuple[str, bool]:
    """And whether stim takes the two qubits the other way round."""
    lines = [f"I {len(qubits) - 1}"]
    for step in gate:
        if isinstance(step, steps.Hadamard):
            lines.append(f"H {qubits.index(step.target)}")
        elif isinstance(step, steps.Flip):
            own = " ".join(str(qubits.index(qubit)) for qubit in (*step.controls, step.target))
            lines.append(f"{'C' * len(step.controls)}X {own}")
        elif step.controls or step.parity:
            lines += _phase_lines(step, qubits)
    found = len(qubits) <= 2 and _names().get(str(simulation_library("stim").Circuit("\n".join(lines)).to_tableau()))
    if not found:
        raise DiagateError(f"{_NO_CLIFFORD}, each with a name in stim")
    return found


def _phase_lines(phase: steps.Phase, qubits: Sequence[int]) -> list[str]:
    quarters = phase.angle / (math.pi / 2)
    factors = len(phase.controls) + bool(phase.parity)
    if not abs(quarters - round(quarters)) < ROUNDING or round(quarters) % factors:
        raise DiagateError(_NO_CLIFFORD)
    own = [qubits.index(qubit) for qubit in (*phase.controls, *phase.parity)]
    if factors == 1:
        return ["SPP " + "*".join(f"Z{qubit}" for qubit in own)] * (round(quarters) % 4)
    return ["CZ 0 1"] * (round(quarters) // 2 % 2)


@cache
def _names() -> dict[str, tuple[str, bool]]:
    """By tableau. A CNOT is to be a CX, whichever way it points."""
    stim, names = simulation_library("stim"), dict[str, tuple[str, bool]]()
    for name, facts in sorted(stim.gate_data().items()):
        if facts.is_unitary and facts.is_single_qubit_gate:
            names[str(facts.tableau)] = name, False
        elif facts.is_unitary and facts.is_two_qubit_gate:
            names.setdefault(str(facts.tableau), (name, False))
            names.setdefault(str(stim.Circuit(f"{name} 1 0").to_tableau()), (name, True))
    return names
