"""Refuting single values by backtracking, which extends singleton arc consistency (Debruyne and Bessière, 1997).

A probe assumes one image of one check and adds only gates that some violated condition calls for. If the gates so far
are logical but useless, any circuit that contains them works without them, so the branch is dead. Hence a refuted
value is used by no circuit with the fewest gates. Where useless means inside a known group, a refuted value is used by
no circuit outside the group that cannot be split into two logical ones, and that stays true as the group grows.
"""

from __future__ import annotations

import numpy as np

from diagate.linalg.jit import Array, helper
from diagate.search.complete.matching.branching import move_for_domains, move_for_parity
from diagate.search.complete.matching.proof_trace import EMPTY, write_dead_end, write_node
from diagate.search.complete.matching.propagation import make_move
from diagate.search.complete.matching.state import (
    DEAD_END,
    IMAGE,
    NARROWED,
    SOLVED,
    TRAIL_END,
    WORK,
    WRITTEN,
    Probe,
    live_count,
    undo,
)

REFUTED, OUT_OF_WORK = -1, -2


@helper
def _probe(p: Probe, x: int, mates: Array, pending: Array, odd: Array) -> int:
    """Assume x's first live value. Returns the number of moves in a circuit, REFUTED or OUT_OF_WORK.

    Each move is first taken and, once that has led only to dead ends, ruled out.
    """
    state, trail, counters, moves = p.state, p.trail, p.counters, p.moves
    kind, a, b, taken, depth = IMAGE, x, 0, True, 0
    while True:
        full = depth == moves.shape[0] or counters[TRAIL_END] > trail.shape[0] - 3 * state.size
        if counters[WORK] < 0 or full:
            return OUT_OF_WORK
        if taken:
            moves[depth, 0], moves[depth, 1], moves[depth, 2], moves[depth, 3] = kind, a, b, counters[TRAIL_END]
            depth += 1
            write_node(p, kind, a, p.numbers[p.order[p.first[a]]] if kind == IMAGE else b)
        if make_move(p, kind, a, b, taken):
            kind, a, b = move_for_domains(p, mates, pending)
            if kind == SOLVED:
                kind, a, b = move_for_parity(p, odd)
            if kind == DEAD_END and len(p.nodes):
                write_dead_end(p, a, b)
        else:
            kind = DEAD_END
            write_node(p, EMPTY, counters[NARROWED], 0)
        if 0 < len(p.nodes) == counters[WRITTEN]:
            return OUT_OF_WORK
        if kind == SOLVED:
            return depth
        if kind == DEAD_END and depth == 1:
            return REFUTED
        taken = kind != DEAD_END
        if not taken:
            depth -= 1
            kind, a, b = moves[depth, 0], moves[depth, 1], moves[depth, 2]
            undo(state, trail, counters, moves[depth, 3])


def probe_check(p: Probe, x: int, work: int, patience: int) -> int:
    """Probe each non-zero value of check x with so much work, until ``patience`` probes have run out of it.

    Refuted values leave the domain. Returns the number of moves in a circuit if one is found, else -1;
    the state is as before in every other way.
    """
    state, order = p.state, p.order
    mates = np.zeros((p.starts.size, p.rows.shape[1]), np.int64)
    pending = np.zeros(p.starts.size, np.int64)
    odd = np.zeros(p.rows.shape[0], np.int64)
    at = first = p.first[x]
    while at < first + state[live_count(x), 0] and patience:
        value, empty = order[at], True
        for word in range(p.rows.shape[1]):
            empty = empty and not p.values[value, word]
        order[at], order[first] = order[first], value
        if empty:  # it calls for no gate, so a probe could say nothing of it
            at += 1
            continue
        p.counters[WORK], written = work, p.counters[WRITTEN]
        ending = _probe(p, x, mates, pending, odd)
        undo(state, p.trail, p.counters, 0)
        if ending != REFUTED:
            p.counters[WRITTEN] = written
        if ending >= 0:
            return ending
        if ending == OUT_OF_WORK:
            at, patience = at + 1, patience - 1
        else:
            state[live_count(x), 0] -= 1
            last = first + state[live_count(x), 0]
            order[first] = order[at]
            order[at], order[last] = order[last], value
    return -1
