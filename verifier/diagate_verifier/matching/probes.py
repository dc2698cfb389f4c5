"""Replaying a *probe*: a tree of case splits that shows that no counterexample has some value of some domain.

A node is two numbers, 8a + kind and b. A split is followed by its tree for yes, and then by its tree for no.
"""

from __future__ import annotations

from diagate_verifier.algebra import Array
from diagate_verifier.compiled import compiled, listed
from diagate_verifier.matching.board import (
    CHANGES,
    NO_DOMAIN,
    NODES_READ,
    Board,
    cz_is_open,
    drop_value,
    forbid_cz,
    forbid_s,
    keep_only_value,
    live_count,
    log_has_room,
    make_permanent,
    place_cz,
    place_s,
    s_is_open,
    undo_to,
)
from diagate_verifier.matching.leaves import has_empty_domain, has_useless_gates, has_wrong_overlap
from diagate_verifier.matching.narrowing import narrow

# Splits, on: a CZ on the qubits a and b; an S gate on a, with b = a; row a having its value b.
SPLIT_CZ, SPLIT_S, SPLIT_VALUE = 0, 1, 2
# Leaves: row a has an empty domain; rows a and b have the wrong overlap; the gates so far are useless.
EMPTY_DOMAIN, WRONG_OVERLAP, USELESS_GATES = 3, 4, 5
MALFORMED = -1
# The format allows fewer assumptions than this in force at once.
MOST_ASSUMPTIONS = 2000


@compiled
def deletes_values(board: Board, nodes: Array, assumptions: Array) -> bool:
    """Whether the nodes are a list of sound probes. Each is a split on a value, and its tree for yes.

    Lemma. A counterexample that agrees with the board agrees with one side of a split. So when a leaf shows that none
    agrees with the latest yes, that yes is taken back and its no is known, under the assumptions before it. With none
    before it, the no is known for good.

    ``assumptions`` is room for the splits whose yes is in force, each with the length of the log before it.
    """
    depth = 0
    while board.counters[NODES_READ] < len(nodes):
        kind, a, b = _next_node(board, nodes)
        if kind == MALFORMED or (depth == 0 and kind != SPLIT_VALUE):
            return False
        if kind in (SPLIT_CZ, SPLIT_S, SPLIT_VALUE):
            if not _is_open(board, kind, a, b) or depth + 1 >= len(assumptions):
                return False
            assumptions[depth, 0], assumptions[depth, 1], assumptions[depth, 2] = kind, a, b
            assumptions[depth, 3] = board.counters[CHANGES]
            depth += 1
            _assume_yes(board, kind, a, b)
            if kind == SPLIT_CZ and _is_split_next(board, nodes):
                _narrow_around(board, a)
                _narrow_around(board, b)
        else:
            if not _leaf_holds(board, kind, a, b) or not log_has_room(board):
                return False
            depth -= 1
            undo_to(board, assumptions[depth, 3])
            _assume_no(board, assumptions[depth, 0], assumptions[depth, 1], assumptions[depth, 2])
            if depth == 0:
                make_permanent(board)
    return depth == 0


@compiled
def _leaf_holds(board: Board, kind: int, a: int, b: int) -> bool:
    if kind == EMPTY_DOMAIN:
        return has_empty_domain(board, a)
    if kind == WRONG_OVERLAP:
        return has_wrong_overlap(board, a, b)
    return has_useless_gates(board)


@compiled
def _next_node(board: Board, nodes: Array) -> tuple[int, int, int]:
    """Its kind, a and b. Compiled code checks no index, so this does."""
    at = board.counters[NODES_READ]
    board.counters[NODES_READ] += 1
    a, kind, b = nodes[at, 0] // 8, nodes[at, 0] % 8, nodes[at, 1]
    qubits, rows = len(board.rows_of), len(board.rows)
    if kind in (SPLIT_CZ, SPLIT_S):
        fits = a < qubits and b < qubits
    elif kind == WRONG_OVERLAP:
        fits = a < rows and b < rows
    else:
        fits = kind <= USELESS_GATES and a < rows
    if a < 0 or b < 0 or not fits:
        return MALFORMED, 0, 0
    return kind, a, b


@compiled
def _is_open(board: Board, kind: int, a: int, b: int) -> bool:
    """A split is only on what is not yet known."""
    if kind == SPLIT_CZ:
        return cz_is_open(board, a, b)
    if kind == SPLIT_S:
        return a == b and s_is_open(board, a)
    return live_count(board, a) != NO_DOMAIN


@compiled
def _assume_yes(board: Board, kind: int, a: int, b: int) -> None:
    if kind == SPLIT_CZ:
        place_cz(board, a, b)
    elif kind == SPLIT_S:
        place_s(board, a)
    else:
        keep_only_value(board, a, b)


@compiled
def _assume_no(board: Board, kind: int, a: int, b: int) -> None:
    if kind == SPLIT_CZ:
        forbid_cz(board, a, b)
    elif kind == SPLIT_S:
        forbid_s(board, a)
    else:
        drop_value(board, a, b)


@compiled
def _is_split_next(board: Board, nodes: Array) -> bool:
    at = board.counters[NODES_READ]
    return at < len(nodes) and nodes[at, 0] % 8 <= SPLIT_VALUE


@compiled
def _narrow_around(board: Board, qubit: int) -> None:
    """Narrowing is always sound. Done here, it saves each leaf below from doing the same."""
    for x in listed(board.rows_of, qubit):
        narrow(board, x)
