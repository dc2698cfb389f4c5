"""The two rules that tie a domain to the open gates: values that they cannot make, and gates that no value needs."""

from __future__ import annotations

from diagate_verifier.compiled import compiled, has_bit, listed, lowest_bit, ones
from diagate_verifier.matching.board import (
    PARTNERS,
    S_IS_OPEN,
    UNPAIRED,
    Board,
    forbid_cz,
    live_count,
    make_permanent,
    set_live_count,
)

# The senders of a row are counted in the bits of one word. For a heavier row they are not counted, which keeps more.
MOST_COUNTED_SENDERS = 62


@compiled
def _can_become(board: Board, x: int, value: int) -> bool:
    """False only if no choice of the open gates turns the image of row x into the value.

    Lemma. Call a qubit *missing* if the image and the value differ there, and it is not a qubit of x with an open S
    gate. Then each missing qubit must be unpaired, and needs a *sender* of its own: a qubit of x whose CZ with it is
    open.
    Proof. An S gate changes the image only at its own qubit, if that is in x. A CZ changes it at one of its qubits only
    if the other is in x. No qubit is in two CZs.
    """
    missing_count = 0
    for word in range(board.rows.shape[1]):
        difference = board.values[value, word] ^ board.state[board.images + x, word]
        board.missing[word] = difference & ~(board.rows[x, word] & board.state[S_IS_OPEN, word])
        if board.missing[word] & ~board.state[UNPAIRED, word]:
            return False
        missing_count += ones(board.missing[word])
    weight = len(listed(board.qubits_of, x))
    return missing_count <= weight and _has_senders(board, x, missing_count)


@compiled
def _has_senders(board: Board, x: int, missing_count: int) -> bool:
    """Whether each missing qubit has some sender, and the senders are at least as many as the missing qubits."""
    qubits, senders = listed(board.qubits_of, x), 0
    for word in range(board.rows.shape[1]):
        unserved = board.missing[word]
        if not unserved:
            continue
        for place in range(len(qubits)):
            served = board.state[PARTNERS + qubits[place], word] & board.missing[word]
            if served and has_bit(board.state, UNPAIRED, qubits[place]):
                unserved &= ~served
                senders |= 1 << min(place, MOST_COUNTED_SENDERS)
        if unserved:
            return False
    return len(qubits) > MOST_COUNTED_SENDERS or missing_count <= ones(senders)


@compiled
def narrow(board: Board, x: int) -> None:
    """Keep live only the values that the image of row x can still become."""
    if live_count(board, x) <= 0:
        return
    first, kept = board.first_value[x], 0
    for at in range(first, first + live_count(board, x)):
        value = board.order[at]
        if _can_become(board, x, value):
            board.order[at] = board.order[first + kept]
            board.order[first + kept] = value
            kept += 1
    set_live_count(board, x, kept)


@compiled
def tighten(board: Board, x: int) -> None:
    """With no assumption in force: narrow the domain of row x, and forbid the CZs that it has no use for.

    Lemma. If q is outside x and in no live value of x, then no counterexample has a CZ between q and a qubit of x.
    Proof. That CZ would put q in the image of x. Only a second CZ on q could take it out again.
    """
    narrow(board, x)
    first = board.first_value[x]
    for word in range(board.rows.shape[1]):
        usable = board.rows[x, word]
        for value in board.order[first : first + live_count(board, x)]:
            usable |= board.values[value, word]
        for p in listed(board.qubits_of, x):
            useless = board.state[PARTNERS + p, word] & ~usable
            while useless:
                forbid_cz(board, p, 64 * word + lowest_bit(useless))
                useless &= useless - 1
    make_permanent(board)
