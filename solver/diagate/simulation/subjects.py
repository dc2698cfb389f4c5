"""The gate that the user wants simulated, once the checker has passed it."""

from __future__ import annotations

from typing import Any, NamedTuple

from diagate.backends.running import Deadline
from diagate.checker.rules import Cells
from diagate.codes.code import Code
from diagate.codes.frames import Frame, framed
from diagate.errors import DiagateError
from diagate.evidence.rechecking import result_of
from diagate.evidence.verdicts import check_action, framed_circuit
from diagate.experiments.gates import LogicalGate, stage_of
from diagate.experiments.setup import require_small_code
from diagate.io.circuits.layering import MERGED, layered
from diagate.io.circuits.written import Written
from diagate.operators.circuit import Circuit
from diagate.operators.polynomial import HALF_TURN, Gate
from diagate.options.records import Checking, OwnCircuit, Subjected
from diagate.results.cliffords import weakest
from diagate.results.exports import MOST_NAMED_GATES, action_text, cells_of, stages_of
from diagate.results.faults import FaultDistance
from diagate.results.presenting import turned_distance
from diagate.results.report import Speller
from diagate.safety.assessing import FAULT_DISTANCE_SECONDS, MOST_SECONDS
from diagate.safety.measuring import confirmed, measured_faults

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
        if faults is None:
            return None
        faults = confirmed(self.frame.code, self.circuit, self.cells, faults, deadline)
        return turned_distance(faults, self.frame.turned)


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


def subject_of(given: Any, circuit: Any, options: Subjected) -> Subject:
    """Of a result or its file, if there is no ``circuit``; and otherwise of that circuit on the ``given`` Code."""
    return _of_result(given, options) if circuit is None else _of_circuit(given, circuit, options)


def _of_result(given: Any, options: Subjected) -> Subject:
    """A result, a generator, or a result's file."""
    for name, value in options.given():
        if value and name in OwnCircuit.names():
            raise DiagateError(f"{name} goes with a code and a circuit; a result states its own question")
    result = result_of(given, options.generator)
    stages, parts = stages_of(result), []
    require_small_code(result.code.n)
    for stage in stages:
        frame = framed(stage.code, basis=stage.basis, keep_logicals=True)
        _checked(frame, Written.of(stage.circuit, has_layers=True), up_to_paulis=False)
        parts.append(Part(frame, stage.circuit, cells_of(stage), getattr(stage, "fault_distance", None)))
    return Subject(tuple(parts or [Part(framed(result.code), Circuit(), ())]), action_text(result))


def _of_circuit(code: Code, circuit: Any, options: Subjected) -> Subject:
    if options.generator is not None:
        raise DiagateError("generator is for a saved group, and not for a code and a circuit")
    require_small_code(code.n * (options.copies or 1))
    frame, written = framed_circuit(code, circuit, options, keep_logicals=False)
    return _checked(frame, written, options.up_to_paulis)


def _checked(frame: Frame, written: Written, up_to_paulis: bool) -> Subject:
    verdict = check_action(frame, written, Checking(up_to_paulis=up_to_paulis), Deadline())
    if not verdict:
        raise DiagateError(f"the circuit is not a logical gate: {verdict.reason}")
    circuit, cells, warnings, is_merged = layered(written, frame.code.n)
    if is_merged:
        raise DiagateError(
            f"the circuit: {MERGED}. Its error rate would not be that of your circuit. Write it in diagonal gates"
        )
    if verdict.correction:
        *earlier, last = circuit.layers
        circuit = Circuit((*earlier, (*last, *(Gate((qubit,), HALF_TURN) for qubit in verdict.correction))))
    action = "too long to list"
    if verdict.action is not None:
        action = Speller(frame.shown, frame.basis).action(verdict.action, MOST_NAMED_GATES)
    return Subject((Part(frame, circuit, cells),), action, verdict.warnings + warnings)
