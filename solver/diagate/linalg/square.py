"""Small matrices of bits, as a packed word for each row. They act on row vectors, so products read in time order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from diagate.linalg.bits import Basis, combine, express, from_matrix, to_matrix, unpack

Matrix = tuple[int, ...]
# Past so many rows, numpy's product is quicker.
MOST_PLAIN_ROWS = 20


def identity(size: int) -> Matrix:
    return tuple(1 << index for index in range(size))


def added(first: Sequence[int], second: Sequence[int]) -> Matrix:
    return tuple(a ^ b for a, b in zip(first, second))


def times(first: Sequence[int], second: Sequence[int]) -> Matrix:
    if min(len(first), len(second)) <= MOST_PLAIN_ROWS:
        return tuple(combine(second, row) for row in first)
    width = max(1, max(second).bit_length())
    sums = to_matrix(first, len(second)).astype(np.float32) @ to_matrix(second, width).astype(np.float32)
    return tuple(from_matrix(sums.astype(np.int32) & 1))


def transpose(matrix: Sequence[int]) -> Matrix:
    """Of a square one."""
    size = len(matrix)
    if size > MOST_PLAIN_ROWS:
        return tuple(from_matrix(to_matrix(matrix, size).T))
    columns = [0] * size
    for index, row in enumerate(matrix):
        for column in unpack(row):
            columns[column] |= 1 << index
    return tuple(columns)


def inverse(matrix: Sequence[int]) -> Matrix:
    """Of an invertible one.

    >>> times(inverse((0b11, 0b01)), (0b11, 0b01)) == identity(2)
    True
    """
    return tuple(choice or 0 for choice in express(matrix, identity(len(matrix))))


def power(matrix: Matrix, exponent: int) -> Matrix:
    result = identity(len(matrix))
    for bit in f"{exponent:b}":
        result = times(result, result)
        if bit == "1":
            result = times(result, matrix)
    return result


def rank(rows: Iterable[int]) -> int:
    return len(Basis(rows))


def flattened(matrix: Sequence[int]) -> int:
    """A square one as a single word."""
    return sum(row << index * len(matrix) for index, row in enumerate(matrix))


def unflattened(word: int, size: int) -> Matrix:
    return tuple(word >> index * size & (1 << size) - 1 for index in range(size))
