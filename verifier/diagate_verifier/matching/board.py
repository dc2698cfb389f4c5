"""What is known of a counterexample, as arrays for compiled code, and how an assumption is made and taken back.

A gate is *placed*, *forbidden* or *open*. A row's *domain* lists every image that it can have, and its *live* values
are those that have not been ruled out.
"""

from __future__ import annotations

from typing import NamedTuple

from diagate_verifier.algebra import Array
from diagate_verifier.compiled import bit_of, compiled, has_bit, listed, word_of

# The first rows of the state are sets of qubits: those with no CZ placed, and those whose S gate is open.
# Row PARTNERS + p has the qubits whose CZ with p is not forbidden.
UNPAIRED, S_IS_OPEN, PARTNERS = range(3)
# The counters: the nodes that have been read, and the changes that are in the log.
NODES_READ, CHANGES = range(2)
NO_DOMAIN = -1
NO_TARGET = -1


class Board(NamedTuple):
    # These never change.
    rows: Array  # as sets of qubits: the checks, then the logicals
    qubits_of: Array  # for each row, a list
    rows_of: Array  # for each qubit, a list
    target: Array  # for each pair of logicals, the target's entry, or NO_TARGET
    form_starts: Array  # the forms that hold the entry (a, b) are in ``forms``, from form_starts[k a + b]
    forms: Array
    # The domains. Value e of row x is values[first_value[x] + e], and its live values come first in ``order``.
    values: Array
    first_value: Array
    order: Array
    # What is known. It changes only through ``_set``, so that changes can be undone.
    state: Array
    images: int  # state[images + x] is the image of row x under the gates that are placed
    lives: int  # state[lives + x, 0] counts the live values of row x, or is NO_DOMAIN
    log: Array  # for each change: the row, the word and the value before
    counters: Array
    # Room to work in. The last two are all 0 between uses.
    missing: Array
    overlaps: Array
    form_values: Array


@compiled
def _set(board: Board, row: int, word: int, value: int) -> None:
    """If the log is full, its last line is overwritten. Nothing is concluded after that: see ``log_has_room``."""
    line = min(board.counters[CHANGES] + 1, len(board.log) - 1)
    board.counters[CHANGES] = line
    board.log[line, 0] = row
    board.log[line, 1] = word
    board.log[line, 2] = board.state[row, word]
    board.state[row, word] = value


@compiled
def _flip(board: Board, row: int, qubit: int) -> None:
    _set(board, row, word_of(qubit), board.state[row, word_of(qubit)] ^ bit_of(qubit))


@compiled
def log_has_room(board: Board) -> bool:
    return board.counters[CHANGES] < len(board.log) - 1


@compiled
def undo_to(board: Board, changes: int) -> None:
    for line in range(board.counters[CHANGES], changes, -1):
        board.state[board.log[line, 0], board.log[line, 1]] = board.log[line, 2]
    board.counters[CHANGES] = changes


@compiled
def make_permanent(board: Board) -> None:
    """Only for when no assumption is in force."""
    board.counters[CHANGES] = 0


@compiled
def cz_is_open(board: Board, p: int, q: int) -> bool:
    are_unpaired = has_bit(board.state, UNPAIRED, p) and has_bit(board.state, UNPAIRED, q)
    return are_unpaired and has_bit(board.state, PARTNERS + p, q)


@compiled
def s_is_open(board: Board, p: int) -> bool:
    return has_bit(board.state, S_IS_OPEN, p)


@compiled
def _add_to_images(board: Board, source: int, qubit: int) -> None:
    """The matrix gets a 1 in the column ``source``, so the qubit is flipped in the image of each row that has that."""
    for x in listed(board.rows_of, source):
        _flip(board, board.images + x, qubit)


@compiled
def place_cz(board: Board, p: int, q: int) -> None:
    _flip(board, UNPAIRED, p)
    _add_to_images(board, p, q)
    _flip(board, UNPAIRED, q)
    _add_to_images(board, q, p)


@compiled
def forbid_cz(board: Board, p: int, q: int) -> None:
    _flip(board, PARTNERS + p, q)
    _flip(board, PARTNERS + q, p)


@compiled
def place_s(board: Board, p: int) -> None:
    _flip(board, S_IS_OPEN, p)
    _add_to_images(board, p, p)


@compiled
def forbid_s(board: Board, p: int) -> None:
    _flip(board, S_IS_OPEN, p)


@compiled
def live_count(board: Board, x: int) -> int:
    return board.state[board.lives + x, 0]


@compiled
def set_live_count(board: Board, x: int, count: int) -> None:
    """Values only ever move among the live ones, so restoring the count restores the set."""
    _set(board, board.lives + x, 0, count)


@compiled
def _moves_to(board: Board, x: int, value: int, place: int) -> bool:
    """Whether the value is live. If so, it is put at this place among the live ones."""
    first = board.first_value[x]
    for at in range(first, first + live_count(board, x)):
        if board.order[at] == first + value:
            board.order[at] = board.order[first + place]
            board.order[first + place] = first + value
            return True
    return False


@compiled
def keep_only_value(board: Board, x: int, value: int) -> None:
    set_live_count(board, x, 1 if _moves_to(board, x, value, 0) else 0)


@compiled
def drop_value(board: Board, x: int, value: int) -> None:
    last = live_count(board, x) - 1
    if _moves_to(board, x, value, last):
        set_live_count(board, x, last)
