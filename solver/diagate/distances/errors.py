"""Pauli errors as the fault distance sees them: by the checks that they violate, and by their logical class."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from diagate.codes.code import Code
from diagate.codes.distance import error_checks
from diagate.codes.parts import quick_z_checks
from diagate.codes.presolve import symmetric_checks
from diagate.linalg.bits import Basis, Support, pack, unpack
from diagate.linalg.erasure_search import vectors_of
from diagate.linalg.gf2 import Rows, columns_of
from diagate.linalg.jit import Array
from diagate.operators.circuit import joined_groups

# Each part is searched apart, which costs some setting up. Past this number, components share a part.
MOST_PARTS = 8


class Errors:
    """Column q is an X error on qubit q, and column n + q a Z error."""

    def __init__(self, code: Code) -> None:
        self.n, self.is_css = code.n, code.is_css
        self.checks, self.duals, self.logicals = error_checks(code)
        self._code = code
        self._vectors: dict[Support, tuple[Array, int]] = {}
        self._seeing_z = [check for check in self.checks if check and check[-1] >= code.n]

    @cached_property
    def parts(self) -> list[Support]:
        """Groups of qubits that no check on Z errors joins. A lightest logical of Z errors lies within one."""
        groups = list(joined_groups(tuple(c - self.n for c in check if c >= self.n) for check in self._seeing_z))
        unjoined = set(range(self.n)).difference(*groups)
        if unjoined:
            groups.append(tuple(unjoined))
        count = min(len(groups), MOST_PARTS)
        return [tuple(sorted(qubit for group in groups[first::count] for qubit in group)) for first in range(count)]

    @cached_property
    def diagonal_vectors(self) -> tuple[Array, int]:
        """The syndrome of an X error on each qubit, under the stabilisers that are products of Zs."""
        return vectors_of(quick_z_checks(self._code), (), self.n)

    @cached_property
    def symmetric_checks(self) -> tuple[Rows, Rows]:
        return symmetric_checks(self._code)

    def vectors(self, qubits: Support) -> tuple[Array, int]:
        """For each column, its syndrome and then its class, and how many words are the syndrome.

        Only the checks that see Z errors on these qubits count.
        """
        if qubits not in self._vectors:
            inside = {self.n + qubit for qubit in qubits}
            checks = [check for check in self._seeing_z if not inside.isdisjoint(check)]
            self._vectors[qubits] = vectors_of(checks, self.duals, 2 * self.n)
        return self._vectors[qubits]

    @cached_property
    def _words(self) -> list[int]:
        """Each column as an integer, with its class in the low bits and its syndrome above."""
        return [pack(column) for column in columns_of([*self.duals, *self.checks], 2 * self.n)]

    def completion(self, fixed: Iterable[int], free: Sequence[Support]) -> Support | None:
        """Which of the ``free`` Z errors make the ``fixed`` columns a logical error with no syndrome, if any do."""
        class_bits, basis, logical = len(self.duals), Basis(), 0
        for index, qubits in enumerate(free):
            rest, chosen = basis.reduce(self._sum(self.n + qubit for qubit in qubits), 1 << index)
            if rest >> class_bits:
                basis.add(rest, chosen)
            elif rest:
                logical = chosen
        rest, chosen = basis.reduce(self._sum(fixed))
        if rest >> class_bits or not (rest or logical):
            return None
        return unpack(chosen if rest else chosen ^ logical)

    def _sum(self, columns: Iterable[int]) -> int:
        word = 0
        for column in columns:
            word ^= self._words[column]
        return word


@lru_cache(maxsize=2)
def errors_of(code: Code) -> Errors:
    """A search bounds the fault distance of many circuits on one code."""
    return Errors(code)
