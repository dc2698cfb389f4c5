"""The layers and cells of a user's circuit, which its depth and its fault distance depend on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from diagate.checker.rules import Cells
from diagate.codes.basis_change import BasisChange, basis_change, copied, plain_basis
from diagate.codes.code import Code
from diagate.errors import DiagateError
from diagate.io.circuits.reader import load_circuit
from diagate.io.circuits.written import Piece, Written
from diagate.linalg.bits import Support
from diagate.operators.circuit import Circuit, joined_groups
from diagate.options.records import InBasis
from diagate.results.gadget import CliffordStage, Gadget, Stage

# A cell of up to so many qubits is no surprise, whatever gates it holds.
NARROW = 3
MERGED = (
    "it has layers or gates that are diagonal only together, as CNOTs around a T gate are. diagate follows those one "
    "by one only in a Clifford circuit on the code's own qubits, and has merged them into one cell"
)


def read_gadget(code: Code, given: Any, options: InBasis, keep_logicals: bool) -> Gadget:
    """A user's circuit, not yet checked. Its layers are the author's. If none are marked, each gate goes as early as it
    can."""
    whole = copied(code, options.copies)
    asked = options.basis and plain_basis(options.basis, len(whole.blocks))
    written, basis, clifford, warnings = load_circuit(given, whole, asked)
    if written is None:
        assert clifford is not None
        return Gadget(whole, (CliffordStage("clifford", clifford, None, None, whole),), warnings=warnings)
    stage = _diagonal_stage(written, basis_change(whole, basis=basis, keep_logicals=keep_logicals))
    if clifford is not None:
        followed = CliffordStage("clifford", clifford, None, None, stage.code, stage)
        return Gadget(stage.code, (followed,), warnings=warnings)
    if written.is_merged:
        warnings += (f"{MERGED}. So no depth is given, and the fault distance may be too low",)
    else:
        warnings += _warnings(stage.circuit, stage.cells)
    return Gadget(stage.code, (stage,), warnings=warnings, is_merged=written.is_merged)


def _diagonal_stage(written: Written, change: BasisChange) -> Stage:
    n = change.shown.n
    if (count := written.circuit.polynomial.qubit_count) > n:
        raise DiagateError(f"the circuit acts on qubit {count - 1}, but qubits run from 0 to {n - 1}")
    layers: Sequence[Sequence[Piece]] = [_on_code(pieces, n) for pieces in written.stages]
    if len(layers) == 1 and not written.has_layers and not _is_one_layer(layers[0]):
        layers = _as_early_as_possible(layers[0])
    circuit = Circuit(tuple(tuple(gate for piece in layer for gate in piece.gates) for layer in layers))
    cells = tuple(joined_groups(piece.qubits for piece in layer) for layer in layers)
    return Stage(change.basis, circuit, None, cells, None, change.shown)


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
