"""Following a circuit of any gates symbolically, to find the diagonal operator that it adds up to.

The circuit so far sends the basis state x to a sum, over bits y that Hadamards bring in, of a phase times a basis
state. Both are polynomials in x and y. A bit y that no qubit holds can often be summed out, by the rules of Amy's
"Towards large-scale functional verification of universal quantum circuits". For Clifford circuits it always can.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import xor

from diagate.errors import DiagateError, NotDiagonal, TooLargeError
from diagate.io.circuits.steps import Flip, Hadamard, Phase, Step
from diagate.limits import MAX_LEVEL, MAX_TERMS
from diagate.operators.polynomial import Gate, turn

# A product of bits. Qubit i starts as bit i, and the summed bits are negative.
Monomial = frozenset[int]
# A Boolean function, as the XOR of its monomials.
Boolean = frozenset[Monomial]
ONE: Boolean = frozenset([frozenset()])
TURN = 2**MAX_LEVEL
MOST_WORK = 10 * MAX_TERMS
# In units of the finest phase. Files print angles to 9 digits or more, and past the first a float has too few.
MOST_EXACT_UNITS, ANGLE_TOLERANCE = 2**40, 1e-4


def _bit(index: int) -> Boolean:
    return frozenset([frozenset([index])])


def _summed_bits(function: Iterable[Monomial]) -> set[int]:
    return {bit for monomial in function for bit in monomial if bit < 0}


def _lone_summed_bit(function: Boolean, barred: Iterable[int] = ()) -> int | None:
    """A summed bit that the function holds only as a monomial of its own, so that it can be solved for."""
    lone = _summed_bits(monomial for monomial in function if len(monomial) == 1)
    lone -= _summed_bits(monomial for monomial in function if len(monomial) > 1)
    return min(lone.difference(barred), default=None)


def is_exact(angle: float) -> bool:
    units = angle / math.tau * TURN
    return abs(units) < MOST_EXACT_UNITS and abs(units - round(units)) <= ANGLE_TOLERANCE


def units_of(angle: float) -> int:
    if not is_exact(angle):
        raise DiagateError(f"the angle {angle:.10g} is not a multiple of pi/2^{MAX_LEVEL - 1}")
    return round(angle / math.tau * TURN) % TURN


class TooManyGates(TooLargeError):
    """In any basis."""


def require_few_gates(count: int) -> None:
    """Counting comes first, since a few lines of nested definitions can take minutes to expand."""
    if count > MAX_TERMS:
        raise TooManyGates(f"it expands to over {MAX_TERMS:,} gates")


class PathSum:
    """Phases are in units of 1/TURN of a turn. A qubit that is not in ``_held`` holds its own bit.

    The circuit is seen through Hadamards on the ``in_x_basis`` qubits.
    """

    def __init__(self, in_x_basis: frozenset[int] = frozenset()) -> None:
        self._with_hadamards = set(in_x_basis)
        self._put_off: set[int] = set()
        self._held: dict[int, Boolean] = {}
        self._phases: dict[Monomial, int] = {}
        self._terms_with: dict[int, set[Monomial]] = {}
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._last_bit = self._work = 0

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > MOST_WORK:
            raise TooLargeError(f"it expands to over {MAX_TERMS:,} gates or terms")

    def apply(self, steps: Iterable[Step]) -> None:
        if self._with_hadamards:
            steps = self._conjugated(steps)
        for step in steps:
            self.spend(3)
            if isinstance(step, Phase):
                if step.controls or step.parity:
                    odd = reduce(xor, map(self._value, step.parity)) if step.parity else ONE
                    self._add(units_of(step.angle), self._product([odd, *map(self._value, step.controls)]))
            elif isinstance(step, Flip):
                self._hold(step.target, self._value(step.target) ^ self._product(map(self._value, step.controls)))
            else:
                self._hadamard(step.target)

    def _conjugated(self, steps: Iterable[Step]) -> Iterator[Step]:
        """Step by step, so that a layer's end can be seen. Hadamards wait, since most of them cancel."""
        waiting: set[int] = set()
        for step in steps:
            if isinstance(step, Hadamard):
                waiting ^= {step.target}
                continue
            qubits = {*step.controls, *(step.parity if isinstance(step, Phase) else [step.target])}
            yield from map(Hadamard, sorted(qubits & waiting ^ qubits & self._with_hadamards))
            yield step
            waiting = waiting - qubits | qubits & self._with_hadamards
        yield from map(Hadamard, sorted(waiting))

    def put_off_hadamard(self, qubit: int) -> None:
        """It moves to the end, and the gates that it passes are conjugated. So the gates between a pair of Hadamards
        can each be seen to be diagonal."""
        self.spend(3)
        self._with_hadamards ^= {qubit}
        self._put_off ^= {qubit}

    @property
    def has_hadamards_put_off(self) -> bool:
        return bool(self._put_off)

    @property
    def is_diagonal(self) -> bool:
        return not self._held and not self._terms_with

    def take_terms(self) -> list[Gate]:
        """The diagonal operator so far, after which the sum starts again."""
        terms = [Gate(tuple(sorted(bits)), turn(units, MAX_LEVEL)) for bits, units in self._phases.items()]
        self._phases = {}
        return terms

    def require_diagonal(self) -> None:
        """At the end of the circuit."""
        for qubit in sorted(self._put_off):
            self._hadamard(qubit)
        self._settle()
        if not self.is_diagonal:
            place = f" on qubit {min(self._held)}" if self._held else ""
            raise NotDiagonal(f"it is not diagonal, as far as diagate can tell: H, X or CX gates{place} do not cancel")

    def _value(self, qubit: int) -> Boolean:
        return self._held[qubit] if qubit in self._held else _bit(qubit)

    def _hold(self, qubit: int, function: Boolean) -> None:
        self.spend(len(function))
        for bit in _summed_bits(self._held.pop(qubit, ())):
            self._holders[bit].discard(qubit)
        for bit in _summed_bits(function):
            self._holders[bit].add(qubit)
        if function != _bit(qubit):
            self._held[qubit] = function

    def _product(self, factors: Iterable[Boolean]) -> Boolean:
        product = ONE
        for factor in factors:
            self.spend(len(product) * len(factor))
            odd: set[Monomial] = set()
            for first in product:
                for second in factor:
                    odd ^= {first | second}
            product = frozenset(odd)
        return product

    def _add(self, units: int, function: Boolean) -> None:
        """Add a phase where the function is 1, through f xor m = f + m - 2 f m."""
        total: dict[Monomial, int] = {}
        doubling: dict[Monomial, int] = {}
        for monomial in function:
            self.spend(1 + len(doubling))
            crossed = [(bits | monomial, -2 * value) for bits, value in doubling.items()]
            for bits, value in (monomial, units), *crossed:
                total[bits] = value = (total.get(bits, 0) + value) % TURN
                doubling.pop(bits, None)
                if 2 * value % TURN:
                    doubling[bits] = value
        for bits, value in total.items():
            self._set(bits, (self._phases.get(bits, 0) + value) % TURN)

    def _set(self, monomial: Monomial, units: int) -> None:
        kept = bool(units and monomial)
        if kept:
            self._phases[monomial] = units
        else:
            self._phases.pop(monomial, None)
        for bit in monomial:
            if bit < 0:
                (self._terms_with[bit].add if kept else self._terms_with[bit].discard)(monomial)

    def _hadamard(self, qubit: int) -> None:
        before = self._value(qubit)
        self._last_bit = bit = self._last_bit - 1
        self._terms_with[bit] = set()
        self._add(TURN // 2, self._product([before, _bit(bit)]))
        self._hold(qubit, _bit(bit))
        for earlier in sorted(_summed_bits(before)):
            self._sum_out(earlier)

    def _sum_out(self, bit: int) -> bool:
        if bit not in self._terms_with or self._holders[bit]:
            return False
        terms = {monomial - {bit}: self._phases[monomial] for monomial in self._terms_with[bit]}
        self.spend(len(terms))
        alone = terms.pop(frozenset(), 0)
        if alone % (TURN // 4) or any(units != TURN // 2 for units in terms.values()):
            return False
        sign = frozenset(terms) ^ ONE if alone == TURN // 2 else frozenset(terms)
        quarter = alone % (TURN // 2) > 0
        solved = None if quarter else _lone_summed_bit(sign)
        if sign and not quarter and solved is None:
            return False
        self._drop(bit)
        if quarter:  # 1 + i (-1)^f is a constant times (-i)^f
            self._add(-alone, sign)
        elif solved is not None:  # 1 + (-1)^f is zero unless f is
            self._substitute(solved, sign ^ _bit(solved))
            self._drop(solved)
        return True

    def _drop(self, bit: int) -> None:
        for monomial in list(self._terms_with[bit]):
            self._set(monomial, 0)
        del self._terms_with[bit], self._holders[bit]

    def _substitute(self, bit: int, function: Boolean) -> None:
        terms = [(monomial, self._phases[monomial]) for monomial in self._terms_with[bit]]
        for monomial, _ in terms:
            self._set(monomial, 0)
        for monomial, units in terms:
            self._add(units, self._product([frozenset([monomial - {bit}]), function]))
        for qubit in list(self._holders[bit]):
            value = self._value(qubit)
            cofactor = frozenset(monomial - {bit} for monomial in value if bit in monomial)
            self._hold(qubit, value ^ self._product([cofactor, function ^ _bit(bit)]))

    def _settle(self) -> None:
        """Change variables so that qubits hold as few summed bits as they can, and sum out the others."""
        while self._terms_with:
            owned: set[int] = set()
            for qubit in list(self._held):
                if (bit := _lone_summed_bit(self._value(qubit), owned)) is not None:
                    self._substitute(bit, self._value(qubit))
                    owned.add(bit)
            if not sum(map(self._sum_out, list(self._terms_with))):
                return
