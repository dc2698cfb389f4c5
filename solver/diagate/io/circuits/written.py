"""A circuit as its author wrote it: its gates in order, the marks between its layers, and its number of qubits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from diagate.errors import DiagateError, NotDiagonal, brief, whole_number
from diagate.io.circuits.path_sum import PathSum
from diagate.io.circuits.rounded_angles import meant_half_turns
from diagate.io.circuits.steps import Hadamard, Step, qubits_of, swap, swaps_fetching
from diagate.limits import MAX_LEVEL
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit, joined_groups
from diagate.operators.polynomial import Gate, Polynomial


class Piece(NamedTuple):
    """One gate, or a run of gates that is diagonal only as a whole. It is ``gates``, and it couples ``qubits``."""

    qubits: Support
    gates: tuple[Gate, ...]


NO_PIECE = Piece((), ())
_BETWEEN_HADAMARDS = (
    "Hadamards open in one layer and close in a later one. On a qubit between them, a fault that is shown as X is a Z, "
    "and the other way round"
)


@dataclass(frozen=True)
class Written:
    """``stages`` has the pieces between one mark and the next, and ``circuit`` has a layer for each stage.

    ``qubits`` is the size of the register, if the form has one. With ``has_layers``, even a lone stage is a layer.
    If it ``is_merged``, gates that come one after another are one piece, so the stages are not the author's layers.
    """

    circuit: Circuit
    stages: tuple[tuple[Piece, ...], ...]
    qubits: int | None = None
    warnings: tuple[str, ...] = ()
    has_layers: bool = False
    is_merged: bool = False

    @classmethod
    def of(cls, circuit: Circuit, qubits: int | None = None, has_layers: bool = False) -> Written:
        stages = tuple(tuple(Piece(gate.qubits, (gate,)) for gate in layer) for layer in circuit.layers)
        return cls(circuit, stages, qubits, has_layers=has_layers)


class Recorder:
    """Takes the gates of another library one by one. They are seen through Hadamards on the ``in_x_basis`` qubits.

    Unless it ``may_merge`` gates, it gives up as soon as it would have to, which can save long work.
    """

    def __init__(self, in_x_basis: frozenset[int] = frozenset(), may_merge: bool = True) -> None:
        self.paths, self._may_merge = PathSum(in_x_basis), may_merge
        self._stages: list[list[Piece]] = [[]]
        # What the gates since the last piece have coupled.
        self._coupled: list[Support] = []
        self._coupled_qubits: set[int] = set()
        self._is_merged = False
        self._warnings: dict[str, str] = {}

    def angle(self, written: float) -> float:
        """The angle that was meant, if this one is rounded."""
        if (half_turns := meant_half_turns(written)) is None:
            return written
        example = f"the angle {written!r} is taken as {half_turns} pi, of which it is a rounding"
        self._warnings.setdefault(
            "rounded", f"{example}. So is any other that agrees with such an angle in every digit"
        )
        return math.pi * half_turns

    def add(self, gate: Sequence[Step]) -> None:
        if len(gate) == 1 and isinstance(gate[0], Hadamard):
            self.paths.put_off_hadamard(gate[0].target)
            # It has no part in the diagonal form, but it takes its layer.
            self._stages[-1].append(NO_PIECE)
            return
        self.paths.apply(gate)
        if len(qubits := qubits_of(gate)) > 1:
            if not self._coupled_qubits.isdisjoint(qubits):
                self._merge()
            self._coupled.append(qubits)
            self._coupled_qubits.update(qubits)
        if self.paths.is_diagonal:
            self._end_pieces()

    def relabel(self, sources: Sequence[int]) -> None:
        """At the end, qubit i is the one that was called ``sources[i]``."""
        for pair in swaps_fetching(sources):
            self.add(swap(*pair))

    def collapse(self, statement: str, is_reset: bool, qubits: Sequence[int]) -> None:
        """A reset or a measurement."""
        raise DiagateError(f"{brief(statement)} is not a gate. Measurements, resets and variables are not read")

    def end_layer(self) -> None:
        """A mark counts only where the circuit so far is diagonal."""
        if not self.paths.is_diagonal:
            self._merge()
        elif self._stages[-1]:
            self._stages.append([])
            if self.paths.has_hadamards_put_off:
                self._warnings["hadamards"] = _BETWEEN_HADAMARDS

    def finish(self, qubits: int | None, warnings: Sequence[str] = ()) -> Written:
        self.paths.require_diagonal()
        self._end_pieces()
        stages = tuple(tuple(stage) for stage in self._stages if stage)
        circuit = Circuit.of(Polynomial.of(gate for piece in stage for gate in piece.gates) for stage in stages)
        whole_number("the circuit's level", max((gate.level for gate in circuit.gates), default=0), 0, MAX_LEVEL)
        return Written(circuit, stages, qubits, (*warnings, *self._warnings.values()), is_merged=self._is_merged)

    def _end_pieces(self) -> None:
        held: dict[Support, list[Gate]] = {group: [] for group in joined_groups(self._coupled)}
        group_of = {qubit: group for group in held for qubit in group}
        for term in self.paths.take_terms():
            held.setdefault(group_of.get(term.qubits[0], term.qubits), []).append(term)
        self._stages[-1] += (Piece(qubits, tuple(gates)) for qubits, gates in held.items())
        self._coupled, self._coupled_qubits = [], set()

    def _merge(self) -> None:
        if not self._may_merge:
            raise NotDiagonal("its gates are not diagonal one by one")
        self._is_merged = True
