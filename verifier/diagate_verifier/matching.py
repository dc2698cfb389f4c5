"""Level 2, width 2 and depth one: tables and probes, then a formula for what they leave.

Up to Z gates, a circuit is a symmetric matrix mod 2, with S gates on the diagonal and a matching of CZs off it. It is
logical when the image of each check is orthogonal to all rows, and its action is the matrix of the logicals' overlaps.
Each step is true of every circuit with the fewest gates among those that the claim denies.
"""

from __future__ import annotations

import gzip
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, combinations_with_replacement, count
from pathlib import Path

import numpy as np

from diagate_verifier import probes
from diagate_verifier.aids import Aids, moved
from diagate_verifier.algebra import (
    Array,
    Monomial,
    enlarged,
    holders,
    mask,
    number,
    packed,
    require,
    step,
    support,
    unpacked,
    within_limit,
)
from diagate_verifier.claim import Claim
from diagate_verifier.cnf import FALSE, Formula
from diagate_verifier.tables import Lister, padded

TABLE, TIGHTEN, PROBE, CARRY = range(4)
MOST_QUBITS, MOST_TABLE_WORDS, MOST_ENTRIES, LONGEST_STEP, MOST_WORK = 2500, 10**8, 10**5, 10**8, 10**6
LONGEST_LOG = 5_000_000
Place = tuple[int, int]


def _goal(claim: Claim) -> tuple[dict[Place, int], list[list[Place]]]:
    """The action's matrix, if there is a target; and sums of its entries, all of which are 0 if it is useless."""
    require((claim.level, claim.depth) == (2, 1) and claim.width <= 2, "the claim is not about a matching")
    within_limit(claim.code.n <= MOST_QUBITS, "the code has too many qubits")
    if claim.target is not None:
        places = list(combinations_with_replacement(range(claim.code.k), 2))
        goal = {(a, b): claim.target.get((a,) if a == b else (a, b), 0) >> (a != b) & 1 for a, b in places}
        return goal, [[place] for place in places]
    require(
        not any(weight % 2 for form in claim.wanted for bits, weight in form.items() if len(bits) == 1),
        "a Pauli is missing from the group",
    )
    return {}, [[(bits[0], bits[-1]) for bits in form if form[bits] >> 2 - len(bits) & 1] for form in claim.wanted]


class Replay:
    def __init__(self, aids: Aids) -> None:
        self._aids, claim = aids, aids.claim
        n, k, height = claim.code.n, claim.code.k, len(aids.rows)
        self._lister, self._orbits = Lister(aids.checks, n), dict[int, list[int]]()
        self._index_of = {check: index for index, check in enumerate(aids.checks)}
        goal, forms = _goal(claim)
        # A gate on a qubit that is in no row does nothing.
        rows_of = holders(aids.rows, n)
        active, near = mask((q for q in range(n) if rows_of[q]), n), [0 if claim.edges is not None else -1] * n
        for first, second in claim.edges or ():
            near[first], near[second] = near[first] | 1 << second, near[second] | 1 << first
        partners = [near[qubit] & active & ~(1 << qubit) if rows_of[qubit] else 0 for qubit in range(n)]
        state = packed([2**n - 1, 2**n - 1, *partners, *[0] * (2 * height)], n)
        self._lives = state[len(state) - height :, 0]
        self._lives[:] = -1
        holding: list[list[int]] = [[] for _ in range(k * k)]
        for index, form in enumerate(forms):
            for a, b in form:
                holding[k * a + b].append(index)
        # One node of a probe changes the state in at most so many places.
        self._changes_per_node = 4 * max(map(len, rows_of)) + 4
        self._used, self._board = (
            0,
            probes.Board(
                rows=packed(aids.rows, n),
                members=padded(list(map(support, aids.rows))),
                rows_of=padded(rows_of),
                goal=np.array(
                    [goal.get((min(a, b), max(a, b)), -1) for a in range(k) for b in range(k)], np.int64
                ).reshape(k, k),
                form_starts=np.array(list(accumulate(map(len, holding), initial=0))),
                forms=np.array([index for own in holding for index in own], np.int64),
                entries=np.zeros((0, state.shape[1]), np.int64),
                first=np.zeros(height, np.int64),
                order=np.zeros(0, np.int64),
                state=state,
                images=len(state) - 2 * height,
                lives=len(state) - height,
                log=np.zeros((2, 3), np.int64),
                scratch=np.zeros((3, n + height + len(forms)), np.int64),
                counters=np.zeros(2, np.int64),
            ),
        )

    def run(self, path: Path) -> None:
        with step(path.name), gzip.open(path) as stream:
            for index in count():
                if not (header := stream.read(8)):
                    return
                with step(f"step {index}"):
                    kind, length = np.frombuffer(header, "<i4").tolist()
                    numbers = np.frombuffer(stream.read(4 * number(length, LONGEST_STEP)), "<i4")
                    require(len(numbers) == length, "it is cut off")
                    (self._table, self._tighten, self._probe, self._carry)[number(kind, 4)](numbers)

    def _table(self, numbers: Array) -> None:
        """Each qubit of a row sends at most one partner into its image. Automorphisms give the tables of an orbit."""
        (x, by_sums, size, work), aids = numbers.tolist(), self._aids
        row, is_check = aids.rows[number(x, len(aids.rows))], x < len(aids.checks)
        mates = [own & ~row for own in unpacked(self._board.state[probes.PARTNERS + np.array(support(row))])]
        reach = mask({qubit for own in set(mates) for qubit in support(own)}, aids.claim.code.n)
        limits = {"by_sums": by_sums, "size": number(size, MOST_ENTRIES), "work": number(work, MOST_WORK) << 20}
        table = self._lister.vectors(aids.logicals * is_check, row, reach, sum(map(bool, mates)), **limits)
        self._place(x, size)[:] = packed(table, aids.claim.code.n)
        self._orbits[x] = orbit = [x]
        for y in orbit if is_check else ():
            for permutation in aids.automorphisms:
                if (image := self._index_of[moved(aids.rows[y], permutation)]) not in orbit:
                    own = self._board.entries[self._board.first[y] :][:size].copy()
                    probes.move_rows(own, np.array(permutation), self._place(image, size))
                    orbit.append(image)

    def _place(self, x: int, size: int) -> Array:
        require(self._lives[x] < 0, "it is listed twice")
        self._make_room(self._used + size)
        board, start = self._board, self._used
        board.first[x], self._lives[x], self._used = start, size, start + size
        board.order[start : self._used] = np.arange(start, self._used)
        return board.entries[start : self._used]

    def _make_room(self, entries: int) -> None:
        board = self._board
        within_limit(entries * board.state.shape[1] <= MOST_TABLE_WORDS, "the tables are too large")
        if entries > len(board.order):
            room = entries + entries // 2
            self._board = board._replace(entries=enlarged(board.entries, room), order=enlarged(board.order, room))

    def _tighten(self, numbers: Array) -> None:
        for x in numbers.tolist():
            require(self._lives[number(x, len(self._lives))] >= 0, f"row {x} has no table")
            probes.tighten(self._board, x)

    def _probe(self, numbers: Array) -> None:
        changes = min(LONGEST_LOG, self._changes_per_node * len(numbers) + 2)
        if changes > len(self._board.log):
            self._board = self._board._replace(log=np.zeros((changes, 3), np.int64))
        counters = self._board.counters
        counters[probes.READ] = 0
        holds = probes.refutes(self._board, numbers.reshape(-1, 2), 0)
        require(holds, f"node {counters[probes.READ] - 1} of its probes does not hold")

    def _carry(self, numbers: Array) -> None:
        """An entry that is deleted from the first table of an orbit goes from the others too."""
        (x,), board = numbers.tolist(), self._board
        alive = np.zeros(MOST_ENTRIES, bool)
        alive[self._live(x) - board.first[x]] = True
        for y in self._orbits[x]:
            own = self._live(y)
            kept = own[alive[own - board.first[y]]]
            own[: len(kept)], self._lives[y] = kept, len(kept)

    def _live(self, x: int) -> Array:
        return self._board.order[self._board.first[x] :][: self._lives[x]]

    def formula(self) -> Formula:
        partners = unpacked(self._board.state[probes.PARTNERS : self._board.images])
        pairs = [(a, b) for a, own in enumerate(partners) for b in support(own >> a << a)]
        tables = {x: unpacked(self._board.entries[self._live(x)]) for x, live in enumerate(self._lives) if live >= 0}
        return matching_formula(self._aids, pairs, tables)


def matching_formula(aids: Aids, pairs: Sequence[Monomial], tables: dict[int, list[int]]) -> Formula:
    (goal, forms), formula, checks = _goal(aids.claim), Formula(), len(aids.checks)
    formula.choose_cells(aids, pairs, 1)
    phases = [formula.variable() for _ in range(aids.claim.code.n)]
    partners: list[dict[int, int]] = [{} for _ in phases]
    for (a, b), literal in formula.layers[0].items():
        partners[a][b] = partners[b][a] = literal
    rows, rows_of, entries = list(map(support, aids.rows)), holders(aids.rows, len(phases)), {}
    for x, row in enumerate(rows):
        # A qubit has one partner at most, so the sum over its partners in the row is an OR.
        reaching: dict[int, list[int]] = defaultdict(list, {qubit: [] for qubit in row})
        for qubit in row:
            for partner, literal in partners[qubit].items():
                reaching[partner].append(literal)
        image = {
            q: formula.odd([formula.any_of(reaching[q]), phases[q] if q in row else FALSE]) for q in sorted(reaching)
        }
        if x in tables:
            _choose_entry(formula, image, sorted(tables[x]))
        overlaps = defaultdict(list)
        for qubit, literal in image.items():
            for y in rows_of[qubit]:
                overlaps[y].append(literal)
        for y in sorted(overlaps):
            if checks <= x <= y:
                entries[x - checks, y - checks] = formula.odd(overlaps[y])
            elif x < checks and x not in tables:
                formula.add([-formula.odd(overlaps[y])])
    for place, value in goal.items():
        formula.add([entries.get(place, FALSE) * (1 if value else -1)])
    if aids.claim.target is None:
        formula.add([formula.odd(entries.get(place, FALSE) for place in form) for form in forms])
    return formula


def _choose_entry(formula: Formula, image: dict[int, int], table: list[int]) -> None:
    choices, users = [], defaultdict(list)
    for entry in table:
        choices.append(choice := formula.variable())
        for qubit in support(entry):
            formula.add([-choice, image.get(qubit, FALSE)])
            users[qubit].append(choice)
    for qubit, literal in image.items():
        formula.add([-literal, *users[qubit]])
    formula.add(choices)
    formula.at_most(choices, 1)
