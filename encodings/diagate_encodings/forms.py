"""The top level of a level-3 layer: its third derivative T, a symmetric trilinear form mod 2.

No triple of qubits has a variable. Pairs say which qubits share a cell, and each qubit whether its cell has a CCZ.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, combinations_with_replacement, product

from diagate_encodings.model import FALSE, TRUE, Model

Row = tuple[int, ...]
Triple = tuple[Row, Row, Row]


@dataclass(frozen=True)
class FormProblem:
    """T is 0 on a check and any two rows; if ``along`` is given, only where that is one of the two.

    It is 1 on one triple of each list in ``odd``, and 0 on those in ``even``. Some cell meets all rows of each triple
    in ``met``. No cell holds all qubits of a set in ``apart``.
    """

    n: int
    width: int
    pairs: Sequence[Row]
    apart: Sequence[Row]
    checks: Sequence[Row]
    logicals: Sequence[Row]
    odd: Sequence[Sequence[Triple]]
    even: Sequence[Triple] = ()
    met: Sequence[Triple] = ()
    along: Row | None = None


def encode_form(model: Model, problem: FormProblem) -> dict[Row, int]:
    """Returns the literal that puts each pair in one cell."""
    qubits, along = range(problem.n), problem.along
    together = {pair: model.variable() for pair in problem.pairs}
    phased, has_ccz = ([model.variable() for _ in qubits] for _ in range(2))
    mates: list[dict[int, int]] = [{} for _ in qubits]
    linked: list[dict[int, int]] = [{} for _ in qubits]
    for (p, q), literal in together.items():
        mates[p][q] = mates[q][p] = literal
        linked[p][q] = linked[q][p] = cs = model.variable()
        model.clause([-cs, literal])
        model.clause([-literal, -has_ccz[p], has_ccz[q]])
        model.clause([-literal, has_ccz[p], -has_ccz[q]])
    for q, own in enumerate(mates):
        model.at_most(list(own.values()), problem.width - 1)
        for p, r in combinations(own, 2):
            if along is None or q in along or p in along or r in along:
                model.clause([-own[p], -own[r], mates[p].get(r, FALSE)])
    for cell in problem.apart:
        model.clause([-together.get(pair, FALSE) for pair in combinations(cell, 2)])

    def both(first: int, second: int) -> int:
        return FALSE if FALSE in (first, second) else -model.or_of([-first, -second])

    def summed(literals: dict[int, int], row: Sequence[int]) -> int:
        return model.xor_of(literals.get(qubit, FALSE) for qubit in row)

    @cache
    def at_qubit(u: Row, v: Row, q: int) -> int:
        """T(u, v, q)."""
        shared = [qubit for qubit in u if qubit in v]
        crossing = model.xor_of([both(summed(mates[q], u), summed(mates[q], v)), summed(mates[q], shared)])
        rows = shared, u if q in v else (), v if q in u else ()
        parts = (summed(linked[q], row) for row in rows)
        return model.xor_of([both(has_ccz[q], crossing), *parts, phased[q] if q in shared else FALSE])

    def value(u: Row, v: Row, w: Row) -> int:
        return model.xor_of([at_qubit(u, v, q) for q in w])

    rows, checks = [*problem.checks, *problem.logicals], set(problem.checks)
    if along is None:
        zero = [triple for triple in combinations_with_replacement(rows, 3) if triple[0] in checks]
    else:
        zero = [*product([along], problem.checks, rows), *product([along], [along], problem.checks)]
    for triple in (*zero, *problem.even):
        model.clause([-value(*triple)])
    for options in problem.odd:
        model.clause([value(*triple) for triple in options])
    for u, *others in problem.met:
        meets = ([TRUE if q in row else model.or_of(mates[q].get(p, FALSE) for p in row) for row in others] for q in u)
        model.clause([both(*pair) for pair in meets])
    return together
