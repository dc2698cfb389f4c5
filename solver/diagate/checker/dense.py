"""The expansion of action.py by products of matrices, for codes whose qubits are each in many generators.

Write the gate as rotations: a phase c on the parity of some qubits. On the code words that parity is an XOR of the
generators' bits. So the coefficient of a product of s bits is (-2)^(s-1) times the sum of c over the rotations whose
parity has all s.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from diagate.linalg.jit import Array
from diagate.operators.polynomial import Polynomial

# Sums of whole numbers are exact in single precision up to here.
EXACT_IN_FLOAT32 = 2**24


class DenseExpansion:
    """``rows`` are the generators, and a bit is a row's index. Phases count 1/2^level of a turn."""

    def __init__(self, gate: Polynomial, rows: Sequence[Sequence[int]], n: int, flipped: Collection[int]) -> None:
        self._level, self._modulus = gate.level, 2**gate.level
        holds = np.zeros((n, len(rows)), bool)
        for bit, row in enumerate(rows):
            holds[list(row), bit] = True
        rotations = gate.rotations()
        self._parities = np.array([np.bitwise_xor.reduce(holds[list(one.qubits)]) for one in rotations]).T.copy()
        # A parity that is 1 on the fixed string is 1 minus the XOR.
        signs = [(-1) ** sum(qubit in flipped for qubit in one.qubits) for one in rotations]
        self._phases = np.array([sign * int(one.phase * self._modulus) for sign, one in zip(signs, rotations)])
        is_small = len(rotations) * self._modulus < EXACT_IN_FLOAT32
        self._float = np.float32 if is_small else np.float64

    def terms_from(self, first: int) -> Iterator[tuple[Array, Array]]:
        """The non-zero terms whose lowest bit is ``first``, in batches: a row of bits for each, and their phases."""
        return self._extending((first,), np.flatnonzero(self._parities[first]))

    def _extending(self, bits: tuple[int, ...], rotations: Array) -> Iterator[tuple[Array, Array]]:
        """This product of bits, and those that add later bits. The ``rotations`` are those that have all of it."""
        size, phases = len(bits), self._phases[rotations]
        yield from self._batch(bits, np.zeros((1, 0), int), phases.sum(keepdims=True))
        if size == self._level:
            return
        block = self._parities[bits[-1] + 1 :, rotations]
        present = np.flatnonzero(block.any(axis=1))
        block, later = block[present], present + bits[-1] + 1
        if size + 2 < self._level:
            for bit, row in zip(later.tolist(), block):
                yield from self._extending((*bits, bit), rotations[row])
            return
        numbers = block.astype(self._float)
        weighted = numbers * (phases % self._modulus).astype(self._float)
        yield from self._batch(bits, later[:, None], weighted.sum(axis=1).astype(np.int64))
        if size + 2 == self._level:
            # At the top level only the parity of the sum counts.
            odd = np.triu((weighted @ numbers.T).astype(np.int64) & 1, 1)
            pairs = np.argwhere(odd)
            yield from self._batch(bits, later[pairs], np.ones(len(pairs), np.int64))

    def _batch(self, bits: tuple[int, ...], added: Array, sums: Array) -> Iterator[tuple[Array, Array]]:
        size = len(bits) + added.shape[1]
        values = sums % self._modulus * (-2) ** (size - 1) % self._modulus
        if len(kept := np.flatnonzero(values)):
            yield np.hstack([np.tile(bits, (len(kept), 1)), added[kept]]), values[kept]
