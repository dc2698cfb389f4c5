"""Any claim as linear equations in the powers of the allowed gates; refuted by sums of them, or as a formula.

Lemma. Write a circuit's phase on the code words as a polynomial in the bits that choose logicals and checks. The
circuit is logical just when no term has the bit of a check, and the polynomial is then its action. Each coefficient is
linear in the gates' powers.
Proof. A function of bits is one such polynomial only. A circuit is logical when its phase is the same on all the words
of one logical state.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations

from diagate_verifier.aids import Aids
from diagate_verifier.algebra import (
    Monomial,
    Polynomial,
    expand,
    holders,
    mask,
    number,
    require,
    step,
    support,
    within_limit,
)
from diagate_verifier.claim import Claim
from diagate_verifier.cnf import TRUE, Formula
from diagate_verifier.layers import choose_layers

# Cells times layers, and the weight of a row in a sum.
MOST_CHOICES, WEIGHT_BOUND = 10**6, 2**16
# A coefficient for each gate, by its place in the list.
Row = dict[int, int]


class Equations:
    """A circuit is logical when all ``zero`` rows vanish, and its action is wanted when some ``wanted`` row does not.

    For a target there is one more variable, which stands for 1. The ``gates`` are supports, each with the cells that
    can hold it.
    """

    def __init__(self, aids: Aids) -> None:
        self.aids, claim = aids, aids.claim
        self.cells = claim.cells()
        self.gates = _gates_in(self.cells, claim)
        rows = self._coefficients()
        if claim.target is None:
            self.zero = [rows[term] for term in sorted(rows) if term[-1] >= claim.code.k]
            values = [self._sum((rows[term], weight) for term, weight in form.items()) for form in claim.wanted]
            self.wanted = [row for row in values if row]
        else:
            # The phase less the target must vanish. Half a turn times the last variable is wanted, so that is odd.
            one = len(self.gates)
            for term, value in claim.target.items():
                rows[term][one] = claim.modulus - value
            self.zero = [rows[term] for term in sorted(rows)]
            self.wanted = [{one: claim.modulus // 2}]

    def _coefficients(self) -> dict[Monomial, Row]:
        """For each term of the phase. The logicals' bits come first, and then the checks'."""
        bits = holders([*self.aids.logicals, *self.aids.checks], self.aids.claim.code.n)
        rows: dict[Monomial, Row] = defaultdict(dict)
        for column, qubits in enumerate(self.gates):
            for term, value in self._phase_of(qubits, bits).items():
                rows[term][column] = value
        return rows

    def _phase_of(self, qubits: Monomial, bits: list[list[int]]) -> Polynomial:
        """Of the least gate on these qubits that has no more than the claim's level."""
        claim = self.aids.claim
        if claim.gates != "rp":
            return claim.pulled_back({qubits: 2 ** (len(qubits) - 1)}, bits)
        parity, constant = 0, 0
        for qubit in qubits:
            parity ^= mask(bits[qubit], len(self.aids.rows))
            constant ^= claim.code.flips >> qubit & 1
        return expand([(1, [(support(parity), constant)])], claim.modulus)

    def _sum(self, terms: Iterable[tuple[Row, int]]) -> Row:
        total: Counter[int] = Counter()
        for row, weight in terms:
            total.update({column: weight * value for column, value in row.items()})
        modulus = self.aids.claim.modulus
        return {column: value % modulus for column, value in sorted(total.items()) if value % modulus}

    def check_sums(self, sums: list[list[list[int]]]) -> None:
        """Lemma. If each wanted row is a sum of multiples of zero rows, no circuit exists at any depth.

        Proof. All the wanted rows then vanish on any logical circuit, however its gates overlap.
        """
        require(len(sums) == len(self.wanted), f"there must be {len(self.wanted)} sums")
        for index, (terms, row) in enumerate(zip(sums, self.wanted)):
            with step(f"sum {index}"):
                chosen = [(self.zero[number(at, len(self.zero))], number(weight, WEIGHT_BOUND)) for at, weight in terms]
                require(self._sum(chosen) == row, "it does not give its wanted row")

    def formula(self) -> Formula:
        """Lemma. A circuit that refutes the claim gives a solution: its cells, and each gate's total power."""
        claim, formula = self.aids.claim, Formula()
        require(claim.depth and self.cells, "no formula suits this claim")
        within_limit(claim.depth * len(self.cells) < MOST_CHOICES, "the layers have too many cells")
        choose_layers(formula, self.aids, self.cells, claim.depth)
        powers = [self._power_of(formula, qubits) for qubits in self.gates]
        powers.append([TRUE])

        def bits_of(row: Row) -> list[int]:
            terms = [(literal, value << bit) for at, value in row.items() for bit, literal in enumerate(powers[at])]
            return formula.total(terms, claim.level)

        must_vanish = [literal for row in self.zero for literal in bits_of(row)]
        for literal in must_vanish:
            formula.add([-literal])
        formula.add([literal for row in self.wanted for literal in bits_of(row)])
        return formula

    def _power_of(self, formula: Formula, qubits: Monomial) -> list[int]:
        """The bits of a gate's power. They are 0 unless some layer has a cell that holds the gate."""
        claim = self.aids.claim
        size = claim.level if claim.gates == "rp" else claim.level + 1 - len(qubits)
        power = [formula.variable() for _ in range(size)]
        needs_cell = len(qubits) > 1 or claim.gates != "any"
        if needs_cell:
            has_cell = formula.any_of(layer[cell] for layer in formula.layers for cell in self.gates[qubits])
            for literal in power:
                formula.add([-literal, has_cell])
        return power


def _gates_in(cells: list[Monomial], claim: Claim) -> dict[Monomial, list[Monomial]]:
    """By size and then in order. Any diagonal gate on a cell is a product of controlled phases on its subsets."""
    holding = defaultdict(list)
    for cell in cells:
        if claim.gates == "any":
            for size in range(1, claim.level + 1):
                for qubits in combinations(cell, size):
                    holding[qubits].append(cell)
        else:
            holding[cell].append(cell)
    return {qubits: holding[qubits] for qubits in sorted(sorted(holding), key=len)}
