"""Polynomials mod 2 in x, y and z, as people write them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from diagate.errors import DiagateError, brief

VARIABLES = "xyz"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹\N{MINUS SIGN}·", "0123456789-*")
_POWER = r"-?[0-9]{1,9}"
_FACTOR = re.compile(
    rf"\s*(?:(?P<variable>[a-z])(?:\s*(?:\^|\*\*)\s*(?:[({{]\s*(?P<bracketed>{_POWER})\s*[)}}]|(?P<power>{_POWER}))"
    r"|(?P<bare>[0-9]{1,9}))?|1(?![0-9]))\s*",
    re.IGNORECASE,
)


def exponents_of(text: str, orders: Sequence[int]) -> list[tuple[int, ...]]:
    """Of its terms, where each variable has one of the ``orders``. Terms that are equal cancel in pairs.

    >>> exponents_of("1 + x^2*y + y3 + x**7", [6, 6])
    [(0, 0), (2, 1), (0, 3), (1, 0)]
    """
    plain, variables = text.translate(_SUPERSCRIPTS), VARIABLES[: len(orders)]
    terms, exponents, at = Counter[tuple[int, ...]](), [0] * len(orders), 0
    while True:
        factor = _FACTOR.match(plain, at)
        if factor is None or (factor["variable"] or "x").lower() not in variables:
            raise _fault(text, at, f"1 or a power of {' or '.join(variables)}")
        if factor["variable"]:
            power = factor["bracketed"] or factor["power"] or factor["bare"] or 1
            exponents[variables.index(factor["variable"].lower())] += int(power)
        at = factor.end()
        following = plain[at : at + 1]
        if following in ("", "+"):
            terms[tuple(exponent % order for exponent, order in zip(exponents, orders))] += 1
            exponents = [0] * len(orders)
        if not following:
            break
        if following in "+*":
            at += 1
        elif not following.isalpha():
            raise _fault(text, at, "+, another factor, or a whole power such as x^2")
    if not (left := [term for term, count in terms.items() if count % 2]):
        raise DiagateError(f"the terms of {brief(text)} cancel, once powers are taken modulo {list(orders)}")
    return left


def _fault(text: str, at: int, expected: str) -> DiagateError:
    at += len(text[at:]) - len(text[at:].lstrip())
    met = f"has {brief(text[at:])}" if text[at:] else "ends"
    return DiagateError(f"at character {at + 1}, {brief(text)} {met} where it needs {expected}")
