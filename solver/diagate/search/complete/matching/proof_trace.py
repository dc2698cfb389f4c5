"""Writing a probe's tree for a certificate, whose checker takes no pair for ruled out until it has seen why."""

from __future__ import annotations

from diagate.linalg.jit import helper
from diagate.linalg.machine_words import has_bit, lowest_bit
from diagate.search.complete.matching.branching import barring_row
from diagate.search.complete.matching.state import (
    IMAGE,
    PAIR,
    PHASE_OPEN,
    TOUCHED_COUNT,
    UNMET,
    UNPAIRED,
    WRITTEN,
    Probe,
    flags_of,
    image,
    may_hold,
    must_hold,
    partners,
)

# The leaves. A node's kind in the file counts from PAIR.
EMPTY, PARITY, USELESS = range(IMAGE + 1, IMAGE + 4)


@helper
def write_node(p: Probe, kind: int, a: int, b: int) -> None:
    if p.counters[WRITTEN] < len(p.nodes):
        p.nodes[p.counters[WRITTEN], 0], p.nodes[p.counters[WRITTEN], 1] = 8 * a + kind - PAIR, b
        p.counters[WRITTEN] += 1


@helper
def _needing_row(p: Probe, qubit: int, without: int) -> int:
    """A row whose image only a partner of the qubit can mend, and that lacks the qubit ``without``; or -1."""
    state = p.state
    for x in p.touched[: state[TOUCHED_COUNT, 0]]:
        if state[flags_of(x), 0] & UNMET and not (without >= 0 and has_bit(p.rows, x, without)):
            is_in = has_bit(state, image(x), qubit)
            is_due = has_bit(state, must_hold(x), qubit) > is_in or is_in > has_bit(state, may_hold(x), qubit)
            if is_due and not (has_bit(p.rows, x, qubit) and has_bit(state, PHASE_OPEN, qubit)):
                return x
    return -1


@helper
def _rule_out_mates(p: Probe, qubit: int, row: int, skipped: int) -> None:
    """Each open pair of the qubit with one of this row, but not of the row ``skipped``, empties some domain."""
    state, rows = p.state, p.rows
    if not has_bit(state, UNPAIRED, qubit):
        return
    for word in range(rows.shape[1]):
        left = rows[row, word] & state[UNPAIRED, word] & state[partners(rows, qubit), word]
        left &= ~rows[skipped, word] if skipped >= 0 else -1
        while left:
            mate = 64 * word + lowest_bit(left)
            left &= left - 1
            blamed = -1
            for own, other in ((qubit, mate), (mate, qubit)):
                blamed = blamed if blamed >= 0 else _needing_row(p, own, other)
            for own, other in ((qubit, mate), (mate, qubit)):
                blamed = blamed if blamed >= 0 else barring_row(state, rows, p.starts, p.rows_of, own, other)
            write_node(p, PAIR, qubit, mate)
            write_node(p, EMPTY, blamed, 0)


@helper
def write_dead_end(p: Probe, a: int, b: int) -> None:
    if a < 0:
        write_node(p, USELESS, 0, 0)
    elif b < 0:
        row = _needing_row(p, a, -1)
        _rule_out_mates(p, a, row, -1)
        write_node(p, EMPTY, row, 0)
    else:
        for qubit in range(p.starts.size - 1):
            if has_bit(p.rows, a, qubit):
                _rule_out_mates(p, qubit, b, a if has_bit(p.rows, b, qubit) else -1)
        write_node(p, PARITY, a, b)
