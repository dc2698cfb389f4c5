"""Any claim as linear equations in the powers of the allowed gates; refuted by sums of them, or as a formula."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations
from typing import Any

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import Monomial, expand, holders, mask, number, require, step, support, within_limit
from diagate_verifier.cnf import TRUE, Formula

MOST_CHOICES = 10**6
# A coefficient for each gate, by its place in the list.
Row = dict[int, int]


class Equations:
    """A circuit is logical when all ``zero`` rows vanish, and its action is wanted when some ``wanted`` row does not.

    For a target there is one more variable, which stands for 1.
    """

    def __init__(self, aids: Aids) -> None:
        self.aids, claim, code = aids, aids.claim, aids.claim.code
        self.cells = claim.cells()
        holding = defaultdict(list)
        for cell in self.cells:
            parts = (part for size in range(claim.level) for part in combinations(cell, size + 1))
            for qubits in parts if claim.gates == "any" else [cell]:
                holding[qubits].append(cell)
        self.gates = {qubits: holding[qubits] for qubits in sorted(sorted(holding), key=len)}
        bits = holders([*aids.logicals, *aids.checks], code.n)
        rows: dict[Monomial, Row] = defaultdict(dict)
        for column, qubits in enumerate(self.gates):
            if claim.gates == "rp":
                parity = 0
                for qubit in qubits:
                    parity ^= mask(bits[qubit], len(aids.rows))
                phase = expand([(1, [(support(parity), sum(code.flips >> q & 1 for q in qubits) % 2)])], claim.modulus)
            else:
                phase = claim.pulled_back({qubits: 2 ** (len(qubits) - 1)}, bits)
            for monomial, value in phase.items():
                rows[monomial][column] = value
        for monomial, value in (claim.target or {}).items():
            rows[monomial][len(self.gates)] = claim.modulus - value
        self.zero = [rows[key] for key in sorted(rows) if key[-1] >= code.k or claim.target is not None]
        self.wanted = [self._sum((rows[key], weight) for key, weight in form.items()) for form in claim.wanted]
        self.wanted = (
            [row for row in self.wanted if row] if claim.target is None else [{len(self.gates): claim.modulus // 2}]
        )

    def _sum(self, terms: Any) -> Row:
        total: Counter[int] = Counter()
        for row, weight in terms:
            total.update({column: weight * value for column, value in row.items()})
        return {column: rest for column, value in sorted(total.items()) if (rest := value % self.aids.claim.modulus)}

    def check_sums(self, sums: list[list[list[int]]]) -> None:
        """If each wanted row is a sum of zero rows, no circuit exists at any depth."""
        require(len(sums) == len(self.wanted), f"there must be {len(self.wanted)} sums")
        for index, (terms, row) in enumerate(zip(sums, self.wanted)):
            with step(f"sum {index}"):
                chosen = ((self.zero[number(at, len(self.zero))], number(weight, 2**16)) for at, weight in terms)
                require(self._sum(chosen) == row, "it does not give its wanted row")

    def formula(self) -> Formula:
        claim, formula = self.aids.claim, Formula()
        require(claim.depth and self.cells, "no formula suits this claim")
        within_limit(claim.depth * len(self.cells) < MOST_CHOICES, "the layers have too many cells")
        formula.choose_cells(self.aids, self.cells, claim.depth)
        powers = []
        for qubits, cells in self.gates.items():
            size = claim.level if claim.gates == "rp" else claim.level + 1 - len(qubits)
            powers.append([formula.variable() for _ in range(size)])
            if len(qubits) > 1 or claim.gates != "any":
                room = formula.any_of(layer[cell] for layer in formula.layers for cell in cells)
                for literal in powers[-1]:
                    formula.add([-literal, room])
        powers.append([TRUE])

        def bits_of(row: Row) -> list[int]:
            terms = [(literal, value << bit) for at, value in row.items() for bit, literal in enumerate(powers[at])]
            return formula.total(terms, claim.level)

        for literal in [literal for row in self.zero for literal in bits_of(row)]:
            formula.add([-literal])
        formula.add([literal for row in self.wanted for literal in bits_of(row)])
        return formula
