"""The compiled search that refutes single table entries of a level-2, depth-one question.

A probe assumes one image of one check and adds only gates that some violated condition calls for. If
the gates so far are logical but useless, any circuit that contains them works without them, so the
branch is dead. Hence a refuted entry is used by no circuit with the fewest gates.

All state is in one array of words, changed through a trail so that backtracking is cheap.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import flip_bit, has_bit, lowest_bit, popcount

REFUTED, OPEN, FOUND = range(3)
DEAD_END, SOLVED, PAIR, PHASE, IMAGE = range(5)
# Rows of the state: qubits with no partner yet, qubits whose S gate is undecided, and a counter.
FREE, UNDECIDED, TOUCHED_COUNT, FIRST_BLOCK = range(4)
# Then a block for each row of the code: its image so far, the OR and the AND of its live entries,
# their number (-1 with no table), and flags. Then each qubit's allowed partners.
NOW, CAN, MUST, LIVE, FLAGS, BLOCK = range(6)
TOUCHED, UNMET = 1, 2
TRAIL_END, WORK = range(2)


class Probe(NamedTuple):
    """Rows are the checks, then the logicals. Check x's live entries are the first of ``order[first[x]:]``.

    ``goal`` is the wanted logical matrix or, if not ``exact``, marks entries of which one must be 1.
    """

    rows: Array
    starts: Array
    rows_of: Array
    entries: Array
    order: Array
    first: Array
    goal: Array
    exact: bool
    state: Array
    trail: Array
    counters: Array
    touched: Array
    moves: Array


@helper
def _put(state: Array, trail: Array, counters: Array, row: int, word: int, value: int) -> None:
    if state[row, word] != value:
        end = counters[TRAIL_END]
        trail[end, 0], trail[end, 1], trail[end, 2] = row, word, state[row, word]
        counters[TRAIL_END], state[row, word] = end + 1, value


@helper
def _flip(state: Array, trail: Array, counters: Array, row: int, bit: int) -> None:
    _put(state, trail, counters, row, bit >> 6, state[row, bit >> 6] ^ 1 << (bit & 63))


@helper
def _undo(state: Array, trail: Array, counters: Array, mark: int) -> None:
    for end in range(counters[TRAIL_END] - 1, mark - 1, -1):
        state[trail[end, 0], trail[end, 1]] = trail[end, 2]
    counters[TRAIL_END] = mark


@helper
def _filter(p: Probe, x: int, live: int, hint: int) -> bool:
    """Keep those of x's first ``live`` entries that its image can still become; say whether any is left."""
    state, trail, counters, rows, entries, order = p.state, p.trail, p.counters, p.rows, p.entries, p.order
    block, words, first = FIRST_BLOCK + BLOCK * x, rows.shape[1], p.first[x]
    if not state[block + FLAGS, 0] & TOUCHED:
        p.touched[state[TOUCHED_COUNT, 0]] = x
        _put(state, trail, counters, TOUCHED_COUNT, 0, state[TOUCHED_COUNT, 0] + 1)
    room = 0
    for word in range(words):
        room += popcount(rows[x, word] & state[FREE, word])
    counters[WORK] -= 20 + 2 * live
    hinted = hint >> 6
    final = ~(state[FREE, hinted] | rows[x, hinted] & state[UNDECIDED, hinted])
    now = state[block + NOW, hinted]
    kept, flags = 0, TOUCHED if live < 0 else TOUCHED | UNMET
    for at in range(first, first + live):
        entry = order[at]
        if (entries[entry, hinted] ^ now) & final:
            continue
        needed = differs = 0
        for word in range(words):
            change = entries[entry, word] ^ state[block + NOW, word]
            differs |= change
            needed += popcount(change & ~(rows[x, word] & state[UNDECIDED, word]))
            if change & ~(state[FREE, word] | rows[x, word] & state[UNDECIDED, word]):
                needed = room + 1
                break
        if needed <= room:
            order[at], order[first + kept] = order[first + kept], entry
            kept += 1
            flags = flags if differs else TOUCHED
    _put(state, trail, counters, block + FLAGS, 0, flags)
    if live < 0:
        return True
    counters[WORK] -= 4 * kept * words
    _put(state, trail, counters, block + LIVE, 0, kept)
    for word in range(words):
        can, must = 0, -1
        for at in range(first, first + kept):
            can |= entries[order[at], word]
            must &= entries[order[at], word]
        _put(state, trail, counters, block + CAN, word, can)
        _put(state, trail, counters, block + MUST, word, must)
    return kept > 0


@helper
def _apply(p: Probe, kind: int, a: int, b: int, taken: bool) -> bool:
    """Make a move, or rule it out; say whether every check still has an entry."""
    state, trail, counters, starts, rows_of = p.state, p.trail, p.counters, p.starts, p.rows_of
    if kind == IMAGE:
        first, live = p.first[a], state[FIRST_BLOCK + BLOCK * a + LIVE, 0]
        if not taken:
            p.order[first], p.order[first + live - 1] = p.order[first + live - 1], p.order[first]
        return _filter(p, a, 1 if taken else live - 1, 0)
    if kind == PAIR and not taken:
        partners = FIRST_BLOCK + BLOCK * p.rows.shape[0]
        _flip(state, trail, counters, partners + a, b)
        _flip(state, trail, counters, partners + b, a)
        return True
    sides = 2 if kind == PAIR else 1
    for side in range(sides):
        own, other = (b, a) if side else (a, b)
        _flip(state, trail, counters, FREE if kind == PAIR else UNDECIDED, own)
        for at in range(starts[own], starts[own + 1] if taken else 0):
            _flip(state, trail, counters, FIRST_BLOCK + BLOCK * rows_of[at] + NOW, other)
    earlier = state[TOUCHED_COUNT, 0] if kind == PAIR else 0
    for side in range(sides):
        own, other = (b, a) if side else (a, b)
        for at in range(starts[own], starts[own + 1]):
            if not _filter(p, rows_of[at], state[FIRST_BLOCK + BLOCK * rows_of[at] + LIVE, 0], other):
                return False
    counters[WORK] -= 3 * earlier
    for index in range(earlier):
        x = p.touched[index]
        block = FIRST_BLOCK + BLOCK * x
        for qubit in (a, b):
            hoped = has_bit(state, block + CAN, qubit) > has_bit(state, block + NOW, qubit)
            if hoped and not _filter(p, x, state[block + LIVE, 0], qubit):
                return False
    return True


@helper
def _can_reach(state: Array, rows: Array, starts: Array, rows_of: Array, qubit: int, partner: int) -> bool:
    for at in range(starts[qubit], starts[qubit + 1]):
        block = FIRST_BLOCK + BLOCK * rows_of[at]
        tabled = state[block + LIVE, 0] >= 0
        if tabled and not has_bit(state, block + CAN, partner) and not has_bit(rows, rows_of[at], partner):
            return False
    return True


@helper
def _choose(p: Probe, mates: Array, pending: Array) -> tuple[int, int, int]:
    """The move with the fewest alternatives that the tables call for; SOLVED if they call for none.

    A qubit that must enter some checks' images needs a partner in all of those checks: its ``mates``.
    """
    state, rows, starts, rows_of = p.state, p.rows, p.starts, p.rows_of
    words, n = rows.shape[1], mates.shape[0] - 1
    partners = FIRST_BLOCK + BLOCK * rows.shape[0]
    kind, first, second, fewest, count = SOLVED, 0, 0, 1 << 60, 0
    for word in range(words):
        mates[n, word] = 0
    for index in range(state[TOUCHED_COUNT, 0]):
        x = p.touched[index]
        block = FIRST_BLOCK + BLOCK * x
        if not state[block + FLAGS, 0] & UNMET:
            continue
        if 1 < state[block + LIVE, 0] < fewest:
            kind, first, fewest = IMAGE, x, state[block + LIVE, 0]
        for word in range(words):
            now = state[block + NOW, word]
            due = state[block + MUST, word] & ~now | now & ~state[block + CAN, word]
            while due:
                qubit = 64 * word + lowest_bit(due)
                due &= due - 1
                if has_bit(rows, x, qubit) and has_bit(state, UNDECIDED, qubit):
                    if not has_bit(state, FREE, qubit):
                        return PHASE, qubit, qubit
                    if fewest > 2:
                        kind, first, second, fewest = PHASE, qubit, qubit, 2
                    continue
                if not has_bit(mates, n, qubit):
                    flip_bit(mates, n, qubit)
                    pending[count] = qubit
                    count += 1
                    for part in range(words):
                        mates[qubit, part] = state[partners + qubit, part] & state[FREE, part]
                for part in range(words):
                    mates[qubit, part] &= rows[x, part]
    p.counters[WORK] -= 50 + 2 * state[TOUCHED_COUNT, 0] + 40 * count
    for index in range(count):
        qubit, options, example = pending[index], 0, 0
        for word in range(words):
            left = mates[qubit, word]
            while left and options < fewest:
                mate = 64 * word + lowest_bit(left)
                left &= left - 1
                if (
                    (not has_bit(mates, n, mate) or has_bit(mates, mate, qubit))
                    and _can_reach(state, rows, starts, rows_of, mate, qubit)
                    and _can_reach(state, rows, starts, rows_of, qubit, mate)
                ):
                    options, example = options + 1, mate
        if not options:
            return DEAD_END, 0, 0
        if options < fewest:
            kind, first, second, fewest = PAIR, qubit, example, options
    return kind, first, second


@helper
def _choose_by_parity(p: Probe, odd: Array) -> tuple[int, int, int]:
    """With all tables met, a move that mends a check with no table, or else the logical action."""
    state, rows, starts, rows_of = p.state, p.rows, p.starts, p.rows_of
    height, words = rows.shape
    checks, partners = height - p.goal.shape[0], FIRST_BLOCK + BLOCK * height
    useful, fewest, first, second = False, 1 << 60, -1, -1
    for a in range(height):
        block = FIRST_BLOCK + BLOCK * a
        if a == checks and first >= 0:
            break
        if (a < checks and state[block + LIVE, 0] >= 0) or not (state[block + FLAGS, 0] or (a >= checks and p.exact)):
            continue
        p.counters[WORK] -= 2 * height
        for b in range(height):
            odd[b] = 0
        for word in range(words):
            left = state[block + NOW, word]
            while left:
                qubit = 64 * word + lowest_bit(left)
                left &= left - 1
                for at in range(starts[qubit], starts[qubit + 1]):
                    odd[rows_of[at]] ^= 1
        for b in range(0 if a < checks else checks, height):
            wrong = odd[b]
            if a >= checks:
                wanted = p.goal[a - checks, b - checks]
                useful = useful or (odd[b] and (p.exact or wanted > 0))
                wrong = odd[b] ^ wanted if p.exact else 0
            if wrong:
                free_a = free_b = 0
                for word in range(words):
                    free_a += popcount(rows[a, word] & state[FREE, word])
                    free_b += popcount(rows[b, word] & state[FREE, word])
                if free_a * free_b < fewest:
                    fewest, first, second = free_a * free_b, a, b
    if not useful and not 0 <= first < checks:
        return DEAD_END, 0, 0
    if first < 0:
        return SOLVED, 0, 0
    for qubit in range(starts.size - 1):
        if not has_bit(rows, first, qubit):
            continue
        shared = has_bit(rows, second, qubit)
        if shared and has_bit(state, UNDECIDED, qubit):
            return PHASE, qubit, qubit
        for word in range(words if has_bit(state, FREE, qubit) else 0):
            # A pair that lies in both rows counts twice, so not at all.
            left = rows[second, word] & ~(rows[first, word] & -shared)
            left &= state[FREE, word] & state[partners + qubit, word]
            while left:
                mate = 64 * word + lowest_bit(left)
                left &= left - 1
                if _can_reach(state, rows, starts, rows_of, mate, qubit) and _can_reach(
                    state, rows, starts, rows_of, qubit, mate
                ):
                    return PAIR, qubit, mate
    return DEAD_END, 0, 0


def probe_check(p: Probe, x: int, work: int, patience: int) -> int:
    """Probe each non-zero entry of check x with so much work, until ``patience`` probes have run out of it.

    Refuted entries leave the table. Returns the number of moves in a circuit if one is found, else -1;
    the state is as before in every other way.
    """
    state, trail, counters, moves, order = p.state, p.trail, p.counters, p.moves, p.order
    mates = np.zeros((p.starts.size, p.rows.shape[1]), np.int64)
    pending = np.zeros(p.starts.size, np.int64)
    odd = np.zeros(p.rows.shape[0], np.int64)
    first, live = p.first[x], FIRST_BLOCK + BLOCK * x + LIVE
    at = first
    while at < first + state[live, 0] and patience:
        entry, empty = order[at], True
        for word in range(p.rows.shape[1]):
            empty = empty and not p.entries[entry, word]
        order[at], order[first] = order[first], entry
        counters[WORK] = work
        verdict, depth = OPEN, 0
        kind, a, b, taken = IMAGE, x, 0, True
        while not empty:
            full = depth == moves.shape[0] or counters[TRAIL_END] > trail.shape[0] - 3 * state.size
            if counters[WORK] < 0 or full:
                patience -= 1
                break
            if taken:
                moves[depth, 0], moves[depth, 1], moves[depth, 2], moves[depth, 3] = (kind, a, b, counters[TRAIL_END])
                depth += 1
            if _apply(p, kind, a, b, taken):
                kind, a, b = _choose(p, mates, pending)
                if kind == SOLVED:
                    kind, a, b = _choose_by_parity(p, odd)
            else:
                kind = DEAD_END
            if kind == SOLVED or (kind == DEAD_END and depth == 1):
                verdict = FOUND if kind == SOLVED else REFUTED
                break
            taken = kind != DEAD_END
            if not taken:
                depth -= 1
                kind, a, b = moves[depth, 0], moves[depth, 1], moves[depth, 2]
                _undo(state, trail, counters, moves[depth, 3])
        _undo(state, trail, counters, 0)
        if verdict == FOUND:
            return depth
        if verdict == REFUTED:
            state[live, 0] -= 1
            last = first + state[live, 0]
            order[first] = order[at]
            order[at], order[last] = order[last], entry
        else:
            at += 1
    return -1


def tighten(p: Probe, checks: Array) -> bool:
    """Drop the entries of these checks that allowed pairs cannot make, and the pairs that their tables
    rule out. Says whether a pair was dropped."""
    state, rows, entries, order = p.state, p.rows, p.entries, p.order
    n, words = p.starts.size - 1, rows.shape[1]
    partners = FIRST_BLOCK + BLOCK * rows.shape[0]
    members, counted = np.zeros(n, np.int64), np.zeros(n, np.int64)
    changed, visit = False, 0
    for x in checks:
        block, first, size = FIRST_BLOCK + BLOCK * x, p.first[x], 0
        for qubit in range(n):
            if has_bit(rows, x, qubit):
                members[size] = qubit
                size += 1
        for word in range(words):
            state[block + CAN, word] = 0
        kept = 0
        for at in range(first, first + state[block + LIVE, 0]):
            entry = order[at]
            outside = stranded = senders = 0
            visit += 1
            for word in range(words):
                left = entries[entry, word] & ~rows[x, word]
                outside += popcount(left)
                reached = 0
                for index in range(size if left else 0):
                    if left & state[partners + members[index], word]:
                        senders += counted[index] != visit
                        counted[index] = visit
                        reached |= state[partners + members[index], word]
                stranded |= left & ~reached
            if not stranded and outside <= senders:
                order[at], order[first + kept] = order[first + kept], entry
                kept += 1
                for word in range(words):
                    state[block + CAN, word] |= entries[entry, word]
        state[block + LIVE, 0] = kept
        for index in range(size):
            qubit = members[index]
            for word in range(words):
                lost = state[partners + qubit, word] & ~(state[block + CAN, word] | rows[x, word])
                state[partners + qubit, word] ^= lost
                while lost:
                    flip_bit(state, partners + 64 * word + lowest_bit(lost), qubit)
                    lost &= lost - 1
                    changed = True
    for qubit in range(n):
        anyone = 0
        for word in range(words):
            anyone |= state[partners + qubit, word]
        if not anyone and has_bit(state, FREE, qubit):
            flip_bit(state, FREE, qubit)
    return changed
