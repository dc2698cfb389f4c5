"""GF(2) matrices given by their rows' supports: packed integers when small, sparse elimination when large."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import xor

import numpy as np

from diagate.linalg.bits import Support, express, null_vectors, pack, transposed, unpack
from diagate.linalg.elimination import Kernel
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix

Rows = Sequence[Support]

# Up to this many columns, packed integers finish before the compiled kernels have loaded.
PACKED_COLUMNS = 2500
# They are dense until they are turned into supports, so this bounds the memory.
VECTORS_AT_ONCE = 100


def support_of(vector: Array) -> Support:
    return tuple(np.flatnonzero(vector).tolist())


def columns_of(rows: Iterable[Iterable[int]], n: int) -> list[list[int]]:
    """For each column, the rows that hold it."""
    columns: list[list[int]] = [[] for _ in range(n)]
    for index, row in enumerate(rows):
        for column in row:
            columns[column].append(index)
    return columns


def syndromes(rows: Rows, vectors: Iterable[Support], n: int) -> Iterator[Support]:
    """For each vector, the rows that it overlaps an odd number of times."""
    columns = columns_of(rows, n)
    if len(rows) <= PACKED_COLUMNS:
        words = [pack(column) for column in columns]
        for vector in vectors:
            yield unpack(reduce(xor, map(words.__getitem__, vector), 0))
        return
    for vector in vectors:
        odd: set[int] = set()
        for index in vector:
            odd.symmetric_difference_update(columns[index])
        yield tuple(sorted(odd))


class NullSpace:
    """The vectors orthogonal to all rows. ``free`` lists coordinates that determine such a vector."""

    def __init__(self, rows: Rows, n: int) -> None:
        self._sparse = Kernel(SparseMatrix.from_supports(rows, n), bits=1) if n > PACKED_COLUMNS else None
        self._packed = {} if self._sparse else null_vectors(map(pack, rows), n)
        self.free: list[int] = self._sparse.free.tolist() if self._sparse else list(self._packed)

    def vectors(self, free: Sequence[int]) -> list[Support]:
        """For each of these free coordinates, the vector that has it and no other."""
        if self._sparse is None:
            return [unpack(self._packed[index]) for index in free]
        blocks = (np.array(free[first : first + VECTORS_AT_ONCE]) for first in range(0, len(free), VECTORS_AT_ONCE))
        return [support_of(vector) for block in blocks for vector in self._sparse.generators(block)]


def rank(rows: Rows, n: int) -> int:
    return n - len(NullSpace(rows, n).free)


def solve(rows: Rows, n: int, goals: Rows) -> list[Support | None]:
    """For each goal, a vector whose syndrome it is, or None."""
    if not any(goals):
        return [() for _ in goals]
    if n <= PACKED_COLUMNS:
        choices = express(transposed([pack(row) for row in rows], n), map(pack, goals))
        return [None if choice is None else unpack(choice) for choice in choices]
    # Each goal becomes one more column, whose variable must be 1 while the other goals' are 0.
    extra = columns_of(goals, len(rows))
    width = n + len(goals)
    joined = [(*row, *(n + goal for goal in more)) for row, more in zip(rows, extra)]
    selectors = SparseMatrix.from_supports([(column,) for column in range(n, width)], width)
    kernel = Kernel(SparseMatrix.from_supports(joined, width), bits=1)
    solutions = kernel.solve(selectors, np.eye(len(goals), dtype=np.uint8))
    return [None if vector is None else support_of(vector[:n]) for vector in solutions]
