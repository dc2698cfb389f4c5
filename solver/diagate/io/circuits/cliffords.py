"""A Clifford on the logical qubits: from the gate notation, a file, or an object of stim or Qiskit."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

from diagate.codes.pauli_objects import library_of, refuse_cirq_and_pytket
from diagate.errors import DiagateError, brief, located, warn
from diagate.io.circuits import steps
from diagate.io.circuits.objects import converted
from diagate.io.circuits.path_sum import units_of
from diagate.io.circuits.qasm import looks_like_qasm, read_qasm
from diagate.io.circuits.steps import Hadamard, Phase, Step
from diagate.io.circuits.stim import looks_like_stim, read_stim, stim_gate
from diagate.io.circuits.written import Recorder, Written
from diagate.limits import MAX_LEVEL
from diagate.operators import notation
from diagate.operators.circuit import Circuit
from diagate.operators.clifford import Clifford, Tracker
from diagate.operators.polynomial import Gate, Polynomial, turn
from diagate.source import decode, is_path, opened, plain_characters

# A longer target is described, and not quoted.
LONGEST_QUOTED = 200


class CliffordRecorder(Recorder):
    """Diagonal gates wait until another gate needs their qubit, since only their product need be a Clifford."""

    def __init__(self, k: int) -> None:
        super().__init__()
        self._k, self._tracker = k, Tracker(k)
        self._waiting: list[Gate] = []

    def add(self, gate: Sequence[Step]) -> None:
        self.paths.spend(len(gate))
        self._require_room(max(steps.qubits_of(gate), default=-1) + 1)
        for step in gate:
            if isinstance(step, Phase):
                self._waiting += terms_of(step)
                continue
            waiting = Polynomial.of(self._waiting)
            self._tracker.diagonal(term for term in waiting if step.target in term.qubits or term.level <= 2)
            self._waiting = [term for term in waiting if step.target not in term.qubits and term.level > 2]
            if isinstance(step, Hadamard):
                self._tracker.hadamard(step.target)
            elif len(step.controls) > 1:
                raise DiagateError("an X with several controls is not a Clifford gate")
            elif step.controls:
                self._tracker.cx(step.controls[0], step.target)
            else:
                self._tracker.flip(step.target)

    def finish(self, qubits: int | None, warnings: Sequence[str] = ()) -> Written:
        self._require_room(qubits or 0)
        if note := self._warnings.get("rounded"):
            warn(f"the target: {note}")
        return Written.of(Circuit())

    def clifford(self) -> Clifford:
        self._tracker.diagonal(Polynomial.of(self._waiting))
        self._waiting = []
        return self._tracker.clifford()

    def _require_room(self, qubits: int) -> None:
        if qubits > self._k:
            raise DiagateError(
                f"it acts on logical qubit {qubits - 1}, but the code has only {self._k}, counted from 0"
            )


def terms_of(step: Phase) -> Iterator[Gate]:
    if not step.controls and not step.parity:
        return
    phase = turn(units_of(step.angle), MAX_LEVEL)
    if not step.parity:
        yield Gate(tuple(sorted(step.controls)), phase)
        return
    for term in Gate(tuple(sorted(step.parity)), phase, rotation=True).terms():
        yield Gate(tuple(sorted({*step.controls, *term.qubits})), term.phase)


def load_clifford(given: Any, k: int) -> tuple[Clifford, str]:
    """The operator, and words for it. Gates apply from left to right."""
    recorder = CliffordRecorder(k)
    if is_path(given):
        with opened(given) as data:
            record_text(decode(data), recorder, k)
            return recorder.clifford(), f"the circuit in {os.path.basename(given)}"
    with located("the target"):
        refuse_cirq_and_pytket(given)
        if library_of(given) in ("stim", "tsim", "qiskit"):
            if isinstance(text := converted(given, recorder), str):
                record_text(text, recorder, k)
            return recorder.clifford(), f"the given {type(given).__name__}"
        if not isinstance(given, str | Circuit | Polynomial):
            raise DiagateError(f"it must be gates such as 'H[0] CX[0,1]', a circuit or a tableau, not {brief(given)}")
        record_text(str(given), recorder, k)
        words = " ".join(re.sub("#.*", "", str(given)).split())
        return recorder.clifford(), words if len(words) <= LONGEST_QUOTED else "the given circuit"


def clifford_named(text: str, k: int) -> Clifford | None:
    """None if the text is not gates in the notation."""
    recorder = CliffordRecorder(k)
    try:
        for _, gate in notation.real_gates(text, k):
            recorder.add(_steps_of(gate))
        return recorder.clifford()
    except DiagateError:
        return None


def record_text(text: str, recorder: Recorder, size: int) -> Written:
    """Gates under their real names, in any language, on so many qubits."""
    refuse_cirq_and_pytket(text)
    if looks_like_qasm(text):
        return read_qasm(text, size, recorder=recorder)
    if looks_like_stim(text := plain_characters(text)):
        return read_stim(text, recorder=recorder)
    for place, gate in notation.real_gates(text, size):
        if gate.starts_layer:
            recorder.end_layer()
        with located(place):
            recorder.add(_steps_of(gate))
    return recorder.finish(None)


def _steps_of(gate: notation.RealGate) -> list[Step]:
    if gate.stim_name:
        return stim_gate(gate.stim_name, [], list(gate.qubits))
    product, angle = list(zip(gate.letters, gate.qubits)), math.tau * gate.phase
    return steps.phased(product, angle) if gate.rotation else steps.phased_if_all(product, angle)
