"""The gate that the user wants simulated, once the checker has passed it."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from diagate.backends.running import Deadline
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.frames import Frame, framed
from diagate.errors import DiagateError
from diagate.evidence.rechecking import saved_result
from diagate.evidence.verdicts import check_action, framed_circuit
from diagate.experiments.gates import LogicalGate, stage_of
from diagate.experiments.setup import require_small_code
from diagate.io.circuits.layering import layered
from diagate.io.circuits.written import Written
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate
from diagate.options.records import Checking, OwnCircuit, Simulating
from diagate.results.cliffords import weakest
from diagate.results.exports import MOST_NAMED_GATES, action_text, cells_of, stages_of
from diagate.results.faults import FaultDistance
from diagate.results.presenting import turned_distance
from diagate.results.report import Speller
from diagate.safety.assessing import FAULT_DISTANCE_SECONDS, MOST_SECONDS
from diagate.safety.measuring import measured_faults

# The fault distance may take this share of a time limit.
GRADING_SHARE = 0.2


class Part(NamedTuple):
    """One stage. Its ``fault_distance`` is None until it is measured."""

    frame: Frame
    circuit: Circuit
    cells: Cells
    fault_distance: FaultDistance | None = None

    def measured(self, deadline: Deadline) -> FaultDistance | None:
        if self.fault_distance:
            return self.fault_distance
        faults = measured_faults(self.frame.code, self.circuit, self.cells, FAULT_DISTANCE_SECONDS, deadline)
        return faults and turned_distance(faults, self.frame.turned)


class Subject(NamedTuple):
    parts: tuple[Part, ...]
    action: str
    warnings: tuple[str, ...] = ()

    @property
    def frame(self) -> Frame:
        """Of the first stage. Only a Clifford gate has more."""
        return self.parts[0].frame

    @property
    def gate(self) -> LogicalGate:
        code = self.frame.shown
        stages = tuple(stage_of(code, part.circuit, part.cells, part.frame.basis) for part in self.parts)
        return LogicalGate(code, stages, self.action)

    @property
    def gate_in_z_basis(self) -> LogicalGate:
        ((frame, circuit, cells, _),) = self.parts
        return LogicalGate(frame.code, (stage_of(frame.code, circuit, cells, "z"),), self.action)

    def measured(self, deadline: Deadline) -> FaultDistance | None:
        seconds = min(MOST_SECONDS, GRADING_SHARE * deadline.limit / len(self.parts))
        return weakest(part.measured(deadline.at_most(seconds)) for part in self.parts)


def subject_of_result(given: Any, options: Simulating) -> Subject:
    """A result, a generator, or a result's file."""
    for name, value in options.given():
        if value and name in OwnCircuit.names():
            raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
    result = saved_result(given) if isinstance(given, str | os.PathLike) else given
    stages, parts = stages_of(result), []
    require_small_code(result.code.n)
    for stage in stages:
        frame = framed(stage.code, basis=stage.basis, keep_logicals=True)
        _checked(frame, Written.of(stage.circuit, has_layers=True), up_to_paulis=False)
        parts.append(Part(frame, stage.circuit, cells_of(stage), getattr(stage, "fault_distance", None)))
    return Subject(tuple(parts or [Part(framed(result.code), Circuit(), ())]), action_text(result))


def subject_of_circuit(code: Code, circuit: Any, options: Simulating) -> Subject:
    require_small_code(code.n * (options.copies or 1))
    frame, written = framed_circuit(code, circuit, options, keep_logicals=False)
    return _checked(frame, written, options.up_to_paulis)


def _checked(frame: Frame, written: Written, up_to_paulis: bool) -> Subject:
    verdict = check_action(frame, written, Checking(up_to_paulis=up_to_paulis), Deadline())
    if not verdict:
        raise DiagateError(f"the circuit is not a logical gate: {verdict.reason}")
    circuit, cells, warnings = layered(written, frame.code.n)
    if verdict.correction:
        *earlier, last = circuit.layers
        circuit = Circuit((*earlier, (*last, *(Gate((qubit,), HALF_TURN) for qubit in verdict.correction))))
    action = "too long to list"
    if verdict.action is not None:
        action = Speller(frame.shown, frame.basis).action(verdict.action, MOST_NAMED_GATES)
    return Subject((Part(frame, circuit, cells),), action, verdict.warnings + warnings)
