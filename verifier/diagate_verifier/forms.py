"""The method ``forms``, for level 3, width 3 and depth one.

The third derivative T of a gate's phase is a symmetric trilinear form mod 2.

Lemma. For a logical gate, T depends only on the logical classes of its arguments, and its values on the logicals are
the top level of the action: T(a, a, a) for a T gate, T(a, a, b) = T(a, b, b) for a CS, and T(a, b, c) for a CCZ.
Proof. Derivatives commute with the affine map from bits to code words, on which the phase is the action and so has no
bit of a check. docs/theory/verifier.md works this out, and the lemmas of derivative.py too.

Lemma. If T(a, b, c) = 1, then some cell meets all of a, b and c, whichever members of their classes they are.
Proof. T is a sum over the cells, and a cell that misses an argument adds 0.

So T is 0 on three classes if any cells must miss some triple of their members. There are three ways to show that: a
spread, a packing, and the formula of derivative.py.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import Any

import numpy as np

from diagate_verifier.aids import Aids, moved
from diagate_verifier.algebra import Array, Monomial, Span, mask, number, require, step, support, within_limit
from diagate_verifier.claim import Claim
from diagate_verifier.cnf import Formula
from diagate_verifier.derivative import Triple, derivative_formula

MOST_TRIPLES = 200_000
# A packing's weights count sixteenths, and are below the bound.
WEIGHT_UNIT, WEIGHT_BOUND = 16, 2**31
# Triples are counted so many at once, in the bits of a word.
WORD = 64


def check_forms(aids: Aids, certificate: dict[str, Any], refute: Callable[[Formula, int], None]) -> None:
    claim = aids.claim
    require((claim.level, claim.depth) == (3, 1) and claim.width <= 3, "the claim is not about such a form")
    require(len(certificate["spread"]) == claim.code.k, "there is not one spread for each logical")
    with step("the spread"):
        zeros = _Zeros(aids, [_spread(aids, index, members) for index, members in enumerate(certificate["spread"])])
    for index, lemma in enumerate(certificate["lemmas"]):
        with step(f"lemma {index}"):
            triples = read_triples(aids, lemma)
            if "weights" in lemma:
                _require_packing(aids, triples, lemma["weights"])
            else:
                refute(derivative_formula(aids, triples), index)
        zeros.add(triples[0])
    if claim.target is None:
        wanted = (term for form in claim.wanted for term in form)
        require(all(zeros.has_term(term) for term in wanted), "the lemmas leave a top-level term open")
    else:
        require(zeros.contradict(_top_terms(claim)), "the lemmas allow the target")


def _top_terms(claim: Claim) -> set[Monomial]:
    """The target's terms of level 3. In eighths of a turn, they are odd multiples of 1, 2 and 4."""
    return {term for term, units in (claim.target or {}).items() if units // 2 ** (len(term) - 1) % 2 == 1}


class _Zeros:
    """The sums of top-level terms that are known to be 0. A term is a set of one, two or three logicals."""

    def __init__(self, aids: Aids, spreads: list[Fraction]) -> None:
        self._aids, self._sums = aids, Span()
        terms = (term for size in (1, 2, 3) for term in combinations(range(aids.claim.code.k), size))
        # The other terms are 0 by the spread, and are left out of all sums.
        still_open = [term for term in terms if not _is_zero_by_spread(term, spreads)]
        self._bit_of = {term: 1 << place for place, term in enumerate(still_open)}

    def add(self, triple: Triple) -> None:
        """T is 0 on the classes of these three, for every circuit that refutes the claim.

        Lemma. It is then 0 on their images under an automorphism, since its inverse maps such circuits to others.
        """
        waiting = [triple]
        for own in waiting:
            if self._sums.add(self._as_sum(own)):
                waiting += ([moved(row, permutation) for row in own] for permutation in self._aids.automorphisms)

    def _as_sum(self, triple: Triple) -> int:
        """T is trilinear, so its value is a sum of terms: one for each choice of a logical from each class."""
        total = 0
        for logicals in product(*(support(self._aids.claim.code.class_of(row)) for row in triple)):
            total ^= self._bit_of.get(tuple(sorted(set(logicals))), 0)
        return total

    def has_term(self, term: Monomial) -> bool:
        return term not in self._bit_of or self._bit_of[term] in self._sums

    def contradict(self, terms: set[Monomial]) -> bool:
        """Whether it cannot be that just these terms are 1."""
        if not terms <= self._bit_of.keys():
            return True
        ones = sum(self._bit_of[term] for term in terms)
        return any((known & ones).bit_count() % 2 for known, _ in self._sums.rows.values())


def _spread(aids: Aids, index: int, members: list[list[int]]) -> Fraction:
    """9 times the sum of p(q)^3, where p(q) is the share of these members of a logical's class that have qubit q."""
    words = [mask(member, aids.claim.code.n) for member in members]
    require(all(aids.claim.code.class_of(word) == 1 << index for word in words), "a member is in another class")
    counts = Counter(qubit for word in words for qubit in support(word))
    return Fraction(9 * sum(count**3 for count in counts.values()), len(words) ** 3)


def _is_zero_by_spread(term: Monomial, spreads: list[Fraction]) -> bool:
    """Lemma. T is 0 on three logicals whose spreads multiply to less than 1.

    Proof. Draw a member for each. A cell meets it with a chance of at most the sum of p(q) over its three qubits, and
    the cube of that is at most 9 times the sum of their p(q)^3. By Holder's inequality, the cube of the expected number
    of cells that meet all three draws is at most the product of the spreads. If that is below 1, some draw has none.
    """
    first, middle, last = term[0], term[len(term) // 2], term[-1]
    return spreads[first] * spreads[middle] * spreads[last] < 1


def read_triples(aids: Aids, lemma: dict[str, Any]) -> list[Triple]:
    members = [mask(member, aids.claim.code.n) for member in lemma["members"]]
    classes = list(map(aids.claim.code.class_of, members))
    within_limit(len(lemma["triples"]) <= MOST_TRIPLES, "it has too many triples")
    chosen = [[number(at, len(members)) for at in (a, b, c)] for a, b, c in lemma["triples"]]
    require(len({tuple(classes[at] for at in triple) for triple in chosen}) == 1, "its triples differ in their classes")
    return [[members[at] for at in triple] for triple in chosen]


def _require_packing(aids: Aids, triples: list[Triple], weights: list[int]) -> None:
    """Lemma. Let each cell weigh at least the number of triples that it meets, and all the qubits together weigh less
    than the number of triples. Then disjoint cells miss some triple.

    Proof. Disjoint cells weigh no more than all the qubits, so they meet fewer triples than there are.
    """
    n = aids.claim.code.n
    # A narrow cell is padded with the qubit n, which weighs nothing and is in no member.
    weight = np.array([*(number(one, WEIGHT_BOUND) for one in weights), 0])
    require(len(weights) == n and weight.sum() < WEIGHT_UNIT * len(triples), "the qubits weigh too much")
    too_tight = {cells[0] for cells in aids.tight if len(cells) == 1}
    cells = np.array([(*cell, n, n)[:3] for cell in aids.claim.cells() if cell not in too_tight]).T
    met = np.zeros(cells.shape[1], np.int64)
    for start in range(0, len(triples), WORD):
        met += _triples_met(cells, triples[start : start + WORD], n)
    require((WEIGHT_UNIT * met <= weight[cells].sum(axis=0)).all(), "a cell meets more triples than it weighs")


def _triples_met(cells: Array, triples: Sequence[Triple], n: int) -> Array:
    """For each column of ``cells``, how many of these triples have all three members meet it. Bit i is for triple i."""
    meets_all = np.full(cells.shape[1], 2**WORD - 1, np.uint64)
    for members in zip(*triples):
        holding = [0] * (n + 1)
        for place, member in enumerate(members):
            for qubit in support(member):
                holding[qubit] |= 1 << place
        meets_all &= np.bitwise_or.reduce(np.array(holding, np.uint64)[cells])
    return np.bitwise_count(meets_all)
