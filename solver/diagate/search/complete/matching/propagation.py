"""Making a move in a probe, and dropping the values that it puts out of reach."""

from __future__ import annotations

from diagate.linalg.jit import helper
from diagate.linalg.machine_words import has_bit, popcount
from diagate.search.complete.matching.state import (
    IMAGE,
    NARROWED,
    PAIR,
    PHASE_OPEN,
    TOUCHED,
    TOUCHED_COUNT,
    UNMET,
    UNPAIRED,
    WORK,
    Probe,
    flags_of,
    flip,
    image,
    live_count,
    may_hold,
    must_hold,
    partners,
    put,
)

# The rough cost of looking at a domain, beyond its values.
DOMAIN_WORK = 20


@helper
def _keep_reachable(p: Probe, x: int, live: int, hint: int) -> bool:
    """Keep those of x's first ``live`` values that its image can still become; say whether any is left.

    Most values fail in the word of the qubit ``hint``, so that is tried first.
    """
    state, trail, counters, rows, values, order = p.state, p.trail, p.counters, p.rows, p.values, p.order
    words, first, counters[NARROWED] = rows.shape[1], p.first[x], x
    if not state[flags_of(x), 0] & TOUCHED:
        p.touched[state[TOUCHED_COUNT, 0]] = x
        put(state, trail, counters, TOUCHED_COUNT, 0, state[TOUCHED_COUNT, 0] + 1)
    room = 0  # each unpaired qubit of x can still bring one qubit into the image
    for word in range(words):
        room += popcount(rows[x, word] & state[UNPAIRED, word])
    counters[WORK] -= DOMAIN_WORK + 2 * live
    hinted = hint >> 6
    # No later move can change these qubits of the image.
    final = ~(state[UNPAIRED, hinted] | rows[x, hinted] & state[PHASE_OPEN, hinted])
    now = state[image(x), hinted]
    kept, flags = 0, TOUCHED if live < 0 else TOUCHED | UNMET
    for at in range(first, first + live):
        value = order[at]
        if (values[value, hinted] ^ now) & final:
            continue
        needed = differs = 0
        for word in range(words):
            change = values[value, word] ^ state[image(x), word]
            differs |= change
            needed += popcount(change & ~(rows[x, word] & state[PHASE_OPEN, word]))
            if change & ~(state[UNPAIRED, word] | rows[x, word] & state[PHASE_OPEN, word]):
                needed = room + 1
                break
        if needed <= room:
            order[at], order[first + kept] = order[first + kept], value
            kept += 1
            flags = flags if differs else TOUCHED
    put(state, trail, counters, flags_of(x), 0, flags)
    if live < 0:
        return True
    counters[WORK] -= 4 * kept * words
    put(state, trail, counters, live_count(x), 0, kept)
    for word in range(words):
        can, must = 0, -1
        for at in range(first, first + kept):
            can |= values[order[at], word]
            must &= values[order[at], word]
        put(state, trail, counters, may_hold(x), word, can)
        put(state, trail, counters, must_hold(x), word, must)
    return kept > 0


@helper
def _rule_out_twins(p: Probe, a: int, b: int) -> None:
    """A pair that makes up a Z-check with this one would cancel it."""
    for at in range(p.quartet_starts[a], p.quartet_starts[a + 1]):
        c, d, has_b = -1, -1, False
        for qubit in p.quartets[at]:
            if qubit == b:
                has_b = True
            elif qubit != a:
                c, d = d, qubit
        if has_b and has_bit(p.state, partners(p.rows, c), d):
            flip(p.state, p.trail, p.counters, partners(p.rows, c), d)
            flip(p.state, p.trail, p.counters, partners(p.rows, d), c)


@helper
def make_move(p: Probe, kind: int, a: int, b: int, taken: bool) -> bool:
    """Make a move, or rule it out; say whether every check still has a value."""
    state, trail, counters, starts, rows_of = p.state, p.trail, p.counters, p.starts, p.rows_of
    if kind == IMAGE:
        first, live = p.first[a], state[live_count(a), 0]
        if not taken:
            p.order[first], p.order[first + live - 1] = p.order[first + live - 1], p.order[first]
        return _keep_reachable(p, a, 1 if taken else live - 1, 0)
    if kind == PAIR and not taken:
        flip(state, trail, counters, partners(p.rows, a), b)
        flip(state, trail, counters, partners(p.rows, b), a)
        return True
    if kind == PAIR:
        _rule_out_twins(p, a, b)
    sides = 2 if kind == PAIR else 1
    for side in range(sides):
        own, other = (b, a) if side else (a, b)
        flip(state, trail, counters, UNPAIRED if kind == PAIR else PHASE_OPEN, own)
        if taken:
            for at in range(starts[own], starts[own + 1]):
                flip(state, trail, counters, image(rows_of[at]), other)
    earlier = state[TOUCHED_COUNT, 0] if kind == PAIR else 0
    for side in range(sides):
        own, other = (b, a) if side else (a, b)
        for at in range(starts[own], starts[own + 1]):
            if not _keep_reachable(p, rows_of[at], state[live_count(rows_of[at]), 0], other):
                return False
    # A paired qubit can enter no other image.
    counters[WORK] -= 3 * earlier
    for index in range(earlier):
        x = p.touched[index]
        for qubit in (a, b):
            hoped = has_bit(state, may_hold(x), qubit) > has_bit(state, image(x), qubit)
            if hoped and not _keep_reachable(p, x, state[live_count(x), 0], qubit):
                return False
    return True
