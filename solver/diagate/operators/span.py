"""Groups of diagonal operators."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import comb

from diagate.linalg.bits import Support
from diagate.linalg.chain import Chain
from diagate.operators.polynomial import HALF_TURN, Gate, Polynomial, turn


class Span:
    """The group that some operators of at most a ``level`` generate. It grows as more are added."""

    def __init__(self, level: int, operators: Iterable[Polynomial] = ()) -> None:
        self.level, self.chain = level, Chain(level)
        self._places: dict[Support, int] = {}
        for operator in operators:
            self.add(operator)

    def __contains__(self, operator: Polynomial) -> bool:
        return operator.level <= self.level and self.word(operator) in self.chain

    @property
    def log2_order(self) -> int:
        return len(self.chain)

    def add(self, operator: Polynomial) -> bool:
        """Says whether the group grew."""
        return self.chain.add(self.word(operator))

    def word(self, operator: Polynomial) -> int:
        # Terms share a few phase objects, and reading a fraction is slow.
        phases = {id(term.phase): term.phase for term in operator}
        units = {key: int(phase * 2**self.level) for key, phase in phases.items()}
        return self.word_of((qubits, units[id(phase)]) for qubits, phase, _ in operator)

    def word_of(self, terms: Iterable[tuple[Support, int]]) -> int:
        """From terms with phases in units of 1/2^level of a turn."""
        places = self._places
        return self.chain.packed((places.setdefault(qubits, len(places)), units) for qubits, units in terms)

    def generators(self, skipped: int = 0) -> list[dict[Support, int]]:
        """One for each doubling of the group, in order, and in the units of ``word_of``."""
        supports = list(self._places)
        return [
            {supports[place]: units for place, units in self.chain.entries(word)}
            for word in self.chain.words()[skipped:]
        ]

    def lone_gates(self) -> Iterator[Gate]:
        """For each support, the finest controlled-phase gate that is in the group by itself. Paulis are left out."""
        for qubits in sorted(sorted(self._places), key=len):
            for units in (1 << shift for shift in range(len(qubits) - 1, self.level - (len(qubits) == 1))):
                if self.word_of([(qubits, units)]) in self.chain:
                    yield Gate(qubits, turn(units, self.level))
                    break


def paulis(k: int) -> list[Polynomial]:
    return [Polynomial((Gate((qubit,), HALF_TURN),)) for qubit in range(k)]


def largest_log2_order(k: int, level: int) -> int:
    """Of all diagonal operators of a level on k qubits.

    >>> largest_log2_order(2, level=2)
    5
    """
    return sum(comb(k, size) * (level + 1 - size) for size in range(1, level + 1))
