"""What an encoding may say. Each encoding is written once, against this class.

A literal is a variable's number from 1, or its negative. FALSE and TRUE are literals too.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

TRUE, FALSE = 1, -1
Weighted = Sequence[tuple[int, int]]


class Model(ABC):
    def __init__(self) -> None:
        self.variables = self.constraints = 0
        self._ors: dict[tuple[int, ...], int] = {}
        self.clause([self.variable()])

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    @abstractmethod
    def clause(self, literals: list[int]) -> None:
        """At least one literal is true."""

    @abstractmethod
    def at_most(self, literals: Sequence[int], bound: int) -> None:
        """At most ``bound`` literals are true; one that is listed twice counts twice."""

    @abstractmethod
    def xor_of(self, literals: Iterable[int]) -> int:
        """A literal equal to the parity."""

    @abstractmethod
    def congruence(self, terms: Weighted, value: int, bits: int) -> None:
        """The weights of the true literals sum to ``value`` mod 2^bits."""

    def or_of(self, literals: Iterable[int]) -> int:
        """A literal equal to the disjunction."""
        key = tuple(sorted(set(literals) - {FALSE}))
        if len(key) < 2:
            return key[0] if key else FALSE
        if key not in self._ors:
            self._ors[key] = result = self.variable()
            self.clause([-result, *key])
            for literal in key:
                self.clause([-literal, result])
        return self._ors[key]

    def at_least(self, literals: Sequence[int], bound: int) -> None:
        """A sequential counter: entry j says that at least j of the literals so far are true."""
        counts = [TRUE, *[FALSE] * bound]
        for literal in literals:
            before, counts = counts, [TRUE, *(self.variable() for _ in range(bound))]
            for j in range(1, bound + 1):
                self.clause([-counts[j], before[j], literal])
                self.clause([-counts[j], before[j - 1]])
        self.clause([counts[bound]])

    def parity(self, literals: Iterable[int], odd: int) -> None:
        self.congruence([(literal, 1) for literal in literals], odd, 1)
