"""Level 3, width 3 and depth one, through the gate's third derivative T, a symmetric trilinear form mod 2.

For a logical gate, T depends only on the logical classes of its arguments, and its values on the logicals are the top
level of the action. It is a sum over the cells, so if T(a, b, c) = 1, some cell meets all three, whichever members of
their classes they are. Each lemma shows that T is 0 on three classes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np

from diagate_verifier.aids import Aids, moved
from diagate_verifier.algebra import Monomial, Span, mask, number, require, step, support, within_limit
from diagate_verifier.cnf import FALSE, TRUE, Formula

MOST_TRIPLES, MOST_ENCODED_QUBITS = 200_000, 200
Triple = Sequence[int]


def check_forms(aids: Aids, certificate: dict[str, Any], refute: Callable[[Formula, int], None]) -> None:
    claim, code = aids.claim, aids.claim.code
    require((claim.level, claim.depth) == (3, 1) and claim.width <= 3, "the claim is not about such a form")
    require(len(certificate["spread"]) == code.k, "there is not one spread for each logical")
    with step("the spread"):
        spread = [_spread(aids, index, members) for index, members in enumerate(certificate["spread"])]
        terms = (bits for size in (1, 2, 3) for bits in combinations(range(code.k), size))
        unsettled = [bits for bits in terms if spread[bits[0]] * spread[bits[len(bits) // 2]] * spread[bits[-1]] >= 1]
    place_of, vanishing = {bits: place for place, bits in enumerate(unsettled)}, Span()
    for index, lemma in enumerate(certificate["lemmas"]):
        with step(f"lemma {index}"):
            triples = read_triples(aids, lemma)
            if "weights" in lemma:
                _require_packing(aids, triples, lemma["weights"])
            else:
                refute(derivative_formula(aids, triples), index)
        waiting = [triples[0]]
        for triple in waiting:
            ways = Counter(
                tuple(sorted(set(bits))) for bits in product(*(support(code.class_of(row)) for row in triple))
            )
            if vanishing.add(sum(count % 2 << place_of[bits] for bits, count in ways.items() if bits in place_of)):
                waiting += ([moved(row, permutation) for row in triple] for permutation in aids.automorphisms)
    if claim.target is None:
        wanted = (bits for form in claim.wanted for bits in form if bits in place_of)
        require(all(1 << place_of[bits] in vanishing for bits in wanted), "the lemmas leave a top-level term open")
    elif (top := {bits for bits, units in claim.target.items() if units >> len(bits) - 1 & 1}) <= place_of.keys():
        word = sum(1 << place_of[bits] for bits in top)
        require(any((row & word).bit_count() % 2 for row, _ in vanishing.rows.values()), "the lemmas allow the target")


def _spread(aids: Aids, index: int, members: list[list[int]]) -> Fraction:
    """Draw a member of a class, with qubit q in it at a chance p(q). By Holder's inequality, the expected number of
    cells that meet three such draws, cubed, is at most the product of their values of 9 times the sum of p(q)^3."""
    words = [mask(member, aids.claim.code.n) for member in members]
    require(all(aids.claim.code.class_of(word) == 1 << index for word in words), "a member is in another class")
    counts = Counter(qubit for word in words for qubit in support(word))
    return Fraction(9 * sum(count**3 for count in counts.values()), len(words) ** 3)


def read_triples(aids: Aids, lemma: dict[str, Any]) -> list[Triple]:
    members = [mask(member, aids.claim.code.n) for member in lemma["members"]]
    classes = list(map(aids.claim.code.class_of, members))
    within_limit(len(lemma["triples"]) <= MOST_TRIPLES, "it has too many triples")
    chosen = [[number(at, len(members)) for at in (a, b, c)] for a, b, c in lemma["triples"]]
    require(len({tuple(classes[at] for at in triple) for triple in chosen}) == 1, "its triples differ in their classes")
    return [[members[at] for at in triple] for triple in chosen]


def _require_packing(aids: Aids, triples: list[Triple], weights: list[int]) -> None:
    """If each cell weighs at least the number of triples that it meets, and all qubits together weigh less than the
    number of triples, then disjoint cells miss some triple. Weights count sixteenths."""
    n, unsafe = aids.claim.code.n, {cells[0] for cells in aids.tight if len(cells) == 1}
    weight = np.array([*(number(one, 2**31) for one in weights), 0])
    require(len(weights) == n and weight.sum() < 16 * len(triples), "the qubits weigh too much")
    cells = np.array([(*cell, n, n)[:3] for cell in aids.claim.cells() if cell not in unsafe]).T
    met = np.zeros(cells.shape[1], np.int64)
    for start in range(0, len(triples), 64):
        meets = np.full(len(met), 2**64 - 1, np.uint64)
        for members in zip(*triples[start : start + 64]):
            bits = [0] * (n + 1)
            for place, member in enumerate(members):
                for qubit in support(member):
                    bits[qubit] |= 1 << place
            meets &= np.bitwise_or.reduce(np.array(bits, np.uint64)[cells])
        met += np.bitwise_count(meets)
    require((16 * met <= weight[cells].sum(axis=0)).all(), "a cell meets more triples than it weighs")


def derivative_formula(aids: Aids, triples: list[Triple]) -> Formula:
    """T is 1 on the first triple (a, b, c). Of the conditions, only those with a as an argument are used."""
    claim, formula, qubits = aids.claim, Formula(), range(aids.claim.code.n)
    within_limit(len(qubits) <= MOST_ENCODED_QUBITS, "the formula is too large")
    a, b, c = map(support, triples[0])
    pairs = combinations(qubits, 2)
    if claim.edges is not None:
        pairs = iter(sorted({pair for cell in claim.cells() for pair in combinations(cell, 2)}))  # type: ignore[assignment]
    # Whether two qubits share a cell, and have an odd CS; whether a qubit has an odd T, and its cell a CCZ.
    joined, cs = ([[FALSE] * len(qubits) for _ in qubits] for _ in range(2))
    t, ccz = ([formula.variable() for _ in qubits] for _ in range(2))
    for p, q in pairs:
        joined[p][q] = joined[q][p] = formula.variable()
        cs[p][q] = cs[q][p] = formula.variable()
        for clause in [-cs[p][q], joined[p][q]], [-joined[p][q], -ccz[p], ccz[q]], [-joined[p][q], ccz[p], -ccz[q]]:
            formula.add(clause)
    for q in qubits:
        formula.at_most(joined[q], max(1, claim.width - 1))
        for p, r in combinations(qubits, 2):
            if p in a or q in a or r in a:
                formula.add([-joined[q][p], -joined[q][r], joined[p][r]])
    for cells in aids.tight:
        formula.add(-joined[p][q] for cell in cells for p, q in combinations(cell, 2))

    @cache
    def value(row: Monomial, q: int) -> int:
        """T(a, row, q)."""
        shared = [p for p in row if p in a]
        on_a, on_row, on_shared = (formula.odd(joined[q][p] for p in own) for own in (a, row, shared))
        parts = [formula.both(ccz[q], formula.odd([formula.both(on_a, on_row), on_shared]))]
        parts += (formula.odd(cs[q][p] for p in own) for own in (shared, row * (q in a), a * (q in row)))
        return formula.odd([*parts, t[q] if q in shared else FALSE])

    rows = list(map(support, aids.rows))
    for index, check in enumerate(rows[: len(aids.checks)]):
        for row in rows:
            formula.add([-formula.odd([value(check, q) for q in row])])
        formula.add([-formula.odd([value(a, q) for q in rows[index]])])
    formula.add([formula.odd([value(b, q) for q in c])])
    for first, *others in triples:
        meets = [
            [TRUE if row >> q & 1 else formula.any_of(joined[q][p] for p in support(row)) for row in others]
            for q in support(first)
        ]
        formula.add([formula.both(*pair) for pair in meets])
    return formula
