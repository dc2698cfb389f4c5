"""The cheapest set of weighted columns that satisfies some parity checks and has a non-zero class.

A *vector* is a row of machine words: first its syndrome, a bit for each check, and then its class. A *weighted column*
has a cost, a vector that it always adds, and some *free* columns, each of which it may add or not. A plain column is a
weighted column of cost 1 with none.

The search starts from a *root* weighted column. While a check is violated, a free column or a new weighted column must
flip it, so the search branches on which. A branch ends when more checks are violated than the budget that is left could
reach.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from diagate.linalg import erasure_loop, jit
from diagate.linalg.bits import pack, to_machine_words
from diagate.linalg.erasure_loop import Limits, Stack, Table, WeightedColumns
from diagate.linalg.gf2 import Rows, columns_of
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import lowest_bit
from diagate.linalg.sparse import SparseMatrix

UNLIMITED = 2**62


class Stop(IntEnum):
    EXHAUSTED = erasure_loop.EXHAUSTED
    FOUND = erasure_loop.FOUND
    OUT_OF_WORK = erasure_loop.OUT_OF_WORK
    FULL = erasure_loop.FULL


class Ending(NamedTuple):
    """Each row of ``sets`` is the index of a root, then those of the other weighted columns, padded with -1."""

    stop: Stop
    sets: Array
    work: int


def vectors_of(checks: Rows, duals: Rows, n: int) -> tuple[Array, int]:
    """Each column's vector, and how many of its words are the syndrome. ``duals`` tell the class."""
    syndromes, classes = (
        to_machine_words([pack(column) for column in columns_of(rows, n)], len(rows)) for rows in (checks, duals)
    )
    return np.hstack([syndromes, classes]), syndromes.shape[1]


def sums_of(columns: Array, table: SparseMatrix) -> Array:
    """For each row of the table, the sum of the columns' vectors that it lists."""
    running = np.zeros((len(table.columns) + 1, columns.shape[1]), np.int64)
    np.bitwise_xor.accumulate(columns[table.columns], out=running[1:])
    return running[table.starts[1:]] ^ running[table.starts[:-1]]


def unit_columns(vectors: Array, ranks: Array) -> WeightedColumns:
    count = len(vectors)
    return WeightedColumns(
        np.ones(count, np.int64), ranks, vectors, np.zeros(count + 1, np.int64), np.zeros(0, np.int64)
    )


def taken(weighted: WeightedColumns, indices: Array) -> WeightedColumns:
    free = SparseMatrix(0, weighted.starts, weighted.free, weighted.free).take(indices)
    return WeightedColumns(
        weighted.costs[indices], weighted.ranks[indices], weighted.vectors[indices], free.starts, free.columns
    )


def joined(parts: Sequence[WeightedColumns]) -> WeightedColumns:
    lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    return WeightedColumns(
        np.concatenate([part.costs for part in parts]),
        np.concatenate([part.ranks for part in parts]),
        np.vstack([part.vectors for part in parts]),
        np.cumsum(lengths),
        np.concatenate([part.free for part in parts]),
    )


def bits_of(masks: Array) -> SparseMatrix:
    """The places of each row's bits."""
    counts = np.bitwise_count(masks.view(np.uint64)).sum(axis=1, dtype=np.int64)
    places = np.zeros(counts.sum(), np.int64)
    jit.kernel(_list_bits)(np.ascontiguousarray(masks), places)
    return SparseMatrix(64 * masks.shape[1], np.append(0, np.cumsum(counts)), places, np.ones(len(places), np.int8))


def _list_bits(masks: Array, places: Array) -> None:
    count = 0
    for row in range(masks.shape[0]):
        for word in range(masks.shape[1]):
            left = masks[row, word]
            while left:
                places[count] = 64 * word + lowest_bit(left)
                left &= left - 1
                count += 1


class ErasureSearch:
    """``weighted`` must be sorted by cost. Their free columns are rows of ``columns``, whose first ``words`` words are
    the syndrome."""

    def __init__(self, weighted: WeightedColumns, columns: Array, words: int) -> None:
        self.weighted = weighted
        touched = np.zeros((len(weighted.costs), words), np.int64)
        np.bitwise_or.at(
            touched, np.repeat(np.arange(len(touched)), np.diff(weighted.starts)), columns[weighted.free, :words]
        )
        reached = touched | weighted.vectors[:, :words]
        options, members = bits_of(reached).transposed(), bits_of(columns[:, :words]).transposed()
        self._checks_reached = np.bitwise_count(reached.view(np.uint64)).sum(axis=1, dtype=np.int64)
        self._table = Table(
            words, columns, members.starts, members.columns, weighted, touched, options.starts, options.columns
        )

    def logical_sets(self, roots: WeightedColumns, total: int, most: int, work: float = UNLIMITED) -> Ending:
        """For each root, a set with a non-zero class that costs at most ``total``. It stops as FOUND after ``most``.

        Only sets are tried in which no weighted column costs more than the root, and none that costs as much has a
        lower rank. The roots all have one cost. No set that costs less than ``total`` may have a non-zero class.
        """
        return self._run(roots, total, work, most, lists=False)

    def all_of_cost(self, roots: WeightedColumns, total: int, most: int, work: float = UNLIMITED) -> Ending:
        """Sets of unit columns with no syndrome that cost just ``total``, among them all with no such set inside.

        The same rule on ranks holds. A set may have its root twice. It stops as FULL after ``most`` sets.
        """
        return self._run(roots, total, work, most, lists=True)

    def _run(self, roots: WeightedColumns, total: int, work: float, most: int, lists: bool) -> Ending:
        sets = np.empty((most, total), np.int64)
        if not len(roots.costs):
            return Ending(Stop.EXHAUSTED, sets[:0], 0)
        dearest = int(roots.costs[0])
        has_offsets = any(one.vectors[np.diff(one.starts) > 0].any() for one in (roots, self.weighted))
        limits = Limits(total - dearest, dearest, self._reach(total - dearest, dearest), lists, bool(has_offsets))
        allowed = int(min(work, UNLIMITED))
        stop, count, left = jit.kernel(erasure_loop.search)(
            self._table, roots, limits, self._stack(roots, total), sets, allowed
        )
        return Ending(Stop(stop), sets[:count], allowed - left)

    def _reach(self, budget: int, dearest: int) -> Array:
        """For each budget, the most checks that weighted columns within it can flip."""
        costs, reach = self.weighted.costs, np.zeros(budget + 1, np.int64)
        for cost in range(1, min(dearest, budget) + 1):
            most = self._checks_reached[costs == cost].max(initial=0)
            for spent in range(cost, budget + 1):
                reach[spent] = max(reach[spent], reach[spent - cost] + most)
        return reach

    def _stack(self, roots: WeightedColumns, total: int) -> Stack:
        table = self._table
        count, width = table.columns.shape
        widest = [int(np.diff(one.starts).max(initial=0)) for one in (roots, self.weighted)]
        most_free = min(count, widest[0] + total * widest[1])
        depth = most_free + total + 2
        return Stack(
            vectors=np.zeros((depth, width), np.int64),
            covered=np.zeros((depth, table.words), np.int64),
            frames=np.zeros((depth, erasure_loop.FRAME_SIZE), np.int64),
            free=np.zeros(most_free + 1, np.int64),
            is_free=np.zeros(count, np.bool_),
            decided_at=np.zeros(count, np.int64),
            tried_at=np.zeros(len(self.weighted.costs), np.int64),
            echelon=np.zeros((most_free + 1, width + 1), np.int64),
        )
