"""Low-weight solutions of sparse parity checks, by connected clusters (Dumer, Kovalev, Pryadko, arXiv:1611.07164).

While a check is violated, one of its other columns must join, so the search branches on which.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Support, pack, to_machine_words
from diagate.linalg.gf2 import Rows, columns_of
from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import HUGE
from diagate.linalg.sparse import SparseMatrix

# A node costs about as much as so many steps of the inner loop.
NODE_WORK = 30
# Sums of fractions must not prune a branch by their rounding.
ROUNDING = 1e-9


class Clusters:
    """Parity ``checks`` on n columns. ``classes`` holds each column's overlaps with the ``logicals``."""

    def __init__(self, checks: Rows, logicals: Rows, n: int) -> None:
        self.n = n
        self._by_check = SparseMatrix.from_supports(checks, n)
        self._by_column = self._by_check.transposed()
        self.classes = to_machine_words([pack(column) for column in columns_of(logicals, n)], len(logicals))

    def all_up_to(self, weight: int, *, work: float, most: int, logical: bool = False) -> tuple[Array, int]:
        """Solutions of at most this weight, among them all that have no smaller solution inside.

        With ``logical``, only the first one that has a non-zero class. See ``_run`` for the result.
        """
        return self._run(np.arange(self.n)[:, None], (), weight - 1, work, most, logical)

    def first_logical(self, weight: int, leaders: Array | None, *, work: float) -> tuple[Array, int]:
        """As ``all_up_to`` with ``logical``, up to symmetry if there are ``leaders``."""
        if leaders is None:
            return self.all_up_to(weight, work=work, most=1, logical=True)
        return self.up_to_symmetry(weight, leaders, work=work, most=1, logical=True)

    def up_to_symmetry(
        self, weight: int, leaders: Array, *, work: float, most: int, logical: bool = False
    ) -> tuple[Array, int]:
        """As ``all_up_to``, but only an image of each. ``leaders`` gives each column the first in its orbit under some
        symmetries: then a solution has an image with the first column of its earliest orbit."""
        found, left = np.zeros((0, weight), np.int64), int(work)
        for leader in np.unique(leaders).tolist():
            earlier = np.flatnonzero(leaders < leader).tolist()
            more, left = self._run(np.array([[leader]]), earlier, weight - 1, left, most - len(found), logical)
            found = np.vstack([found, more])
            if left < 0 or (logical and len(found)):
                break
        return found, left

    def completions(
        self, inside: Sequence[int], extra: int, barred: Sequence[int], *, work: float, most: int
    ) -> tuple[Array, int]:
        """Each non-empty subset of ``inside``, with each minimal way to finish it by ``extra`` columns.

        ``barred`` lists the columns that may not be added, ``inside`` among them.
        """
        chosen = np.arange(1, 1 << len(inside))[:, None] >> np.arange(len(inside)) & 1
        return self._run(np.where(chosen, np.array(inside, np.int64), -1), barred, extra, work, most, False)

    def _run(
        self, seeds: Array, barred: Sequence[int], extra: int, work: float, most: int, logical: bool
    ) -> tuple[Array, int]:
        """Rows of columns padded with -1, and the work left, which is negative if the list is cut off."""
        blocked = np.zeros(self.n, np.int64)
        blocked[list(barred)] = 1
        found = np.empty((most, seeds.shape[1] + extra), np.int64)
        graph = (self._by_check.starts, self._by_check.columns, self._by_column.starts, self._by_column.columns)
        count, left = jit.kernel(_grow, work)(
            *graph, self.classes, seeds, blocked, extra, found, int(min(work, 2**62)), logical
        )
        return found[:count], left


def without_padding(rows: Array) -> list[Support]:
    """The solutions that ``Clusters`` gives, each as its columns in order."""
    return [tuple(sorted(column for column in row if column >= 0)) for row in rows.tolist()]


@helper
def _toggle(
    column: int,
    size: int,
    row_starts: Array,
    row_columns: Array,
    starts: Array,
    checks: Array,
    violated: Array,
    place: Array,
    mends: Array,
) -> int:
    """Flip a column. ``violated[:size]`` lists the violated checks; ``mends`` counts them for each column."""
    for at in range(starts[column], starts[column + 1]):
        check = checks[at]
        if place[check] < 0:
            violated[size], place[check] = check, size
            change = 1
        else:
            last = violated[size - 1]
            violated[place[check]], place[last] = last, place[check]
            place[check] = change = -1
        size += change
        for slot in range(row_starts[check], row_starts[check + 1]):
            mends[row_columns[slot]] += change
    return size


def _grow(
    row_starts: Array,
    row_columns: Array,
    starts: Array,
    checks: Array,
    classes: Array,
    seeds: Array,
    blocked: Array,
    extra: int,
    found: Array,
    work: int,
    logical: bool,
) -> tuple[int, int]:
    """Grow each seed in turn. A column stays blocked once it has been in a seed.

    blocked[c] is 1 for such columns, and 2 + d for one that the branching at depth d has tried.
    """
    violated = np.zeros(row_starts.size, np.int64)
    place = np.full(row_starts.size, -1, np.int64)
    mends = np.zeros(blocked.size, np.int64)
    branch = np.zeros(extra + 1, np.int64)
    cursor = np.zeros(extra + 1, np.int64)
    width = seeds.shape[1]
    word = np.full(width + extra + 1, -1, np.int64)
    heaviest = 1
    for column in range(blocked.size):
        heaviest = max(heaviest, starts[column + 1] - starts[column])
    count = size = 0
    toggle_work = 2 * heaviest * row_columns.size // row_starts.size
    for seed in range(seeds.shape[0]):
        for at in range(width):
            for column in (word[at], seeds[seed, at]):
                if column >= 0 and word[at] != seeds[seed, at]:
                    size = _toggle(column, size, row_starts, row_columns, starts, checks, violated, place, mends)
                    blocked[column] = 1
            word[at] = seeds[seed, at]
        depth, arrived = 0, True
        while depth >= 0:
            if arrived:
                work -= NODE_WORK + toggle_work
                best, least, needed = -1, HUGE, 0.0
                for index in range(size):
                    check = violated[index]
                    most = options = 0
                    for slot in range(row_starts[check], row_starts[check + 1]):
                        if not blocked[row_columns[slot]]:
                            most = max(most, mends[row_columns[slot]])
                            options += 1
                    work -= row_starts[check + 1] - row_starts[check]
                    # Each column pays for the violated checks that it mends in equal shares.
                    needed += 1 / most if most else extra + 1
                    if needed > extra - depth + ROUNDING:
                        best = -1
                        break
                    if options + 2 * most < least:
                        best, least = check, options + 2 * most
                if not size:
                    wanted = not logical
                    if logical:
                        for part in range(classes.shape[1]):
                            total = 0
                            for at in range(width + depth):
                                total ^= classes[word[at], part] if word[at] >= 0 else 0
                            wanted = wanted or total != 0
                    if wanted:
                        if count == found.shape[0]:
                            return count, -1
                        for at in range(width + extra):
                            found[count, at] = word[at] if at < width + depth else -1
                        count += 1
                        if logical:
                            return count, max(work, 0)
                if work < 0:
                    return count, -1
                branch[depth], cursor[depth] = best, row_starts[best]
            check, arrived = branch[depth], False
            while check >= 0 and cursor[depth] < row_starts[check + 1] and not arrived:
                column = row_columns[cursor[depth]]
                cursor[depth] += 1
                if not blocked[column]:
                    blocked[column] = 2 + depth
                    after = size + starts[column + 1] - starts[column] - 2 * mends[column]
                    arrived = after <= (extra - depth - 1) * heaviest
                    word[width + depth] = column
            if not arrived and check >= 0:
                for slot in range(row_starts[check], row_starts[check + 1]):
                    if blocked[row_columns[slot]] == 2 + depth:
                        blocked[row_columns[slot]] = 0
            depth += 1 if arrived else -1
            if depth >= 0:
                column = word[width + depth - 1] if arrived else word[width + depth]
                size = _toggle(column, size, row_starts, row_columns, starts, checks, violated, place, mends)
    return count, work
