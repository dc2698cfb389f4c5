"""XP operators in vector form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_LEVEL
from diagate.operators.polynomial import Gate, Polynomial


@dataclass(frozen=True)
class XP:
    """XP_N(p|x|z) = w^p X^x P^z, for a ``precision`` N and a ``phase`` p, where w = exp(i pi/N) and P = diag(1, w^2).

    >>> print(XP(8, 0, [1, 1], [0, 0]).commutator(XP(8, 0, [0, 0], [1, 2])))
    XP_8(6|00|64)
    """

    precision: int
    phase: int
    x: Sequence[int]
    z: Sequence[int]

    def __post_init__(self) -> None:
        precision = whole_number("the precision", self.precision, 2, 2**MAX_LEVEL)
        if precision & (precision - 1):
            raise DiagateError(f"the precision must be a power of 2, not {precision}")
        if len(self.x) != len(self.z):
            raise DiagateError(f"x has {len(self.x)} entries but z has {len(self.z)}")
        object.__setattr__(self, "phase", int(self.phase) % (2 * precision))
        object.__setattr__(self, "x", tuple(int(bit) % 2 for bit in self.x))
        object.__setattr__(self, "z", tuple(int(power) % precision for power in self.z))

    def __mul__(self, other: XP) -> XP:
        if (self.precision, len(self.x)) != (other.precision, len(other.x)):
            raise DiagateError("XP operators multiply only at one precision and on one number of qubits")
        # P X = w^2 X P^-1 moves this operator's phase gates past the other's X gates.
        phase = self.phase + other.phase + 2 * sum(z * x for z, x in zip(self.z, other.x))
        powers = [mine * (1 - 2 * x) + theirs for mine, x, theirs in zip(self.z, other.x, other.z)]
        return XP(self.precision, phase, [a ^ b for a, b in zip(self.x, other.x)], powers)

    def inverse(self) -> XP:
        phase = -self.phase - 2 * sum(z * x for z, x in zip(self.z, self.x))
        return XP(self.precision, phase, self.x, [z * (2 * x - 1) for z, x in zip(self.z, self.x)])

    def commutator(self, other: XP) -> XP:
        """The group commutator A B A^-1 B^-1."""
        return self * other * self.inverse() * other.inverse()

    @property
    def level(self) -> int:
        """The lowest level of the Clifford hierarchy that holds the operator; 0 for a global phase."""
        return max(self.diagonal.level, int(any(self.x)))

    @property
    def diagonal(self) -> Polynomial:
        """The phase gates P^z."""
        return Polynomial.of(Gate((qubit,), Fraction(z, self.precision)) for qubit, z in enumerate(self.z))

    def __str__(self) -> str:
        powers = ("," if self.precision > 10 else "").join(map(str, self.z))
        return f"XP_{self.precision}({self.phase}|{''.join(map(str, self.x))}|{powers})"
