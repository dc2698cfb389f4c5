"""Products of classical codes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations, product

from diagate.codes.code import Code, assemble
from diagate.codes.css import Css
from diagate.errors import DiagateError, whole_number
from diagate.limits import MAX_NONZEROS, MAX_QUBITS
from diagate.linalg.bits import Support
from diagate.linalg.gf2 import Rows, columns_of, syndromes

# A polynomial in x, y and perhaps z, as the exponents of its terms.
Exponents = Sequence[tuple[int, ...]]
Recipe = tuple[tuple[int, ...], Sequence[Exponents]]

_GROSS = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]
# Bravyi, Cross, Gambetta, Maslov, Rall and Yoder.
BICYCLES: dict[int, Recipe] = {
    72: ((6, 6), _GROSS),
    108: ((9, 6), _GROSS),
    144: ((12, 6), _GROSS),
    288: ((12, 12), ([(3, 0), (0, 2), (0, 7)], _GROSS[1])),
    756: ((21, 18), ([(3, 0), (0, 10), (0, 17)], [(0, 5), (3, 0), (19, 0)])),
}
# Li, Preskill and Xu.
TRICYCLES: dict[int, Recipe] = {
    27: ((3, 3), ([(2, 1), (2, 2)], [(0, 0), (1, 2)], [(1, 0), (2, 1)])),
    45: ((3, 5), ([(1, 0), (0, 2)], [(0, 0), (1, 2)], [(1, 0), (1, 3)])),
    81: ((3, 9), ([(1, 3), (2, 1)], [(0, 0), (1, 8)], [(2, 4), (2, 6)])),
    # After Menon et al., arXiv:2508.10714.
    48: ((2, 2, 4), ([(0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 2)], [(0, 1, 2), (0, 1, 3)], [(0, 1, 0), (1, 1, 1)])),
    84: ((2, 2, 7), ([(0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 2)], [(0, 0, 3), (1, 0, 4)], [(0, 1, 0), (0, 1, 4)])),
    108: ((3, 3, 4), ([(1, 0, 0), (0, 0, 2), (0, 1, 1), (2, 1, 3)], [(0, 2, 1), (2, 1, 3)], [(2, 0, 0), (2, 1, 2)])),
}


def bicycle(n: int) -> Code:
    return _published(BICYCLES, n)


def tricycle(n: int) -> Code:
    return _published(TRICYCLES, n)


def _published(recipes: dict[int, Recipe], n: int) -> Code:
    if n not in recipes:
        raise DiagateError(f"n must be one of {', '.join(map(str, sorted(recipes)))}, or else give the polynomials")
    return from_polynomials(*recipes[n])


def from_polynomials(orders: Sequence[int], polynomials: Sequence[Exponents]) -> Code:
    """H_X = [A|B|...], and for each two blocks a row of Z-checks with their transposes exchanged."""
    n = whole_number("the number of qubits", len(polynomials) * math.prod(orders), 1, MAX_QUBITS)
    entries = math.prod(orders) * len(polynomials) * sum(map(len, polynomials))
    whole_number("the number of non-zeros in the checks", entries, 1, MAX_NONZEROS)
    group = {element: index for index, element in enumerate(product(*map(range, orders)))}

    def block(index: int, polynomial: Exponents, at: tuple[int, ...], sign: int) -> list[int]:
        shifted = (tuple((a + sign * b) % order for a, b, order in zip(at, term, orders)) for term in polynomial)
        return sorted(index * len(group) + group[element] for element in shifted)

    x_checks = [tuple(q for i, terms in enumerate(polynomials) for q in block(i, terms, at, 1)) for at in group]
    z_checks = [
        (*block(a, polynomials[b], at, -1), *block(b, polynomials[a], at, -1))
        for a, b in combinations(range(len(polynomials)), 2)
        for at in group
    ]
    shifts = [index / len(polynomials) for index in range(len(polynomials))]
    points = [tuple(axis + shift for axis in element) for shift in shifts for element in group]
    return assemble(Css(n, x_checks, z_checks), coordinates=points)


def hypergraph_product(checks: Rows, bits: int) -> Code:
    """The product of a classical code with itself: bits x bits qubits, then checks x checks."""
    count, columns = len(checks), columns_of(checks, bits)
    x_checks = [
        (*(i * bits + bit for i in row), *(bits**2 + check * count + j for j in columns[bit]))
        for check, row in enumerate(checks)
        for bit in range(bits)
    ]
    mirror = _mirror(bits, count)
    z_checks = [tuple(sorted(mirror[qubit] for qubit in check)) for check in x_checks]
    points = [*product(range(bits), repeat=2), *product(range(bits, bits + count), repeat=2)]
    return assemble(Css(len(mirror), x_checks, z_checks), coordinates=points)


def hamming_product(checks: int) -> Code:
    return hypergraph_product(_hamming(checks), 2**checks - 1)


def symmetric_product(checks: int) -> Code:
    """The product for the symmetric matrix H^T H of a Hamming code."""
    bits = 2**checks - 1
    columns = [tuple(column) for column in columns_of(_hamming(checks), bits)]
    return hypergraph_product(list(syndromes(columns, columns, checks)), bits)


def symmetric_partition(checks: int) -> list[Support]:
    """Pairs each qubit of the symmetric product with its mirror image in the diagonal."""
    mirror = _mirror(2**checks - 1, 2**checks - 1)
    return [(qubit, image) for qubit, image in enumerate(mirror) if qubit < image]


def _mirror(bits: int, checks: int) -> list[int]:
    sectors = (0, bits), (bits**2, checks)
    return [start + j * side + i for start, side in sectors for i in range(side) for j in range(side)]


def _hamming(checks: int) -> list[Support]:
    return [tuple(word - 1 for word in range(1, 2**checks) if word >> bit & 1) for bit in range(checks)]
