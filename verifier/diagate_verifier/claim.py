"""What a certificate must prove. Every kind of claim comes down to one statement, that of ``Claim``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import combinations
from math import comb
from typing import Any

from diagate_verifier.algebra import Monomial, Polynomial, annihilator, applied, expand, holders, require, within_limit
from diagate_verifier.question import Question, written_terms

MOST_CELLS, MOST_TERMS = 12_000_000, 3_000_000


class Kind(Enum):
    NO_CIRCUIT = "that no circuit exists"
    NONE_ON_SUPPORTS = "that no gates on given supports will do"
    LEAST_DEPTH = "that a depth is least"
    LARGEST_DISTANCE = "that a cell distance is largest"
    WHOLE_GROUP = "that a group is complete"
    OUTSIDE_GROUP = "that a gate is no product of layers"


GROUP_KINDS = frozenset([Kind.WHOLE_GROUP, Kind.OUTSIDE_GROUP])


class Claim:
    """No logical circuit of ``depth`` layers of allowed cells has a wanted action.

    That is the ``target``; or else one on which some form in ``wanted`` is not 0. Phases count 1/``modulus`` turns.
    A claim about a group has its generators' ``circuits`` and ``actions``, and wants any action outside it.
    """

    def __init__(self, kind: Kind, question: Question, generators: Sequence[dict[str, Any]] = ()) -> None:
        self.kind, self.question, self.code = kind, question, question.code
        self.level, self.modulus, self.gates = question.level, 2**question.level, question.gates
        self.width, self.depth, self.distance = question.width, question.depth, question.distance
        self.partition, self.edges, self.supports = question.partition, question.edges, question.supports
        self.target = question.target
        self.wanted: list[Polynomial] = []
        self.circuits: list[Polynomial] = []
        self.actions: list[Polynomial] = []
        self.log2_order = 0
        if kind in GROUP_KINDS:
            self._want_outside(generators)
        elif self.target is None:
            self._want_full_level()

    def _monomials(self) -> Iterator[Monomial]:
        """The terms that an action can have."""
        sizes = range(1, self.level + 1)
        within_limit(sum(comb(self.code.k, size) for size in sizes) < MOST_TERMS, "an action has too many terms")
        return (bits for size in sizes for bits in combinations(range(self.code.k), size))

    def _want_full_level(self) -> None:
        """Lemma. A term on s qubits has the full level just when its phase is an odd multiple of 2^(s - 1). Times
        2^(level - s), that is half a turn, and any other is 0."""
        for term in self._monomials():
            if all(block.intersection(term) for block in self.code.logical_blocks):
                self.wanted.append({term: self.modulus // 2 ** len(term)})

    def _want_outside(self, generators: Sequence[dict[str, Any]]) -> None:
        """The generators' actions are worked out from their circuits, and never taken from the file."""
        bits = holders([*self.code.logicals, *self.code.checks], self.code.n)
        for generator in generators:
            terms = [term for layer in generator["circuit"] for term in layer]
            self.circuits.append(circuit := written_terms(terms, self.code.n, self.level))
            self.actions.append(action := self.pulled_back(circuit, bits))
            require(all(term[-1] < self.code.k for term in action), "a generator is not logical")
        self.wanted, self.log2_order = annihilator(self._monomials(), self.actions, self.modulus)
        if self.target is not None:
            require(self.is_wanted(self.target), "the target is in the group")
        # The target is outside the group, so it is enough that no layer is.
        self.target = None

    def pulled_back(self, circuit: Polynomial, bits: Sequence[Sequence[int]], moved: Sequence[int] = ()) -> Polynomial:
        """The circuit's phase on the code words, where each qubit is the XOR of its bits. It may be moved first."""
        places = moved or range(self.code.n)

        def value_of(qubit: int) -> tuple[Sequence[int], int]:
            place = places[qubit]
            return bits[place], self.code.flips >> place & 1

        return expand(((units, map(value_of, term)) for term, units in circuit.items()), self.modulus)

    def is_wanted(self, action: Polynomial) -> bool:
        return any(applied(form, action, self.modulus) for form in self.wanted)

    def cells(self) -> list[Monomial]:
        """Every cell that a layer may have, narrowest first, then in order."""
        singles = [(qubit,) for qubit in range(self.code.n)]
        if self.depth == 0:
            return []
        if self.supports is not None:
            return singles + self.supports
        if self.partition is not None:
            covered = {qubit for cell in self.partition for qubit in cell}
            return [cell for cell in singles if cell[0] not in covered] + self.partition
        # A controlled-phase gate on more qubits than the level would have too high a level.
        widest = min(self.width, self.level) if self.gates == "cp" else self.width
        cells, last = list[Monomial](singles), list[Monomial](singles)
        for _ in range(1, min(widest, self.code.n)):
            last = self._one_qubit_wider(last) if self.edges is None else self._connected_and_wider(last, self.edges)
            cells += last
        return cells

    def _one_qubit_wider(self, cells: list[Monomial]) -> list[Monomial]:
        within_limit(len(cells) * self.code.n < MOST_CELLS, "there are too many cells")
        return [(*cell, qubit) for cell in cells for qubit in range(cell[-1] + 1, self.code.n)]

    def _connected_and_wider(self, cells: list[Monomial], edges: list[Monomial]) -> list[Monomial]:
        """Lemma. A connected set is a smaller connected set and one of its neighbours: take a leaf off a spanning
        tree."""
        within_limit(len(cells) < MOST_CELLS, "there are too many cells")
        near: list[set[int]] = [set() for _ in range(self.code.n)]
        for first, second in edges:
            near[first].add(second)
            near[second].add(first)
        wider: set[Monomial] = set()
        for cell in cells:
            neighbours = set().union(*(near[qubit] for qubit in cell)).difference(cell)
            wider.update(tuple(sorted((*cell, qubit))) for qubit in neighbours)
        return sorted(wider)
