"""The cheapest set of bundles that satisfies some parity checks and has a non-zero class.

A *vector* is a row of machine words: first its syndrome, a bit for each check, and then its class. A *bundle* has a
cost, a vector that it always adds, and some *free* columns, each of which it may add or not. A plain column is a bundle
of cost 1 with none.

The search starts from a *root* bundle. While a check is violated, a free column or a new bundle must flip it, so the
search branches on which. A branch ends when more checks are violated than the budget that is left could reach.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from diagate.linalg import bundle_loop, jit
from diagate.linalg.bits import pack, to_machine_words
from diagate.linalg.bundle_loop import Bundles, Limits, Stack, Table
from diagate.linalg.gf2 import Rows, columns_of
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import lowest_bit
from diagate.linalg.sparse import SparseMatrix

UNLIMITED = 2**62


class Stop(IntEnum):
    EXHAUSTED = bundle_loop.EXHAUSTED
    FOUND = bundle_loop.FOUND
    OUT_OF_WORK = bundle_loop.OUT_OF_WORK
    FULL = bundle_loop.FULL


class Ending(NamedTuple):
    """Each row of ``sets`` is the index of a root, then those of the other bundles, padded with -1."""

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


def plain_bundles(vectors: Array, ranks: Array) -> Bundles:
    count = len(vectors)
    return Bundles(np.ones(count, np.int64), ranks, vectors, np.zeros(count + 1, np.int64), np.zeros(0, np.int64))


def taken(bundles: Bundles, indices: Array) -> Bundles:
    free = SparseMatrix(0, bundles.starts, bundles.free, bundles.free).take(indices)
    return Bundles(bundles.costs[indices], bundles.ranks[indices], bundles.vectors[indices], free.starts, free.columns)


def joined(parts: Sequence[Bundles]) -> Bundles:
    lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    return Bundles(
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


class BundleSearch:
    """``bundles`` must be sorted by cost. Their free columns are rows of ``columns``, whose first ``words`` words are
    the syndrome."""

    def __init__(self, bundles: Bundles, columns: Array, words: int) -> None:
        self.bundles = bundles
        touched = np.zeros((len(bundles.costs), words), np.int64)
        np.bitwise_or.at(
            touched, np.repeat(np.arange(len(touched)), np.diff(bundles.starts)), columns[bundles.free, :words]
        )
        reached = touched | bundles.vectors[:, :words]
        options, members = bits_of(reached).transposed(), bits_of(columns[:, :words]).transposed()
        self._checks_reached = np.bitwise_count(reached.view(np.uint64)).sum(axis=1, dtype=np.int64)
        self._table = Table(
            words, columns, members.starts, members.columns, bundles, touched, options.starts, options.columns
        )

    def logical_sets(self, roots: Bundles, total: int, most: int, work: float = UNLIMITED) -> Ending:
        """For each root, a set with a non-zero class that costs at most ``total``. It stops as FOUND after ``most``.

        Only sets are tried in which no bundle costs more than the root, and none that costs as much has a lower
        rank. The roots all have one cost. No set that costs less than ``total`` may have a non-zero class.
        """
        return self._run(roots, total, work, most, lists=False)

    def all_of_cost(self, roots: Bundles, total: int, most: int, work: float = UNLIMITED) -> Ending:
        """Sets of plain bundles with no syndrome that cost just ``total``, among them all with no such set inside.

        The same rule on ranks holds. A set may have its root twice. It stops as FULL after ``most`` sets.
        """
        return self._run(roots, total, work, most, lists=True)

    def _run(self, roots: Bundles, total: int, work: float, most: int, lists: bool) -> Ending:
        sets = np.empty((most, total), np.int64)
        if not len(roots.costs):
            return Ending(Stop.EXHAUSTED, sets[:0], 0)
        dearest = int(roots.costs[0])
        has_offsets = any(one.vectors[np.diff(one.starts) > 0].any() for one in (roots, self.bundles))
        limits = Limits(total - dearest, dearest, self._reach(total - dearest, dearest), lists, bool(has_offsets))
        allowed = int(min(work, UNLIMITED))
        stop, count, left = jit.kernel(bundle_loop.search)(
            self._table, roots, limits, self._stack(roots, total), sets, allowed
        )
        return Ending(Stop(stop), sets[:count], allowed - left)

    def _reach(self, budget: int, dearest: int) -> Array:
        """For each budget, the most checks that bundles within it can flip."""
        costs, reach = self.bundles.costs, np.zeros(budget + 1, np.int64)
        for cost in range(1, min(dearest, budget) + 1):
            most = self._checks_reached[costs == cost].max(initial=0)
            for spent in range(cost, budget + 1):
                reach[spent] = max(reach[spent], reach[spent - cost] + most)
        return reach

    def _stack(self, roots: Bundles, total: int) -> Stack:
        table = self._table
        count, width = table.columns.shape
        widest = [int(np.diff(one.starts).max(initial=0)) for one in (roots, self.bundles)]
        most_free = min(count, widest[0] + total * widest[1])
        depth = most_free + total + 2
        return Stack(
            vectors=np.zeros((depth, width), np.int64),
            covered=np.zeros((depth, table.words), np.int64),
            frames=np.zeros((depth, bundle_loop.FRAME_SIZE), np.int64),
            free=np.zeros(most_free + 1, np.int64),
            is_free=np.zeros(count, np.bool_),
            decided_at=np.zeros(count, np.int64),
            tried_at=np.zeros(len(self.bundles.costs), np.int64),
            echelon=np.zeros((most_free + 1, width + 1), np.int64),
        )
