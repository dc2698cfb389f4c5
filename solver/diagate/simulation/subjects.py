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
from diagate.results.exports import MOST_NAMED_GATES, cells_of, circuit_parts
from diagate.results.faults import FaultDistance
from diagate.results.presenting import turned_distance
from diagate.results.report import Speller
from diagate.safety.assessing import FAULT_DISTANCE_SECONDS, MOST_SECONDS
from diagate.safety.measuring import measured_faults

# The fault distance may take this share of a time limit.
GRADING_SHARE = 0.2


class Subject(NamedTuple):
    """``fault_distance`` is None until it is measured."""

    frame: Frame
    circuit: Circuit
    cells: Cells
    action: str
    fault_distance: FaultDistance | None = None
    warnings: tuple[str, ...] = ()

    @property
    def gate(self) -> LogicalGate:
        shown = self.frame.shown
        return LogicalGate(shown, (stage_of(shown, self.circuit, self.cells, self.frame.basis),), self.action)

    @property
    def gate_in_z_basis(self) -> LogicalGate:
        return LogicalGate(self.frame.code, (stage_of(self.frame.code, self.circuit, self.cells, "z"),), self.action)

    def measured(self, deadline: Deadline) -> FaultDistance | None:
        if self.fault_distance:
            return self.fault_distance
        brief = deadline.at_most(min(MOST_SECONDS, GRADING_SHARE * deadline.limit))
        faults = measured_faults(self.frame.code, self.circuit, self.cells, FAULT_DISTANCE_SECONDS, brief)
        return faults and turned_distance(faults, self.frame.turned)


def subject_of_result(given: Any, options: Simulating) -> Subject:
    """A result, a generator, or a result's file."""
    for name, value in options.given():
        if value and name in OwnCircuit.names():
            raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
    result = saved_result(given) if isinstance(given, str | os.PathLike) else given
    code, circuit, basis = circuit_parts(result)
    require_small_code(code.n)
    frame = framed(code, basis=basis, keep_logicals=True)
    subject = _checked(frame, Written.of(circuit, has_layers=True), up_to_paulis=False)
    return subject._replace(cells=cells_of(result), fault_distance=getattr(result, "fault_distance", None))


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
    return Subject(frame, circuit, cells, action, warnings=verdict.warnings + warnings)
