"""The search for a code as a choice of columns, each with a phase.

A column is a qubit's entries in the k X-logicals (low bits) and the r X-checks (high bits).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

from diagate_encodings.model import Model


@dataclass(frozen=True)
class ColumnProblem:
    """``target`` maps a packed set of logicals to its term's phase, in units of 1/2^level of a turn."""

    logicals: int
    checks: int
    level: int
    target: Mapping[int, int]
    distance_x: int
    distance_z: int
    most_qubits: int


class ColumnEncoding:
    """Z-distances up to 3 are encoded at once. The rest of both distances is added as it is violated."""

    def __init__(self, model: Model, problem: ColumnProblem) -> None:
        self._model, self._problem = model, problem
        k, size = problem.logicals, problem.logicals + problem.checks
        columns = range(2**k if problem.distance_z > 1 else 1, 2**size)
        # Repeating a column can only help the X-distance, and no more often than that distance.
        self._copies = {column: [model.variable() for _ in range(problem.distance_x)] for column in columns}
        phases = {column: [model.variable() for _ in range(problem.level)] for column in columns}
        for column, copies in self._copies.items():
            for first, second in pairwise(copies):
                model.clause([first, -second])
            for bit in phases[column]:
                model.clause([-bit, copies[0]])
        for monomial in range(1, 2**size):
            if (spare := monomial.bit_count() - 1) < problem.level:
                bits = problem.level - spare
                terms = [(phases[c][bit], 1 << bit) for c in columns if c & monomial == monomial for bit in range(bits)]
                model.congruence(terms, (problem.target.get(monomial, 0) >> spare) * (-1) ** spare % 2**bits, bits)
        # Independent checks can be given unit columns, and adding checks to the logicals clears them there.
        for check in range(problem.checks):
            model.clause([self._copies[1 << k + check][0]])
        if problem.distance_z > 2:
            for syndrome in range(1, 2**problem.checks):
                model.at_most([self._copies[syndrome << k | low][0] for low in range(2**k)], 1)
        model.at_most([copy for copies in self._copies.values() for copy in copies], problem.most_qubits)

    def columns(self, true: set[int]) -> list[int]:
        return [column for column, copies in self._copies.items() for copy in copies if copy in true]

    def forbid_together(self, columns: Iterable[int]) -> None:
        """These columns carry a Z-logical that is too light."""
        self._model.clause([-self._copies[column][0] for column in set(columns)])

    def require_heavy(self, rows: int) -> None:
        """The sum of these rows is an X-logical, so it needs the X-distance."""
        odd = (copies for column, copies in self._copies.items() if (column & rows).bit_count() % 2)
        self._model.at_least([copy for copies in odd for copy in copies], self._problem.distance_x)
