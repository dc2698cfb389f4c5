"""The X errors of a set of faults, in clusters.

A diagonal circuit never changes an X error, and only X errors violate the diagonal checks. So the X errors of faults
that end with no syndrome fall into *clusters*, each with no syndrome by itself: they cancel along shared qubits, or
make a stabiliser or a logical. A cluster is listed in two steps. First come its *patterns*, the sets of qubits that
its faults flip. Then each pattern gets a *slot*: one of the locations whose cell holds it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from diagate.distances.errors import Errors
from diagate.distances.locations import Location
from diagate.distances.work import Work
from diagate.errors import Undecided
from diagate.linalg.bits import Support
from diagate.linalg.erasure_search import ErasureSearch, Stop, sums_of, taken, unit_columns
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.operators.polynomial import subsets

FIRST_ROOM, MOST_SETS = 100_000, 4_000_000
# The first call lists the sets of so many patterns. Later calls take more while their lists stay short.
FIRST_ROOTS, SHORT_LIST = 32, 20_000


class Patterns:
    """Pattern p has the slots from ``first_slot[p]`` up to ``first_slot[p + 1]``, earliest first."""

    def __init__(self, errors: Errors, places: Sequence[Location]) -> None:
        holding = defaultdict(list)
        for index in sorted(range(len(places)), key=lambda index: places[index].layer):
            for pattern in subsets(places[index].cell):
                holding[pattern].append(index)
        # The first roots are searched the furthest, and wide patterns have the fewest completions.
        self.supports: list[Support] = sorted(holding, key=lambda pattern: (-len(pattern), pattern))
        counts = [len(holding[pattern]) for pattern in self.supports]
        self.first_slot = np.cumsum([0, *counts])
        self.slot_place = np.array([index for pattern in self.supports for index in holding[pattern]])
        self.slot_pattern = np.repeat(np.arange(len(counts)), counts)
        self.table = SparseMatrix.from_supports(self.supports, errors.n)
        self._columns, self._words = errors.diagonal_vectors
        self._syndromes = sums_of(self._columns, self.table)

    def sets_of(self, size: int, roots: Array, ranks: Array, work: Work) -> Iterator[Array]:
        """Rows of ``size`` patterns with no syndrome, in batches. Each starts with a root, which has its least rank."""
        weighted = unit_columns(self._syndromes, ranks)
        search, room = ErasureSearch(weighted, self._columns[:0], self._words), FIRST_ROOM
        count = FIRST_ROOTS
        while len(roots):
            batch = roots[:count]
            ending = work.spent_on(search.all_of_cost(taken(weighted, batch), size, room, work.left))
            if ending.stop is Stop.FULL:
                if room >= MOST_SETS and count == 1:
                    raise Undecided("there are too many clusters to list")
                room, count = min(8 * room, MOST_SETS), max(1, count // 2)
                continue
            roots = roots[count:]
            if len(ending.sets) < SHORT_LIST:
                count *= 4
            sets = ending.sets.copy()
            sets[:, 0] = batch[sets[:, 0]]
            # A pattern twice is a cluster by itself, and so is no part of a larger one.
            yield sets if size == 2 else sets[(sets[:, 1:] != sets[:, :1]).all(axis=1)]

    def every_timing(self, sets: Array, most: int) -> Iterator[Array]:
        """Rows of slots, in batches of at most so many: each way to give a set's patterns different locations."""
        counts = np.diff(self.first_slot)[sets]
        ways = counts.prod(axis=1)
        ends = np.cumsum(ways)
        for start in range(0, int(ways.sum()), most):
            numbers = np.arange(start, min(start + most, ends[-1]))
            rows = np.searchsorted(ends, numbers, side="right")
            digits, slots = numbers - (ends - ways)[rows], self.first_slot[sets[rows]]
            for place in range(sets.shape[1]):
                digits, digit = np.divmod(digits, counts[rows, place])
                slots[:, place] += digit
            yield self._in_one_order(slots[self._first_clash(slots)[0] < 0])

    def earliest_timings(self, sets: Array, most: int) -> Iterator[Array]:
        """Only the earliest ways, for when an X error that comes earlier can do all that a later one can."""
        for start in range(0, len(sets), most):
            slots, settled = self.first_slot[sets[start : start + most]], []
            while len(slots):
                first, second = self._first_clash(slots)
                settled.append(slots[first < 0])
                clashing = np.flatnonzero(first >= 0)
                # One of the two must wait for its pattern's next location, if there is one.
                slots = np.vstack([self._delayed(slots[clashing], places[clashing]) for places in (first, second)])
            yield self._in_one_order(np.vstack(settled))

    def _first_clash(self, slots: Array) -> tuple[Array, Array]:
        """For each row, two places in it that have the same location, or -1."""
        locations = self.slot_place[slots]
        first, second = np.full((2, len(slots)), -1)
        for a, b in combinations(range(slots.shape[1]), 2):
            same = locations[:, a] == locations[:, b]
            first[same], second[same] = a, b
        return first, second

    def _delayed(self, slots: Array, places: Array) -> Array:
        rows, later = np.arange(len(slots)), slots.copy()
        later[rows, places] += 1
        return later[later[rows, places] < self.first_slot[self.slot_pattern[slots[rows, places]] + 1]]

    def _in_one_order(self, slots: Array) -> Array:
        """A pattern that comes twice would give each cluster twice."""
        if slots.shape[1] != 2:
            return slots
        is_twice = self.slot_pattern[slots[:, 0]] == self.slot_pattern[slots[:, 1]]
        return slots[~is_twice | (slots[:, 0] < slots[:, 1])]
