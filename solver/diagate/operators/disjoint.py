"""What an action amounts to: how many of its top-level gates some logical basis puts on disjoint qubits.

At level t, an action's top level is a symmetric t-linear form mod 2. Its value on basis vectors depends only on their
set, and is 1 just for the supports of the top-level terms. With several blocks, the basis changes within each, and
where some of those terms touch every block, only they count.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count
from typing import Any

from diagate.linalg.bits import Basis, Support, combine, dependencies, express, pack, parity, transposed, unpack
from diagate.operators.gate_names import real_name
from diagate.operators.polynomial import Gate, Polynomial, turn

# Terms looked at, for a result and for a circuit that a search is still comparing.
FULL_EFFORT, QUICK_EFFORT = 500_000, 60_000
# After so many random descents, a complete search gets so much of that effort.
COMPLETE_TRIES = {30: 30_000, 400: 200_000}
# The packed supports of the top-level terms.
Form = frozenset[int]
# For each gate, the packed X-logicals that it acts on.
Groups = list[tuple[int, ...]]


@dataclass(frozen=True, repr=False)
class Disjoint:
    """Take ``x_logicals``, each a sum of the code's, as logical qubits 0, 1, ... and set the others to 0. The action
    then has the top-level ``gates``, up to odd powers. No basis gives more than ``most``, so their ``count`` is
    ``exact`` if it is that.
    """

    gates: Polynomial
    x_logicals: tuple[Support, ...]
    most: int

    @property
    def count(self) -> int:
        return len(self.gates)

    @property
    def exact(self) -> bool:
        return self.count == self.most

    def to_dict(self) -> dict[str, Any]:
        basis = [list(logical) for logical in self.x_logicals]
        return {"count": self.count, "exact": self.exact, "x_logicals": basis, "gates": str(self.gates)}

    def __str__(self) -> str:
        return self.text(())

    def __repr__(self) -> str:
        return f"<Disjoint: {self}>"

    def text(self, in_x_basis: Collection[int]) -> str:
        names = [real_name(gate, in_x_basis) for gate in self.gates]
        counts = " and ".join(f"{names.count(name)} {name}" for name in dict.fromkeys(names)) or "0"
        where = "gates on disjoint logical qubits" if self.count != 1 else "gate"
        return f"{'' if self.exact else 'at least '}{counts} {where}"


def top_form(action: Polynomial, level: int) -> Form:
    return frozenset(pack(term.qubits) for term in action if term.level == level)


def disjoint_gates(
    form: Form, level: int, blocks: Sequence[range], effort: int = FULL_EFFORT, enough: int | None = None
) -> Disjoint:
    """For a level of 2 or more. More ``effort`` never gives fewer gates, and it stops early with ``enough``."""
    masks = [pack(block) for block in blocks]
    across = frozenset(term for term in form if all(term & mask for mask in masks))
    if level == 2 and across:
        groups = _diagonalised(across, blocks[-1].stop)
        most = len(groups)
    else:
        groups, most = _Search(across or form, level, masks, bool(across), effort).run(enough)
    gates, start = [], 0
    for group in groups:
        gates.append(Gate(tuple(range(start, start := start + len(group))), turn(1, level + 1 - len(group))))
    return Disjoint(Polynomial.of(gates), tuple(unpack(vector) for group in groups for vector in group), most)


def _diagonalised(form: Form, k: int) -> Groups:
    """Gram-Schmidt. A form of rank r is r S gates or, if it is alternating, r/2 CZs."""
    rows = [0] * k
    for term in form:
        qubits = unpack(term)
        rows[qubits[0]] |= 1 << qubits[-1]
        rows[qubits[-1]] |= 1 << qubits[0]
    # Each vector comes with its image under the form.
    rest = [(1 << qubit, row) for qubit, row in enumerate(rows) if row]
    groups: Groups = []
    while rest := [pair for pair in rest if pair[1]]:
        first = next((pair for pair in rest if parity(pair[0] & pair[1])), rest[0])
        second = first if parity(first[0] & first[1]) else next(pair for pair in rest if parity(pair[0] & first[1]))
        for tested, added in dict.fromkeys([(first, second), (second, first)]):
            rest = [(v ^ added[0], image ^ added[1]) if parity(v & tested[1]) else (v, image) for v, image in rest]
        a, b = first[0], second[0]
        if a != b and groups and len(groups[-1]) == 1:  # an S and a CZ are three S gates
            (s,) = groups.pop()
            groups += [(s ^ a,), (s ^ b,), (s ^ a ^ b,)]
        else:
            groups.append((a,) if a == b else (a, b))
    return groups


class _OutOfWork(Exception):
    pass


class _Search:
    """Chooses vectors one at a time. Given the earlier ones, all but one of a vector's conditions are linear."""

    def __init__(self, form: Form, level: int, blocks: list[int], across: bool, effort: int) -> None:
        self._level, self._blocks, self._across, self._work = level, blocks, across, effort
        self._contracted: dict[tuple[int, ...], Form] = {(): form}
        self._chance, self._best = random.Random(0), list[tuple[int, ...]]()
        self._sizes = range(min(map(int.bit_count, form), default=level), level + 1)
        # Vectors that the form cannot tell apart are alike, so a basis of the rest is enough.
        numbers: dict[int, int] = {}
        self._spans: list[list[int]] = []
        for block in blocks:
            own, span = Basis(), []
            for qubit in unpack(block):
                image = pack(
                    numbers.setdefault(term, len(numbers)) for term in self._contract((1 << qubit,), free=True)
                )
                if own.add(image):
                    span.append(1 << qubit)
            self._spans.append(span)
        dimensions = list(map(len, self._spans))
        self._most = min([sum(dimensions) // self._sizes[0], *dimensions * across])

    def run(self, enough: int | None) -> tuple[Groups, int]:
        """Random descents, with a complete search now and then, which ends on small forms."""
        try:
            for attempt in count():
                if len(self._best) >= min(self._most, enough or self._most):
                    break
                if attempt not in COMPLETE_TRIES:
                    self._extend([], complete=False)
                    continue
                spare, self._work = self._work - COMPLETE_TRIES[attempt], COMPLETE_TRIES[attempt]
                if self._finishes():
                    self._most = len(self._best)
                self._work = spare
        except _OutOfWork:
            pass
        return self._best, self._most

    def _finishes(self) -> bool:
        try:
            self._extend([], complete=True)
        except _OutOfWork:
            return False
        return True

    def _extend(self, groups: Groups, *, complete: bool) -> None:
        self._best = max(self._best, groups, key=len)
        chosen = [vector for group in groups for vector in group]
        for shape in self._shapes(complete):
            for group in self._groups(chosen, shape, (), complete):
                if len(self._best) < self._most:
                    self._extend([*groups, group], complete=complete)
                if not complete or len(self._best) == self._most:
                    return

    def _shapes(self, complete: bool) -> Iterator[tuple[int, ...]]:
        """The blocks of a gate's qubits, narrow gates first."""
        fixed = tuple(range(len(self._blocks))) if self._across else ()
        for size in self._sizes:
            shapes = [fixed]
            for _ in range(size - len(fixed)):
                shapes = [
                    (*shape, block) for shape in shapes for block in range(len(self._blocks)) if self._spans[block]
                ]
                shapes = shapes if complete else self._chance.sample(shapes, min(4, len(shapes)))
                self._spend(len(shapes))
            yield from shapes

    def _groups(
        self, chosen: list[int], shape: tuple[int, ...], own: tuple[int, ...], complete: bool
    ) -> Iterator[tuple[int, ...]]:
        if len(own) == len(shape):
            yield own
            return
        block, last = shape[len(own)], len(own) + 1 == len(shape)
        others = [mask for index, mask in enumerate(self._blocks) if self._across and index != block]
        functionals: list[int] = []
        goal = 0
        for size in range(1, self._level):
            for subset in combinations([*chosen, *own], size):
                self._spend(2)
                if all(any(vector & mask for vector in subset) for mask in others):
                    goal |= (last and subset == own) << len(functionals)
                    functionals.append(self._functional(subset))
        for vector in self._solutions(self._spans[block], functionals, goal, complete):
            if others or parity(self._functional((vector,)) & vector) == (len(shape) == 1):
                yield from self._groups(chosen, shape, (*own, vector), complete)

    def _solutions(self, span: list[int], functionals: list[int], goal: int, complete: bool) -> Iterator[int]:
        self._spend(10 + len(span))
        by_qubit = transposed(functionals, self._blocks[-1].bit_length())
        columns = [by_qubit[vector.bit_length() - 1] for vector in span]
        (start,) = express(columns, [goal])
        if start is None:
            return
        free = dependencies(columns)
        # Sparse choices suit an action that is plain in the basis at hand, and dense ones any other.
        sparse = [1 << place for place in self._chance.sample(range(len(free)), min(len(free), 3))]
        dense = [self._chance.getrandbits(len(free)) for _ in range(3)]
        choices: Iterable[int] = range(1 << len(free))
        if not complete:
            choices = dict.fromkeys(self._chance.choice([[0, *sparse], dense]))
        for choice in choices:
            self._spend(5)
            if vector := combine(span, start ^ combine(free, choice)):
                yield vector

    def _functional(self, vectors: tuple[int, ...]) -> int:
        """The form on these vectors and one more, as a linear function of that one."""
        return sum(self._contract(vectors[:1] * (self._level - 1 - len(vectors)) + vectors))

    def _contract(self, vectors: tuple[int, ...], free: bool = False) -> Form:
        if vectors not in self._contracted:
            form, vector, slots = self._contract(vectors[:-1]), vectors[-1], self._level - len(vectors)
            self._spend(0 if free else len(form))
            odd: set[int] = set()
            for term in [term for term in form if term & vector]:
                odd.symmetric_difference_update(term ^ 1 << qubit for qubit in unpack(term & vector))
                if term.bit_count() <= slots and parity(term & vector):
                    odd ^= {term}
            self._contracted[vectors] = frozenset(odd - {0})
        return self._contracted[vectors]

    def _spend(self, work: int) -> None:
        self._work -= work
        if work and self._work < 0:
            raise _OutOfWork
