"""Pauli corrections. Where every qubit may take a Z gate, the rest is solved without signs and mended here."""

from __future__ import annotations

from collections.abc import Sequence

from diagate.codes.parts import Words
from diagate.linalg import gf2
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial


def pauli_corrections(words: Words, wrong_signs: Rows) -> list[list[Gate]]:
    """For each list of bits of the pullback, Z gates that flip the sign of just those."""
    solutions = gf2.solve(words.generators, words.n, wrong_signs)
    # There is no solution only if the gate is not logical, which the checker then says.
    return [[Gate((qubit,), HALF_TURN) for qubit in solution or ()] for solution in solutions]


def wrong_signs(words: Words, circuit: Polynomial, target: Polynomial | None) -> Support:
    """The generators on which the circuit's phase is off by half a turn or more."""
    touching: dict[int, list[Gate]] = {}
    if words.flips:
        circuit = circuit.conjugated(words.flips)
    for term in circuit:
        touching.setdefault(term.qubits[0], []).append(term)
    wrong = []
    for bit, row in enumerate(words.generators):
        phase = Polynomial(tuple(term for qubit in row for term in touching.get(qubit, ()))).phase(row)
        if target is not None and bit < words.k:
            phase = (phase - target.phase([bit])) % 1
        if phase >= HALF_TURN:
            wrong.append(bit)
    return tuple(wrong)


def mended(words: Words, gates: Sequence[Gate], target: Polynomial | None) -> Polynomial:
    """Add Z gates to a circuit that is logical, with the target's action, up to signs."""
    circuit = Polynomial.of(gates)
    return Polynomial.of([*circuit, *pauli_corrections(words, [wrong_signs(words, circuit, target)])[0]])
