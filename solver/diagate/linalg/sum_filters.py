"""Whether a vector may be a sum of a few columns. A no is certain, and a yes is sometimes wrong.

Vectors are known by a linear hash, so that the hash of a sum is the sum of the hashes. For each count there is a Bloom
filter of the sums of at most so many columns. It has three bits for each sum, all in one machine word.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from diagate.linalg import jit
from diagate.linalg.jit import Array, helper

MOST_SUMMANDS = 4
# With 16 bits for a sum, about one answer in 100 is a wrong yes. With 8, one in 25 is.
BITS_PER_SUM, FEWEST_BITS_PER_SUM = 16, 8
# That is 256 MiB.
MOST_WORDS = 2**25
# The lowest 18 bits of a hash choose the bits within a word.
WORD_SHIFT = 20


class SumFilters(NamedTuple):
    """The filter for r columns is ``words[starts[r]:starts[r + 1]]``, whose length is a power of two."""

    words: Array
    starts: Array

    @classmethod
    def of(cls, hashes: Array, summands: int) -> SumFilters:
        sizes = [_word_count(sum_count(len(hashes), count)) for count in range(summands + 1)]
        filters = cls(np.zeros(sum(sizes), np.int64), np.cumsum([0, *sizes], dtype=np.int64))
        jit.kernel(_fill)(*filters, hashes)
        return filters

    @property
    def summands(self) -> int:
        return len(self.starts) - 2


def linear_hashes(supports: Iterable[Sequence[int]], n: int) -> Array:
    chance = random.Random(0)
    of_place = [chance.getrandbits(63) for _ in range(n)]
    hashes = []
    for support in supports:
        total = 0
        for place in support:
            total ^= of_place[place]
        hashes.append(total)
    return np.array(hashes, np.int64)


def sum_count(columns: int, summands: int) -> int:
    return sum(comb(columns, count) for count in range(summands + 1))


def affordable_summands(columns: int, most_sums: float) -> int:
    """It is 1 at least, since that filter takes less room than the columns."""
    fitting = min(most_sums, 64 * MOST_WORDS / FEWEST_BITS_PER_SUM)
    return max((count for count in range(2, MOST_SUMMANDS + 1) if sum_count(columns, count) <= fitting), default=1)


def _word_count(sums: int) -> int:
    return min(MOST_WORDS, 2 ** (sums * BITS_PER_SUM // 64).bit_length())


@helper
def _bits_of(hashed: int) -> int:
    return 1 << (hashed & 63) | 1 << (hashed >> 6 & 63) | 1 << (hashed >> 12 & 63)


@helper
def may_be_sum(words: Array, start: int, mask: int, hashed: int) -> bool:
    """In the filter at ``start``, whose length less one is ``mask``."""
    bits = _bits_of(hashed)
    return words[start + (hashed >> WORD_SHIFT & mask)] & bits == bits


@helper
def _insert(words: Array, start: int, mask: int, hashed: int) -> None:
    words[start + (hashed >> WORD_SHIFT & mask)] |= _bits_of(hashed)


def _fill(words: Array, starts: Array, hashes: Array) -> None:
    n = hashes.size
    for summands in range(starts.size - 1):
        start, mask = starts[summands], starts[summands + 1] - starts[summands] - 1
        _insert(words, start, mask, 0)
        if summands < 1:
            continue
        for a in range(n):
            _insert(words, start, mask, hashes[a])
            if summands < 2:
                continue
            for b in range(a):
                pair = hashes[a] ^ hashes[b]
                _insert(words, start, mask, pair)
                if summands < 3:
                    continue
                for c in range(b):
                    _insert(words, start, mask, pair ^ hashes[c])
                    if summands < 4:
                        continue
                    for d in range(c):
                        _insert(words, start, mask, pair ^ hashes[c] ^ hashes[d])
