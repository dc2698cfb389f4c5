"""The two largest groups, recognised without listing an orbit.

A transvection is the Clifford exp(i pi P / 4), for a Pauli P. McLaughlin (1969) found all the irreducible groups that
transvections generate. Within the symplectic group on k qubits, they are the whole group, the two orthogonal groups,
and the symmetric groups on 2k + 1 and 2k + 2 letters. Those last have few transvections. The orthogonal groups are
maximal.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from itertools import chain, islice

from diagate.cliffords.order.elements import random_elements
from diagate.linalg.bits import Basis, combine, express, parity, transposed
from diagate.linalg.square import Matrix, added, identity, power, rank, times

# On fewer qubits the theorem has exceptions, and the orbits are small anyway.
FEWEST_QUBITS = 5
# A fair share of all Cliffords have a power that is a transvection.
TRIED_ELEMENTS = 30
# Images of the transvection that are tried, for each that is needed.
SPARE_IMAGES = 100


def clifford_count(k: int) -> int:
    """Of all Cliffords on k qubits, Paulis left out.

    >>> clifford_count(1), clifford_count(2)
    (6, 720)
    """
    return 2 ** (k * k) * math.prod(4**index - 1 for index in range(1, k + 1))


def order_if_large(generators: Sequence[Matrix], chance: random.Random) -> int | None:
    """The order, if the group is proved to be symplectic or orthogonal."""
    k = len(generators[0]) // 2
    if k < FEWEST_QUBITS:
        return None
    involutions = chain(generators, map(_involution, islice(random_elements(generators, chance), TRIED_ELEMENTS)))
    moves = (added(one, identity(2 * k)) for one in involutions)
    if (move := next((move for move in moves if rank(move) == 1), None)) is None:
        return None
    if (paulis := _many_connected(max(move), generators, chance)) is None:
        return None
    # A quadratic form is x.z plus a linear part, and the orthogonal group's transvections are those where it is 1.
    wanted = sum((1 ^ _plain_form(pauli, k)) << index for index, pauli in enumerate(paulis))
    (linear,) = express(transposed(paulis, 2 * k), [wanted])
    if linear is None:
        return clifford_count(k)
    for generator in generators:
        if any(
            _plain_form(row, k) ^ parity(row & linear) != linear >> index & 1 for index, row in enumerate(generator)
        ):
            return clifford_count(k)
    # The Arf invariant tells the two kinds apart. There are so many forms of this kind, and the group fixes one.
    sign = -1 if _plain_form(linear, k) else 1
    return clifford_count(k) // (2 ** (k - 1) * (2**k + sign))


def _plain_form(pauli: int, k: int) -> int:
    return parity(pauli & pauli >> k)


def _involution(element: Matrix) -> Matrix:
    """Its power of order 2, or else the identity."""
    size = len(element)
    element = power(element, math.lcm(*(2**degree - 1 for degree in range(1, size + 1))))
    while (squared := times(element, element)) != identity(size):
        element = squared
    return element


def _many_connected(first: int, generators: Sequence[Matrix], chance: random.Random) -> list[int] | None:
    """Images of a Pauli: more than a symmetric group has, spanning all, and each anticommuting with an earlier one.

    Their transvections then generate an irreducible group.
    """
    k = len(generators[0]) // 2
    needed = math.comb(2 * k + 2, 2) + 1
    found, spanned, independent, pauli = {first}, Basis([first]), [first], first
    for _ in range(SPARE_IMAGES * needed):
        pauli = combine(chance.choice(generators), pauli)
        swapped = pauli >> k | (pauli & (1 << k) - 1) << k
        if any(parity(swapped & earlier) for earlier in independent):
            found.add(pauli)
            if spanned.add(pauli):
                independent.append(pauli)
        if len(found) >= needed and len(independent) == 2 * k:
            return list(found)
    return None
