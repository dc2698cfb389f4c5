"""The user's code, as a result file states it."""

from __future__ import annotations

import hashlib
import json
import re
from bisect import bisect_left
from itertools import accumulate, pairwise
from typing import Any

from diagate_verifier.algebra import Span, require, within_limit
from diagate_verifier.formats import ANY_CODE, CSS_CODE
from diagate_verifier.paulis import Pauli, fixed_string, read_pauli, require_commutation
from diagate_verifier.shapes import require_shape

MOST_QUBITS = 20_000


class Code:
    """Hadamards are applied to the blocks in the X basis. ``checks`` and ``logicals`` are then the X parts of the
    stabilisers and of the X-logicals. Together they are the *rows*.

    Lemma. Logical basis state a has the strings ``flips`` + a ``logicals`` + any sum of ``checks``. A diagonal gate
    sees nothing else of the code.
    Proof. That state is the sum of all stabilisers, applied to the string ``flips`` that the diagonal ones and the
    Z-logicals fix, and then moved by the X-logicals in a. See docs/theory/verifier.md.
    """

    def __init__(self, stated: dict[str, Any], copies: int, basis: str) -> None:
        require_shape(stated, ANY_CODE if "stabilizers" in stated else CSS_CODE, "code")
        self.n = n = stated["n"]
        require(n >= 1 and copies >= 1 and n % copies == 0, "the qubits do not divide into the copies")
        within_limit(n <= MOST_QUBITS, "the code has too many qubits")
        self.digest, self.basis = _digest(stated), basis
        self.blocks = _blocks(stated, copies)
        in_x_basis = _qubits_in_x_basis(self.blocks, basis)

        def operators(key: str) -> list[Pauli]:
            return [read_pauli(row, key[0], n) for row in stated.get(key, [])]

        stabilizers = operators("stabilizers") + operators("x_checks") + operators("z_checks")
        xs, zs = operators("x_logicals"), operators("z_logicals")
        if "z_logicals" in stated or in_x_basis:
            require(len(zs) == len(xs), "there are not as many Z-logicals as X-logicals")
        self.logical_supports = [logical.qubits for logical in xs + zs]
        self.logical_blocks = _logical_blocks(self.blocks, stabilizers, xs, zs)
        _require_copies(stabilizers, self.blocks, n, copies)

        stabilizers = [stabilizer.hadamard_conjugate(in_x_basis) for stabilizer in stabilizers]
        xs, zs = _conjugated_logicals(xs, zs, in_x_basis)
        require_commutation(stabilizers, xs, zs, n)
        self.stabilizers = [stabilizer.word(n) for stabilizer in stabilizers]
        require(len(Span(self.stabilizers).rows) + len(xs) == n, "the logical qubits are too few or too many")

        self.k = len(xs)
        self.checks = [stabilizer.x for stabilizer in stabilizers if stabilizer.x]
        self.logicals = [logical.x for logical in xs]
        # Reducing a string by this leaves its logical class as the tag.
        self.words = Span(self.checks)
        for index, logical in enumerate(self.logicals):
            require(self.words.add(logical, 1 << index), "logicals are dependent")
        self.flips = fixed_string(stabilizers, zs)

    def class_of(self, word: int) -> int:
        """The set of logicals in a sum of rows."""
        rest, tag = self.words.reduce(word)
        require(not rest, "a row is no sum of X-checks and X-logicals")
        return tag


def _digest(stated: dict[str, Any]) -> str:
    rows = {key: value for key, value in stated.items() if key != "blocks"}
    return hashlib.sha256(json.dumps(rows, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _blocks(stated: dict[str, Any], copies: int) -> list[int]:
    """Each as a set of qubits. If none are stated, each copy is one."""
    n = stated["n"]
    sizes = [block["n"] for block in stated["blocks"]] if "blocks" in stated else [n // copies] * copies
    require(sum(sizes) == n and all(size >= 1 for size in sizes), "the blocks do not cover the qubits")
    return [2**end - 2**start for start, end in pairwise(accumulate(sizes, initial=0))]


def _qubits_in_x_basis(blocks: list[int], basis: str) -> int:
    require(re.fullmatch("[zx]+", basis) and len(basis) in (1, len(blocks)), "the basis does not fit the blocks")
    letters = basis * len(blocks) if len(basis) == 1 else basis
    return sum(block for block, letter in zip(blocks, letters) if letter == "x")


def _conjugated_logicals(xs: list[Pauli], zs: list[Pauli], in_x_basis: int) -> tuple[list[Pauli], list[Pauli]]:
    """The logical qubits of a block in the X basis get Hadamards too, so their X and Z change places."""
    new_xs = [logical.hadamard_conjugate(in_x_basis) for logical in xs]
    new_zs = [logical.hadamard_conjugate(in_x_basis) for logical in zs]
    for index in range(len(zs)):
        if xs[index].qubits & in_x_basis:
            new_xs[index], new_zs[index] = new_zs[index], new_xs[index]
    return new_xs, new_zs


def _logical_blocks(blocks: list[int], stabilizers: list[Pauli], xs: list[Pauli], zs: list[Pauli]) -> list[set[int]]:
    """Each block's logical qubits. Blocks are codes side by side, so no operator may lie in two."""
    ends = [block.bit_length() for block in blocks]

    def home(pauli: Pauli) -> int:
        index = bisect_left(ends, pauli.qubits.bit_length())
        require(not pauli.qubits & ~blocks[index], "a stabiliser or a logical lies in several blocks")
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

    def on_next_copy(qubits: int) -> int:
        """From the last copy, it goes round to the first."""
        return (qubits << size | qubits >> (n - size)) % 2**n

    group = Span(stabilizer.word(n) for stabilizer in stabilizers)
    for stabilizer in stabilizers:
        require(Pauli(on_next_copy(stabilizer.x), on_next_copy(stabilizer.z)).word(n) in group, "the copies differ")
