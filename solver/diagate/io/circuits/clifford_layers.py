"""Any Clifford circuit, gate by gate and in its author's layers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache

from diagate.errors import DiagateError, whole_number
from diagate.extras import simulation_library
from diagate.io.circuits import steps
from diagate.io.circuits.cliffords import CliffordRecorder, terms_of
from diagate.io.circuits.steps import Flip, Hadamard, Phase, Step
from diagate.io.circuits.written import Recorder, Written
from diagate.limits import MAX_DEPTH
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit
from diagate.operators.clifford_circuit import CliffordCircuit, CliffordGate, gates_in, moving
from diagate.operators.polynomial import Polynomial
from diagate.operators.stim_paulis import to_stim

_SPLIT = "a gate on three or more qubits is followed as the gates on one and two qubits that it is made of"


class LayerRecorder(Recorder):
    """Between marks, each two-qubit gate goes as early as it can. A single-qubit gate takes no layer of its own there,
    and joins the last gate of its qubit."""

    def __init__(self, n: int) -> None:
        super().__init__()
        self._n, self._layers = n, list[list[CliffordGate]]()
        self._permutation: tuple[int, ...] = ()
        # The first layer since the last mark, and each qubit's latest two-qubit gate since then.
        self._first, self._latest = 0, dict[int, int]()

    @property
    def circuit(self) -> CliffordCircuit:
        return CliffordCircuit(tuple(map(tuple, self._layers)), self._permutation)

    def add(self, gate: Sequence[Step]) -> None:
        self.paths.spend(len(gate))
        qubits = steps.qubits_of(gate)
        self._require_on_code(qubits)
        if len(qubits) > 2:
            self._warnings["split"] = _SPLIT
            for step in gate:
                self._add_part(step)
        elif qubits:
            self._place(qubits, stim_gates(gate))

    def _add_part(self, step: Step) -> None:
        parts = [step]
        if isinstance(step, Phase):
            parts = [Phase(math.tau * term.phase, term.qubits) for term in Polynomial.of(terms_of(step))]
        for part in parts:
            if len(steps.qubits_of([part])) > 2:
                raise DiagateError("a gate with several controls is not a Clifford gate")
            self.add([part])

    def _place(self, qubits: Support, gates: Sequence[CliffordGate]) -> None:
        time = max(self._latest.get(qubit, self._first - 1) for qubit in qubits)
        if len(qubits) == 1:
            time = max(time, self._first)
        else:
            time += 1
            self._latest |= dict.fromkeys(qubits, time)
        if time == len(self._layers):
            whole_number("the number of layers", time + 1, 1, MAX_DEPTH)
            self._layers.append([])
        self._layers[time] += gates

    def end_layer(self) -> None:
        self._first, self._latest = len(self._layers), {}

    def relabel(self, sources: Sequence[int]) -> None:
        self._require_on_code([place for place, source in enumerate(sources) if place != source])
        padded = [*sources[: self._n], *range(len(sources), self._n)]
        self._permutation = moving(sorted(range(self._n), key=padded.__getitem__))

    def finish(self, qubits: int | None, warnings: Sequence[str] = ()) -> Written:
        return Written(Circuit(), (), qubits, (*warnings, *self._warnings.values()))

    def _require_on_code(self, qubits: Sequence[int]) -> None:
        if qubits and max(qubits) >= self._n:
            raise DiagateError(f"it acts on qubit {max(qubits)}, but qubits run from 0 to {self._n - 1}")


def stim_gates(gate: Sequence[Step]) -> list[CliffordGate]:
    """A gate on one or two qubits as one of stim's or, if stim has no name for it, as several."""
    qubits = steps.qubits_of(gate)
    own = _on_first_qubits(tuple(_renumbered(step, qubits) for step in gate), len(qubits))
    return [CliffordGate(name, tuple(qubits[place] for place in places)) for name, places in own]


def _renumbered(step: Step, qubits: Support) -> Step:
    if isinstance(step, Hadamard):
        return Hadamard(qubits.index(step.target))
    controls = tuple(map(qubits.index, step.controls))
    if isinstance(step, Flip):
        return Flip(qubits.index(step.target), controls)
    return Phase(step.angle, controls, tuple(map(qubits.index, step.parity)))


@lru_cache(maxsize=4096)
def _on_first_qubits(gate: tuple[Step, ...], size: int) -> tuple[CliffordGate, ...]:
    (recorder := CliffordRecorder(size)).add(gate)
    images = [to_stim(image, size) for image in recorder.clifford().images]
    tableau = simulation_library("stim").Tableau.from_conjugated_generators(xs=images[:size], zs=images[size:])
    if named := _names().get(str(tableau)):
        return (named,)
    return tuple(gates_in(tableau.to_circuit(), (0, 1)))


@cache
def _names() -> dict[str, CliffordGate]:
    """By tableau. A CNOT is to be a CX, whichever way it points."""
    stim, names = simulation_library("stim"), dict[str, CliffordGate]()
    for name, facts in sorted(stim.gate_data().items()):
        if facts.is_unitary and facts.is_single_qubit_gate:
            names.setdefault(str(facts.tableau), CliffordGate(name, (0,)))
        elif facts.is_unitary and facts.is_two_qubit_gate:
            names.setdefault(str(facts.tableau), CliffordGate(name, (0, 1)))
            names.setdefault(str(stim.Circuit(f"{name} 1 0").to_tableau()), CliffordGate(name, (1, 0)))
    return names
