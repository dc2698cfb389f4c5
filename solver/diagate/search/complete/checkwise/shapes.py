"""How many Z-stabilisers a local solution needs, and on how few qubits (step 3 of the proof)."""

from __future__ import annotations

import math
from functools import cache
from itertools import product
from typing import NamedTuple


class Kind(NamedTuple):
    """Of a cell in a local solution: its parities, the rank of their squares' sum, the most qubits that the sum acts
    on, and the fewest qubits of the check that the cell takes."""

    parities: int
    rank: int
    qubits: int
    anchors: int


# With all four of its odd parities, a cell's sum leaves out the check's qubit, if it has only one.
KINDS = Kind(1, 1, 3, 1), Kind(2, 2, 3, 1), Kind(3, 3, 3, 1), Kind(4, 2, 2, 1), Kind(4, 2, 3, 2)
# The sizes of a local solution are weights of a Reed-Muller code: the least, and the next.
CUBE, NEXT_SIZE = 8, 12
# A local solution from the next size up to this one has two separate sets of three pairs, each with one difference.
MOST_WITH_PAIRS = 16
# It is cheaper to look for a part of a large covered support first, with so many stabilisers.
PART_STABILIZERS = 4


class Shape(NamedTuple):
    """At least so many independent ``stabilizers``, on at most so many ``qubits``. If it ``is_of_planes``, they are
    sums of four parities, but for at most one."""

    stabilizers: int
    qubits: int
    is_of_planes: bool = False


THREE_PAIRS = Shape(2, 18, is_of_planes=True)


class Need(NamedTuple):
    """A local solution lies on a covered support of this ``shape``, which holds a covered support of each of the
    ``parts``."""

    shape: Shape
    parts: tuple[Shape, ...]


@cache
def needs(weight: int) -> list[Need]:
    """Each local solution at a check of at most this weight meets one of these. The cubes come first.

    >>> [need.shape[:2] for need in needs(6) if need.shape.is_of_planes]
    [(2, 6), (3, 15), (4, 18)]
    """
    found = set()
    for counts in product(*(range(weight // kind.anchors + 1) for kind in KINDS)):
        parities, rank, qubits, anchors = (sum(map(math.prod, zip(counts, column))) for column in zip(*KINDS))
        shape = Shape(math.ceil(rank / 2), qubits, parities == CUBE)
        if anchors <= weight and parities == CUBE:
            found.add(Need(shape, ()))
        elif anchors <= weight and parities >= NEXT_SIZE and parities % 2 == 0:
            found.add(Need(shape, _parts(shape, parities, counts)))
    widest = (need for need in found if not any(_covers(other, need) for other in found - {need}))
    return sorted(widest, key=lambda need: (len(need.parts), need))


def _parts(shape: Shape, parities: int, counts: tuple[int, ...]) -> tuple[Shape, ...]:
    """Those that are quickest to rule out come first."""
    parts, full_cells = [], counts[3] + counts[4]
    # Twelve parities are six pairs with one difference. A full cell is two of them, so it holds that difference, and
    # that with any other pair is a stabiliser.
    if parities == NEXT_SIZE and full_cells:
        parts.append(Shape(1, 2 * 3 + (KINDS[3] if counts[3] else KINDS[4]).qubits))
    # The four parities of a full cell sum to nothing, so each such cell can spoil one set of three pairs.
    if parities <= MOST_WITH_PAIRS and full_cells <= 1:
        parts.append(THREE_PAIRS)
    return (*parts, _part(shape, counts))


def _part(shape: Shape, counts: tuple[int, ...]) -> Shape:
    """Leaving out a cell costs as many stabilisers as its rank, and leaving out any qubit costs one."""
    surplus, qubits = max(0, shape.stabilizers - PART_STABILIZERS), shape.qubits
    stabilizers = shape.stabilizers - surplus
    for kind, count in zip(KINDS[:2], counts):
        dropped = min(count, surplus // kind.rank)
        surplus, qubits = surplus - dropped * kind.rank, qubits - dropped * kind.qubits
    return Shape(stabilizers, qubits - surplus)


def _covers(wide: Need, narrow: Need) -> bool:
    def is_wider(first: Shape, second: Shape) -> bool:
        is_larger = first.stabilizers <= second.stabilizers and first.qubits >= second.qubits
        return is_larger and first.is_of_planes == second.is_of_planes

    has_parts = all(any(is_wider(part, own) for own in narrow.parts) for part in wide.parts)
    return has_parts and is_wider(wide.shape, narrow.shape)
