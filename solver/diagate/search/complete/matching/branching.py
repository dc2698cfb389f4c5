"""Choosing a probe's next move: always one that a violated condition calls for, so that no circuit is missed.

A dead end names a qubit that can get no partner, two rows whose parity cannot be mended, or nothing if it is useless.
"""

from __future__ import annotations

from diagate.linalg.jit import Array, helper
from diagate.linalg.machine_words import HUGE, flip_bit, has_bit, lowest_bit, popcount
from diagate.search.complete.matching.state import (
    DEAD_END,
    IMAGE,
    PAIR,
    PHASE,
    PHASE_OPEN,
    SOLVED,
    TOUCHED_COUNT,
    UNMET,
    UNPAIRED,
    WORK,
    Probe,
    flags_of,
    image,
    live_count,
    may_hold,
    must_hold,
    partners,
)

# Rough costs: of one choice, and of each qubit that is waiting for a partner.
CHOICE_WORK, PENDING_WORK = 50, 40


@helper
def barring_row(state: Array, rows: Array, starts: Array, rows_of: Array, qubit: int, partner: int) -> int:
    """A row with ``qubit`` whose domain does not allow ``partner`` in its image, or -1."""
    for at in range(starts[qubit], starts[qubit + 1]):
        tabled = state[live_count(rows_of[at]), 0] >= 0
        if tabled and not has_bit(state, may_hold(rows_of[at]), partner) and not has_bit(rows, rows_of[at], partner):
            return rows_of[at]
    return -1


@helper
def _can_reach(state: Array, rows: Array, starts: Array, rows_of: Array, qubit: int, partner: int) -> bool:
    return barring_row(state, rows, starts, rows_of, qubit, partner) < 0


@helper
def move_for_domains(p: Probe, mates: Array, pending: Array) -> tuple[int, int, int]:
    """The move with the fewest alternatives that the domains call for; SOLVED if they call for none.

    A qubit that must enter some checks' images needs a partner in all of those checks: its ``mates``.
    """
    state, rows, starts, rows_of = p.state, p.rows, p.starts, p.rows_of
    words, n = rows.shape[1], mates.shape[0] - 1
    kind, first, second, fewest, count = SOLVED, 0, 0, HUGE, 0
    for word in range(words):
        mates[n, word] = 0
    for index in range(state[TOUCHED_COUNT, 0]):
        x = p.touched[index]
        if not state[flags_of(x), 0] & UNMET:
            continue
        if 1 < state[live_count(x), 0] < fewest:
            kind, first, fewest = IMAGE, x, state[live_count(x), 0]
        for word in range(words):
            now = state[image(x), word]
            # The qubits that must enter the image or leave it.
            due = state[must_hold(x), word] & ~now | now & ~state[may_hold(x), word]
            while due:
                qubit = 64 * word + lowest_bit(due)
                due &= due - 1
                if has_bit(rows, x, qubit) and has_bit(state, PHASE_OPEN, qubit):
                    if not has_bit(state, UNPAIRED, qubit):
                        return PHASE, qubit, qubit
                    if fewest > 2:
                        kind, first, second, fewest = PHASE, qubit, qubit, 2
                    continue
                if not has_bit(mates, n, qubit):
                    flip_bit(mates, n, qubit)
                    pending[count] = qubit
                    count += 1
                    for part in range(words):
                        mates[qubit, part] = state[partners(rows, qubit), part] & state[UNPAIRED, part]
                for part in range(words):
                    mates[qubit, part] &= rows[x, part]
    p.counters[WORK] -= CHOICE_WORK + 2 * state[TOUCHED_COUNT, 0] + PENDING_WORK * count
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
            return DEAD_END, qubit, -1
        if options < fewest:
            kind, first, second, fewest = PAIR, qubit, example, options
    return kind, first, second


@helper
def move_for_parity(p: Probe, odd: Array) -> tuple[int, int, int]:
    """With all domains met, a move that mends a check with no domain, or else the logical action."""
    state, rows, starts, rows_of = p.state, p.rows, p.starts, p.rows_of
    height, words = rows.shape
    checks = height - p.goal.shape[0]
    useful, fewest, first, second = False, HUGE, -1, -1
    k, known, residue = p.goal.shape[0], p.known, p.residue
    for word in range(residue.shape[1]):
        residue[0, word] = 0
    for a in range(height):
        if a == checks and first >= 0:
            break
        if (a < checks and state[live_count(a), 0] >= 0) or not (state[flags_of(a), 0] or (a >= checks and p.exact)):
            continue
        p.counters[WORK] -= 2 * height
        for b in range(height):
            odd[b] = 0
        for word in range(words):
            left = state[image(a), word]
            while left:
                qubit = 64 * word + lowest_bit(left)
                left &= left - 1
                for at in range(starts[qubit], starts[qubit + 1]):
                    odd[rows_of[at]] ^= 1
        first_row = 0 if a < checks else checks
        for b in range(first_row, height):
            wrong = odd[b]
            if a >= checks:
                wanted = p.goal[a - checks, b - checks]
                if not known.shape[0]:
                    useful = useful or (odd[b] and (p.exact or wanted > 0))
                elif odd[b] and b >= a:
                    flip_bit(residue, 0, (a - checks) * k + b - checks)
                    if wanted > 1:
                        for word in range(known.shape[1]):
                            residue[0, word] ^= known[wanted - 2, word]
                wrong = odd[b] ^ wanted if p.exact else 0
            if wrong:
                free_a = free_b = 0
                for word in range(words):
                    free_a += popcount(rows[a, word] & state[UNPAIRED, word])
                    free_b += popcount(rows[b, word] & state[UNPAIRED, word])
                if free_a * free_b < fewest:
                    fewest, first, second = free_a * free_b, a, b
    for word in range(residue.shape[1]):
        useful = useful or residue[0, word] != 0
    # Logical but useless: a circuit with these gates would work without them.
    if not useful and not 0 <= first < checks:
        return DEAD_END, -1, -1
    if first < 0:
        return SOLVED, 0, 0
    return _move_between(p, first, second)


@helper
def _move_between(p: Probe, first: int, second: int) -> tuple[int, int, int]:
    """A move that changes the parity of one row's image on another row."""
    state, rows, starts, rows_of, words = p.state, p.rows, p.starts, p.rows_of, p.rows.shape[1]
    for qubit in range(starts.size - 1):
        if not has_bit(rows, first, qubit):
            continue
        shared = has_bit(rows, second, qubit)
        if shared and has_bit(state, PHASE_OPEN, qubit):
            return PHASE, qubit, qubit
        if not has_bit(state, UNPAIRED, qubit):
            continue
        for word in range(words):
            # A pair that lies in both rows counts twice, so not at all.
            left = rows[second, word] & ~(rows[first, word] & -shared)
            left &= state[UNPAIRED, word] & state[partners(rows, qubit), word]
            while left:
                mate = 64 * word + lowest_bit(left)
                left &= left - 1
                if _can_reach(state, rows, starts, rows_of, mate, qubit) and _can_reach(
                    state, rows, starts, rows_of, qubit, mate
                ):
                    return PAIR, qubit, mate
    return DEAD_END, first, second
