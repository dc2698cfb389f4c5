"""The term that a logical error rate tends to as p falls."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

# A coefficient is shown as a fraction if it is one with at most this denominator, to this many digits.
LARGEST_DENOMINATOR, DIGITS = 2000, 12


@dataclass(frozen=True, repr=False)
class LeadingOrder:
    """As p falls, the rate tends to ``coefficient`` times p to the ``order``.

    If it is not ``exact``, the time ran out, and that term is a proved lower bound on the rate as p falls.

    >>> print(LeadingOrder(3, 35 / 27, True))
    35/27 p^3
    """

    order: int
    coefficient: float
    exact: bool

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))

    def __str__(self) -> str:
        fraction = Fraction(self.coefficient).limit_denominator(LARGEST_DENOMINATOR)
        is_fraction = abs(fraction - self.coefficient) <= self.coefficient * 10.0**-DIGITS
        term = f"{fraction if is_fraction and self.exact else format(self.coefficient, '.6g')} p^{self.order}"
        return term if self.exact else f"at least {term} (a proved lower bound)"

    def __repr__(self) -> str:
        return f"<LeadingOrder {self}>"
