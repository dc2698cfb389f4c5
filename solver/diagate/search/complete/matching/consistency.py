"""Arc consistency (Mackworth, 1977) between the allowed pairs and the domains, outside any probe."""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array
from diagate.linalg.machine_words import flip_bit, has_bit, lowest_bit, popcount
from diagate.search.complete.matching.state import (
    UNPAIRED,
    Probe,
    live_count,
    may_hold,
    partners,
)


def tighten(p: Probe, checks: Array) -> bool:
    """Drop the values of these checks that allowed pairs cannot make, and the pairs that their domains
    rule out. Says whether a pair was dropped."""
    state, rows, values, order = p.state, p.rows, p.values, p.order
    n, words = p.starts.size - 1, rows.shape[1]
    members, counted = np.zeros(n, np.int64), np.zeros(n, np.int64)
    changed, visit = False, 0
    for x in checks:
        first, size = p.first[x], 0
        for qubit in range(n):
            if has_bit(rows, x, qubit):
                members[size] = qubit
                size += 1
        for word in range(words):
            state[may_hold(x), word] = 0
        kept = 0
        for at in range(first, first + state[live_count(x), 0]):
            value = order[at]
            outside = stranded = senders = 0
            visit += 1
            for word in range(words):
                left = values[value, word] & ~rows[x, word]
                outside += popcount(left)
                reached = 0
                if left:
                    for index in range(size):
                        if left & state[partners(rows, members[index]), word]:
                            senders += counted[index] != visit
                            counted[index] = visit
                            reached |= state[partners(rows, members[index]), word]
                stranded |= left & ~reached
            # Each qubit outside the check needs a partner of its own inside.
            if not stranded and outside <= senders:
                order[at], order[first + kept] = order[first + kept], value
                kept += 1
                for word in range(words):
                    state[may_hold(x), word] |= values[value, word]
        state[live_count(x), 0] = kept
        for index in range(size):
            qubit = members[index]
            for word in range(words):
                lost = state[partners(rows, qubit), word] & ~(state[may_hold(x), word] | rows[x, word])
                state[partners(rows, qubit), word] ^= lost
                while lost:
                    flip_bit(state, partners(rows, 64 * word + lowest_bit(lost)), qubit)
                    lost &= lost - 1
                    changed = True
    for qubit in range(n):
        anyone = 0
        for word in range(words):
            anyone |= state[partners(rows, qubit), word]
        if not anyone and has_bit(state, UNPAIRED, qubit):
            flip_bit(state, UNPAIRED, qubit)
    return changed
