"""The user's code, as a result file states it."""

from __future__ import annotations

import re
from itertools import accumulate, pairwise
from typing import Any

from diagate_verifier.algebra import Span, holders, mask, number, require, support

MOST_QUBITS = 20_000
# The operator i^phase X^x Z^z.
Pauli = tuple[int, int, int]


class Code:
    """Hadamards are applied to the blocks in the X basis. Logical basis state a then has the strings
    ``flips`` + a ``logicals`` + any sum of ``checks``, and a diagonal gate sees nothing else of the code."""

    def __init__(self, stated: dict[str, Any], copies: int, basis: str) -> None:
        self.n = n = number(stated["n"], MOST_QUBITS + 1)
        sizes = [block["n"] for block in stated["blocks"]] if "blocks" in stated else [n // copies] * copies
        self.blocks = [mask(range(*ends), n) for ends in pairwise(accumulate(sizes, initial=0))]
        require(sum(self.blocks) == 2**n - 1, "the blocks do not cover the qubits")
        require(re.fullmatch(f"[zx]|[zx]{{{len(sizes)}}}", basis), "the basis does not fit the blocks")
        turned = sum(block for block, letter in zip(self.blocks, basis * len(sizes)) if letter == "x")

        def operators(key: str) -> list[Pauli]:
            return [_turned(_read(row, key[0], n), turned) for row in stated.get(key, [])]

        stabilizers = operators("stabilizers") + operators("x_checks") + operators("z_checks")
        xs, zs = operators("x_logicals"), operators("z_logicals")
        require(len(zs) == len(xs) or not (zs or turned or "stabilizers" in stated), "Z-logicals are missing")
        for index, (x, z) in enumerate(zip(xs, zs)):
            xs[index], zs[index] = (z, x) if (x[0] | x[1]) & turned else (x, z)
        _require_commutation(stabilizers, xs, zs, n)
        self.stabilizers = [x | z << n for x, z, _ in stabilizers]
        require(len(Span(self.stabilizers).rows) + len(xs) == n, "the logical qubits are too few or too many")
        self.checks, self.logicals, self.k = [x for x, _, _ in stabilizers if x], [x for x, _, _ in xs], len(xs)
        # Reducing a string by this leaves its logical class as the tag.
        self.words = Span(self.checks)
        require(all(self.words.add(row, 1 << at) for at, row in enumerate(self.logicals)), "logicals are dependent")
        self.flips = _fixed_string(stabilizers, zs)
        self.logical_blocks = [
            {at for at, (x, z, _) in enumerate(xs) if (x | z) & block == x | z} for block in self.blocks
        ]
        require(sum(map(len, self.logical_blocks)) == self.k, "a logical lies in several blocks")

    def class_of(self, word: int) -> int:
        rest, tag = self.words.reduce(word)
        require(not rest, "a row is no sum of X-checks and X-logicals")
        return tag


def _read(row: Any, kind: str, n: int) -> Pauli:
    if not isinstance(row, str):
        require(kind in "xz", "a stabiliser is no Pauli string")
        return (mask(row, n), 0, 0) if kind == "x" else (0, mask(row, n), 0)
    require(re.fullmatch(f"[+-][IXYZ]{{{n}}}", row), "a Pauli string is malformed")
    x, z = (mask((at for at, letter in enumerate(row[1:]) if letter in own), n) for own in ("XY", "ZY"))
    return x, z, (x & z).bit_count() + 2 * (row[0] == "-")


def _turned(pauli: Pauli, qubits: int) -> Pauli:
    x, z, phase = pauli
    return x ^ (x ^ z) & qubits, z ^ (x ^ z) & qubits, phase + 2 * (x & z & qubits).bit_count()


def _require_commutation(stabilizers: list[Pauli], xs: list[Pauli], zs: list[Pauli], n: int) -> None:
    everyone = [*xs, *zs, *stabilizers]
    columns = holders([z | x << n for x, z, _ in everyone], 2 * n)
    for index, (x, z, _) in enumerate(everyone):
        clashes: set[int] = set()
        for column in support(x | z << n):
            clashes.symmetric_difference_update(columns[column])
        partner = {(index + len(zs)) % (2 * len(zs))} if index < 2 * len(zs) else set()
        require(clashes == partner, "the operators do not commute as those of a code do")


def _fixed_string(stabilizers: list[Pauli], zs: list[Pauli]) -> int:
    """A string on which every diagonal stabiliser and Z-logical is +1."""
    pivots: dict[int, Pauli] = {}
    signs = Span()
    for index, (x, z, phase) in enumerate([*stabilizers, *zs]):
        while other := pivots.get(x.bit_length()):
            x, z, phase = x ^ other[0], z ^ other[1], phase + other[2] + 2 * (z & other[0]).bit_count()
        if x:
            require(index < len(stabilizers), "a logical is not diagonal in the basis")
            pivots[x.bit_length()] = x, z, phase
        else:
            require(signs.reduce(z, phase // 2 % 2) != (0, 1), "the signs contradict each other")
            signs.add(z, phase // 2 % 2)
    flips = 0
    for pivot, (z, sign) in sorted(signs.rows.items()):
        flips |= ((z & flips).bit_count() + sign) % 2 << pivot
    return flips
