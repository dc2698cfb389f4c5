"""Replaying steps.bin.gz. Each step lists a domain, or shrinks the domains and the pairs that may have a CZ."""

from __future__ import annotations

import gzip
from itertools import accumulate, count
from pathlib import Path

import numpy as np

from diagate_verifier.aids import Aids, moved
from diagate_verifier.algebra import (
    Array,
    Monomial,
    enlarged,
    holders,
    mask,
    number,
    packed,
    padded,
    require,
    step,
    support,
    unpacked,
    within_limit,
)
from diagate_verifier.compiled import bit_of, compiled, lowest_bit, word_of
from diagate_verifier.matching.board import NO_DOMAIN, NO_TARGET, NODES_READ, PARTNERS, Board
from diagate_verifier.matching.domains import Lister
from diagate_verifier.matching.goal import Goal, goal_of
from diagate_verifier.matching.narrowing import tighten
from diagate_verifier.matching.probes import MOST_ASSUMPTIONS, deletes_values

# Limits of the format: the numbers in a step, the values of a domain, and the work of listing it, with its unit.
LONGEST_STEP, MOST_VALUES, MOST_WORK, WORK_UNIT = 10**8, 10**5, 10**6, 2**20
# Limits of this checker's memory.
MOST_DOMAIN_WORDS, LONGEST_LOG = 10**8, 5_000_000


class Replay:
    def __init__(self, aids: Aids) -> None:
        self._aids, self._n = aids, aids.claim.code.n
        self._lister = Lister(aids.checks, self._n)
        self._index_of = {check: index for index, check in enumerate(aids.checks)}
        self._board = _first_board(aids, goal_of(aids.claim))
        # A view of the board's counts of live values.
        self._live_counts = self._board.state[self._board.lives :, 0]
        self._values_used = 0
        # For each row whose domain was listed: the rows that got their domains from it, itself first.
        self._orbits: dict[int, list[int]] = {}

    def run(self, path: Path) -> None:
        rules = self._list_domain, self._tighten, self._probe, self._carry_deletions
        with step(path.name), gzip.open(path) as stream:
            for index in count():
                if not (header := stream.read(8)):
                    return
                with step(f"step {index}"):
                    kind, length = np.frombuffer(header, "<i4").tolist()
                    numbers = np.frombuffer(stream.read(4 * number(length, LONGEST_STEP)), "<i4")
                    require(len(numbers) == length, "it is cut off")
                    rules[number(kind, len(rules))](numbers.astype(np.int64))

    def pairs(self) -> list[Monomial]:
        """Those that may still have a CZ."""
        partners = unpacked(self._board.state[PARTNERS : PARTNERS + self._n])
        return [(p, q) for p, own in enumerate(partners) for q in support(own) if p < q]

    def domains(self) -> dict[int, list[int]]:
        """The live values of each row that has a domain."""
        with_domains = np.flatnonzero(self._live_counts != NO_DOMAIN).tolist()
        return {x: unpacked(self._board.values[self._live_values(x)]) for x in with_domains}

    def _list_domain(self, numbers: Array) -> None:
        """Lemma. The image of a row x lies in x and its qubits' partners. Outside x it has at most as many qubits as x
        has qubits with a partner there. It is orthogonal to the checks and, if x is a check, to the logicals.

        Proof. Each qubit of x has one CZ at most. The rest is the condition for being logical, as G is symmetric.
        """
        x, by_sums, size, work = numbers.tolist()
        row = self._aids.rows[number(x, len(self._aids.rows))]
        is_check = x < len(self._aids.checks)
        partners = unpacked(self._board.state[PARTNERS + np.array(support(row))])
        outside = [own & ~row for own in partners if own & ~row]
        reach = mask({qubit for own in set(outside) for qubit in support(own)}, self._n)
        domain = self._lister.vectors(
            self._aids.logicals if is_check else [],
            row,
            reach,
            len(outside),
            by_sums=by_sums,
            size=number(size, MOST_VALUES),
            work=number(work, MOST_WORK) * WORK_UNIT,
        )
        self._new_domain(x, size)[:] = packed(domain, self._n)
        self._orbits[x] = self._carry_domain(x, size) if is_check else [x]

    def _carry_domain(self, x: int, size: int) -> list[int]:
        """Give a domain to each check in the orbit of x, and return that orbit.

        Lemma. If an automorphism takes check y to z, it takes the domain of y to a domain of z.
        Proof. Its inverse maps each counterexample to another, and the image of z in the first to that of y in the
        second.
        """
        orbit = [x]
        for y in orbit:
            for permutation in self._aids.automorphisms:
                z = self._index_of[moved(self._aids.rows[y], permutation)]
                if z not in orbit:
                    domain = self._board.values[self._board.first_value[y] :][:size].copy()
                    _move_rows(domain, np.array(permutation), self._new_domain(z, size))
                    orbit.append(z)
        return orbit

    def _tighten(self, rows: Array) -> None:
        for x in rows.tolist():
            require(self._live_counts[number(x, len(self._live_counts))] != NO_DOMAIN, f"row {x} has no domain")
            tighten(self._board, x)

    def _probe(self, numbers: Array) -> None:
        # For each of its two qubits, a node changes the image and the domain of each row there, and two more places.
        changes_per_node = 4 * int(self._board.rows_of[:, 0].max()) + 4
        changes = min(LONGEST_LOG, changes_per_node * len(numbers) + 2)
        if changes > len(self._board.log):
            self._board = self._board._replace(log=np.zeros((changes, 3), np.int64))
        counters = self._board.counters
        counters[NODES_READ] = 0
        holds = deletes_values(self._board, numbers.reshape(-1, 2), np.zeros((MOST_ASSUMPTIONS, 4), np.int64))
        require(holds, f"node {counters[NODES_READ] - 1} of its probes does not hold")

    def _carry_deletions(self, numbers: Array) -> None:
        """Lemma. If no counterexample has value e of row x, none has value e of a row that got its domain from x.

        Proof. As for carrying the domain, which kept the numbers of the values.
        """
        (x,) = numbers.tolist()
        orbit, first_value = self._orbits[x], self._board.first_value
        is_live = np.zeros(MOST_VALUES, bool)
        is_live[self._live_values(x) - first_value[x]] = True
        for y in orbit:
            live = self._live_values(y)
            kept = live[is_live[live - first_value[y]]]
            live[: len(kept)] = kept
            self._live_counts[y] = len(kept)

    def _live_values(self, x: int) -> Array:
        """A view of the board's order."""
        return self._board.order[self._board.first_value[x] :][: self._live_counts[x]]

    def _new_domain(self, x: int, size: int) -> Array:
        """Room for its values, which all start live."""
        require(self._live_counts[x] == NO_DOMAIN, "it is listed twice")
        start, end = self._values_used, self._values_used + size
        within_limit(end * self._board.state.shape[1] <= MOST_DOMAIN_WORDS, "the domains are too large")
        if end > len(self._board.order):
            room = end + end // 2
            values, order = enlarged(self._board.values, room), enlarged(self._board.order, room)
            self._board = self._board._replace(values=values, order=order)
        self._board.first_value[x], self._live_counts[x], self._values_used = start, size, end
        self._board.order[start:end] = np.arange(start, end)
        return self._board.values[start:end]


def _first_partners(aids: Aids, rows_of: list[list[int]]) -> list[int]:
    """Lemma. No counterexample has a CZ on a qubit that is in no row.

    Proof. That qubit is the same in every code word, so the CZ is a Z gate or nothing.
    """
    n, edges = aids.claim.code.n, aids.claim.edges
    active = mask((qubit for qubit in range(n) if rows_of[qubit]), n)
    allowed = [active if edges is None else 0] * n
    for p, q in edges or ():
        allowed[p] |= 1 << q
        allowed[q] |= 1 << p
    return [allowed[p] & active & ~(1 << p) if rows_of[p] else 0 for p in range(n)]


def _first_board(aids: Aids, goal: Goal) -> Board:
    """No gate is placed, and no row has a domain."""
    n, k, height = aids.claim.code.n, aids.claim.code.k, len(aids.rows)
    rows_of, everyone = holders(aids.rows, n), 2**n - 1
    state = packed([everyone, everyone, *_first_partners(aids, rows_of), *[0] * (2 * height)], n)
    images, lives = PARTNERS + n, PARTNERS + n + height
    state[lives:, 0] = NO_DOMAIN
    target = np.full((k, k), NO_TARGET, np.int64)
    for (a, b), value in goal.matrix.items():
        target[a, b] = target[b, a] = value
    forms_holding: list[list[int]] = [[] for _ in range(k * k)]
    for index, form in enumerate(goal.forms):
        for a, b in form:
            forms_holding[k * a + b].append(index)
    return Board(
        rows=packed(aids.rows, n),
        qubits_of=padded([support(row) for row in aids.rows]),
        rows_of=padded(rows_of),
        target=target,
        form_starts=np.array(list(accumulate(map(len, forms_holding), initial=0)), np.int64),
        forms=np.array([index for own in forms_holding for index in own], np.int64),
        values=np.zeros((0, state.shape[1]), np.int64),
        first_value=np.zeros(height, np.int64),
        order=np.zeros(0, np.int64),
        state=state,
        images=images,
        lives=lives,
        log=np.zeros((2, 3), np.int64),
        counters=np.zeros(2, np.int64),
        missing=np.zeros(state.shape[1], np.int64),
        overlaps=np.zeros(height, np.int64),
        form_values=np.zeros(len(goal.forms), np.int64),
    )


@compiled
def _move_rows(rows: Array, permutation: Array, images: Array) -> None:
    """``images`` must start as zeros."""
    for row in range(len(rows)):
        for word in range(rows.shape[1]):
            qubits = rows[row, word]
            while qubits:
                image = permutation[64 * word + lowest_bit(qubits)]
                images[row, word_of(image)] |= bit_of(image)
                qubits &= qubits - 1
