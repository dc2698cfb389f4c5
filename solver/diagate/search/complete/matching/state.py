"""What a probe knows. All that changes is in one array of words, so that a trail can undo it cheaply.

Most rows of that array are sets of qubits. The constants and functions here say which row holds what.
"""

from __future__ import annotations

from typing import NamedTuple

from diagate.linalg.jit import Array, helper

# A move (kind, a, b) puts a CZ on a PAIR, gives qubit a its PHASE gate, or gives check a its first live value as its
# IMAGE. Where there is no move to make, the kind says why.
DEAD_END, SOLVED, PAIR, PHASE, IMAGE = range(5)
# Rows: the qubits with no partner yet, those whose S gate is undecided, and the length of ``Probe.touched``.
UNPAIRED, PHASE_OPEN, TOUCHED_COUNT, _FIRST_BLOCK = range(4)
_BLOCK = 5
# Flags: a move has reached the row; its image so far is no live value.
TOUCHED, UNMET = 1, 2
# Places in ``Probe.counters``. The last has the row whose domain was narrowed last.
TRAIL_END, WORK, WRITTEN, NARROWED = range(4)


class Probe(NamedTuple):
    rows: Array  # the checks, then the logicals, packed
    starts: Array  # the rows that hold qubit q are rows_of[starts[q]:starts[q + 1]]
    rows_of: Array
    quartet_starts: Array  # the Z-checks of weight 4 on qubit q are quartets[quartet_starts[q]:quartet_starts[q + 1]]
    quartets: Array
    values: Array  # the possible images in all domains, packed
    order: Array  # row x's live values are the first live_count(x) of order[first[x]:]
    first: Array
    goal: Array  # the wanted logical matrix or, if not exact, the places of which one must be 1
    exact: bool
    known: Array  # useless logical matrices, packed and in reduced echelon form; goal is 2 + i at the pivot of row i
    residue: Array  # room for one more of those
    state: Array
    trail: Array  # (row, word, earlier value) for each change of the state
    counters: Array
    touched: Array  # the rows that moves have reached
    moves: Array  # (kind, a, b, the trail's length before) for each move that is taken
    numbers: Array  # each value's place in its domain as that was first listed
    nodes: Array  # the trees of refuted values, for a certificate; empty if none is wanted


@helper
def image(x: int) -> int:
    """What the gates so far map row x to."""
    return _FIRST_BLOCK + _BLOCK * x


@helper
def may_hold(x: int) -> int:
    """The qubits in any live value of row x."""
    return _FIRST_BLOCK + _BLOCK * x + 1


@helper
def must_hold(x: int) -> int:
    """The qubits in every live value of row x."""
    return _FIRST_BLOCK + _BLOCK * x + 2


@helper
def live_count(x: int) -> int:
    """Its first word is the number of row x's live values, or -1 if it has no domain."""
    return _FIRST_BLOCK + _BLOCK * x + 3


@helper
def flags_of(x: int) -> int:
    """Its first word has TOUCHED and UNMET."""
    return _FIRST_BLOCK + _BLOCK * x + 4


@helper
def partners(rows: Array, qubit: int) -> int:
    """The qubits that this one may be paired with. These rows come last."""
    return _FIRST_BLOCK + _BLOCK * len(rows) + qubit


@helper
def put(state: Array, trail: Array, counters: Array, row: int, word: int, value: int) -> None:
    if state[row, word] != value:
        end = counters[TRAIL_END]
        trail[end, 0], trail[end, 1], trail[end, 2] = row, word, state[row, word]
        counters[TRAIL_END], state[row, word] = end + 1, value


@helper
def flip(state: Array, trail: Array, counters: Array, row: int, bit: int) -> None:
    put(state, trail, counters, row, bit >> 6, state[row, bit >> 6] ^ 1 << (bit & 63))


@helper
def undo(state: Array, trail: Array, counters: Array, mark: int) -> None:
    for end in range(counters[TRAIL_END] - 1, mark - 1, -1):
        state[trail[end, 0], trail[end, 1]] = trail[end, 2]
    counters[TRAIL_END] = mark
