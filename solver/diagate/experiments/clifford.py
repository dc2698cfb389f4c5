"""The experiment for a Clifford gate, in stim's language.

Each logical qubit is entangled with a noiseless reference qubit, so that one circuit sees every logical error. A
detector compares a check's outcome with what the round before predicts. Across the gate U, the check S has the value
that U†SU had, and that is a product of checks.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from diagate.codes.logicals import lighten
from diagate.codes.parts import paulis_of
from diagate.errors import DiagateError
from diagate.experiments.noise import MODEL, depolarising, line, noisy_step
from diagate.experiments.paulis import from_stim, product_text, to_stim, unsigned_word
from diagate.experiments.setup import Setup, setup_of
from diagate.extras import simulation_library
from diagate.linalg.bits import Support, dependencies, express, unpack
from diagate.operators.pauli import Pauli
from diagate.operators.stim_names import stim_lines
from diagate.options.records import DEFAULT_RATE, Experimenting
from diagate.results.gadget import Gadget, Layer

HEADER_WIDTH = 110


def experiment_text(gadget: Gadget, options: Experimenting) -> str:
    """With a header that states the noise."""
    simulation_library("stim")
    if gadget.level > 2 and not options.idle:
        raise DiagateError(
            "stim has only Clifford gates, so it cannot hold this experiment. simulate runs a circuit of level 3"
        )
    setup = setup_of(gadget.taking_time().idling() if options.idle else gadget, options)
    p = DEFAULT_RATE if options.p is None else options.p
    return "\n".join([*_header(setup, p, options.idle), CliffordExperiment(setup).text(p)])


def _header(setup: Setup, p: float, is_idle: bool) -> Iterator[str]:
    gadget, code = setup.gadget, setup.gadget.code
    between = ", and between its stages" if len(gadget.layers) > 1 else ""
    what = "idling" if is_idle else f"the logical gate {gadget.action_text()}"
    facts = [
        f"{code.name} [[{code.n},{code.k}]]: {what}, in {len(gadget.steps)} step(s).".strip(),
        f"Noise: p = {p}, {MODEL}.",
        f"Rounds: {setup.rounds} noisy on each side of the gate{between}. Noiseless ones come first and last.",
        f"A round has {len(setup.round.steps)} steps, and is {setup.round.description}." if setup.rounds else "",
        f"Qubits: the code has 0 to {code.n - 1}. Ancillas follow, and then {code.k} noiseless reference(s).",
        f"Observables: i is X-logical i after the gate, and {code.k} + i is Z-logical i, each with its reference.",
    ]
    for fact in facts:
        # Wrapping turns any line break in a code's name into a space.
        plain = fact.encode("ascii", "backslashreplace").decode()
        yield from textwrap.wrap(plain, HEADER_WIDTH, initial_indent="# ", subsequent_indent="#   ")


def layer_circuit(layer: Layer) -> Any:
    return simulation_library("stim").Circuit("\n".join(stim_lines(layer.terms, layer.in_x_basis)))


def undoing(layers: Sequence[Layer], n: int) -> Any:
    """The tableau that takes P to U†PU."""
    circuit = simulation_library("stim").Circuit(f"I {n - 1}")
    for layer in layers:
        circuit += layer_circuit(layer)
    return circuit.inverse().to_tableau()


class CliffordExperiment:
    """What does not depend on p is worked out once."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._n = setup, setup.gadget.code.n
        # For each measurement, those of the round before that predict it. A flag needs none.
        self._unchanged = [(index,) if check.x | check.z else () for index, check in enumerate(setup.round.measured)]
        self._crossings = [self._predictors(stage) for stage in self._setup.gadget.layers]
        _, x_logicals, z_logicals = paulis_of(setup.gadget.code)
        undo = undoing(setup.gadget.steps, self._n)
        self._logicals_after = [*x_logicals, *z_logicals]
        self._logicals_before = [from_stim(undo(to_stim(logical, self._n))) for logical in self._logicals_after]

    @property
    def keeps_each_check(self) -> bool:
        return all(crossing == self._unchanged for crossing in self._crossings)

    def text(self, p: float) -> str:
        rounds = self._setup.rounds
        lines = list(self._observables(self._logicals_before))
        lines += [*self._perfect_round(), "TICK"]
        lines += self._noisy_rounds(rounds, self._unchanged, p)
        for stage, crossing in zip(self._setup.gadget.layers, self._crossings):
            for layer in stage:
                lines += stim_lines(layer.terms, layer.in_x_basis)
                lines += [*depolarising(layer.cells, self._setup.round.qubits, p), "TICK"]
            if rounds:
                lines += self._noisy_rounds(1, crossing, p)
                lines += self._noisy_rounds(rounds - 1, self._unchanged, p)
            else:
                lines += [*self._perfect_round(), *self._detectors(crossing)]
        if rounds:
            lines += [*self._perfect_round(), *self._detectors(self._unchanged)]
        lines += self._observables(self._logicals_after)
        return "\n".join(lines) + "\n"

    def _predictors(self, stage: Sequence[Layer]) -> list[Support]:
        """Redundant checks leave a choice, and few predictors make the decoder's work easier."""
        n, measured, undo = self._n, self._setup.round.measured, undoing(stage, self._n)
        words = [unsigned_word(check, n) for check in measured]
        images = [unsigned_word(from_stim(undo(to_stim(check, n))), n) for check in measured]
        choices = express(words, [word ^ image for word, image in zip(words, images)])
        if None in choices:
            raise DiagateError("the circuit is not logical: it takes a check out of the stabiliser group")
        gained = [unpack(choice or 0) for choice in choices]
        if any(gained) and (relations := [unpack(relation) for relation in dependencies(words)]):
            gained = list(lighten(gained, relations, len(words)))
        return [tuple(sorted(set(own) ^ set(more))) for own, more in zip(self._unchanged, gained)]

    def _observables(self, logicals: Sequence[Pauli]) -> Iterator[str]:
        k, first_reference = self._setup.gadget.code.k, self._setup.round.qubits
        references = [f"{letter}{first_reference + index}" for letter in "XZ" for index in range(k)]
        yield line("MPP", (f"{product_text(logical)}*{own}" for logical, own in zip(logicals, references)))
        for index in range(2 * k):
            yield f"OBSERVABLE_INCLUDE({index}) rec[{index - 2 * k}]"

    def _perfect_round(self) -> Iterator[str]:
        for check in self._setup.round.measured:
            yield f"MPP {product_text(check)}" if check.x | check.z else "MPAD 0"

    def _noisy_rounds(self, count: int, predictors: Sequence[Support], p: float) -> Iterator[str]:
        if not count or not self._setup.round.steps:
            return
        if count > 1:
            yield f"REPEAT {count} {{"
        for step in self._setup.round.steps:
            yield from noisy_step(step, self._setup.round.qubits, p)
        yield from self._detectors(predictors)
        if count > 1:
            yield "}"

    def _detectors(self, predictors: Sequence[Support]) -> Iterator[str]:
        """Their coordinates are the measurement's number within its round, and the round's."""
        count = len(predictors)
        for index, earlier in enumerate(predictors):
            records = [index - count, *(other - 2 * count for other in earlier)]
            yield line(f"DETECTOR({index}, 0)", (f"rec[{record}]" for record in records))
        yield "SHIFT_COORDS(0, 1)"
