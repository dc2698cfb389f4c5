"""The layers and cells of a user's circuit, which its depth and its fault distance depend on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from diagate.checker.rules import Cells
from diagate.io.circuits.written import Piece, Written
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit, joined_groups

# A cell of up to so many qubits is no surprise, whatever gates it holds.
NARROW = 3
MERGED = (
    "it has layers or gates that are diagonal only together, as CNOTs around a phase gate are. diagate does not follow "
    "those one by one, and has merged them into one cell"
)


class Layered(NamedTuple):
    circuit: Circuit
    cells: Cells
    warnings: tuple[str, ...] = ()
    # If so, these are not the author's layers, and their number is not the circuit's depth.
    is_merged: bool = False


def layered(written: Written, n: int) -> Layered:
    """The layers are the author's. If none are marked, each gate goes as early as it can."""
    stages: Sequence[Sequence[Piece]] = [_on_code(stage, n) for stage in written.stages]
    if len(stages) == 1 and not written.has_layers and not _is_one_layer(stages[0]):
        stages = _as_early_as_possible(stages[0])
    circuit = Circuit(tuple(tuple(gate for piece in stage for gate in piece.gates) for stage in stages))
    cells = tuple(joined_groups(piece.qubits for piece in stage) for stage in stages)
    if written.is_merged:
        return Layered(
            circuit, cells, (f"{MERGED}. So no depth is given, and the fault distance may be too low",), True
        )
    return Layered(circuit, cells, _warnings(circuit, cells))


def _on_code(pieces: Sequence[Piece], n: int) -> list[Piece]:
    """A router may pass qubits through spare wires. Each piece leaves those as they were, so they spread no fault."""
    kept = []
    for piece in pieces:
        if qubits := tuple(qubit for qubit in piece.qubits if qubit < n):
            kept.append(Piece(qubits, tuple(gate for gate in piece.gates if max(gate.qubits, default=0) < n)))
    return kept


def _is_one_layer(pieces: Sequence[Piece]) -> bool:
    """Whether gates overlap only inside a wider one, whose cell then holds them all."""
    supports = {piece.qubits for piece in pieces}
    return supports.issuperset(joined_groups(supports))


def _as_early_as_possible(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """A gate that lies within the last cell of its qubits joins that cell, so single-qubit gates take no layer."""
    layers: list[list[Piece]] = [[]]
    last: dict[int, tuple[int, Support]] = {}
    for piece in pieces:
        before = {last.get(qubit) for qubit in piece.qubits}
        latest = max((cell[0] for cell in before if cell), default=-1)
        if len(before) == 1 and (latest >= 0 or len(piece.qubits) == 1):
            layers[max(latest, 0)].append(piece)
            continue
        if latest + 1 == len(layers):
            layers.append([])
        layers[latest + 1].append(piece)
        last.update(dict.fromkeys(piece.qubits, (latest + 1, piece.qubits)))
    return layers


def _warnings(circuit: Circuit, cells: Cells) -> tuple[str, ...]:
    widest_gate = max((len(gate.qubits) for gate in circuit.gates), default=0)
    for number, layer in enumerate(cells):
        if (widest := max(map(len, layer), default=0)) > max(widest_gate, NARROW):
            return (
                f"in layer {number}, gates that overlap or are not diagonal join {widest} qubits. The fault distance "
                "takes them as one cell, so it may be too low. Write diagonal gates, and mark each layer",
            )
    return ()
