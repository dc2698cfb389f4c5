"""The three reasons why no counterexample agrees with the board."""

from __future__ import annotations

from diagate_verifier.compiled import compiled, has_bit, listed, lowest_bit, ones
from diagate_verifier.matching.board import CHANGES, NO_TARGET, Board, cz_is_open, live_count, s_is_open
from diagate_verifier.matching.narrowing import narrow


@compiled
def has_empty_domain(board: Board, x: int) -> bool:
    """Lemma. The image of a row with a domain is one of its live values, so there must be one."""
    narrow(board, x)
    return live_count(board, x) == 0


@compiled
def _check_count(board: Board) -> int:
    return len(board.rows) - len(board.target)


@compiled
def _overlap(board: Board, x: int, y: int) -> int:
    """Of the image of row x with row y, mod 2."""
    shared = 0
    for word in range(board.rows.shape[1]):
        shared ^= board.state[board.images + x, word] & board.rows[y, word]
    return ones(shared) % 2


@compiled
def has_wrong_overlap(board: Board, x: int, y: int) -> bool:
    """Whether the image of row x has the wrong overlap with row y, and no open gate changes that.

    Lemma. The overlap must be 0 if either row is a check, and otherwise the target's entry, if there is a target.
    """
    checks = _check_count(board)
    right = 0 if min(x, y) < checks else board.target[x - checks, y - checks]
    if right == NO_TARGET or _overlap(board, x, y) == right:
        return False
    return not _overlap_can_change(board, x, y)


@compiled
def _overlap_can_change(board: Board, x: int, y: int) -> bool:
    """Lemma. The overlap is the sum of G[p, q] over p in x and q in y. So an S gate counts if its qubit is in both
    rows. A CZ counts if it joins the rows, unless both its qubits are in both, when it counts twice."""
    for p in listed(board.qubits_of, x):
        for q in listed(board.qubits_of, y):
            if p == q:
                if s_is_open(board, p):
                    return True
            elif cz_is_open(board, p, q):
                counts_twice = has_bit(board.rows, x, q) and has_bit(board.rows, y, p)
                if not counts_twice:
                    return True
    return False


@compiled
def has_useless_gates(board: Board) -> bool:
    """Whether some gates are placed, they are logical by themselves, and all the goal's forms are 0 on them.

    Lemma. No counterexample has all these gates.
    Proof. Images and actions are linear in G. Without these gates it would be a counterexample with fewer. Its cells
    would be among the old ones, so its cell distance would be no smaller.
    """
    has_gates = False
    # Each gate that is placed has changed the image of some row, and each such change is in the log.
    for line in range(1, board.counters[CHANGES] + 1):
        x = board.log[line, 0] - board.images
        if 0 <= x < len(board.rows):
            has_gates = True
            if x < _check_count(board) and not _image_is_stabilizer(board, x):
                return False
    return has_gates and _forms_are_zero(board)


@compiled
def _image_is_stabilizer(board: Board, x: int) -> bool:
    """Whether the image of row x is orthogonal to every row. Only rows that meet it need be looked at."""
    for word in range(board.rows.shape[1]):
        qubits = board.state[board.images + x, word]
        while qubits:
            for y in listed(board.rows_of, 64 * word + lowest_bit(qubits)):
                board.overlaps[y] ^= 1
            qubits &= qubits - 1
    is_orthogonal = True
    for word in range(board.rows.shape[1]):
        qubits = board.state[board.images + x, word]
        while qubits:
            for y in listed(board.rows_of, 64 * word + lowest_bit(qubits)):
                if board.overlaps[y]:
                    is_orthogonal, board.overlaps[y] = False, 0
            qubits &= qubits - 1
    return is_orthogonal


@compiled
def _forms_are_zero(board: Board) -> bool:
    """On the action of the gates that are placed."""
    k, checks, odd_forms = len(board.target), _check_count(board), 0
    for a in range(k):
        if _image_is_empty(board, checks + a):
            continue
        for b in range(a, k):
            if _overlap(board, checks + a, checks + b):
                for form in board.forms[board.form_starts[k * a + b] : board.form_starts[k * a + b + 1]]:
                    board.form_values[form] ^= 1
                    odd_forms += 1 if board.form_values[form] else -1
    if odd_forms:
        board.form_values[:] = 0
    return odd_forms == 0


@compiled
def _image_is_empty(board: Board, x: int) -> bool:
    qubits = 0
    for word in range(board.rows.shape[1]):
        qubits |= board.state[board.images + x, word]
    return qubits == 0
