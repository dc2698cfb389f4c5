"""Every light e with He = 0 and Le != 0, for an H with many more columns than rows.

As in ``clusters``, a set of columns grows by branching on a violated check. There a column has a few checks and a check
a few columns, so counts can be kept for each. Here a check may have thousands, so a branch is cut by filters of the
sums of the last few columns, as in tropidist (Cheng, Guo and Pan, arXiv:2611.08247). The search can also be paused, and
split into shares.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Support, pack, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import lowest_bit, popcount
from diagate.linalg.sparse import SparseMatrix
from diagate.linalg.sum_filters import SumFilters, affordable_summands, linear_hashes, may_be_sum, sum_count

# A unit of work is one look at a column. Adding the column to the set costs so many, and a sum in a filter so many.
NODE_WORK, SUM_WORK = 15, 4
# The search pauses once it has so many solutions to hand over.
BATCH = 4096
# Shares take turns at the sets of so many columns.
SHARED_SIZE = 3
# The rows of a search's stack. For a set of each size: the next and the last place among its branches, the column
# that was taken, and how many columns were blocked when it was reached.
NEXT, END, TAKEN, BLOCKED, HASH, COARSE_HASH = range(6)
SIZE, ORBIT, TICKET, TRAIL = range(4)


class _Columns(NamedTuple):
    """The branches of check i are at ``starts[i]:starts[i + 1]``. Those with one coarse hash stand together, and
    ``skips`` has the place after them."""

    syndromes: Array
    classes: Array
    hashes: Array
    coarse_hashes: Array
    starts: Array
    branches: Array
    skips: Array


class _Orbits(NamedTuple):
    """In the order in which they are tried. ``heaviest`` is the most checks of a column in that orbit or before it."""

    starts: Array
    members: Array
    heaviest: Array


class ClusterListing:
    """Each column has its ``checks``, and its class: a word with its overlaps with the logicals.

    ``coarse`` is a set of checks on which many columns are alike, if one is known. A filter for those checks alone is
    small, and cuts all such columns at once.
    """

    def __init__(self, checks: Sequence[Support], classes: Sequence[int], coarse: frozenset[int] = frozenset()) -> None:
        degrees = Counter(check for column in checks for check in column)
        # The search branches on the first violated check, so those that branch least come first.
        ranked = sorted(degrees, key=lambda check: (check not in coarse, degrees[check], check))
        rank = {check: index for index, check in enumerate(ranked)}
        rows = [[rank[check] for check in column] for column in checks]
        coarse_rows = [[rank[check] for check in column if check in coarse] for column in checks]
        self.hashes, coarse_hashes = linear_hashes(rows, len(rank)), linear_hashes(coarse_rows, len(rank))
        self._weights = np.array(list(map(len, rows)), np.int64)
        self._coarse_weights = np.array(list(map(len, coarse_rows)), np.int64)
        by_column = SparseMatrix.from_supports(rows, len(rank))
        owners, their_checks = by_column.rows, by_column.columns
        order = np.lexsort((-self._weights[owners], coarse_hashes[owners], their_checks))
        branches, their_checks = owners[order], their_checks[order]
        is_first = (np.diff(their_checks, prepend=-1) != 0) | (np.diff(coarse_hashes[branches], prepend=-1) != 0)
        self._columns = _Columns(
            syndromes=to_machine_words(list(map(pack, rows)), len(rank)),
            classes=to_machine_words(classes, max(classes, default=0).bit_length()),
            hashes=self.hashes,
            coarse_hashes=coarse_hashes,
            starts=np.searchsorted(their_checks, np.arange(len(rank) + 1)),
            branches=branches,
            skips=np.append(np.flatnonzero(is_first), len(branches))[np.cumsum(is_first)],
        )
        self.filters, self._coarse_filters = SumFilters.of(self.hashes, 1), SumFilters.of(coarse_hashes[:0], 0)
        self.use_symmetry(np.arange(len(rows)))

    def use_symmetry(self, leaders: Array) -> None:
        """From now on, list only an image of each solution. ``leaders`` gives each column the first in its orbit."""
        # Solutions among the light columns are the likeliest, and their search is cut soonest.
        members = np.lexsort((leaders, self._weights[leaders], self._coarse_weights[leaders]))
        starts = np.append(np.flatnonzero(np.diff(leaders[members], prepend=-1)), len(members))
        heaviest = np.maximum.accumulate(self._weights[members])
        self._orbits = _Orbits(starts, members, heaviest[starts[1:] - 1])

    def use_filters(self, most_sums: float) -> int:
        """From now on, the deepest that hold at most so many sums. Returns the work of making them."""
        coarse, sums = np.setdiff1d(self._columns.coarse_hashes, [0]), 0
        if (summands := affordable_summands(len(self.hashes), most_sums)) > self.filters.summands:
            self.filters, sums = SumFilters.of(self.hashes, summands), sum_count(len(self.hashes), summands)
        if len(coarse) and (summands := affordable_summands(len(coarse), most_sums)) > self._coarse_filters.summands:
            self._coarse_filters, sums = SumFilters.of(coarse, summands), sums + sum_count(len(coarse), summands)
        return SUM_WORK * sums

    def shares(self, weight: int, count: int) -> list[Share]:
        """Together they list each solution of at most this weight that has no smaller one inside, and some others."""
        problem = (*self._columns, *self._orbits, *self.filters, *self._coarse_filters)
        return [Share(problem, self._columns.syndromes.shape, weight, number, count) for number in range(count)]


class Share:
    """A part of one search. Each may be advanced by a thread of its own."""

    def __init__(
        self, problem: tuple[Array, ...], shape: tuple[int, ...], weight: int, number: int, count: int
    ) -> None:
        self._problem, self._turn = problem, (number, count)
        n, words = shape
        counters, stack = np.zeros(4, np.int64), np.zeros((6, weight + 1), np.int64)
        self._state = counters, stack, np.zeros((weight + 1, words), np.int64), np.ones(n, bool), np.zeros(n, np.int64)
        self._found = np.empty((BATCH, weight), np.int64)
        self.is_done = False

    def advance(self, work: int) -> tuple[Array, int]:
        """More solutions, as rows of columns padded with -1, and the work that they took."""
        arguments: list[Any] = [*self._problem, *self._state, self._found, work, *self._turn]
        count, left, self.is_done = jit.kernel(_advance)(*arguments)
        return self._found[:count].copy(), work - left


def _advance(
    syndromes: Array,
    classes: Array,
    hashes: Array,
    coarse_hashes: Array,
    starts: Array,
    branches: Array,
    skips: Array,
    orbit_starts: Array,
    members: Array,
    heaviest: Array,
    fine: Array,
    fine_starts: Array,
    coarse: Array,
    coarse_starts: Array,
    counters: Array,
    stack: Array,
    sums: Array,
    blocked: Array,
    trail: Array,
    found: Array,
    work: int,
    share: int,
    shares: int,
) -> tuple[int, int, bool]:
    """The set has ``size`` columns, and its syndrome is ``sums[size]``. A column is blocked once every solution with it
    and the set has been listed. The ``trail`` has those that a smaller set frees again."""
    size, orbit, ticket, trailed = counters[SIZE], counters[ORBIT], counters[TICKET], counters[TRAIL]
    weight, words, count = found.shape[1], sums.shape[1], 0
    while work > 0 and count < found.shape[0]:
        left = weight - size - 1
        column = -1
        if size == 0:
            # Some image of a solution has the first column of its latest orbit. Later orbits are still blocked.
            if orbit == heaviest.size:
                return count, work, True
            if orbit > 0:
                blocked[members[orbit_starts[orbit - 1]]] = False
            for at in range(orbit_starts[orbit], orbit_starts[orbit + 1]):
                blocked[members[at]] = False
            column, orbit, trailed = members[orbit_starts[orbit]], orbit + 1, 0
        else:
            at, end = stack[NEXT, size], stack[END, size]
            hashed, coarse_hashed = stack[HASH, size], stack[COARSE_HASH, size]
            has_fine, has_coarse = left + 1 < fine_starts.size, left + 1 < coarse_starts.size
            fine_at, coarse_at = min(left, fine_starts.size - 2), min(left, coarse_starts.size - 2)
            fine_start, coarse_start = fine_starts[fine_at], coarse_starts[coarse_at]
            fine_mask = fine_starts[fine_at + 1] - fine_start - 1
            coarse_mask = coarse_starts[coarse_at + 1] - coarse_start - 1
            most_violated = left * heaviest[orbit - 1]
            while at < end:
                work -= 1
                other = branches[at]
                if has_coarse and not may_be_sum(
                    coarse, coarse_start, coarse_mask, coarse_hashed ^ coarse_hashes[other]
                ):
                    at = skips[at]
                    continue
                at += 1
                if blocked[other]:
                    continue
                if has_fine and not may_be_sum(fine, fine_start, fine_mask, hashed ^ hashes[other]):
                    continue
                violated = 0
                for word in range(words):
                    violated += popcount(sums[size, word] ^ syndromes[other, word])
                if violated <= most_violated:
                    column = other
                    break
            stack[NEXT, size] = at
        if column < 0:
            while trailed > stack[BLOCKED, size]:
                trailed -= 1
                blocked[trail[trailed]] = False
            size -= 1
            continue
        work -= NODE_WORK + words
        blocked[column], trail[trailed], stack[TAKEN, size] = True, column, column
        trailed += 1
        if size + 1 == min(SHARED_SIZE, weight):
            ticket += 1
            if ticket % shares != share:
                continue
        check = -1
        for word in range(words - 1, -1, -1):
            sums[size + 1, word] = sums[size, word] ^ syndromes[column, word]
            if sums[size + 1, word]:
                check = 64 * word + lowest_bit(sums[size + 1, word])
        if check >= 0 and left > 0:
            size += 1
            stack[NEXT, size], stack[END, size], stack[BLOCKED, size] = starts[check], starts[check + 1], trailed
            stack[HASH, size] = stack[HASH, size - 1] ^ hashes[column]
            stack[COARSE_HASH, size] = stack[COARSE_HASH, size - 1] ^ coarse_hashes[column]
        elif check < 0:
            is_logical = False
            for word in range(classes.shape[1]):
                total = 0
                for index in range(size + 1):
                    total ^= classes[stack[TAKEN, index], word]
                is_logical = is_logical or total != 0
            if is_logical:
                for index in range(weight):
                    found[count, index] = stack[TAKEN, index] if index <= size else -1
                count += 1
    counters[SIZE], counters[ORBIT], counters[TICKET], counters[TRAIL] = size, orbit, ticket, trailed
    return count, work, False
