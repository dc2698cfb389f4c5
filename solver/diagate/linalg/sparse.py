"""A sparse integer matrix in compressed rows, without the cost of importing scipy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from diagate.linalg.howell import zeros
from diagate.linalg.jit import Array


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """Row i has ``values[starts[i]:starts[i + 1]]`` at the same slice of ``columns``."""

    width: int
    starts: Array
    columns: Array
    values: Array

    @classmethod
    def from_entries(
        cls, shape: tuple[int, int], rows: Array, columns: Array, values: Array, *, bits: int
    ) -> SparseMatrix:
        """Sum entries that share a place, mod 2^bits, and drop the zeros."""
        stride = max(shape[1], 1)
        places = rows.astype(np.int64) * stride + columns
        mask = (1 << bits) - 1
        # Sorting places and values as one number is several times faster than sorting indirectly.
        merged = np.sort(places << bits | (values.astype(np.int64) & mask))
        places = merged >> bits
        heads = np.flatnonzero(np.diff(places, prepend=-1))
        sums = np.add.reduceat(merged & mask, heads) & mask
        places = places[heads[sums != 0]]
        starts = np.searchsorted(places, np.arange(shape[0] + 1) * stride)
        return cls(shape[1], starts, places % stride, sums[sums != 0])

    @classmethod
    def from_supports(cls, supports: Sequence[Sequence[int]], width: int) -> SparseMatrix:
        starts = np.cumsum([0, *map(len, supports)], dtype=np.int64)
        columns = np.fromiter(chain.from_iterable(supports), np.int64, starts[-1])
        return cls(width, starts, columns, np.ones(len(columns), np.int64))

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    @property
    def rows(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.height), self.lengths)

    def take(self, rows: Array) -> SparseMatrix:
        """The rows at the given indices."""
        lengths = self.lengths[rows]
        starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
        entries = spans(self.starts[rows], lengths)
        return SparseMatrix(self.width, starts, self.columns[entries], self.values[entries])

    def scaled(self, factors: Array, *, bits: int) -> SparseMatrix:
        """Each row times its factor."""
        values = self.values * np.repeat(factors, self.lengths) & ((1 << bits) - 1)
        kept = np.concatenate([[0], np.cumsum(values != 0)]).astype(np.int64)
        return SparseMatrix(self.width, kept[self.starts], self.columns[values != 0], values[values != 0])

    def stacked(self, below: SparseMatrix) -> SparseMatrix:
        starts = np.concatenate([self.starts, self.starts[-1] + below.starts[1:]])
        return SparseMatrix(
            self.width, starts, np.append(self.columns, below.columns), np.append(self.values, below.values)
        )

    def transposed(self) -> SparseMatrix:
        order = np.argsort(self.columns, kind="stable")
        starts = np.searchsorted(self.columns[order], np.arange(self.width + 1))
        return SparseMatrix(self.height, starts, self.rows[order], self.values[order])

    def times(self, vector: Array, *, bits: int) -> Array:
        totals = np.concatenate([[0], np.cumsum(self.values * vector[self.columns])]).astype(np.int64)
        return np.diff(totals[self.starts]) & ((1 << bits) - 1)

    def dense(self) -> Array:
        matrix = zeros(self.height, self.width)
        matrix[self.rows, self.columns] = self.values
        return matrix


def spans(starts: Array, lengths: Array) -> Array:
    """The concatenation of range(start, start + length) over both arrays."""
    offsets = np.cumsum(lengths) - lengths
    return np.repeat(starts - offsets, lengths) + np.arange(lengths.sum())
