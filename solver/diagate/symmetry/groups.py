"""Permutation groups given by generators. A permutation g sends point i to g[i], so g[h] is h, then g."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

import numpy as np

from diagate.linalg.bits import Support
from diagate.linalg.jit import Array

Point = TypeVar("Point", bound=Hashable)
MOST_GENERATORS = 12
MOST_ELEMENTS = 4096
SAMPLED_POINTS = 24
# The search for subgroups. These were chosen by trial, so that it finds the translations of the built-in families.
FEWEST_SAMPLES, MOST_SAMPLES, POINTS_OF_ALL_SAMPLES = 150, 600, 200_000
ABELIAN_TRIES, FREE_TRIES, SHORT_ATTEMPTS, MOST_PIECES = 30, 12, 4, 60
# Powers of each sample are tried up to this, since they may act freely where it does not.
MOST_EXPONENT = 24
# Products for each generator, before their results count as random.
MIXING_STEPS = 10


def moved(support: Support, permutation: Array) -> Support:
    return tuple(sorted(permutation[list(support)].tolist()))


def random_elements(generators: Sequence[Array], n: int, seed: int) -> Iterator[Array]:
    """Nearly uniform elements, by product replacement."""
    chance = random.Random(seed)
    state = [*generators, *[np.arange(n)] * 6]
    total = np.arange(n)
    for _ in range(MIXING_STEPS * len(state)):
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
        if len(reached) >= most:
            break
        for generator in generators:
            if (there := act(here, generator)) not in reached:
                reached[there] = generator[reached[here]]
                queue.append(there)
    return reached


def in_orbits(supports: Iterable[Support], generators: Sequence[Array], most: int) -> list[list[Support]] | None:
    """The orbits of these supports, each once; or None if they have more than ``most`` members in all."""
    moves, seen, orbits = [generator.tolist() for generator in generators], set(), []
    for support in supports:
        if support in seen:
            continue
        seen.add(support)
        orbits.append(orbit := [support])
        for member in orbit:
            for move in moves:
                if (image := tuple(sorted(move[qubit] for qubit in member))) not in seen:
                    seen.add(image)
                    orbit.append(image)
            if len(seen) > most:
                return None
    return orbits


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


def free_closure(generators: Sequence[Array], points: Array) -> Array | None:
    """A row for each element of the group, with its images of some points, if only the identity fixes any of them.

    It stops at the first two elements that agree on the first point and differ elsewhere.
    """
    row_of = np.full(len(generators[0]), -1)
    row_of[points[0]] = 0
    rows, done = points[None].astype(np.int32), 0
    while done < len(rows) <= MOST_ELEMENTS:
        frontier, done = rows[done:], len(rows)
        for generator in generators:
            images = generator[frontier]
            fresh = images[row_of[images[:, 0]] < 0]
            row_of[fresh[:, 0]] = np.arange(len(rows), len(rows) + len(fresh))
            rows = np.vstack([rows, fresh], dtype=np.int32, casting="unsafe") if len(fresh) else rows
            if not np.array_equal(rows[row_of[images[:, 0]]], images):
                return None
    return rows if len(rows) <= MOST_ELEMENTS and not (rows[1:] == points).any() else None


def orbit_leaders(generators: Sequence[Array]) -> Array:
    """For each point, the least in its orbit."""
    leaders = np.arange(len(generators[0]))
    while True:
        before = leaders.copy()
        for generator in generators:
            np.minimum.at(leaders, generator, leaders.copy())
            leaders = np.minimum(leaders, leaders[generator])
        if ((leaders := leaders[leaders]) == before).all():
            return leaders


def support_leaders(supports: Sequence[Support], generators: Sequence[Array]) -> Array:
    """For each support, the least index in its orbit. The generators must map the list to itself."""
    index_of = {support: index for index, support in enumerate(supports)}
    actions = [np.arange(len(supports))]
    for images in (generator.tolist() for generator in generators):
        actions.append(np.array([index_of[tuple(sorted(images[qubit] for qubit in one))] for one in supports]))
    return orbit_leaders(actions)


def _closure_if_free(generators: Sequence[Array], sample: Array) -> Array | None:
    """An element that fixes a point outside the sample shows in a short orbit."""
    sizes = np.unique(orbit_leaders(generators), return_counts=True)[1]
    return free_closure(generators, sample) if sizes.min() == sizes.max() else None


def _free_elements(elements: Iterable[Array]) -> list[Array]:
    """Those powers of these elements whose cycles all have one length."""
    found: dict[bytes, Array] = {}
    for element in elements:
        order = math.lcm(*cycle_lengths(element))
        for exponent in (exponent for exponent in range(1, min(order, MOST_EXPONENT + 1)) if order % exponent == 0):
            if len(cycle_lengths(root := power(element, exponent))) == 1:
                found[root.tobytes()] = root
    return list(found.values())


def abelian_free_subgroups(generators: Sequence[Array], n: int, seed: int, tries: int = ABELIAN_TRIES) -> list[Array]:
    """The largest abelian subgroups that act freely, of those that random elements generate."""
    # On few points, many elements cost little.
    samples = max(FEWEST_SAMPLES, min(MOST_SAMPLES, POINTS_OF_ALL_SAMPLES // n)) if generators else 0
    candidates = _free_elements(islice(random_elements(generators, n, seed), samples))
    chance, sample = random.Random(seed), _sample_of(n)
    found: dict[bytes, list[Array]] = {}
    if not candidates:
        return []
    for _ in range(tries):
        commuting = np.array(chance.sample(candidates, len(candidates)))
        chosen: list[Array] = []
        group = sample[None]
        while len(commuting):
            element, commuting = commuting[0], commuting[1:]
            is_new = not (group == element[sample]).all(axis=1).any()
            if is_new and (grown := _closure_if_free([*chosen, element], sample)) is not None:
                chosen, group = [*chosen, element], grown
                commuting = commuting[(commuting[:, element[sample]] == element[commuting[:, sample]]).all(axis=1)]
        found[group[np.argsort(group[:, 0])].tobytes()] = chosen
    largest = max(map(len, found), default=0)
    groups = (free_closure(chosen, np.arange(n)) for key, chosen in found.items() if chosen and len(key) == largest)
    return [group for group in groups if group is not None]


def _sample_of(n: int) -> Array:
    """Most candidates fail on a few points already, and a free group is known by its images of them."""
    return np.unique(np.linspace(0, n - 1, SAMPLED_POINTS).astype(int))


def free_subgroups(generators: Sequence[Array], n: int, seed: int, tries: int = FREE_TRIES) -> list[Array]:
    """Subgroups that act freely, as their elements: normal ones first, then the largest.

    Translations of a lattice are normal, while screw motions, which also act freely, are not.
    """
    stream = random_elements(generators, n, seed)
    candidates = _free_elements(islice(stream, FEWEST_SAMPLES if generators else 0))
    conjugators = [(g, np.argsort(g)) for g in (*generators, *islice(stream, 8))]
    singles = [[element] for element in candidates]
    classes = [[element, *(g[element[inverse]] for g, inverse in conjugators)] for (element,) in singles]
    chance = random.Random(seed)
    sample = _sample_of(n)
    found: dict[bytes, tuple[tuple[bool, int], Array]] = {}
    for attempt in range(tries):
        pieces = classes if attempt < 3 else singles
        chosen: list[Array] = []
        group = sample[None]
        # The last attempts stop early: a circuit may have only some of the code's symmetry.
        most_pieces = MOST_PIECES if attempt < tries - SHORT_ATTEMPTS else 1
        for piece in chance.sample(pieces, min(len(pieces), most_pieces)):
            grown: Array | None = group
            wider = chosen
            for element in piece:
                if grown is not None and not (grown == element[sample]).all(axis=1).any():
                    grown = _closure_if_free(wider := [*wider, element], sample)
            chosen, group = (chosen, group) if grown is None else (wider, grown)
        key = group[np.argsort(group[:, 0])].tobytes()
        if chosen and key not in found and (whole := free_closure(chosen, np.arange(n))) is not None:
            found[key] = (attempt >= 3, -len(whole)), whole
    largest = max((len(group) for _, group in found.values()), default=1)
    ranked = sorted(found.values(), key=lambda entry: (entry[0][0] or 4 * len(entry[1]) < largest, entry[0][1]))
    return [group for _, group in ranked]
