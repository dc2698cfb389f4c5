"""Permutation groups given by generators. A permutation g sends point i to g[i], so g[h] is h, then g."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from diagate.linalg.bits import Support
from diagate.linalg.jit import Array

Point = TypeVar("Point", bound=Hashable)
MOST_GENERATORS = 12
MOST_ELEMENTS = 4096


def moved(support: Support, permutation: Array) -> Support:
    return tuple(sorted(permutation[list(support)].tolist()))


def random_elements(generators: Sequence[Array], n: int, seed: int) -> Iterator[Array]:
    """Nearly uniform elements, by product replacement."""
    chance = random.Random(seed)
    state = [*generators, *[np.arange(n)] * 6]
    total = np.arange(n)
    for _ in range(10 * len(state)):
        a, b = chance.sample(range(len(state)), 2)
        state[a] = state[a][state[b]]
    while True:
        a, b = chance.sample(range(len(state)), 2)
        state[a] = state[a][state[b]]
        yield (total := total[state[a]])


def transversal(
    generators: Sequence[Array], n: int, point: Point, act: Callable[[Point, Array], Point], most: float = np.inf
) -> dict[Point, Array]:
    """For each point of an orbit, up to about ``most``, an element that takes ``point`` there."""
    reached = {point: np.arange(n)}
    queue = [point]
    for here in queue:
        for generator in generators if len(reached) < most else ():
            if (there := act(here, generator)) not in reached:
                reached[there] = generator[reached[here]]
                queue.append(there)
    return reached


def stabilizer(
    generators: Sequence[Array], n: int, point: Point, act: Callable[[Point, Array], Point], most: int
) -> list[Array]:
    """Generators of a subgroup that fixes a point; most likely of all that do, if its orbit is within ``most``."""
    reached = transversal(generators, n, point, act, most)
    if len(reached) == 1:
        return list(generators)
    found = {}
    for element in islice(random_elements(generators, n, 0), 3 * MOST_GENERATORS):
        if (way := reached.get(act(point, element))) is not None:
            fixing = np.argsort(way)[element]
            if (fixing != np.arange(n)).any():
                found[fixing.tobytes()] = fixing
    return list(found.values())[:MOST_GENERATORS]


def power(element: Array, exponent: int) -> Array:
    result = np.arange(len(element))
    while exponent:
        result = result[element] if exponent & 1 else result
        element, exponent = element[element], exponent >> 1
    return result


def cycle_lengths(element: Array) -> set[int]:
    images, lengths = element.tolist(), set()
    for start in range(len(images)):
        length, at = 0, start
        while images[at] >= 0:
            images[at], at, length = -1, images[at], length + 1
        lengths.add(length)
    return lengths - {0}


def free_closure(generators: Sequence[Array], n: int) -> Array | None:
    """All elements of the group, one a row, if none but the identity fixes a point."""
    reached = transversal(generators, n, 0, lambda point, element: int(element[point]), MOST_ELEMENTS)
    elements = np.array(list(reached.values()))
    row_of = np.full(n, -1)
    row_of[elements[:, 0]] = np.arange(len(elements))
    closed = all(np.array_equal(g[elements], elements[row_of[g[elements[:, 0]]]]) for g in generators)
    return elements if closed and not (elements[1:] == np.arange(n)).any() else None


def free_subgroups(generators: Sequence[Array], n: int, seed: int, tries: int = 12) -> list[Array]:
    """Subgroups that act freely, as their elements: normal ones first, then the largest.

    Translations of a lattice are normal, while screw motions, which also act freely, are not.
    """
    stream = random_elements(generators, n, seed)
    candidates: dict[bytes, Array] = {}
    for element in islice(stream, 150 if generators else 0):
        order = math.lcm(*cycle_lengths(element))
        for exponent in (exponent for exponent in range(1, min(order, 25)) if order % exponent == 0):
            if len(cycle_lengths(root := power(element, exponent))) == 1:
                candidates[root.tobytes()] = root
    conjugators = [(g, np.argsort(g)) for g in (*generators, *islice(stream, 8))]
    singles = [[element] for element in candidates.values()]
    classes = [[element, *(g[element[inverse]] for g, inverse in conjugators)] for (element,) in singles]
    chance = random.Random(seed)
    found: dict[bytes, tuple[tuple[bool, int], Array]] = {}
    for attempt in range(tries):
        pieces = classes if attempt < 3 else singles
        chosen: list[Array] = []
        group = np.arange(n)[None]
        # The last attempts stop early: a circuit may have only some of the code's symmetry.
        for piece in chance.sample(pieces, min(len(pieces), 60 if attempt < tries - 4 else 1)):
            inside = (group[group[:, 0] == piece[0][0]] == piece[0]).all(axis=1).any()
            if not inside and (larger := free_closure([*chosen, *piece], n)) is not None:
                chosen, group = [*chosen, *piece], larger
        if len(group) > 1:
            found.setdefault(group[np.argsort(group[:, 0])].tobytes(), ((attempt >= 3, -len(group)), group))
    largest = max((len(group) for _, group in found.values()), default=1)
    ranked = sorted(found.values(), key=lambda entry: (entry[0][0] or 4 * len(entry[1]) < largest, entry[0][1]))
    return [group for _, group in ranked]
