"""The experiment for a gate of level 3, in merlin's language, which is stim's with T and CCZ and without H.

Logical plus states go in. After the noisy part come the noiseless inverse of the gate, and measurements of the checks
and the X-logicals. A shot is accepted if no check fires, and it fails if an X-logical is then flipped. The gate
commutes with the projector on the code space, so measuring the checks after its inverse is the same as measuring them
before.

Depolarising noise looks the same in any basis, so blocks in the X basis are simulated through Hadamards.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from diagate.errors import DiagateError
from diagate.experiments.circuits.noise import Noise, after_layer, line, noisy_step
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.round import RESET_TO, start_states
from diagate.linalg.bits import Basis, Support, pack, unpack
from diagate.operators.pauli import NO_PAULI, Pauli
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, spell

MERLIN_WIDEST_CHANNEL = 3
# A phase of so many eighths of a turn.
PHASE_GATES = [(), ("T",), ("S",), ("S", "T"), ("Z",), ("Z", "T"), ("S_DAG",), ("T_DAG",)]
# What merlin can run in a round. It has no CY, but that is made of these.
ROUND_OPERATIONS = {"R", "RX", "M", "MX", "MR", "MRX", "CX", "CY", "CZ", "SWAP", "I", "X", "Y", "Z", "S", "S_DAG"}


def require_exact(setup: Setup) -> None:
    """Refuse what merlin cannot simulate."""
    for layer in setup.gadget.steps:
        if higher := [term for term in layer.terms if term.level > 3]:
            raise DiagateError(
                f"{spell(higher[:1])} is of level {higher[0].level}. Only levels up to 3 can be simulated exactly"
            )
        if (widest := max(map(len, layer.cells), default=1)) > MERLIN_WIDEST_CHANNEL:
            raise DiagateError(
                f"a cell has {widest} qubits, and at level 3 noise can be simulated on at most {MERLIN_WIDEST_CHANNEL}"
            )
    if unknown := {operation.name for step in setup.round.steps for operation in step} - ROUND_OPERATIONS:
        raise DiagateError(
            f"the schedule has {min(unknown)}, which cannot be simulated beside a gate of level 3. "
            "Write it with RX, MX, R, M, H, CX and CZ"
        )
    alone = [(outcome,) for outcome in range(setup.round.measurement_count)]
    if setup.rounds and sorted(bit.outcomes for bit in setup.round.bits) != alone:
        raise DiagateError(
            "some outcomes of the schedule are random, as in a cat state. That cannot be simulated beside a gate of "
            "level 3"
        )


class NonCliffordExperiment:
    """The setup's code must be in the Z basis. Each detector is one measurement, and all are postselected.

    ``pauli_frame`` is what each round applies to the data and to its ancillas.
    """

    def __init__(self, setup: Setup, pauli_frame: Pauli = NO_PAULI) -> None:
        self.setup, self._pauli_frame = setup, pauli_frame
        reduction = setup.gadget.code.reduction()
        self.css = reduction.css
        encoder = _encoder([*self.css.x_checks, *self.css.x_logicals])
        self._opening = [*encoder, line("X", reduction.q), *gate_lines(reduction.d)]
        states = start_states(setup.round.steps, self.css.n)
        self._opening += (f"{RESET_TO[state]} {qubit}" for qubit, state in states.items() if state != "Z")
        self._layers = [list(gate_lines(layer.terms)) for layer in setup.gadget.steps]
        applied = Polynomial.of([*reduction.d, *(term for layer in setup.gadget.steps for term in layer.terms)])
        self._closing = [*gate_lines(applied**-1), *self._readout()]

    def text(self, p: float) -> str:
        return self.text_with(self.setup.noise.at(p))

    def text_with(self, noise: Noise) -> str:
        qubits, layers = range(self.setup.round.qubits), self.setup.gadget.steps
        errors = [after_layer(layer, qubits, noise, MERLIN_WIDEST_CHANNEL) for layer in layers]
        return self.with_errors(errors, list(self._noisy_rounds(noise)))

    def with_errors(self, after_each_layer: Iterable[Iterable[str]], on_each_side: Sequence[str] = ()) -> str:
        lines = [*self._opening, *on_each_side]
        for gates, errors in zip(self._layers, after_each_layer):
            lines += [*gates, *errors]
        return "\n".join([*lines, *on_each_side, *self._closing]) + "\n"

    def _noisy_rounds(self, noise: Noise) -> Iterator[str]:
        one_round, frame = self.setup.round, self._pauli_frame
        if frame != NO_PAULI and one_round.period < len(one_round.steps):
            raise DiagateError("at level 3, a Pauli frame is not tracked through rounds that overlap")
        for time in range(one_round.step_count(self.setup.rounds)):
            own_times = [own for _, own in one_round.running_at(time, self.setup.rounds)]
            step = tuple(operation for own in own_times for operation in one_round.steps[own])
            for text in noisy_step(step, one_round.qubits, noise):
                name, *targets = text.split()
                if name == "CY":
                    yield from (line("S_DAG", targets[1::2]), line("CX", targets), line("S", targets[1::2]))
                else:
                    yield text
                # A shot ends at its first detector that fires, so each comes as early as it can.
                if name.startswith("M"):
                    yield from (f"DETECTOR rec[{-1 - index}]" for index in range(len(targets)))
            # A Pauli frame does not pass through a gate of level 3, so it is taken off again, with no noise.
            if own_times[0] == len(one_round.steps) - 1:
                yield from (line(name, unpack(part)) for name, part in (("X", frame.x), ("Z", frame.z)) if part)

    def _readout(self) -> Iterator[str]:
        for letter, checks in ("Z", self.css.z_checks), ("X", self.css.x_checks):
            for check in filter(None, checks):
                yield from (_measurement(letter, check), "DETECTOR rec[-1]")
        for index, logical in enumerate(self.css.x_logicals):
            yield from (_measurement("X", logical), f"OBSERVABLE_INCLUDE({index}) rec[-1]")


def _measurement(letter: str, qubits: Support) -> str:
    return "MPP " + "*".join(f"{letter}{qubit}" for qubit in qubits)


def _encoder(generators: list[Support]) -> Iterator[str]:
    """The even superposition of all sums of the generators."""
    rows = Basis(map(pack, generators)).reduced_rows()
    yield line("RX", rows)
    for pivot, row in rows.items():
        if others := [qubit for qubit in unpack(row) if qubit != pivot]:
            yield line("CX", (f"{pivot} {qubit}" for qubit in others))


def gate_lines(terms: Iterable[Gate]) -> Iterator[str]:
    for qubits, phase, _ in terms:
        if len(qubits) == 1:
            yield from _phase_lines(qubits[0], phase)
        elif phase == HALF_TURN:
            yield line("CZ" if len(qubits) == 2 else "CCZ", qubits)
        else:
            # For bits, 2ab = a + b - (a xor b).
            first, second = qubits
            yield from (*_phase_lines(first, phase / 2), *_phase_lines(second, phase / 2))
            yield from (line("CX", qubits), *_phase_lines(second, -phase / 2), line("CX", qubits))


def _phase_lines(qubit: int, phase: Fraction) -> list[str]:
    return [f"{name} {qubit}" for name in PHASE_GATES[int(8 * phase) % 8]]
