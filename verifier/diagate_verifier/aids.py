"""What a certificate adds to the claim, each confirmed from the code: light rows, automorphisms and tight cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from diagate_verifier.algebra import Monomial, Span, expand, holders, mask, require, step, support
from diagate_verifier.claim import Claim


def moved(word: int, permutation: Sequence[int]) -> int:
    return sum(1 << permutation[qubit] for qubit in support(word))


class Aids:
    """Each automorphism maps circuits that the claim denies to others. No such circuit joins the qubits of all the
    cells in one list of ``tight``."""

    def __init__(self, claim: Claim, certificate: dict[str, Any]) -> None:
        self.claim, code = claim, claim.code
        with step("the light rows"):
            self.checks, self.logicals = (
                [mask(row, code.n) for row in certificate[key]] for key in ("checks", "logicals")
            )
            self.rows = [*self.checks, *self.logicals]
            require(all(self.checks) and len(set(self.checks)) == len(self.checks), "a check is empty or repeated")
            classes = [0] * len(self.checks) + [1 << index for index in range(code.k)]
            require(list(map(code.class_of, self.rows)) == classes, "a row is in the wrong logical class")
            require(len(Span(self.rows).rows) == len(code.words.rows), "the checks do not generate all X-checks")
        self.automorphisms: list[list[int]] = certificate["automorphisms"]
        for index, permutation in enumerate(self.automorphisms):
            with step(f"automorphism {index}"):
                self._require_automorphism(permutation)
        self.tight: list[list[Monomial]] = []
        for index, entry in enumerate(certificate["tight"]):
            with step(f"tight cells {index}"):
                self.add_tight(entry)

    def _require_automorphism(self, permutation: list[int]) -> None:
        claim, code = self.claim, self.claim.code
        require(len(permutation) == code.n and mask(permutation, code.n) == 2**code.n - 1, "it is no permutation")
        require(claim.partition is None and claim.supports is None, "given cells allow none")
        edges = [mask(edge, code.n) for edge in claim.edges or ()]
        for name, family in ("checks", self.checks), ("blocks", code.blocks), ("edges", edges):
            require({moved(word, permutation) for word in family} == set(family), f"it does not keep the {name}")
        require(not code.class_of(moved(code.flips, permutation) ^ code.flips), "it does not keep the signs")
        bits = holders([code.class_of(moved(logical, permutation)) for logical in self.logicals], code.k)
        if claim.target is not None:
            terms = ((units, [(bits[qubit], 0) for qubit in term]) for term, units in claim.target.items())
            require(expand(terms, claim.modulus) == claim.target, "it does not keep the target")
        bits = holders(self.logicals, code.n)
        images = (claim.pulled_back(circuit, bits, permutation) for circuit in claim.circuits)
        require(not any(map(claim.is_wanted, images)), "it does not keep the group")
        if claim.distance > 1:
            group, both = Span(code.stabilizers), [*permutation, *(code.n + qubit for qubit in permutation)]
            require(all(moved(row, both) in group for row in code.stabilizers), "it does not keep the stabilisers")

    def add_tight(self, entry: dict[str, Any]) -> None:
        """A logical operator, with X on ``x`` and Z on ``z``, that fits in too few cells if these are among them."""
        code = self.claim.code
        x, z, cells = (
            mask(entry["x"], code.n),
            mask(entry["z"], code.n),
            [mask(cell, code.n) for cell in entry["cells"]],
        )
        commutes = not any(((z | x << code.n) & row).bit_count() % 2 for row in code.stabilizers)
        require(commutes and x | z << code.n not in Span(code.stabilizers), "it is no logical operator")
        left = x | z
        for cell in cells:
            left &= ~cell
        require(len(cells) + left.bit_count() < self.claim.distance, "it takes enough cells")
        self.tight.append([support(cell) for cell in cells])
