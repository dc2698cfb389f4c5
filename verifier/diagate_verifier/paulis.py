"""Pauli operators, and the facts about a list of them that a code needs."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from diagate_verifier.algebra import Span, distinct_qubits, holders, mask, require, support


class Pauli(NamedTuple):
    """The operator i^phase X^x Z^z."""

    x: int
    z: int
    phase: int = 0

    @property
    def qubits(self) -> int:
        return self.x | self.z

    def word(self, n: int) -> int:
        """Its X part and then its Z part, with no phase."""
        return self.x | self.z << n

    def times(self, other: Pauli) -> Pauli:
        """Each Z of this that passes an X of the other gives a sign."""
        return Pauli(self.x ^ other.x, self.z ^ other.z, self.phase + other.phase + 2 * (self.z & other.x).bit_count())

    def hadamard_conjugate(self, qubits: int) -> Pauli:
        """After Hadamards on these qubits, which exchange X and Z, and negate Y."""
        exchanged = (self.x ^ self.z) & qubits
        return Pauli(self.x ^ exchanged, self.z ^ exchanged, self.phase + 2 * (self.x & self.z & qubits).bit_count())


def read_pauli(row: Any, kind: str, n: int) -> Pauli:
    """A signed string, or a list of qubits that have the ``kind`` x or z."""
    if not isinstance(row, str):
        qubits = distinct_qubits(row, n)
        return Pauli(x=qubits, z=0) if kind == "x" else Pauli(x=0, z=qubits)
    require(re.fullmatch(f"[+-][IXYZ]{{{n}}}", row), "a Pauli string is malformed")
    sign, letters = row[0], row[1:]
    x = mask((qubit for qubit, letter in enumerate(letters) if letter in "XY"), n)
    z = mask((qubit for qubit, letter in enumerate(letters) if letter in "ZY"), n)
    # Y is iXZ.
    phase = (x & z).bit_count()
    return Pauli(x, z, phase + 2 if sign == "-" else phase)


def require_commutation(stabilizers: list[Pauli], xs: list[Pauli], zs: list[Pauli], n: int) -> None:
    """Each X-logical anticommutes with its own Z-logical, if those are given, and all else commutes."""
    everyone = [*xs, *zs, *stabilizers]
    partners = {index: {len(xs) + index} for index in range(len(zs))}
    partners |= {len(xs) + index: {index} for index in range(len(zs))}
    # For each X and then each Z on one qubit, the operators that anticommute with it.
    opposed = holders([pauli.z | pauli.x << n for pauli in everyone], 2 * n)
    for index, pauli in enumerate(everyone):
        anticommuting: set[int] = set()
        for column in support(pauli.word(n)):
            anticommuting.symmetric_difference_update(opposed[column])
        require(anticommuting == partners.get(index, set()), "the operators do not commute as those of a code do")


def fixed_string(stabilizers: list[Pauli], zs: list[Pauli]) -> int:
    """A string on which every diagonal stabiliser and Z-logical is +1. It is in the logical state with all 0s."""
    string = 0
    # Each row is solved for its highest qubit, once its lower ones are set.
    for pivot, (qubits, sign) in sorted(_diagonal_signs(stabilizers, zs).rows.items()):
        if ((qubits & string).bit_count() + sign) % 2:
            string |= 1 << pivot
    return string


def _diagonal_signs(stabilizers: list[Pauli], zs: list[Pauli]) -> Span:
    """The products that have no X part, each tagged with 1 if its sign is minus. Elimination on X parts finds them."""
    by_highest_x: dict[int, Pauli] = {}
    signs = Span()
    for index, pauli in enumerate([*stabilizers, *zs]):
        while pauli.x.bit_length() in by_highest_x:
            pauli = pauli.times(by_highest_x[pauli.x.bit_length()])
        if pauli.x:
            require(index < len(stabilizers), "a logical is not diagonal in the basis")
            by_highest_x[pauli.x.bit_length()] = pauli
        else:
            sign = pauli.phase // 2 % 2
            require(signs.reduce(pauli.z, sign) != (0, 1), "the signs contradict each other")
            signs.add(pauli.z, sign)
    return signs
