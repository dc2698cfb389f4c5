"""The pullback: what each allowed gate does to code words, as one sparse matrix over Z_{2^t}.

Code words are e = aG + q, where G stacks the X-logicals and the X-checks. Substituting that into a
gate's phase polynomial gives a polynomial in the bits a, through
x_1 xor ... xor x_m = sum over non-empty subsets u of (-2)^(|u|-1) prod_u x.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, product
from math import comb, prod

import numpy as np

from diagate.codes.parts import Words
from diagate.errors import TooLargeError
from diagate.limits import MAX_PULLBACK_ENTRIES
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import columns_of
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.polynomial import Gate

PADDING = -1
# For each factor of a gate: how many bits it is the XOR of, and whether it is then flipped.
Shape = tuple[tuple[int, bool], ...]


@dataclass(frozen=True, eq=False)
class Pullback:
    """``matrix[i, j]`` is the coefficient of monomial i in column j, in units of 1/2^level of a turn.

    Each row of ``monomials`` lists its bits in falling order, then padding. Bits below k are logical.
    """

    level: int
    k: int
    monomials: Array
    matrix: SparseMatrix

    @property
    def degrees(self) -> Array:
        return (self.monomials != PADDING).sum(axis=1)

    @property
    def is_logical(self) -> Array:
        return self.monomials[:, 0] < self.k

    def supports(self, rows: Array) -> list[Support]:
        return [tuple(bit for bit in row[::-1] if bit != PADDING) for row in self.monomials[rows].tolist()]


def pull_back(words: Words, columns: Sequence[Sequence[Gate]], *, level: int, also: Sequence[Support] = ()) -> Pullback:
    """A column is a product of gates. The logical monomials in ``also`` get rows even if nothing reaches them."""
    groups = _by_shape(words, columns, level)
    _require_room(groups, level)
    blocks = [(np.array([[*row[::-1], *[PADDING] * (level - len(row))] for row in also], np.int32).reshape(-1, level))]
    owners, values = [np.zeros(len(also), np.int32)], [np.zeros(len(also), np.int32)]
    for (shape, order), members in groups.items():
        places, signs = _template(shape, order, level)
        table = np.array([(*bits, PADDING, column, phase) for bits, column, phase in members], np.int32)
        chosen = -np.sort(-table[:, places].reshape(-1, level), axis=1)
        if len(shape) > 1:  # factors may share a bit, and a bit times itself is itself
            chosen[:, 1:][chosen[:, 1:] == chosen[:, :-1]] = PADDING
            chosen = -np.sort(-chosen, axis=1)
        blocks.append(chosen)
        owners.append(np.repeat(table[:, -2], len(signs)))
        values.append(np.outer(table[:, -1], signs).ravel().astype(np.int32))
    listed = np.concatenate(blocks)
    del blocks
    first, rows = _distinct_rows(listed)
    size = len(first), len(columns)
    matrix = SparseMatrix.from_entries(size, rows, np.concatenate(owners), np.concatenate(values), bits=level)
    kept = np.union1d(np.flatnonzero(matrix.lengths), rows[: len(also)])
    return Pullback(level, words.k, listed[first[kept]], matrix.take(kept))


Groups = dict[tuple[Shape, int], list[tuple[Sequence[int], int, int]]]


def _by_shape(words: Words, columns: Sequence[Sequence[Gate]], level: int) -> Groups:
    """Gates that expand alike, by shape and log2 of their order, as (bits, column, phase)."""
    bits = columns_of(words.generators, words.n)
    flips = set(words.flips)
    groups: Groups = defaultdict(list)
    for column, gates in enumerate(columns):
        for qubits, phase, rotation in gates:
            if rotation:
                odd: set[int] = set()
                for qubit in qubits:
                    odd.symmetric_difference_update(bits[qubit])
                shape: Shape = ((len(odd), len(flips.intersection(qubits)) % 2 == 1),)
                listed = list(odd)
            else:
                factors = sorted(qubits, key=lambda qubit: len(bits[qubit]))
                shape = tuple((len(bits[qubit]), qubit in flips) for qubit in factors)
                listed = [bit for qubit in factors for bit in bits[qubit]]
            order = phase.denominator.bit_length() - 1
            groups[shape, order].append((listed, column, phase.numerator << (level - order)))
    return groups


def _subset_sizes(shape: Shape, spare: int) -> Iterator[tuple[int, ...]]:
    """How many bits a term takes from each factor. Each past the first costs one of ``spare`` factors of 2."""
    if not shape:
        yield ()
        return
    count, flipped = shape[0]
    smallest = 0 if flipped else 1
    for size in range(smallest, min(count, spare + 1) + 1):
        for rest in _subset_sizes(shape[1:], spare - max(size - 1, 0)):
            yield (size, *rest)


def _require_room(groups: Groups, level: int) -> None:
    def entries(lowered: int) -> int:
        return sum(
            len(members) * prod(comb(count, size) for (count, _), size in zip(shape, sizes))
            for (shape, order), members in groups.items()
            if order > lowered
            for sizes in _subset_sizes(shape, order - lowered - 1)
        )

    def fits(lowered: int) -> bool:
        return entries(lowered) * max(level - lowered, 3) <= 3 * MAX_PULLBACK_ENTRIES

    if not fits(0):
        lower = next(level - lowered for lowered in range(1, level + 1) if fits(lowered))
        raise TooLargeError(
            f"at level {level} the linear system has {entries(0):,} entries, and "
            f"{3 * MAX_PULLBACK_ENTRIES // max(level, 3):,} fit. "
            + (f"Level {lower}, or fewer gates, would fit" if lower else "Fewer gates would fit")
        )


def _template(shape: Shape, order: int, level: int) -> tuple[Array, Array]:
    """Each term of such a gate, as places in its list of bits (padded with the next place), and its factor."""
    ends = np.cumsum([count for count, _ in shape]).tolist()
    places, signs = [], []
    for sizes in filter(any, _subset_sizes(shape, order - 1)):
        choices = [combinations(range(end - count, end), size) for end, (count, _), size in zip(ends, shape, sizes)]
        padding = [(ends[-1],) * (level - sum(sizes))]
        block = np.fromiter(chain.from_iterable(chain.from_iterable(product(*choices, padding))), np.int32)
        # A flipped factor is 1 minus the XOR.
        sign = prod((-2) ** (size - 1) * (1 - 2 * flipped) for (_, flipped), size in zip(shape, sizes) if size)
        places.append(block)
        signs.append(np.full(len(block) // level, sign))
    empty = np.zeros(0, np.int64)
    return np.concatenate([empty, *places]), np.concatenate([empty, *signs])


def _distinct_rows(listed: Array) -> tuple[Array, Array]:
    """An index of each distinct row, and each row's number among the distinct ones."""
    base = int(listed.max(initial=0)) + 2
    keys = np.zeros(len(listed), np.int64)
    for column in listed.T:
        if int(keys.max(initial=0)) >= 2**62 // base:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + column + 1
    distinct, numbers = np.unique(keys, return_inverse=True)
    examples = np.empty(len(distinct), np.int64)
    examples[numbers] = np.arange(len(listed))
    return examples, numbers
