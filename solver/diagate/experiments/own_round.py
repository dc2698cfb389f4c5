"""The user's own round of syndrome extraction: a noiseless stim circuit. What it measures is worked out here."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.errors import DiagateError, brief, located, whole_number
from diagate.experiments.paulis import from_stim, product_text, to_stim, unsigned_word
from diagate.experiments.rounds import Operation, Round, Step, checks_of
from diagate.extras import simulation_library
from diagate.limits import MAX_EXPERIMENT_QUBITS
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, pack, unpack
from diagate.operators.pauli import Pauli
from diagate.source import decode, opened

# These say nothing about what the circuit does.
ANNOTATIONS = "DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS"
# A round may have so many times as many qubits as the largest code, for its ancillas.
QUBITS_PER_DATA_QUBIT = 4


def own_round(given: Any, code: Code) -> Round:
    """From a ``stim.Circuit`` or the path of one."""
    if isinstance(given, simulation_library("stim").Circuit):
        with located("the schedule"):
            return _round_of(str(given), code)
    if not isinstance(given, str | os.PathLike):
        raise DiagateError(f"schedule must be a stim circuit or the path of one, not {brief(given)}")
    with opened(given) as data:
        return _round_of(decode(data), code)


def _round_of(text: str, code: Code) -> Round:
    steps = _steps(text)
    highest = max((qubit for step in steps for one in step for qubit in one.qubits), default=0)
    whole_number("the highest qubit", highest, 0, QUBITS_PER_DATA_QUBIT * MAX_EXPERIMENT_QUBITS)
    qubits = max(highest + 1, code.n)
    circuit = _circuit_of(steps)
    measured = _measured(circuit, code.n, qubits)
    _require_the_checks(measured, code)
    _require_no_disturbance(circuit, code, qubits)
    return Round(steps, qubits, measured, "the user's own")


def _circuit_of(steps: tuple[Step, ...]) -> Any:
    return simulation_library("stim").Circuit("\n".join(f"{one.name} {one.targets}" for step in steps for one in step))


def _steps(text: str) -> tuple[Step, ...]:
    """A step ends at a TICK, or where a qubit would be used a second time."""
    steps: list[list[Operation]] = [[]]
    busy: set[int] = set()
    for number, line in enumerate(text.split("\n"), 1):
        with located(f"line {number}"):
            for operation in _operations(line):
                if operation.name == "TICK" or busy.intersection(operation.qubits):
                    steps.append([])
                    busy = set()
                if operation.name != "TICK":
                    steps[-1].append(operation)
                    busy.update(operation.qubits)
    return tuple(tuple(step) for step in steps if step)


def _operations(line: str) -> Iterator[Operation]:
    stim = simulation_library("stim")
    if line.strip().upper().startswith("REPEAT"):
        raise DiagateError("give one round, with no REPEAT. --rounds repeats it")
    for instruction in _instructions(line):
        name, facts = instruction.name, stim.gate_data(instruction.name)
        if name in ANNOTATIONS:
            continue
        if name == "TICK":
            yield Operation(name, (), "")
            continue
        is_measurement = facts.produces_measurements and name.startswith("M") and name != "MPAD"
        if any(instruction.gate_args_copy()) or (facts.is_noisy_gate and not is_measurement):
            raise DiagateError(f"{name} adds noise. Give the round with none, since the experiment adds its own")
        is_small_gate = facts.is_unitary and (facts.is_single_qubit_gate or facts.is_two_qubit_gate)
        if not (is_small_gate or is_measurement or facts.is_reset):
            raise DiagateError(f"{name} is not a reset, a measurement, or a gate on one or two qubits")
        for group in instruction.target_groups():
            if any(target.qubit_value is None for target in group):
                raise DiagateError(f"{name} is controlled by a classical bit, which a round may not be")
            yield Operation(name, tuple(target.qubit_value for target in group), _targets_text(group))


def _instructions(line: str) -> Any:
    """Only stim knows where a comment starts, since a tag may hold a #."""
    if re.match(r"\s*+\w++\[[^\]]*+$", line):
        raise DiagateError("its tag is never closed: there is a [ with no ]")
    try:
        # Stim 1.16 reads on for ever if its text ends inside a tag. A line break stops it.
        return simulation_library("stim").Circuit(line + "\n")
    except ValueError as error:
        raise DiagateError(f"stim cannot read it: {str(error).splitlines()[0]}") from None


def _targets_text(group: list[Any]) -> str:
    words = []
    for target in group:
        sign = "!" if target.is_inverted_result_target else ""
        words.append(f"{sign}{target.pauli_type.strip('I')}{target.qubit_value}")
    is_product = group[0].pauli_type != "I"
    return ("*" if is_product else " ").join(words)


def _with_fresh_ancillas(circuit: Any, n: int, qubits: int) -> Any:
    fresh = simulation_library("stim").Circuit()
    fresh.append("R", range(n, qubits))
    return fresh + circuit


def _measured(circuit: Any, n: int, qubits: int) -> tuple[Pauli, ...]:
    """Follow each measurement back to the start. It must give the same string's value before the round and after."""
    stim, count = simulation_library("stim"), circuit.num_measurements
    traced = stim.Circuit("TICK") + circuit
    traced += stim.Circuit("\n".join(f"DETECTOR rec[{index - count}]" for index in range(count)))
    regions = traced.detecting_regions(ignore_anticommutation_errors=True)
    fresh, measured = _with_fresh_ancillas(circuit, n, qubits), []
    for index in range(count):
        string = regions.get(stim.target_relative_detector_id(index), {}).get(0, stim.PauliString(n))[:n]
        flows = [stim.Flow(input=string, measurements=[index]), stim.Flow(output=string, measurements=[index])]
        if not fresh.has_all_flows(flows, unsigned=True):
            raise DiagateError(
                f"measurement {index} does not give the value of one operator on the code's {n} qubits. Two checks may "
                "take their shared qubits in different orders. Or the outcome has a meaning only with others, as in a "
                "cat state, which is not supported"
            )
        measured.append(from_stim(string))
    return tuple(measured)


def _require_the_checks(measured: tuple[Pauli, ...], code: Code) -> None:
    stabilizers = Basis(unsigned_word(check, code.n) for check in checks_of(code))
    for index, pauli in enumerate(measured):
        if unsigned_word(pauli, code.n) not in stabilizers:
            raise DiagateError(f"measurement {index} is of {brief(product_text(pauli))}, which is no stabiliser")
    known = Basis(unsigned_word(pauli, code.n) for pauli in measured)
    for check in checks_of(code):
        if unsigned_word(check, code.n) not in known:
            raise DiagateError(f"its measurements do not give the stabiliser {brief(product_text(check))}")


def _require_no_disturbance(circuit: Any, code: Code, qubits: int) -> None:
    stim, fresh = simulation_library("stim"), _with_fresh_ancillas(circuit, code.n, qubits)
    _, x_logicals, z_logicals = paulis_of(code)
    for kind, logicals in ("X", x_logicals), ("Z", z_logicals):
        for index, logical in enumerate(logicals):
            string = to_stim(logical, code.n)
            if not fresh.has_flow(stim.Flow(input=string, output=string), unsigned=True):
                raise DiagateError(f"it changes {kind}-logical {index}")
    first_use: dict[int, str] = {}
    for instruction in circuit:
        for target in instruction.targets_copy():
            if target.qubit_value is not None:
                first_use.setdefault(target.qubit_value, instruction.name)
    for ancilla, name in first_use.items():
        is_reset_first = name in ("R", "RX", "RY")
        if ancilla >= code.n and not is_reset_first and not fresh.has_flow(stim.Flow(f"1 -> Z{ancilla}")):
            raise DiagateError(f"ancilla {ancilla} is neither reset before its use nor left in the state 0")


def pauli_applied(one_round: Round, code: Code) -> Pauli:
    """What a round does to the data besides measuring it, as an echo pulse does.

    It keeps the checks and the logicals but for their signs, so this is the Pauli operator that flips just those.
    """
    stim, n = simulation_library("stim"), code.n
    fresh = _with_fresh_ancillas(_circuit_of(one_round.steps), n, one_round.qubits)
    _, x_logicals, z_logicals = paulis_of(code)
    kept = [*checks_of(code), *x_logicals, *z_logicals]
    flows = [stim.Flow(input=to_stim(pauli, n), output=to_stim(pauli, n)) for pauli in kept]
    flipped = tuple(index for index, flow in enumerate(flows) if not fresh.has_flow(flow))
    (columns,) = gf2.solve([unpack(pauli.z | pauli.x << n) for pauli in kept], 2 * n, [flipped])
    z, x = divmod(pack(columns or ()), 2**n)
    return Pauli.hermitian(x, z)
