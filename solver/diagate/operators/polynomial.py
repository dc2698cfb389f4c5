"""Phase polynomials: the normal form of a diagonal gate, up to a global phase."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, combinations
from math import comb
from typing import NamedTuple

from diagate.errors import DiagateError, TooLargeError, whole_number
from diagate.limits import MAX_LEVEL, MAX_QUBITS, MAX_TERMS
from diagate.linalg.bits import Support

HALF_TURN = Fraction(1, 2)
MOST_REPR_TERMS = 6


@lru_cache(maxsize=4096)
def turn(units: int, level: int) -> Fraction:
    """So many units of 1/2^level of a turn. Fractions are slow to make, and only a few occur."""
    return Fraction(units % 2**level, 2**level)


class Gate(NamedTuple):
    """Apply ``phase``, a fraction of a turn, when all ``qubits`` are 1 (a controlled-phase gate, or term)
    or, for a ``rotation``, when their parity is odd (a phase-rotation gate)."""

    qubits: Support
    phase: Fraction
    rotation: bool = False

    @property
    def level(self) -> int:
        order = self.phase.denominator.bit_length() - 1
        return order if self.rotation or not order else order + len(self.qubits) - 1

    def terms(self) -> Iterator[Gate]:
        """The same gate as controlled-phase gates, by the paper's duality."""
        if not self.rotation:
            yield self
            return
        sizes = range(1, min(self.level, len(self.qubits)) + 1)
        if sum(comb(len(self.qubits), size) for size in sizes) > MAX_TERMS:
            raise TooLargeError(
                f"a level-{self.level} rotation on {len(self.qubits)} qubits has over {MAX_TERMS:,} terms. "
                "A lower level or a lighter operator would fit"
            )
        for size in sizes:
            phase = self.phase * (-2) ** (size - 1) % 1
            yield from (Gate(subset, phase) for subset in combinations(self.qubits, size))


def checked_gate(qubits: Iterable[object], phase: Fraction, rotation: bool = False) -> Gate:
    """A gate from a user's numbers."""
    support = tuple(sorted(whole_number("a qubit", qubit, 0, MAX_QUBITS) for qubit in qubits))
    if len(set(support)) < len(support):
        raise DiagateError("a gate names one qubit twice")
    if phase.denominator & (phase.denominator - 1):
        raise DiagateError("the phase is in no level of the hierarchy: its denominator must be a power of 2")
    gate = Gate(support, phase % 1, rotation and len(support) > 1)
    whole_number("the gate's level", gate.level, 0, MAX_LEVEL)
    return gate


def subsets(qubits: Support, most: int | None = None) -> Iterator[Support]:
    """The non-empty subsets, smallest first."""
    for size in range(1, min(len(qubits), most or len(qubits)) + 1):
        yield from combinations(qubits, size)


def _summed(gates: Iterable[Gate]) -> tuple[Gate, ...]:
    """Gates of one form, merged by support and sorted."""
    merged: dict[Support, Gate] = {}
    for gate in gates:
        earlier = merged.get(gate.qubits)
        merged[gate.qubits] = gate._replace(phase=(earlier.phase + gate.phase) % 1) if earlier else gate
        if len(merged) > MAX_TERMS:
            raise TooLargeError(f"the operator has over {MAX_TERMS:,} terms. A lower level would fit")
    merged.pop((), None)
    return tuple(gate for qubits in sorted(sorted(merged), key=len) if (gate := merged[qubits]).phase)


@dataclass(frozen=True, repr=False)
class Polynomial:
    """A diagonal operator as its unique product of controlled-phase ``terms``. Build one with ``of``."""

    terms: tuple[Gate, ...] = ()

    @classmethod
    def of(cls, gates: Iterable[Gate]) -> Polynomial:
        return cls(_summed(chain.from_iterable(gate.terms() if gate.rotation else (gate,) for gate in gates)))

    def __iter__(self) -> Iterator[Gate]:
        return iter(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def __mul__(self, other: Polynomial) -> Polynomial:
        """The product of the operators."""
        return Polynomial.of(self.terms + other.terms)

    def __pow__(self, exponent: int) -> Polynomial:
        return Polynomial.of(Gate(term.qubits, term.phase * exponent % 1) for term in self)

    @cached_property
    def level(self) -> int:
        """The lowest level of the Clifford hierarchy that holds the operator; 0 for the identity."""
        return max((term.level for term in self), default=0)

    @property
    def qubit_count(self) -> int:
        """One more than the highest qubit acted on."""
        return max((term.qubits[-1] + 1 for term in self), default=0)

    def phase(self, ones: Iterable[int]) -> Fraction:
        """The phase on the basis state whose listed qubits are 1."""
        held = set(ones)
        return sum((term.phase for term in self if held.issuperset(term.qubits)), Fraction(0)) % 1

    def rotations(self) -> tuple[Gate, ...]:
        """The same operator as phase-rotation gates, none wider than its widest term."""
        return _summed(
            Gate(subset, term.phase * (-1) ** (len(subset) - 1) / 2 ** (len(term.qubits) - 1) % 1, len(subset) > 1)
            for term in self
            for subset in subsets(term.qubits)
        )

    def conjugated(self, flips: Iterable[int]) -> Polynomial:
        """X f X for the X string on ``flips``, without its global phase, which is ``self.phase(flips)``."""
        flipped = set(flips)
        pieces = []
        for term in self:
            fixed = tuple(qubit for qubit in term.qubits if qubit not in flipped)
            for chosen in ((), *subsets(tuple(qubit for qubit in term.qubits if qubit in flipped))):
                pieces.append(Gate(tuple(sorted(fixed + chosen)), term.phase * (-1) ** len(chosen) % 1))
        return Polynomial.of(pieces)

    def substituted(self, parities: Iterable[Iterable[int]]) -> Polynomial:
        """The operator with qubit i replaced by the parity of the i-th set of qubits."""
        sets = [frozenset(parity) for parity in parities]
        gates = []
        for gate in self.rotations():
            odd: frozenset[int] = frozenset()
            for qubit in gate.qubits:
                odd ^= sets[qubit]
            gates.append(Gate(tuple(sorted(odd)), gate.phase, True))
        return Polynomial.of(gates)

    def __str__(self) -> str:
        return spell(self.terms)

    def __repr__(self) -> str:
        more = f" ... and {len(self) - MOST_REPR_TERMS} more" if len(self) > MOST_REPR_TERMS else ""
        return f"<Polynomial {spell(self.terms[:MOST_REPR_TERMS])}{more}>"


def spell(gates: Iterable[Gate]) -> str:
    """Gates in the notation that ``notation.parse`` reads."""
    return " ".join(f"{gate_name(gate)}[{','.join(map(str, gate.qubits))}]" for gate in gates) or "I"


def gate_name(gate: Gate) -> str:
    prefix = ("R" if gate.rotation else "C") * (len(gate.qubits) - 1)
    power, order = gate.phase.numerator, gate.phase.denominator
    if order > 8:
        return f"{prefix}Z^({power}/{order // 2})"
    letter = {2: "Z", 4: "S", 8: "T"}[order]
    if power == 1:
        return prefix + letter
    return prefix + letter + ("dg" if power == order - 1 else f"^{power}")
