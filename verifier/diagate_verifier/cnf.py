"""Building a formula. Variables count from 1 in the order in which they are made, and variable 1 is true."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Monomial, within_limit

TRUE, FALSE = 1, -1
MOST_CLAUSES = 15_000_000


class Formula:
    def __init__(self) -> None:
        self.variables, self._clauses = 1, list[list[int]]()
        # The literal of each cell in each layer, where a model can be read as cells.
        self.layers: list[dict[Monomial, int]] = []
        self._gates: dict[tuple[str, Monomial], int] = {}

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, literals: Iterable[int]) -> None:
        """The only unit clause is the last, since a solver that meets one early numbers the others differently."""
        distinct = dict.fromkeys(literal for literal in literals if literal != FALSE)
        if not distinct:
            spare = self.variable()
            self._clauses += [[spare, FALSE], [-spare, FALSE]]
        elif TRUE not in distinct and not any(-literal in distinct for literal in distinct):
            self._clauses.append([*distinct, FALSE] if len(distinct) == 1 else [*distinct])
            within_limit(len(self._clauses) < MOST_CLAUSES, "the formula is too large")

    def clauses(self) -> list[list[int]]:
        return [*self._clauses, [TRUE]]

    def any_of(self, literals: Iterable[int]) -> int:
        inputs = tuple(sorted(set(literals) - {FALSE}))
        if len(inputs) < 2:
            return inputs[0] if inputs else FALSE
        if ("or", inputs) not in self._gates:
            self._gates["or", inputs] = output = self.variable()
            self.add([-output, *inputs])
            for literal in inputs:
                self.add([-literal, output])
        return self._gates["or", inputs]

    def both(self, first: int, second: int) -> int:
        return FALSE if FALSE in (first, second) else -self.any_of([-first, -second])

    def odd(self, literals: Iterable[int]) -> int:
        """The first three are replaced by their parity, at the back, until one is left."""
        queue, at = sorted(literal for literal in literals if literal != FALSE), 0
        while len(queue) - at > 1:
            inputs = tuple(queue[at : at + 3])
            if ("xor", inputs) not in self._gates:
                self._gates["xor", inputs] = output = self.variable()
                for signs in product((1, -1), repeat=len(inputs)):
                    self.add([*map(int.__mul__, signs, inputs), output if signs.count(-1) % 2 else -output])
            queue.append(self._gates["xor", inputs])
            at += len(inputs)
        return queue[at] if queue else FALSE

    def at_most(self, literals: Iterable[int], bound: int) -> None:
        """Counter j is true once more than j of the literals so far are."""
        counters = [FALSE] * bound
        for literal in (literal for literal in literals if literal != FALSE):
            self.add([-literal, -counters[-1]])
            before, counters = [TRUE, *counters], [self.variable() for _ in counters]
            for index, counter in enumerate(counters):
                self.add([-before[index + 1], counter])
                self.add([-literal, -before[index], counter])

    def total(self, terms: Sequence[tuple[int, int]], bits: int) -> list[int]:
        """The bits of a sum of literals times weights, mod 2^bits."""
        columns = [[literal for literal, weight in terms if weight >> bit & 1] for bit in range(bits)]
        for bit, column in enumerate(columns[:-1]):
            while len(column) > 1:
                a, b, c = [*column[:3], FALSE][:3]
                column[:] = [*column[3:], self.odd([a, b, c])]
                columns[bit + 1].append(self.any_of([self.both(a, b), self.both(a, c), self.both(b, c)]))
        return [self.odd(column) for column in columns]

    def choose_cells(self, aids: Aids, cells: Sequence[Monomial], depth: int) -> None:
        """Layers of disjoint cells.

        Of a circuit's images under the automorphisms, take one whose first layer has the first cell of the earliest
        possible orbit. So any other cell needs that of its own orbit or of an earlier one.
        """
        self.layers = [{cell: self.variable() for cell in cells} for _ in range(depth)]
        for layer in self.layers:
            on_qubit: list[list[int]] = [[] for _ in range(aids.claim.code.n)]
            for cell, literal in layer.items():
                for qubit in cell:
                    on_qubit[qubit].append(literal)
            for literals in on_qubit:
                self.at_most(literals, 1)
        waiting, earlier = dict(self.layers[0]), FALSE
        for cell in sorted(cells, key=len, reverse=True) if aids.automorphisms else ():
            orbit = [cell] if cell in waiting else []
            earlier = self.any_of([earlier, waiting.pop(cell, FALSE)])
            for member in orbit:
                for permutation in aids.automorphisms:
                    if (image := tuple(sorted(permutation[qubit] for qubit in member))) in waiting:
                        self.add([-waiting.pop(image), earlier])
                        orbit.append(image)
        for tight in aids.tight:
            self.add(-self.layers[0].get(cell, FALSE) for cell in tight)
