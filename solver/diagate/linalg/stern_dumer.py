"""The light sums of a few rows, found by matching the sums of half as many (Stern 1989; Dumer 1991).

Part the columns into more blocks than a light sum has ones. Then it is 0 on some block, where its two halves agree.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations
from math import comb, inf

import numpy as np

from diagate.linalg import jit
from diagate.linalg.bits import from_machine_words, to_machine_words, to_matrix, unpack
from diagate.linalg.jit import Array
from diagate.linalg.machine_words import popcount

# A block's columns fit in one machine word.
WIDEST_BLOCK = 62
# More halves than this would fill memory.
MOST_HALVES = 4_000_000
# In sums of rows: the work for each half in each block, and for each two halves that agree.
HALF_WORK, MATCH_WORK = 150, 20


def matching_work(rows: int, size: int, columns: int, weight: int) -> float:
    """That of ``light_sums`` on random rows. Here ``rows`` and ``columns`` are counts."""
    halves, blocks = comb(rows, size - size // 2), weight + 1
    if not 2 <= size <= rows or halves > MOST_HALVES:
        return inf
    matches = halves * comb(rows, size // 2) >> min(WIDEST_BLOCK, columns // blocks)
    return blocks * (HALF_WORK * halves + MATCH_WORK * matches)


def light_sums(rows: Sequence[int], n: int, start: int, size: int, columns: int, weight: int, most: int) -> set[int]:
    """Each sum of ``start`` and ``size`` rows that has at most ``weight`` ones in the packed ``columns``.

    It may stop once it has more than ``most``.
    """
    firsts, seconds = _subsets(len(rows), size // 2), _subsets(len(rows), size - size // 2)
    packed, matrix = to_machine_words([*rows, start, columns], n), to_matrix([*rows, start], n).astype(np.int64)
    found = np.zeros((most + 1, packed.shape[1]), np.int64)
    sums: set[int] = set()
    for number in range(weight + 1):
        block = list(unpack(columns)[number :: weight + 1][:WIDEST_BLOCK])
        keys = matrix[:, block] @ (1 << np.arange(len(block)))
        first_keys, second_keys = _keys_of(firsts, keys) ^ keys[-1], _keys_of(seconds, keys)
        first_order, second_order = np.argsort(first_keys), np.argsort(second_keys)
        halves = firsts[first_order], first_keys[first_order], seconds[second_order], second_keys[second_order]
        count = jit.kernel(_matches)(*halves, packed[:-2], packed[-2], packed[-1], weight, found)
        sums.update(map(from_machine_words, found[:count]))
        if len(sums) > most:
            break
    return sums


@lru_cache(maxsize=2)
def _subsets(count: int, size: int) -> Array:
    return np.fromiter(chain.from_iterable(combinations(range(count), size)), np.int32).reshape(-1, size)


def _keys_of(subsets: Array, keys: Array) -> Array:
    total = np.zeros(len(subsets), np.int64)
    for members in subsets.T:
        total ^= keys[members]
    return total


def _matches(
    firsts: Array,
    first_keys: Array,
    seconds: Array,
    second_keys: Array,
    rows: Array,
    start: Array,
    mask: Array,
    weight: int,
    found: Array,
) -> int:
    """Fill ``found`` with the light sums of two halves that have one key. The halves are in the order of their keys."""
    count = earliest = 0
    for second in range(len(seconds)):
        while earliest < len(firsts) and first_keys[earliest] < second_keys[second]:
            earliest += 1
        for first in range(earliest, len(firsts)):
            if first_keys[first] != second_keys[second]:
                break
            # Of all ways to halve a sum, this takes one.
            if firsts[first, firsts.shape[1] - 1] >= seconds[second, 0]:
                continue
            ones = 0
            for word in range(len(start)):
                total = start[word]
                for at in range(firsts.shape[1]):
                    total ^= rows[firsts[first, at], word]
                for at in range(seconds.shape[1]):
                    total ^= rows[seconds[second, at], word]
                found[count, word] = total
                ones += popcount(total & mask[word])
            if ones <= weight:
                count += 1
                if count == len(found):
                    return count
    return count
