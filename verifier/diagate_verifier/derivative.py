"""The formula which says that T, of forms.py, is 1 on three classes. The order of its clauses is part of the format.

It has only some of the conditions on a circuit: those in which the first member, a, is an argument of T. Leaving out
conditions can only add solutions, so its refutation shows that T is 0 there.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Monomial, support, within_limit
from diagate_verifier.cnf import FALSE, TRUE, Formula

MOST_QUBITS = 200
# Three sums of rows, as sets of qubits.
Triple = Sequence[int]


def derivative_formula(aids: Aids, triples: list[Triple]) -> Formula:
    within_limit(aids.claim.code.n <= MOST_QUBITS, "the formula is too large")
    a, b, c = map(support, triples[0])
    derivative = _Derivative(aids, a)
    derivative.require_cells()
    derivative.require_logical()
    derivative.formula.add([derivative.value(b, c)])
    for triple in triples:
        derivative.require_met(triple)
    return derivative.formula


class _Derivative:
    """The variables: whether two qubits share a cell, and have an odd CS; whether a qubit has an odd T gate, and
    whether its cell has a CCZ."""

    def __init__(self, aids: Aids, a: Monomial) -> None:
        self._aids, self._a, self._qubits = aids, a, range(aids.claim.code.n)
        self.formula = formula = Formula()
        self._t = [formula.variable() for _ in self._qubits]
        self._ccz = ccz = [formula.variable() for _ in self._qubits]
        self._joined = joined = [[FALSE] * len(self._qubits) for _ in self._qubits]
        self._cs = cs = [[FALSE] * len(self._qubits) for _ in self._qubits]
        self._values: dict[tuple[Monomial, int], int] = {}
        for p, q in self._pairs():
            joined[p][q] = joined[q][p] = formula.variable()
            cs[p][q] = cs[q][p] = formula.variable()
            formula.add([-cs[p][q], joined[p][q]])
            formula.add([-joined[p][q], -ccz[p], ccz[q]])
            formula.add([-joined[p][q], ccz[p], -ccz[q]])

    def _pairs(self) -> Iterable[Monomial]:
        """Those that some cell holds."""
        claim = self._aids.claim
        if claim.edges is None:
            return combinations(self._qubits, 2)
        return sorted({pair for cell in claim.cells() for pair in combinations(cell, 2)})

    def require_cells(self) -> None:
        """A qubit shares its cell with few others, sharing is transitive, and no tight cells are all joined."""
        formula, joined, a = self.formula, self._joined, self._a
        for q in self._qubits:
            formula.at_most(joined[q], max(1, self._aids.claim.width - 1))
            for p, r in combinations(self._qubits, 2):
                if p in a or q in a or r in a:
                    formula.add([-joined[q][p], -joined[q][r], joined[p][r]])
        for cells in self._aids.tight:
            formula.add(-joined[p][q] for cell in cells for p, q in combinations(cell, 2))

    def require_logical(self) -> None:
        """Lemma. For a logical gate, T is 0 whenever one of its arguments is a check.

        Proof. Adding a check changes no code word's phase, so the derivative along it is 0 there.
        """
        rows = [support(row) for row in self._aids.rows]
        for check in rows[: len(self._aids.checks)]:
            for row in rows:
                self.formula.add([-self.value(check, row)])
            self.formula.add([-self.value(self._a, check)])

    def require_met(self, triple: Triple) -> None:
        """Some qubit of the first member is in the second or shares a cell with it, and likewise for the third."""
        first, second, third = triple
        options = [(self._meets(q, second), self._meets(q, third)) for q in support(first)]
        self.formula.add([self.formula.both(*option) for option in options])

    def _meets(self, q: int, member: int) -> int:
        """Whether the cell of q meets the member."""
        if member >> q & 1:
            return TRUE
        return self.formula.any_of(self._joined[q][p] for p in support(member))

    def value(self, u: Monomial, v: Monomial) -> int:
        """T(a, u, v), which is linear in v."""
        return self.formula.odd([self._value_at(u, q) for q in v])

    def _value_at(self, u: Monomial, q: int) -> int:
        """T(a, u, q) for one qubit q.

        Lemma. A T gate on q adds a(q) u(q). A CS on q and p adds a(p) u(p) + a(q) u(p) + a(p) u(q). A CCZ on q, p and r
        adds a(p) u(r) + a(r) u(p), which is (a(p) + a(r)) (u(p) + u(r)) + a(p) u(p) + a(r) u(r).
        Proof. A gate adds one product for each way to give its qubits to the three arguments, so that all are used.
        Take those that give q to the third.
        """
        if (u, q) in self._values:
            return self._values[u, q]
        formula, a = self.formula, self._a
        shared = [p for p in u if p in a]
        mates_in_a = formula.odd(self._joined[q][p] for p in a)
        mates_in_u = formula.odd(self._joined[q][p] for p in u)
        mates_in_both = formula.odd(self._joined[q][p] for p in shared)
        crossing = formula.odd([formula.both(mates_in_a, mates_in_u), mates_in_both])
        parts = [formula.both(self._ccz[q], crossing), formula.odd(self._cs[q][p] for p in shared)]
        if q in a:
            parts.append(formula.odd(self._cs[q][p] for p in u))
        if q in u:
            parts.append(formula.odd(self._cs[q][p] for p in a))
        if q in shared:
            parts.append(self._t[q])
        self._values[u, q] = formula.odd(parts)
        return self._values[u, q]
