"""Linear equations mod powers of 2, over numbers written in bits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Congruence(NamedTuple):
    """The sum of coefficient times column over ``terms`` is ``value`` mod 2^bits."""

    terms: Sequence[tuple[int, int]]
    value: int
    bits: int

    def weighted_bits(self, numbers: Sequence[Sequence[int]]) -> list[tuple[int, int, int]]:
        """(column, literal, weight) for each bit that counts; ``numbers`` has each column's bits, lowest first."""
        modulus = 1 << self.bits
        return [
            (column, literal, weight)
            for column, coefficient in self.terms
            for bit, literal in enumerate(numbers[column])
            if (weight := (coefficient << bit) % modulus)
        ]


def column_bits(columns: int, equations: Sequence[Congruence]) -> list[int]:
    """How many of each column's bits any equation can see."""
    bits = [0] * columns
    for equation in equations:
        for column, coefficient in equation.terms:
            bits[column] = max(bits[column], equation.bits + 1 - (coefficient & -coefficient).bit_length())
    return bits
