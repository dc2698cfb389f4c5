"""Building a formula. Variables count from 1 in the order in which they are made, and variable 1 is true.

Each method that returns a literal only defines a new variable in terms of old ones, so it rules out no solution. The
order of variables and clauses is part of the format.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from diagate_verifier.algebra import Monomial, within_limit

TRUE, FALSE = 1, -1
MOST_CLAUSES = 15_000_000
# A parity is split into parities of so many literals.
PARITY_WIDTH = 3


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        # The literal of each cell in each layer, where a model can be read as cells.
        self.layers: list[dict[Monomial, int]] = []
        self._clauses: list[list[int]] = []
        # The variables that are defined already, by their inputs.
        self._ors: dict[tuple[int, ...], int] = {}
        self._parities: dict[tuple[int, ...], int] = {}

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, literals: Iterable[int]) -> None:
        """Short clauses are padded with FALSE. So the only unit clause is the last, since a solver that meets one early
        numbers the others differently."""
        distinct = dict.fromkeys(literal for literal in literals if literal != FALSE)
        is_always_true = TRUE in distinct or any(-literal in distinct for literal in distinct)
        if is_always_true:
            return
        if not distinct:
            spare = self.variable()
            self._clauses += [[spare, FALSE], [-spare, FALSE]]
        elif len(distinct) == 1:
            self._clauses.append([*distinct, FALSE])
        else:
            self._clauses.append([*distinct])
        within_limit(len(self._clauses) < MOST_CLAUSES, "the formula is too large")

    def clauses(self) -> list[list[int]]:
        return [*self._clauses, [TRUE]]

    def any_of(self, literals: Iterable[int]) -> int:
        inputs = tuple(sorted(set(literals) - {FALSE}))
        if len(inputs) < 2:
            return inputs[0] if inputs else FALSE
        if inputs not in self._ors:
            self._ors[inputs] = output = self.variable()
            self.add([-output, *inputs])
            for literal in inputs:
                self.add([-literal, output])
        return self._ors[inputs]

    def both(self, first: int, second: int) -> int:
        if FALSE in (first, second):
            return FALSE
        return -self.any_of([-first, -second])

    def odd(self, literals: Iterable[int]) -> int:
        """The first three are replaced by their parity, at the back, until one is left."""
        queue, front = sorted(literal for literal in literals if literal != FALSE), 0
        while len(queue) - front > 1:
            inputs = tuple(queue[front : front + PARITY_WIDTH])
            queue.append(self._short_parity(inputs))
            front += len(inputs)
        return queue[front] if queue else FALSE

    def _short_parity(self, inputs: tuple[int, ...]) -> int:
        """One clause for each way to set the inputs. It has the sign -1 on those that are then true."""
        if inputs not in self._parities:
            self._parities[inputs] = output = self.variable()
            for signs in product((1, -1), repeat=len(inputs)):
                is_odd = signs.count(-1) % 2 == 1
                self.add([*(sign * literal for sign, literal in zip(signs, inputs)), output if is_odd else -output])
        return self._parities[inputs]

    def at_most(self, literals: Iterable[int], bound: int) -> None:
        """The sequential counter of Sinz (2005). Counter j is true once more than j of the literals so far are."""
        counters = [FALSE] * bound
        for literal in literals:
            if literal == FALSE:
                continue
            self.add([-literal, -counters[-1]])
            # Here the index is shifted by one: entry j says that at least j were true before this literal.
            before = [TRUE, *counters]
            counters = [self.variable() for _ in counters]
            for index, counter in enumerate(counters):
                self.add([-before[index + 1], counter])
                self.add([-literal, -before[index], counter])

    def total(self, terms: Sequence[tuple[int, int]], bits: int) -> list[int]:
        """The bits of a sum of literals times weights, mod 2^bits. Column b has the literals that count 2^b."""
        columns = [[literal for literal, weight in terms if weight >> bit & 1] for bit in range(bits)]
        for bit in range(bits - 1):
            while len(columns[bit]) > 1:
                a, b, c = [*columns[bit][:3], FALSE][:3]
                columns[bit] = [*columns[bit][3:], self.odd([a, b, c])]
                carry = self.any_of([self.both(a, b), self.both(a, c), self.both(b, c)])
                columns[bit + 1].append(carry)
        return [self.odd(column) for column in columns]
