"""The user's code, as a result file states it."""

from __future__ import annotations

import hashlib
import json
import re
from bisect import bisect_left
from itertools import accumulate, pairwise
from typing import Any

from diagate_verifier.algebra import Span, distinct_qubits, holders, mask, require, support, within_limit
from diagate_verifier.formats import ANY_CODE, CSS_CODE
from diagate_verifier.shapes import require_shape

MOST_QUBITS = 20_000
# The operator i^phase X^x Z^z.
Pauli = tuple[int, int, int]


class Code:
    """Hadamards are applied to the blocks in the X basis. Logical basis state a then has the strings
    ``flips`` + a ``logicals`` + any sum of ``checks``, and a diagonal gate sees nothing else of the code."""

    def __init__(self, stated: dict[str, Any], copies: int, basis: str) -> None:
        require_shape(stated, ANY_CODE if "stabilizers" in stated else CSS_CODE, "code")
        self.n = n = stated["n"]
        require(n >= 1 and copies >= 1 and n % copies == 0, "the qubits do not divide into the copies")
        within_limit(n <= MOST_QUBITS, "the code has too many qubits")
        self.digest, self.basis = _digest(stated), basis
        self.blocks = _blocks(
            [block["n"] for block in stated["blocks"]] if "blocks" in stated else [n // copies] * copies, n
        )
        require(re.fullmatch(f"[zx]|[zx]{{{len(self.blocks)}}}", basis), "the basis does not fit the blocks")
        turned = sum(block for block, letter in zip(self.blocks, basis * len(self.blocks)) if letter == "x")

        def operators(key: str) -> list[Pauli]:
            return [_read(row, key[0], n) for row in stated.get(key, [])]

        stabilizers = operators("stabilizers") + operators("x_checks") + operators("z_checks")
        xs, zs = operators("x_logicals"), operators("z_logicals")
        needs_zs = "z_logicals" in stated or turned
        require(len(zs) == len(xs) or not needs_zs, "there are not as many Z-logicals as X-logicals")
        self.logical_supports = [x | z for x, z, _ in xs + zs]
        self.logical_blocks = _logical_blocks(self.blocks, stabilizers, xs, zs)
        _require_copies(stabilizers, self.blocks, n, copies)
        stabilizers, xs, zs = ([_turned(pauli, turned) for pauli in rows] for rows in (stabilizers, xs, zs))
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

    def class_of(self, word: int) -> int:
        rest, tag = self.words.reduce(word)
        require(not rest, "a row is no sum of X-checks and X-logicals")
        return tag


def _digest(stated: dict[str, Any]) -> str:
    rows = {key: value for key, value in stated.items() if key != "blocks"}
    return hashlib.sha256(json.dumps(rows, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _blocks(sizes: list[int], n: int) -> list[int]:
    require(sum(sizes) == n and all(size >= 1 for size in sizes), "the blocks do not cover the qubits")
    return [2**end - 2**start for start, end in pairwise(accumulate(sizes, initial=0))]


def _logical_blocks(blocks: list[int], stabilizers: list[Pauli], xs: list[Pauli], zs: list[Pauli]) -> list[set[int]]:
    """Each block's logical qubits. Blocks are codes side by side, so no operator may lie in two."""
    ends = [block.bit_length() for block in blocks]

    def home(pauli: Pauli) -> int:
        qubits = pauli[0] | pauli[1]
        index = bisect_left(ends, qubits.bit_length())
        require(not qubits & ~blocks[index], "a stabiliser or a logical lies in several blocks")
        return index

    for stabilizer in stabilizers:
        home(stabilizer)
    homes = [home(logical) for logical in xs]
    require(homes == sorted(homes), "the logicals are not listed block by block")
    require(all(home(logical) == own for logical, own in zip(zs, homes)), "a logical qubit lies in several blocks")
    return [{at for at, own in enumerate(homes) if own == index} for index in range(len(blocks))]


def _require_copies(stabilizers: list[Pauli], blocks: list[int], n: int, copies: int) -> None:
    """Each copy is some whole blocks, and has the stabilisers of the one before it."""
    if copies == 1:
        return
    size, ends = n // copies, {block.bit_length() for block in blocks}
    require(ends.issuperset(range(size, n + 1, size)), "a copy ends inside a block")
    group = Span(x | z << n for x, z, _ in stabilizers)
    for x, z, _ in stabilizers:
        # From the last copy, the shift goes round to the first.
        shifted_x, shifted_z = ((word << size | word >> n - size) % 2**n for word in (x, z))
        require(shifted_x | shifted_z << n in group, "the copies differ")


def _read(row: Any, kind: str, n: int) -> Pauli:
    if not isinstance(row, str):
        return (distinct_qubits(row, n), 0, 0) if kind == "x" else (0, distinct_qubits(row, n), 0)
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
