"""A Clifford in words, where a few gates make it. Gates are undone greedily, so there may be shorter words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

from diagate.linalg.bits import transposed
from diagate.operators.clifford import Clifford, Tracker, lacking_pauli
from diagate.operators.clifford_circuit import CliffordGate, pauli_gates
from diagate.operators.polynomial import HALF_TURN, Gate, turn

MOST_GATES = 24
# A letter of one qubit's image on another qubit weighs more than any gate on that qubit alone.
STRAY_WEIGHT = 3
# By the X and Z bits of a qubit's own two images. Any other block takes two gates.
_GATES_FOR_BLOCK = {(0b01, 0b10): 0, (0b10, 0b01): 1, (0b01, 0b11): 1, (0b11, 0b10): 1}
_INVERSES = {"S": "Sdg", "SQRT_X": "SQRT_X_DAG"}
# The diagonal gates, with their bases and phases.
_DIAGONAL = {
    "S": ("z", turn(1, 2)),
    "Sdg": ("z", turn(3, 2)),
    "SQRT_X": ("x", turn(1, 2)),
    "SQRT_X_DAG": ("x", turn(3, 2)),
    "CZ": ("z", HALF_TURN),
    "XCX": ("x", HALF_TURN),
}
# Of one qubit: the images that have an X part there, and those that have a Z part.
Column = tuple[int, int]


def in_words(clifford: Clifford) -> str | None:
    """Gates of the notation in time order, signs included. None if it takes too many.

    >>> tracker = Tracker(2)
    >>> tracker.hadamard(0); tracker.cx(0, 1); tracker.flip(1)
    >>> in_words(tracker.clifford())
    'H[0] CX[0,1] X[1]'
    """
    if (gates := _up_to_paulis(clifford)) is None:
        return None

    def paulis_after(word: Sequence[CliffordGate]) -> tuple[CliffordGate, ...]:
        return pauli_gates(lacking_pauli(_product(word, clifford.size), clifford))

    for index, gate in enumerate(gates):
        if gate.name in _INVERSES:
            other = [*gates[:index], gate._replace(name=_INVERSES[gate.name]), *gates[index + 1 :]]
            gates = min(gates, other, key=lambda word: len(paulis_after(word)))
    gates += paulis_after(gates)
    return None if len(gates) > MOST_GATES else " ".join(map(str, gates)) or "I"


def _up_to_paulis(clifford: Clifford) -> list[CliffordGate] | None:
    k = clifford.size
    if not k:
        return []
    words = transposed(clifford.matrix, 2 * k)
    columns = {qubit: (words[qubit], words[k + qubit]) for qubit in range(k)}

    def weight(qubit: int, column: Column) -> int:
        strays = (column[0] | column[1]) & ~(1 << qubit | 1 << k + qubit)
        x, z = ((part >> qubit & 1) | (part >> k + qubit & 1) << 1 for part in column)
        return STRAY_WEIGHT * strays.bit_count() + _GATES_FOR_BLOCK.get((x, z), 2)

    undone: list[CliffordGate] = []
    while moved := {qubit: own for qubit, column in columns.items() if (own := weight(qubit, column))}:
        if len(moved) > 2 * (MOST_GATES - len(undone)):
            return None
        gain, best, changed = 0, None, {}
        for gate, results in _tried_gates({qubit: columns[qubit] for qubit in moved}):
            after = dict(zip(gate.qubits, results))
            # Among equals the last wins, so that the words come out in the order of their qubits.
            if (own := sum(moved[qubit] - weight(qubit, after[qubit]) for qubit in after)) >= max(gain, 1):
                gain, best, changed = own, gate, after
        if best is None:
            return None
        undone.append(best)
        columns |= changed
    return undone[::-1]


def _tried_gates(columns: dict[int, Column]) -> Iterator[tuple[CliffordGate, tuple[Column, ...]]]:
    """Each with the columns that it leaves. Up to Paulis, each is its own inverse."""
    for (a, (xa, za)), (b, (xb, zb)) in permutations(columns.items(), 2):
        yield CliffordGate("CX", (a, b)), ((xa, za ^ zb), (xb ^ xa, zb))
        if a < b:
            yield CliffordGate("XCX", (a, b)), ((xa ^ zb, za), (xb ^ za, zb))
            yield CliffordGate("CZ", (a, b)), ((xa, za ^ xb), (xb, zb ^ xa))
            yield CliffordGate("SWAP", (a, b)), ((xb, zb), (xa, za))
    for qubit, (x, z) in columns.items():
        yield CliffordGate("SQRT_X", (qubit,)), ((x ^ z, z),)
        yield CliffordGate("S", (qubit,)), ((x, z ^ x),)
        yield CliffordGate("H", (qubit,)), ((z, x),)


def _product(gates: Sequence[CliffordGate], size: int) -> Clifford:
    tracker = Tracker(size)
    for name, qubits in gates:
        if name in _DIAGONAL:
            basis, phase = _DIAGONAL[name]
            tracker.diagonal([Gate(qubits, phase)], basis)
        elif name == "H":
            tracker.hadamard(*qubits)
        else:
            tracker.cx(*qubits)
        if name == "SWAP":
            tracker.cx(*qubits[::-1])
            tracker.cx(*qubits)
    return tracker.clifford()


def tableau_text(clifford: Clifford, most: int) -> str:
    """In words, or else as the images of up to so many operators that it changes."""
    if words := in_words(clifford):
        return words
    k, changes = clifford.size, []
    for index, image in enumerate(clifford.images):
        if image.x | image.z << k != 1 << index or image.phase:
            changes.append(index)
    shown = [f"{'XZ'[index // k]}{index % k} -> {clifford.images[index].text(k)}" for index in changes[:most]]
    return ", ".join(shown) + (f" ... and {len(changes) - most} more" if len(changes) > most else "")
