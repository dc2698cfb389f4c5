"""Codes from Boolean functions, and small named codes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from diagate.codes.code import Code, assemble
from diagate.codes.css import Css
from diagate.errors import DiagateError
from diagate.linalg.bits import Support, pack

# Vasmer and Kubica's morphed Steane and Reed-Muller codes: X-checks, then Z-checks.
MORPHED = {
    5: ("11010 01101", "11001 01110"),
    10: ("1101100100 0111010010 0001111001", "1101100000 0001100010 0111010000 0101000001 0001111000 0001010100"),
}


def _monomials(variables: int, degrees: Iterable[int], points: Sequence[int]) -> list[Support]:
    masks = [pack(chosen) for degree in degrees for chosen in combinations(range(variables), degree)]
    return [tuple(index for index, point in enumerate(points) if point & mask == mask) for mask in masks]


def reed_muller(variables: int, degree: int | None = None) -> Code:
    """X-logicals of the given degree over X-checks of lower degree; with none, the punctured code."""
    if degree is None:
        points = range(1, 2**variables)
        checks = (_monomials(variables, range(1, top), points) for top in (2, variables - 1))
        return assemble(Css(len(points), *checks))
    if degree >= variables:
        raise DiagateError("the degree must be below the number of variables")
    points = range(2**variables)
    parts = range(degree), range(variables - degree), [degree]
    return assemble(Css(len(points), *(_monomials(variables, degrees, points) for degrees in parts)))


def hypercube(dimension: int) -> Code:
    return reed_muller(dimension, 1)


def steane() -> Code:
    return reed_muller(3)


def poset(variables: int, removed: int = 0) -> Code:
    """The self-orthogonal code on the subsets of a set, less the ideal of subsets of its first elements."""
    if removed >= variables or removed in (1, 2):
        raise DiagateError("the ideal must have 0 elements, or from 3 to one fewer than the set")
    points = range(2**removed, 2**variables)
    checks = _monomials(variables, [1], points)
    return Code(checks, checks, n=len(points))


def repetition(bits: int) -> Code:
    return assemble(Css(bits, [(bit, bit + 1) for bit in range(bits - 1)], [], [(bits - 1,)]))


def morphed(n: int) -> Code:
    if n not in MORPHED:
        raise DiagateError("n must be 5 or 10")
    return Code(*([list(map(int, row)) for row in rows.split()] for rows in MORPHED[n]))


def five_qubit() -> Code:
    return Code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], x_logicals=["ZIIZX"])
