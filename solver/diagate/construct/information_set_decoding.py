"""The compiled loop of the symmetric search: light solutions of the mod-2 layer, by information-set decoding."""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import first_small_random, flip_bit, has_bit, lowest_bit, next_small_random, popcount

SPARE_ORBITS, LONG_ORBIT, SPARE_LONG_ORBITS = 3, 12, 5


@helper
def _keeps_distance(columns: Array, count: int, k: int, distance: int, depth: Array, queue: Array) -> bool:
    """Whether no fewer than ``distance`` columns sum to zero on the checks but not on the logicals.

    Two sums that agree on the checks and differ on the logicals make one, so half the depth is enough.
    ``depth`` is all -1 before and after.
    """
    queue[0] = depth[0] = at = 0
    size, keeps = 1, True
    while keeps and at < size and 2 * depth[queue[at]] + 1 < distance:
        for index in range(count):
            total = queue[at] ^ columns[index]
            if keeps and depth[total] < 0:
                reached = depth[queue[at]] + 1
                for low in range(1, 1 << k):
                    keeps = keeps and not 0 <= depth[total ^ low] < distance - reached
                depth[total], queue[size] = reached, total
                size += 1
        at += 1
    for index in range(size):
        depth[queue[index]] = -1
    return keeps


def light_solutions(
    table: Array,
    basic: Array,
    others: Array,
    starts: Array,
    members: Array,
    shape: tuple[int, int, int],
    most: int,
    steps: int,
    seed: int,
    found: Array,
) -> int:
    """Fill ``found`` with sets of at most ``most`` columns, padded with 0, and return their number.

    Row j of ``table`` writes orbit ``others[j]`` in the basis ``basic``. Then come a zero row and the
    goal. Each step exchanges one basic orbit, and tries the goal with the newly changed orbit and one more.
    ``shape`` is the number of logicals, of checks, and the Z-distance.
    """
    k, checks, distance = shape
    count, words = others.size, table.shape[1]
    goal = count + 1
    depth = np.full(1 << (k + checks), -1, np.int64)
    queue = np.zeros(1 << (k + checks), np.int64)
    columns = np.zeros(members.size, np.int64)
    longest = 1
    for orbit in range(starts.size - 1):
        longest = max(longest, starts[orbit + 1] - starts[orbit])
    # The most orbits in a solution. Short orbits weigh less, but are few.
    limit = most // longest
    if longest > 1:
        limit += SPARE_ORBITS if longest < LONG_ORBIT else SPARE_LONG_ORBITS
    state, hits = first_small_random(seed), 0
    for _ in range(steps):
        state = next_small_random(state)
        entering, slot = state % max(count, 1), state // max(count, 1) % basic.size
        if not has_bit(table, entering, slot):
            continue
        flip_bit(table, entering, slot)
        for row in range(goal + 1):
            if has_bit(table, row, slot):
                for word in range(words):
                    table[row, word] ^= table[entering, word]
        flip_bit(table, entering, slot)
        basic[slot], others[entering] = others[entering], basic[slot]
        for second in range(count + 1):
            first = count if second == entering else entering
            orbits = (first < count) + (second < count)
            for word in range(words):
                orbits += popcount(table[goal, word] ^ table[first, word] ^ table[second, word])
                if orbits > limit:
                    break
            if orbits > limit:
                continue
            size = 0
            for word in range(words + 2):
                left = table[goal, word] ^ table[first, word] ^ table[second, word] if word < words else 1
                while left:
                    extra = first if word == words else second
                    if word < words or extra < count:
                        orbit = basic[64 * word + lowest_bit(left)] if word < words else others[extra]
                        for at in range(starts[orbit], starts[orbit + 1]):
                            columns[size] = members[at]
                            size += 1
                    left &= left - 1
            if size <= most and _keeps_distance(columns, size, k, distance, depth, queue):
                for index in range(size):
                    found[hits, index] = columns[index]
                hits += 1
                if hits == found.shape[0]:
                    return hits
    return hits
