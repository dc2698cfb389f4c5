"""Angles that were printed with too few digits, such as 1.5708 for pi/2."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction

from diagate.io.circuits.path_sum import is_exact

# With fewer decimals an angle is as likely meant as it stands. Digits past the most are not trusted, since
# single-precision floats have no more.
FEWEST_DECIMALS, MOST_DECIMALS = 3, 6
# The multiples that are tried lie at least so many rounding errors apart, so that few other angles pass for one.
SPACING = 200


def meant_half_turns(angle: float) -> Fraction | None:
    """The multiple of pi that agrees with all of the angle's digits. None if it is exact already, or there is none.

    >>> meant_half_turns(1.570796), meant_half_turns(-0.785), meant_half_turns(1.5709), meant_half_turns(0.1)
    (Fraction(1, 2), Fraction(-1, 4), None, None)
    """
    if not math.isfinite(angle) or is_exact(angle):
        return None
    decimals = -int(Decimal(repr(angle)).as_tuple().exponent)
    if decimals < FEWEST_DECIMALS:
        return None
    error = 10.0 ** -min(decimals, MOST_DECIMALS)
    finest = 2 ** math.floor(math.log2(math.pi / (SPACING * error)))
    half_turns = Fraction(round(angle / math.pi * finest), finest)
    return half_turns if half_turns and abs(angle - math.pi * half_turns) < error else None
