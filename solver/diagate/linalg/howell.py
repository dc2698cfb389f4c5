"""Row spans of dense matrices over Z_{2^bits}: the form of Howell (1986), kernel, residue, solve and intersection."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from diagate.errors import TooLargeError
from diagate.limits import MAX_DENSE_ENTRIES
from diagate.linalg import jit
from diagate.linalg.jit import Array
from diagate.linalg.packed import WORD_BITS, howell_in_place, pack_rows

# Entries wrap mod 2^16, which every modulus in use divides.
ENTRY = np.uint16
# This bounds the memory of a product.
ROWS_AT_ONCE = 500


def zeros(rows: int, columns: int) -> Array:
    if rows * columns > MAX_DENSE_ENTRIES:
        raise TooLargeError(
            f"this needs a dense {rows:,} x {columns:,} matrix, and {MAX_DENSE_ENTRIES:,} entries fit. "
            "A lower level, fewer gates or a smaller code would fit"
        )
    return np.zeros((rows, columns), ENTRY)


def howell(matrix: ArrayLike, *, bits: int, zero_before: int = 0) -> Array:
    """The Howell form of the row span, or of its part that is zero before a given column.

    >>> howell([[2, 1]], bits=2).tolist()
    [[2, 1], [0, 2]]
    """
    entries = np.ascontiguousarray(np.asarray(matrix).astype(ENTRY, copy=False))
    count, columns = entries.shape
    lanes = WORD_BITS // bits
    words = -(-columns // lanes)
    # Each even pivot may add a row, and each pivot at least doubles the span.
    spare = min(columns, count * bits) if bits > 1 else 0
    rows = np.zeros((count + spare + 1, words), np.int64)
    work = count * (2 * columns + min(count, columns) * words) + min(count, columns) * words * 16
    jit.kernel(pack_rows, work)(entries, bits, rows)
    first, last = jit.kernel(howell_in_place, work)(rows, count, columns, bits, zero_before)
    form = np.empty((last - first, words * lanes), ENTRY)
    for lane in range(lanes):
        form[:, lane::lanes] = (rows[first:last] >> lane * bits) & ((1 << bits) - 1)
    return form[:, :columns]


def with_identity(matrix: ArrayLike) -> Array:
    """[matrix | I], so that row operations record themselves."""
    entries = np.asarray(matrix)
    count, columns = entries.shape
    joined = zeros(count, columns + count)
    joined[:, :columns] = entries
    joined[np.arange(count), columns + np.arange(count)] = 1
    return joined


def kernel(matrix: ArrayLike, *, bits: int) -> Array:
    """The Howell basis of the vectors z with matrix @ z = 0."""
    count = np.shape(matrix)[0]
    return howell(with_identity(np.transpose(matrix)), bits=bits, zero_before=count)[:, count:]


def leading_columns(form: Array) -> Array:
    return np.argmax(form != 0, axis=1) if form.size else np.zeros(0, np.int64)


def residue(form: Array, vectors: ArrayLike, *, bits: int) -> Array:
    """The least member of each vector's coset of the span of ``form``, which is in Howell form."""
    mask = (1 << bits) - 1
    rest = np.atleast_2d(vectors).astype(ENTRY) & mask
    for row, column in zip(form, leading_columns(form)):
        quotients = rest[:, column] // row[column]
        moved = np.flatnonzero(quotients)
        rest[moved, column:] = (rest[moved, column:] - quotients[moved, None] * row[column:]) & mask
    return rest.reshape(np.shape(vectors))


def spanning_rows(matrix: Array, *, bits: int) -> Array:
    """The indices of a few rows that span as much as all of them."""
    chosen = np.zeros(0, np.int64)
    left = np.arange(len(matrix))
    while len(left):
        rest = residue(howell(matrix[chosen], bits=bits), matrix[left], bits=bits)
        left, rest = left[rest.any(axis=1)], rest[rest.any(axis=1)]
        leaders = left[np.unique(leading_columns(rest), return_index=True)[1]]
        spread = left[:: 1 + len(left) // (matrix.shape[1] + 1)]
        chosen = np.union1d(chosen, np.union1d(leaders, spread))
    return chosen


def solve(matrix: ArrayLike, goals: ArrayLike, *, bits: int) -> list[Array | None]:
    """For each row b of ``goals``, a vector z with matrix @ z = b, or None."""
    count, columns = np.shape(matrix)
    form = howell(with_identity(np.transpose(matrix)), bits=bits)
    padded = np.pad(-np.asarray(goals, np.int64), ((0, 0), (0, columns)))
    return [None if row[:count].any() else row[count:] for row in residue(form, padded, bits=bits)]


def intersection(first: ArrayLike, second: ArrayLike, *, bits: int) -> Array:
    """The Howell basis of the vectors in both row spans."""
    a, b = np.asarray(first), np.asarray(second)
    stacked = np.block([[a, a], [b, np.zeros_like(b)]])
    return howell(stacked, bits=bits, zero_before=a.shape[1])[:, a.shape[1] :]


def product(left: Array, right: Array, *, bits: int) -> Array:
    # Doubles hold these sums exactly, and only they have a fast matrix product.
    doubles, result = right.astype(np.float64), zeros(len(left), right.shape[1])
    for start in range(0, len(left), ROWS_AT_ONCE):
        exact = (left[start : start + ROWS_AT_ONCE].astype(np.float64) @ doubles).astype(np.int64)
        result[start : start + ROWS_AT_ONCE] = exact & ((1 << bits) - 1)
    return result
