"""What a diagonal gate does to a code's words: Algorithms 3 and 5, by expanding polynomials.

A code word is the XOR of some generators, and a bit says whether each is in it. Written in those
bits, a logical gate has no term with a check's bit, and the terms that are left are its action.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import comb, prod

from diagate.checker.dense import DenseExpansion
from diagate.codes.code import Code
from diagate.codes.parts import flips_of, sparse_x_checks
from diagate.errors import DiagateError, TooLargeError
from diagate.limits import MAX_PULLBACK_ENTRIES, MAX_TERMS
from diagate.operators.polynomial import Gate, Polynomial, turn

Monomial = tuple[int, ...]
Rows = Sequence[Sequence[int]]

# Up to so many terms, in all or for each generator, expanding them one by one is quicker than setting up matrices.
FEW_TERMS, TERMS_PER_GENERATOR = 200_000, 2000
MOST_MATRIX_ENTRIES = 100_000_000


class ActionTooLong(TooLargeError):
    """The gate is logical, but its action cannot be listed."""


class ActionChecker:
    """Reusable for many gates on one code."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self._flipped = set(flips_of(code))
        lighter = sparse_x_checks(code)
        # Lighter checks are only a short cut, so they are used only once shown to be equivalent.
        trusted = lighter is code.x_checks or _same_span(lighter, code.x_checks)
        self._checks = lighter if trusted else code.x_checks
        self._bits = self._bits_by_qubit(self._checks)

    def action(self, gate: Polynomial) -> Polynomial | int:
        """The logical action, or the index of a check that the gate does not preserve."""
        if gate.qubit_count > self._code.n:
            raise DiagateError(
                f"the circuit acts on qubit {gate.qubit_count - 1}, but qubits run from 0 to {self._code.n - 1}"
            )
        k, level = self._code.k, gate.level
        if self._suits_matrices(gate):
            return self._dense_action(gate)
        terms = self._expand(gate, self._bits, level)
        if all(monomial[-1] < k for monomial in terms):
            return Polynomial(tuple(Gate(bits, turn(terms[bits], level)) for bits in sorted(sorted(terms), key=len)))
        if self._checks is not self._code.x_checks:
            terms = self._expand(gate, self._bits_by_qubit(self._code.x_checks), level)
        return min(bit for monomial in terms for bit in monomial if bit >= k) - k

    def _suits_matrices(self, gate: Polynomial) -> bool:
        """Whether the expansion term by term would be long, and the matrices of dense.py fit in memory."""
        terms = rotations = 0
        for term in gate:
            widths = [len(self._bits[qubit]) for qubit in term.qubits]
            spare = term.level - len(widths)
            # All factors but one take a single bit, at least.
            terms += prod(widths) * comb(max(widths), spare + 1) // max(*widths, 1)
            rotations += 2 ** len(widths)
        generators = self._code.k + len(self._code.x_checks)
        fits = generators * max(rotations, self._code.n, generators) <= MOST_MATRIX_ENTRIES
        return fits and terms > max(FEW_TERMS, TERMS_PER_GENERATOR * generators)

    def _dense_action(self, gate: Polynomial) -> Polynomial | int:
        code, checks, level = self._code, len(self._code.x_checks), gate.level
        expansion = DenseExpansion(gate, (*code.x_checks, *code.x_logicals), code.n, self._flipped)
        for check in range(checks):
            if next(expansion.terms_from(check), None) is not None:
                return check
        batches, count = [], 0
        for logical in range(code.k):
            for bits, phases in expansion.terms_from(checks + logical):
                batches.append((bits - checks, phases))
                if (count := count + len(bits)) > MAX_TERMS:
                    raise ActionTooLong(f"the action has over {MAX_TERMS:,} terms, too many to list")
        terms = (
            Gate(tuple(qubits), turn(units, level))
            for bits, phases in sorted(batches, key=lambda batch: batch[0].shape[1])
            for qubits, units in zip(bits.tolist(), phases.tolist())
        )
        return Polynomial(tuple(terms))

    def _bits_by_qubit(self, checks: Rows) -> list[list[int]]:
        """Logicals take the first k bits."""
        bits: list[list[int]] = [[] for _ in range(self._code.n)]
        for bit, row in enumerate((*self._code.x_logicals, *checks)):
            for qubit in row:
                bits[qubit].append(bit)
        return bits

    def _expand(self, gate: Polynomial, bits: list[list[int]], level: int) -> dict[Monomial, int]:
        """The non-constant terms, with phases in units of 1/2^level of a turn."""
        modulus = 2**level
        counts: defaultdict[int, Counter[Monomial]] = defaultdict(Counter)
        # Half turns cancel in pairs, so a monomial needs only the bits that multiply it an odd number of times.
        halves: defaultdict[Monomial, set[int]] = defaultdict(set)
        work = 0
        for term in gate:
            partial: dict[Monomial, int] = {(): term.phase.numerator * modulus // term.phase.denominator}
            for qubit in term.qubits:
                # Each pass multiplies by one qubit's value; the last adds straight into the total.
                product = counts if qubit == term.qubits[-1] else defaultdict(Counter)
                for monomial, value in partial.items():
                    if qubit in self._flipped:
                        product[value][monomial] += 1
                        value = -value % modulus
                    # XOR = sum over the non-empty subsets of its bits of (-2)^(size-1) times their product.
                    size = 1
                    while value and size <= len(bits[qubit]):
                        work += comb(len(bits[qubit]), size)
                        if work > 4 * MAX_PULLBACK_ENTRIES:
                            raise TooLargeError("the circuit is too large to check. A lower level would fit")
                        if product is counts and size == 1 and 2 * value == modulus:
                            halves[monomial].symmetric_difference_update(bits[qubit])
                            break
                        parts = combinations(bits[qubit], size)
                        product[value].update((tuple(sorted({*monomial, *p})) for p in parts) if monomial else parts)
                        value, size = -2 * value % modulus, size + 1
                if product is not counts:
                    partial = _totals(product, modulus)
        for monomial, odd in halves.items():
            counts[modulus // 2].update(tuple(sorted({*monomial, bit})) for bit in odd)
        return {monomial: value for monomial, value in _totals(counts, modulus).items() if monomial}


def _totals(counts: dict[int, Counter[Monomial]], modulus: int) -> dict[Monomial, int]:
    totals: dict[Monomial, int] = {}
    earlier = totals.get
    for value, counter in counts.items():
        order = modulus // (value & -value)
        totals.update({bits: earlier(bits, 0) + value * count for bits, count in counter.items() if count % order})
    return {monomial: total % modulus for monomial, total in totals.items() if total % modulus}


def _same_span(first: Rows, second: Rows) -> bool:
    return _rank(first) == _rank(second) == _rank([*first, *second])


def _rank(rows: Rows) -> int:
    by_length: dict[int, int] = {}
    for row in rows:
        word = sum(1 << qubit for qubit in row)
        while word and word.bit_length() in by_length:
            word ^= by_length[word.bit_length()]
        if word:
            by_length[word.bit_length()] = word
    return len(by_length)
