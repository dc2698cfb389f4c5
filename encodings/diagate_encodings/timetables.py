"""Rounds of syndrome extraction: a layer for each gate between a check's ancilla and a qubit of the code."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from diagate_encodings.model import FALSE, TRUE, Model


@dataclass(frozen=True)
class Gates:
    """Gate g must be in one of the layers ``windows[g]``. The gates of a *clash* share a qubit, so their layers differ.

    A *crossing* is for two checks. It has a pair of their gates for each qubit on which their letters differ. The two
    are measured soundly just if the first check comes first on an even number of those. Gates that a symmetry ties
    together have one number.
    """

    windows: Sequence[range]
    clashes: Sequence[Sequence[int]]
    crossings: Sequence[Sequence[tuple[int, int]]]


class Timetables:
    """``at[g][t]`` says that gate g is in layer t."""

    def __init__(self, model: Model, gates: Gates) -> None:
        self._model, self._windows = model, gates.windows
        self.at = [{layer: model.variable() for layer in window} for window in gates.windows]
        self._by: dict[tuple[int, int], int] = {}
        self._before: dict[tuple[int, int], int] = {}
        for literals in self.at:
            model.clause(list(literals.values()))
            model.at_most(list(literals.values()), 1)
        for clash in gates.clashes:
            for layer in sorted({layer for gate in clash for layer in gates.windows[gate]}):
                model.at_most([self.at[gate][layer] for gate in clash if layer in self.at[gate]], 1)
        for crossing in gates.crossings:
            model.parity([self.before(first, second) for first, second in crossing], 0)

    def layers(self, true: set[int]) -> list[int]:
        """Of each gate, in a solution."""
        return [next(layer for layer, literal in own.items() if literal in true) for own in self.at]

    def before(self, first: int, second: int) -> int:
        """For two gates that clash: the literal that the first is in an earlier layer."""
        if first > second:
            return -self.before(second, first)
        if self._windows[first].stop <= self._windows[second].start:
            return TRUE
        if self._windows[second].stop <= self._windows[first].start:
            return FALSE
        if (first, second) not in self._before:
            self._before[first, second] = result = self._model.variable()
            for layer, literal in self.at[first].items():
                is_earlier = self._is_by(second, layer)
                self._model.clause([-literal, is_earlier, result])
                self._model.clause([-literal, -is_earlier, -result])
        return self._before[first, second]

    def parting(self, some: Sequence[int], others: Sequence[int]) -> int:
        """A literal that is true if ``some`` gates of a check all come before the ``others``, or all after them. One
        fault on the ancilla then leaves an error on either set, which is a hook error."""
        result = self._model.variable()
        orders = [self.before(first, second) for first, second in product(some, others)]
        self._model.clause([result, *orders])
        self._model.clause([result, *(-order for order in orders)])
        return result

    def _is_by(self, gate: int, layer: int) -> int:
        """That the gate is in this layer or an earlier one."""
        if layer < self._windows[gate].start:
            return FALSE
        if layer >= self._windows[gate].stop - 1:
            return TRUE
        if (gate, layer) not in self._by:
            self._by[gate, layer] = self._model.or_of([self._is_by(gate, layer - 1), self.at[gate][layer]])
        return self._by[gate, layer]


@dataclass(frozen=True)
class Share:
    """Of these qubits, at most ``most_left`` may be on the left, and ``most_right`` on the right."""

    qubits: Sequence[int]
    most_left: int
    most_right: int


def encode_sides(model: Model, qubit_count: int, shares: Sequence[Share]) -> list[int]:
    """For a staggered round. Returns, for each qubit, the literal that it is on the left."""
    is_left = [model.variable() for _ in range(qubit_count)]
    for share in shares:
        model.at_most([is_left[qubit] for qubit in share.qubits], share.most_left)
        model.at_most([-is_left[qubit] for qubit in share.qubits], share.most_right)
    return is_left
