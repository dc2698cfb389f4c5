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
        self.claim = claim
        with step("the light rows"):
            self.checks = [mask(row, claim.code.n) for row in certificate["checks"]]
            self.logicals = [mask(row, claim.code.n) for row in certificate["logicals"]]
            self.rows = [*self.checks, *self.logicals]
            self._require_same_code()
        self.automorphisms: list[list[int]] = certificate["automorphisms"]
        for index, permutation in enumerate(self.automorphisms):
            with step(f"automorphism {index}"):
                self._require_automorphism(permutation)
        self.tight: list[list[Monomial]] = []
        for index, entry in enumerate(certificate["tight"]):
            with step(f"tight cells {index}"):
                self.add_tight(entry)

    def _require_same_code(self) -> None:
        """Lemma. Checks with the same span, and logicals that differ only by checks, give the same code words."""
        code = self.claim.code
        require(all(self.checks) and len(set(self.checks)) == len(self.checks), "a check is empty or repeated")
        classes = [0] * len(self.checks) + [1 << index for index in range(code.k)]
        require(list(map(code.class_of, self.rows)) == classes, "a row is in the wrong logical class")
        require(len(Span(self.rows).rows) == len(code.words.rows), "the checks do not generate all X-checks")

    def _require_automorphism(self, permutation: list[int]) -> None:
        """Lemma. A permutation that keeps everything that the claim speaks of maps a circuit that refutes the claim to
        another, with as many gates."""
        n = self.claim.code.n
        require(len(permutation) == n and mask(permutation, n) == 2**n - 1, "it is no permutation")
        require(self.claim.partition is None and self.claim.supports is None, "given cells allow none")
        self._require_keeps_sets(permutation)
        self._require_keeps_signs(permutation)
        self._require_keeps_target(permutation)
        self._require_keeps_group(permutation)
        if self.claim.distance > 1:
            self._require_keeps_stabilizers(permutation)

    def _require_keeps_sets(self, permutation: list[int]) -> None:
        """So it keeps the allowed cells, and whether a term touches every block."""
        edges = [mask(edge, self.claim.code.n) for edge in self.claim.edges or ()]
        for name, family in ("checks", self.checks), ("blocks", self.claim.code.blocks), ("edges", edges):
            require({moved(word, permutation) for word in family} == set(family), f"it does not keep the {name}")

    def _require_keeps_signs(self, permutation: list[int]) -> None:
        """The logical state with all 0s stays as it is."""
        code = self.claim.code
        require(not code.class_of(moved(code.flips, permutation) ^ code.flips), "it does not keep the signs")

    def _require_keeps_target(self, permutation: list[int]) -> None:
        """It must map each logical to a sum of rows, and so changes the logical basis. The target must not change."""
        claim = self.claim
        images = [claim.code.class_of(moved(logical, permutation)) for logical in self.logicals]
        if claim.target is not None:
            bits = holders(images, claim.code.k)
            terms = ((units, [(bits[qubit], 0) for qubit in term]) for term, units in claim.target.items())
            require(expand(terms, claim.modulus) == claim.target, "it does not keep the target")

    def _require_keeps_group(self, permutation: list[int]) -> None:
        """If it maps each generator into a finite group, it maps the actions outside the group to each other."""
        bits = holders(self.logicals, self.claim.code.n)
        for circuit in self.claim.circuits:
            image = self.claim.pulled_back(circuit, bits, permutation)
            require(not self.claim.is_wanted(image), "it does not keep the group")

    def _require_keeps_stabilizers(self, permutation: list[int]) -> None:
        """A cell distance depends on their Z parts too."""
        code = self.claim.code
        group, on_both_parts = Span(code.stabilizers), [*permutation, *(code.n + qubit for qubit in permutation)]
        require(all(moved(row, on_both_parts) in group for row in code.stabilizers), "it does not keep the stabilisers")

    def add_tight(self, entry: dict[str, Any]) -> None:
        """The entry has a logical operator, with X on ``x`` and Z on ``z``, and some ``cells``.

        Lemma. If those cells and the operator's other qubits are together fewer than the cell distance, then a layer
        that joins the qubits of each of those cells is not allowed.
        """
        code = self.claim.code
        x, z = mask(entry["x"], code.n), mask(entry["z"], code.n)
        cells = [mask(cell, code.n) for cell in entry["cells"]]
        operator, exchanged = x | z << code.n, z | x << code.n
        commutes = all((exchanged & row).bit_count() % 2 == 0 for row in code.stabilizers)
        require(commutes and operator not in Span(code.stabilizers), "it is no logical operator")
        uncovered = x | z
        for cell in cells:
            uncovered &= ~cell
        require(len(cells) + uncovered.bit_count() < self.claim.distance, "it takes enough cells")
        self.tight.append([support(cell) for cell in cells])
