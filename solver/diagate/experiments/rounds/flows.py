"""What a round does, by stim's stabiliser flows. This is also the checker of every round that diagate finds.

A flow P -> Q xor m says that P before the circuit has the value of Q after it, times the parity of the outcomes m. A
round must give each check's value as such a parity. It must also keep each check, each logical operator and the state
of each ancilla, up to a parity, which is then tracked as a Pauli frame.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from diagate.codes.code import Code
from diagate.codes.parts import paulis_of
from diagate.errors import DiagateError, brief
from diagate.experiments.rounds.round import (
    RESET_TO,
    Round,
    Step,
    SyndromeBit,
    checks_of,
    operations_in,
    start_states,
    stim_circuit_of,
)
from diagate.extras import simulation_library
from diagate.linalg import gf2
from diagate.linalg.bits import Basis, Support, pack, unpack
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.stim_paulis import from_stim, on_qubit, product_text, to_stim, unsigned_word


def checked_round(steps: tuple[Step, ...], period: int, code: Code, description: str) -> Round:
    """Raises DiagateError, with the cause, if these steps are no round of the code."""
    qubits = max([code.n, *(qubit + 1 for operation in operations_in(steps) for qubit in operation.qubits)])
    flows = _Flows(steps, code, qubits)
    bits, frame = flows.syndrome_bits(), flows.frame()
    if frame and period < len(steps):
        raise DiagateError("it needs a Pauli frame, which is not tracked through rounds that overlap")
    return Round(steps=steps, period=period, qubits=qubits, bits=bits, description=description, frame=frame)


def measured_operators(steps: Sequence[Step], n: int) -> list[Pauli | None]:
    """For each outcome, the operator on the first n qubits whose value it is, both before the round and after. None
    if it has no meaning by itself."""
    stim, fresh = simulation_library("stim"), _with_fresh_ancillas(steps, n)
    count = fresh.num_measurements
    traced = stim.Circuit("TICK") + fresh
    traced += stim.Circuit("\n".join(f"DETECTOR rec[{index - count}]" for index in range(count)))
    regions = traced.detecting_regions(ignore_anticommutation_errors=True)
    strings = [
        regions.get(stim.target_relative_detector_id(i), {}).get(0, stim.PauliString(n))[:n] for i in range(count)
    ]
    flows = [stim.Flow(input=string, measurements=[index]) for index, string in enumerate(strings)]
    all_hold = fresh.has_all_flows(flows, unsigned=True)
    return [
        from_stim(string) if all_hold or fresh.has_flow(flow, unsigned=True) else None
        for string, flow in zip(strings, flows)
    ]


def _with_fresh_ancillas(steps: Sequence[Step], n: int) -> Any:
    resets = [f"{RESET_TO[letter]} {ancilla}" for ancilla, letter in start_states(steps, n).items()]
    return simulation_library("stim").Circuit("\n".join([f"I {n - 1}", *resets])) + stim_circuit_of(steps)


class _Flows:
    def __init__(self, steps: tuple[Step, ...], code: Code, qubits: int) -> None:
        self._steps, self._code, self._n, self._qubits = steps, code, code.n, qubits
        self._stim, self._circuit = simulation_library("stim"), _with_fresh_ancillas(steps, code.n)
        self._checks = checks_of(code)

    def syndrome_bits(self) -> tuple[SyndromeBit, ...]:
        n, singles = self._n, measured_operators(self._steps, self._n)
        stabilizers = Basis(unsigned_word(check, n) for check in self._checks)
        bits = [SyndromeBit((index,), pauli) for index, pauli in enumerate(singles) if pauli is not None]
        for (index,), pauli in bits:
            if unsigned_word(pauli, n) not in stabilizers:
                raise DiagateError(f"measurement {index} is of {brief(product_text(pauli))}, which is no stabiliser")
        known = Basis(unsigned_word(bit.stabilizer, n) for bit in bits)
        missing = [check for check in self._checks if unsigned_word(check, n) not in known]
        for check, outcomes in zip(missing, self._parities([(check, NO_PAULI) for check in missing])):
            if outcomes is None:
                raise DiagateError(_why_not_measured(check, singles))
            bits.append(SyndromeBit(outcomes, check))
        if None in singles:
            bits += self._other_bits(bits)
        return tuple(bits)

    def _other_bits(self, bits: Sequence[SyndromeBit]) -> list[SyndromeBit]:
        """Parities that are fixed once the checks are, as those that verify a cat state."""
        count, first = self._circuit.num_measurements, len(self._checks)
        products = " ".join(map(product_text, self._checks))
        measured = self._stim.Circuit(f"MPP {products}") + self._circuit
        known, others = Basis(pack(bit.outcomes) for bit in bits), []
        for detector in measured.missing_detectors(unknown_input=True):
            records = [first + count + target.value for target in detector.targets_copy()]
            outcomes = tuple(sorted(record - first for record in records if record >= first))
            if known.add(pack(outcomes)):
                product = NO_PAULI
                for record in records:
                    if record < first:
                        product = product.times(self._checks[record])
                others.append(SyndromeBit(outcomes, product))
        return others

    def frame(self) -> tuple[tuple[int, Pauli], ...]:
        """For an outcome that some kept operators depend on, the Pauli operator that flips just those."""
        _, x_logicals, z_logicals = paulis_of(self._code)
        independent = Basis()
        checks = [check for check in self._checks if independent.add(unsigned_word(check, self._n))]
        states = start_states(self._steps, self._n)
        kept = [*checks, *x_logicals, *z_logicals]
        flows = [(pauli, pauli) for pauli in kept]
        flows += ((NO_PAULI, on_qubit(letter, ancilla)) for ancilla, letter in states.items())
        causes = [f"it changes the stabiliser {brief(product_text(check))}" for check in checks]
        causes += (f"it changes {kind}-logical {index}" for kind in "XZ" for index in range(self._code.k))
        causes += (f"ancilla {ancilla} is neither reset first nor left as it was found" for ancilla in states)
        parities = []
        for outcomes, cause in zip(self._parities(flows), causes):
            if outcomes is None:
                raise DiagateError(cause)
            parities.append(outcomes)
        users = gf2.columns_of(parities, self._circuit.num_measurements)
        outcomes_used = [outcome for outcome, own in enumerate(users) if own]
        flips = flipping([after for _, after in flows], self._qubits, [tuple(users[one]) for one in outcomes_used])
        return tuple(zip(outcomes_used, flips))

    def _parities(self, pairs: Sequence[tuple[Pauli, Pauli]]) -> list[Support | None]:
        """For each P and Q, the outcomes m of a flow P -> Q xor m, up to its sign. None if there is no such flow."""
        size = self._qubits
        flows = [self._stim.Flow(input=to_stim(before, size), output=to_stim(after, size)) for before, after in pairs]
        if self._circuit.has_all_flows(flows, unsigned=True):
            return [()] * len(flows)
        count = self._circuit.num_measurements
        parities: list[Support | None] = []
        for flow, outcomes in zip(flows, self._circuit.solve_flow_measurements(flows)):
            if outcomes is None:
                parities.append(None)
            elif self._circuit.has_flow(flow, unsigned=True):
                parities.append(())
            else:
                parities.append(tuple(sorted(outcome % count for outcome in outcomes)))
        return parities


def _why_not_measured(check: Pauli, singles: Sequence[Pauli | None]) -> str:
    cause = f"its measurements do not give the stabiliser {brief(product_text(check))}"
    if None not in singles:
        return cause
    return (
        f"{cause}, and the outcome of measurement {singles.index(None)} is random. Two checks may take their shared "
        "qubits in different orders, or an ancilla may be left entangled for the next round"
    )


def flipping(operators: Sequence[Pauli], qubits: int, choices: Sequence[Support]) -> list[Pauli]:
    """For each choice among the operators, a Pauli operator that anticommutes with just those."""
    if not choices:
        return []
    rows = [unpack(pauli.z | pauli.x << qubits) for pauli in operators]
    words = (pack(columns or ()) for columns in gf2.solve(rows, 2 * qubits, choices))
    return [Pauli.hermitian(word % 2**qubits, word >> qubits) for word in words]


def pauli_applied(one_round: Round, code: Code) -> Pauli:
    """What a round does besides measuring, when no check fires and no outcome is random: an echo pulse, say, or an
    ancilla that is left in the state 1. A reference for each logical qubit lets one run show all of it."""
    stim, qubits = simulation_library("stim"), one_round.qubits
    _, x_logicals, z_logicals = paulis_of(code)
    states = start_states(one_round.steps, code.n)
    kept = [*checks_of(code), *(on_qubit(letter, ancilla) for ancilla, letter in states.items())]
    with_references = list(kept)
    for letter, logicals in ("X", x_logicals), ("Z", z_logicals):
        kept += logicals
        with_references += (one.times(on_qubit(letter, qubits + index)) for index, one in enumerate(logicals))
    strings = [to_stim(pauli, qubits + code.k) for pauli in with_references]
    others = [to_stim(on_qubit("Z", qubit), qubits + code.k) for qubit in range(code.n, qubits) if qubit not in states]
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers([*strings, *others], allow_redundant=True)
    simulator.do(stim_circuit_of(one_round.steps))
    flipped = tuple(index for index, one in enumerate(strings) if simulator.peek_observable_expectation(one) < 0)
    return flipping(kept, qubits, [flipped])[0]
