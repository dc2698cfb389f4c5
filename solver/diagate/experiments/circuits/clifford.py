"""The experiment for a Clifford gate or a memory, in stim's language.

Each logical qubit is entangled with a noiseless reference qubit, so that one circuit sees every logical error. A
detector compares a check's outcome with what the round before predicts. Across the gate U, the check S has the value
that U†SU had, and that is a product of checks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from diagate.codes.logicals import lighten
from diagate.codes.parts import paulis_of
from diagate.errors import DiagateError
from diagate.experiments.circuits.noise import Noise, after_layer, line, noisy_operations
from diagate.experiments.circuits.repeated import Writer, unchanged
from diagate.experiments.circuits.setup import Setup
from diagate.experiments.rounds.round import RESET_TO, RESETS, Operation, Step, operations_in, start_states
from diagate.extras import simulation_library
from diagate.linalg.bits import Support, dependencies, express, unpack
from diagate.operators.clifford_circuit import gate_lines, stim_circuit_of, swaps_of
from diagate.operators.pauli import Pauli
from diagate.operators.stim_paulis import from_stim, product_text, to_stim, unsigned_word
from diagate.results.gadget import Layer

# Lines to put after a layer, by its number among those of all stages.
Inserted = Callable[[int], Iterable[str]]


def layer_circuit(layer: Layer) -> Any:
    return stim_circuit_of([*layer.clifford_gates(), *swaps_of(layer.permutation)])


def undoing(layers: Sequence[Layer], n: int) -> Any:
    """The tableau that takes P to U†PU."""
    circuit = simulation_library("stim").Circuit(f"I {n - 1}")
    for layer in layers:
        circuit += layer_circuit(layer)
    return circuit.inverse().to_tableau()


class CliffordExperiment:
    """What does not depend on p is worked out once."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self._n = setup, setup.gadget.code.n
        self._unchanged = unchanged(setup.round)
        self._crossings = [self._predictors(stage) for stage in setup.gadget.layers]
        _, x_logicals, z_logicals = paulis_of(setup.gadget.code)
        undo = undoing(setup.gadget.steps, self._n)
        self._logicals_after = [*x_logicals, *z_logicals]
        self._logicals_before = [from_stim(undo(to_stim(logical, self._n))) for logical in self._logicals_after]
        self._start_states = start_states(setup.round.steps, self._n)

    @property
    def keeps_each_check(self) -> bool:
        return all(crossing == self._unchanged for crossing in self._crossings)

    def text(self, p: float) -> str:
        return self.text_with(self.setup.noise.at(p))

    def text_with(self, noise: Noise, inserted: Inserted = lambda _: ()) -> str:
        rounds, writer = self.setup.rounds, Writer(self.setup.round, noise)
        writer.lines += (f"{RESET_TO[state]} {qubit}" for qubit, state in self._start_states.items() if state != "Z")
        self._add_observables(writer, self._logicals_before)
        writer.add_perfect_round(None)
        writer.lines.append("TICK")
        writer.add_noisy_rounds(rounds, lambda _: self._unchanged)
        layer_count, renewed = 0, self._renewed_resets()
        for stage, crossing in zip(self.setup.gadget.layers, self._crossings):
            for number, layer in enumerate(stage, 1):
                resets = renewed if number == len(stage) else ()
                others = set(range(self.setup.round.qubits)) - {reset.qubits[0] for reset in resets}
                writer.lines += [*gate_lines(layer.clifford_gates()), *noisy_operations(resets, noise)]
                writer.lines += [*after_layer(layer, others, noise), *inserted(layer_count)]
                writer.lines += [*gate_lines(swaps_of(layer.permutation)), "TICK"]
                layer_count += 1
            if rounds:
                predictors = [crossing, *[self._unchanged] * (rounds - 1)]
                writer.add_noisy_rounds(rounds, predictors.__getitem__, first_apart=True)
            else:
                writer.add_perfect_round(crossing)
        if rounds:
            writer.add_perfect_round(self._unchanged)
        self._add_observables(writer, self._logicals_after)
        return writer.text()

    def _renewed_resets(self) -> Step:
        """An ancilla that is reset for the next round would gather noise while the gate runs. So it is reset again."""
        last = {qubit: one for one in operations_in(self.setup.round.steps) for qubit in one.qubits}
        waiting = [qubit for qubit in self._start_states if last[qubit].name in RESETS]
        return tuple(sorted(Operation.on(RESET_TO[self._start_states[qubit]], qubit) for qubit in waiting))

    def _predictors(self, stage: Sequence[Layer]) -> list[Support]:
        """Redundant checks leave a choice, and few predictors make the decoder's work easier."""
        n, measured, undo = self._n, self.setup.round.measured, undoing(stage, self._n)
        words = [unsigned_word(check, n) for check in measured]
        images = [unsigned_word(from_stim(undo(to_stim(check, n))), n) for check in measured]
        choices = express(words, [word ^ image for word, image in zip(words, images)])
        if None in choices:
            raise DiagateError("the circuit is not logical: it takes a check out of the stabiliser group")
        gained = [unpack(choice or 0) for choice in choices]
        if any(gained) and (relations := [unpack(relation) for relation in dependencies(words)]):
            gained = list(lighten(gained, relations, len(words)))
        return [tuple(sorted(set(own) ^ set(more))) for own, more in zip(self._unchanged, gained)]

    def _add_observables(self, writer: Writer, logicals: Sequence[Pauli]) -> None:
        k, first_reference = self.setup.gadget.code.k, self.setup.round.qubits
        references = [f"{letter}{first_reference + index}" for letter in "XZ" for index in range(k)]
        writer.lines.append(line("MPP", (f"{product_text(one)}*{own}" for one, own in zip(logicals, references))))
        writer.lines += (f"OBSERVABLE_INCLUDE({index}) rec[{index - 2 * k}]" for index in range(2 * k))
        writer.measured += 2 * k
