"""All light words of a code of few dimensions, by Brouwer and Zimmermann's enumeration.

A word of weight w has at most w/m ones in one of m disjoint information sets, so it is a sum of few rows of that set's
reduced basis. See Grassl, "Searching for linear codes with large minimum distance".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import comb, inf
from typing import NamedTuple

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import Basis, combine, from_machine_words, pack, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import popcount
from diagate.linalg.stern_dumer import light_sums, matching_work

# Calling the kernel takes as long as so many of its sums.
CALL_WORK = 2000


class Form(NamedTuple):
    """A reduced basis. ``fresh`` rows have one of the packed ``pivots`` each; the ``rest`` are zero there."""

    fresh: list[int]
    rest: list[int]
    pivots: int


def disjoint_forms(words: Sequence[int], n: int, columns: int) -> Iterator[Form]:
    """Forms on disjoint parts of the packed ``columns``, while those hold most of an information set."""
    everything = (1 << n) - 1
    while True:
        # A copy of the unused columns sits in the high bits, where pivots are taken first.
        rows = Basis((word & columns) << n | word for word in words).reduced_rows()
        fresh = {pivot - n: word & everything for pivot, word in rows.items() if pivot >= n}
        if 2 * len(fresh) <= len(rows):
            return
        yield Form(list(fresh.values()), [word for pivot, word in rows.items() if pivot < n], pack(fresh))
        columns ^= pack(fresh)


def lightest_sum(words: Sequence[int], classes: Sequence[int], n: int, size: int, below: int) -> int:
    """The lightest sum of ``size`` words with a non-zero class and a weight under ``below``, or 0."""
    start, mask, found = np.split(to_machine_words([0, (1 << n) - 1, 0], n), 3)
    tags = to_machine_words(classes, max(classes).bit_length())
    jit.kernel(_sums)(to_machine_words(words, n), start[0], mask[0], tags, size, below, found)
    return from_machine_words(found[0])


class Enumeration:
    """A plan to list the words of a span with at most ``weight`` ones in the packed ``columns``.

    With ``by_halves``, long sums are found by matching their halves where that is quicker.
    """

    def __init__(self, words: Sequence[int], n: int, columns: int, weight: int, by_halves: bool = False) -> None:
        self._n, self._columns, self._weight, self._by_halves = n, columns, weight, by_halves
        self._forms = list(disjoint_forms(words, n, columns)) or [Form([], list(words), 0)]
        self._sizes = [-1] * len(self._forms)
        for _ in range(weight + 1):
            self._sizes[min(range(len(self._forms)), key=lambda at: self._cost(at, self._sizes[at] + 1))] += 1
        self.work = sum(self._cost(at, size) for at, most in enumerate(self._sizes) for size in range(most + 1))

    def _cost(self, at: int, size: int) -> int:
        form = self._forms[at]
        work = min(self._plain_work(form, size), self._matching_work(form, size))
        return (CALL_WORK + int(work)) << len(form.rest)

    def _plain_work(self, form: Form, size: int) -> int:
        return comb(len(form.fresh), size) * (1 + self._n // 128)

    def _matching_work(self, form: Form, size: int) -> float:
        if not self._by_halves:
            return inf
        return matching_work(len(form.fresh), size, (self._columns ^ form.pivots).bit_count(), self._weight - size)

    def words(self, most: int) -> set[int] | None:
        """None if there are more than ``most``."""
        listed: set[int] = set()
        mask = to_machine_words([self._columns], self._n)[0]
        found = np.zeros((most + 1, len(mask)), np.int64)
        for form, sizes in zip(self._forms, self._sizes):
            rows = to_machine_words(form.fresh, self._n)
            if sizes < 0:
                continue
            for choice in range(1 << len(form.rest)):
                start = combine(form.rest, choice)
                if (start & self._columns).bit_count() <= self._weight:
                    listed.add(start)
                packed = to_machine_words([start], self._n)[0]
                for size in range(1, min(sizes, len(rows)) + 1):
                    if self._matching_work(form, size) < self._plain_work(form, size):
                        others, left = self._columns ^ form.pivots, self._weight - size
                        listed |= light_sums(form.fresh, self._n, start, size, others, left, most)
                    else:
                        count = jit.kernel(_sums)(rows, packed, mask, rows[:0], size, self._weight + 1, found)
                        listed.update(map(from_machine_words, found[:count]))
                if len(listed) > most:
                    return None
        return listed


def _sums(rows: Array, start: Array, mask: Array, classes: Array, size: int, below: int, found: Array) -> int:
    """Fill ``found`` with the sums of ``start`` and ``size`` rows that weigh under ``below`` within ``mask``.

    Given ``classes``, keep only the lightest sum whose class is non-zero.
    """
    height, words = rows.shape
    sums = np.zeros((size, words), np.int64)
    chosen = np.full(size, -1, np.int64)
    masked = np.zeros((words, height), np.int64)
    weights = np.zeros(height, np.int64)
    for word in range(words):
        sums[0, word] = start[word]
        for row in range(height):
            masked[word, row] = rows[row, word] & mask[word]
    count = depth = 0
    while depth >= 0:
        chosen[depth] += 1
        first = chosen[depth]
        if first <= height - size + depth and depth < size - 1:
            for word in range(words):
                sums[depth + 1, word] = sums[depth, word] ^ rows[first, word]
            depth += 1
            chosen[depth] = first
            continue
        if depth == size - 1:
            # All choices of the last row at once, in loops that vectorise.
            tail = weights[first:]
            for word in range(words):
                so_far, column = sums[depth, word] & mask[word], masked[word, first:]
                for at in range(tail.size):
                    tail[at] = (tail[at] if word else 0) + popcount(so_far ^ column[at])
            least = below
            for at in range(tail.size):
                least = min(least, tail[at])
            if least < below:
                for row in range(first, height):
                    wanted = weights[row] < below and not classes.size
                    if classes.size and weights[row] < below:
                        for part in range(classes.shape[1]):
                            total = classes[row, part]
                            for level in range(depth):
                                total ^= classes[chosen[level], part]
                            if total:
                                wanted, below, count = True, weights[row], 0
                    if wanted:
                        for word in range(words):
                            found[count, word] = sums[depth, word] ^ rows[row, word]
                        count += 1
                        if count == found.shape[0] and not classes.size:
                            return count
        depth -= 1
    return count
