"""Replaying case splits on a circuit of S gates and a matching of CZs, which is taken to have the fewest gates."""

from __future__ import annotations

from typing import NamedTuple

from diagate_verifier.algebra import Array
from diagate_verifier.compiled import compiled, ones

# A node is a split, followed by the tree for yes and the tree for no; or a leaf.
PAIR, PHASE, IMAGE, EMPTY, PARITY, USELESS = range(6)
# Rows of the state: the qubits with no CZ yet, and those whose S gate is undecided. Then each qubit's partners.
UNPAIRED, UNDECIDED, PARTNERS = range(3)
READ, LOGGED = range(2)
DEEPEST = 2000


class Board(NamedTuple):
    rows: Array  # the checks, then the logicals
    members: Array
    rows_of: Array
    goal: Array  # for each pair of logicals, the target's entry; -1 without a target
    form_starts: Array  # the wanted forms that hold the pair (a, b) are in forms, from form_starts[k a + b]
    forms: Array
    entries: Array  # row x's table starts at first[x]
    first: Array
    order: Array  # its live entries come first here
    state: Array
    images: int  # from this row of the state on: what the gates so far map each row to
    lives: int  # and from this: the number of each row's live entries, or -1 if it has no table
    log: Array  # changes of the state, for undoing them
    scratch: Array
    counters: Array


@compiled
def _has(words: Array, row: int, bit: int) -> int:
    return words[row, bit >> 6] >> (bit & 63) & 1


@compiled
def _set(b: Board, row: int, word: int, value: int) -> None:
    at = b.counters[LOGGED] = min(b.counters[LOGGED] + 1, len(b.log) - 1)
    b.log[at, 0], b.log[at, 1], b.log[at, 2] = row, word, b.state[row, word]
    b.state[row, word] = value


@compiled
def _flip(b: Board, row: int, bit: int) -> None:
    _set(b, row, bit >> 6, b.state[row, bit >> 6] ^ 1 << (bit & 63))


@compiled
def _undo(b: Board, mark: int) -> None:
    for at in range(b.counters[LOGGED], mark, -1):
        b.state[b.log[at, 0], b.log[at, 1]] = b.log[at, 2]
    b.counters[LOGGED] = mark


@compiled
def _may_pair(b: Board, p: int, q: int) -> int:
    return _has(b.state, UNPAIRED, p) & _has(b.state, UNPAIRED, q) & _has(b.state, PARTNERS + p, q)


@compiled
def _narrow(b: Board, x: int) -> None:
    """Keep the entries that row x's image can still become. An undecided S gate flips its own qubit; any other
    change needs a CZ from an unpaired qubit of x, a different one for each."""
    state, words, kept, change = b.state, b.rows.shape[1], b.first[x], b.scratch[0]
    for at in range(b.first[x], b.first[x] + state[b.lives + x, 0]):
        entry, needed, is_stuck = b.order[at], 0, False
        for word in range(words):
            change[word] = (b.entries[entry, word] ^ state[b.images + x, word]) & ~(
                b.rows[x, word] & state[UNDECIDED, word]
            )
            is_stuck = change[word] & ~state[UNPAIRED, word] != 0
            if is_stuck:
                break
            needed += ones(change[word])
        if is_stuck or needed > b.members[x, 0]:
            continue
        senders = 0
        for word in range(words):
            left = change[word]
            for place in range(1, b.members[x, 0] + 1 if left else 0):
                qubit = b.members[x, place]
                if state[PARTNERS + qubit, word] & change[word] and _has(state, UNPAIRED, qubit):
                    left &= ~state[PARTNERS + qubit, word]
                    senders |= 1 << place % 63
            is_stuck = is_stuck or left != 0
        if not is_stuck and (needed <= ones(senders) or b.members[x, 0] > 62):
            b.order[at], b.order[kept] = b.order[kept], entry
            kept += 1
    if state[b.lives + x, 0] > 0:
        _set(b, b.lives + x, 0, kept - b.first[x])


@compiled
def tighten(b: Board, x: int) -> None:
    """Outside any split: narrow a table, and forbid each CZ out of the row to a qubit that no entry has."""
    _narrow(b, x)
    for word in range(b.rows.shape[1]):
        reached = b.rows[x, word]
        for entry in b.order[b.first[x] : b.first[x] + b.state[b.lives + x, 0]]:
            reached |= b.entries[entry, word]
        for qubit in b.members[x, 1 : b.members[x, 0] + 1]:
            while b.state[PARTNERS + qubit, word] & ~reached:
                lost = b.state[PARTNERS + qubit, word] & ~reached
                _decide(b, PAIR, qubit, 64 * word + ones((lost & -lost) - 1), False)
    b.counters[LOGGED] = 0


@compiled
def _decide(b: Board, kind: int, p: int, q: int, yes: bool) -> None:
    if kind == IMAGE:
        first, live = b.first[p], b.state[b.lives + p, 0]
        for at in range(first, first + live):
            if b.order[at] == first + q:
                place = first if yes else first + live - 1
                b.order[at], b.order[place] = b.order[place], b.order[at]
                _set(b, b.lives + p, 0, 1 if yes else live - 1)
                return
        _set(b, b.lives + p, 0, 0 if yes else live)
        return
    for side in range(2 if kind == PAIR else 1):
        own, other = (q, p) if side else (p, q)
        _flip(b, UNDECIDED if kind == PHASE else UNPAIRED if yes else PARTNERS + own, own if yes else other)
        for x in b.rows_of[own, 1 : b.rows_of[own, 0] + 1 if yes else 0]:
            _flip(b, b.images + x, other)


@compiled
def _overlap(b: Board, x: int, y: int) -> int:
    total = 0
    for word in range(b.rows.shape[1]):
        total ^= b.state[b.images + x, word] & b.rows[y, word]
    return ones(total) & 1


@compiled
def _is_stuck_wrong(b: Board, x: int, y: int) -> bool:
    """Whether the image of row x has the wrong overlap with row y, and no gate that is left changes it."""
    checks = len(b.rows) - len(b.goal)
    right = 0 if min(x, y) < checks else b.goal[x - checks, y - checks]
    if right < 0 or _overlap(b, x, y) == right:
        return False
    for p in b.members[x, 1 : b.members[x, 0] + 1]:
        for q in b.members[y, 1 : b.members[y, 0] + 1]:
            if _has(b.state, UNDECIDED, p) if p == q else _may_pair(b, p, q) > _has(b.rows, x, q) & _has(b.rows, y, p):
                return False
    return True


@compiled
def _is_useless(b: Board) -> bool:
    """Whether the gates so far are some, are logical, and add nothing to the action. A circuit works without them."""
    k, odd, values, has_gates = len(b.goal), b.scratch[1], b.scratch[2], False
    checks = len(b.rows) - k
    for at in range(1, b.counters[LOGGED] + 1):
        x = b.log[at, 0] - b.images
        has_gates = has_gates or 0 <= x < len(b.rows)
        for turn in range(2 if 0 <= x < checks else 0):  # first count the overlaps, then look at them
            for word in range(b.rows.shape[1]):
                left = b.state[b.images + x, word]
                while left:
                    qubit, left = 64 * word + ones((left & -left) - 1), left & left - 1
                    for y in b.rows_of[qubit, 1 : b.rows_of[qubit, 0] + 1]:
                        if turn and odd[y]:
                            return False
                        odd[y] ^= 1 - turn
    for turn in range(2):
        for x in range(k):
            is_moved = False
            for word in range(b.rows.shape[1]):
                is_moved = is_moved or b.state[b.images + checks + x, word] != 0
            for y in range(x, k if is_moved else 0):
                if _overlap(b, checks + x, checks + y):
                    for form in b.forms[b.form_starts[k * x + y] : b.form_starts[k * x + y + 1]]:
                        if turn and values[form]:
                            return False
                        values[form] ^= 1 - turn
    return has_gates


@compiled
def refutes(b: Board, nodes: Array, depth: int) -> bool:
    """Whether the next tree shows that no such circuit agrees with the state. At depth 0 there is instead a list of
    entries, each with a tree that deletes it."""
    n, height = len(b.rows_of), len(b.rows)
    while b.counters[READ] < len(nodes) and depth < DEEPEST and b.counters[LOGGED] < len(b.log) - 1:
        first, q = nodes[b.counters[READ], 0] + 0, nodes[b.counters[READ], 1] + 0  # as 64-bit numbers
        kind, p = first & 7, first >> 3
        b.counters[READ] += 1
        if min(p, q) < 0 or (kind < IMAGE and max(p, q) >= n) or p >= max(n * (kind < IMAGE), height):
            return False
        if depth == 0 and kind != IMAGE:
            return False
        if kind == EMPTY:
            _narrow(b, p)
            return b.state[b.lives + p, 0] == 0 and b.counters[LOGGED] < len(b.log) - 1
        if kind > EMPTY:
            return q < height and _is_stuck_wrong(b, p, q) if kind == PARITY else _is_useless(b)
        if kind == IMAGE:
            is_open = b.state[b.lives + p, 0] >= 0
        else:
            is_open = _may_pair(b, p, q) > 0 if kind == PAIR else p == q and _has(b.state, UNDECIDED, p) > 0
        if not is_open or b.counters[READ] == len(nodes):
            return False
        mark = b.counters[LOGGED]
        _decide(b, kind, p, q, True)
        if kind == PAIR and nodes[b.counters[READ], 0] & 7 < EMPTY:  # this only saves time later
            for x in b.rows_of[p, 1 : b.rows_of[p, 0] + 1]:
                _narrow(b, x)
            for x in b.rows_of[q, 1 : b.rows_of[q, 0] + 1]:
                _narrow(b, x)
        if not refutes(b, nodes, depth + 1):
            return False
        _undo(b, mark)
        _decide(b, kind, p, q, False)
        if depth == 0:
            b.counters[LOGGED] = 0
    return depth == 0 and b.counters[READ] == len(nodes)


@compiled
def move_rows(rows: Array, permutation: Array, images: Array) -> None:
    for row in range(len(rows)):
        for word in range(rows.shape[1]):
            left = rows[row, word]
            while left:
                qubit, left = permutation[64 * word + ones((left & -left) - 1)], left & left - 1
                images[row, qubit >> 6] |= 1 << (qubit & 63)
