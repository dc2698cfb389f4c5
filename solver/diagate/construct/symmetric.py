"""A heuristic for small codes: columns closed under a random linear map, with the mod-2 layer solved first.

The columns with odd phases must give the target's top level on their own, which is linear over GF(2).
Light solutions of that are then tried for distance and for exact phases.
"""

from __future__ import annotations

import math
import random
import time

import numpy as np

from diagate.construct.blueprint import Built, Wish, granted
from diagate.construct.decoding import light_solutions
from diagate.linalg import jit
from diagate.linalg.bits import Basis, from_matrix, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.symmetry.groups import cycle_lengths, power

# Logicals and checks together: there are 2^this columns.
MOST_ROWS = 12
MOST_ORBITS = 600
STEPS_PER_ORBIT = 150
CANDIDATES = 30


def check_counts(wish: Wish, most_qubits: int) -> list[int]:
    """Checks on columns with odd phases are orthogonal to each other and to the logicals."""
    most = min(MOST_ROWS - wish.k, (most_qubits - wish.k) // 2)
    return [count for count in wish.check_counts(most_qubits) if 0 < count <= most]


def symmetric_search(wish: Wish, most_qubits: int, seed: int, seconds: float) -> Built | None:
    chance = random.Random(seed)
    light = jit.kernel(light_solutions)
    best, end = None, time.monotonic() + seconds
    while time.monotonic() < end and (counts := check_counts(wish, most_qubits)):
        # Few checks are enough to tell n columns apart, and each further one doubles the columns.
        likely = math.log2(most_qubits) * (wish.distance_z + 1) / 3
        (checks,) = chance.choices(counts, [2 ** -abs(count - likely) for count in counts])
        orbits = _orbits(_random_symmetry(wish.k, checks, chance), wish, most_qubits)
        if not 0 < len(orbits) <= MOST_ORBITS:
            continue
        chance.shuffle(orbits)
        members = SparseMatrix.from_supports(orbits, 2 ** (wish.k + checks))
        if (tableau := _tableau(wish, members)) is None:
            continue
        found = np.zeros((CANDIDATES, most_qubits), np.int64)
        shape, steps = (wish.k, checks, wish.distance_z), STEPS_PER_ORBIT * len(orbits)
        count = light(
            *tableau, members.starts, members.columns, shape, most_qubits, steps, chance.getrandbits(30), found
        )
        method = f"decoding the mod-2 layer under a symmetry of order {max(map(len, orbits))}"
        for columns in sorted({tuple(sorted(row[row > 0].tolist())) for row in found[:count]}, key=len):
            if len(columns) <= most_qubits and (built := granted(wish, columns, method)):
                best, most_qubits = built, len(columns) - 1
    return best


def _random_symmetry(k: int, checks: int, chance: random.Random) -> Array:
    """A permutation of the columns, of small order, by a change of basis that keeps checks as checks."""
    images = np.zeros(1, np.int64)
    basis = Basis()
    fixes_logicals = chance.random() < 0.5
    while len(basis) < k + checks:
        image = (
            1 << len(basis)
            if len(basis) < k and fixes_logicals
            else chance.getrandbits(k if len(basis) < k else k + checks)
        )
        if basis.add(image):
            images = np.concatenate([images, images ^ image])
    order = math.lcm(*cycle_lengths(images))
    return power(images, order // chance.choice([size for size in range(1, 32) if order % size == 0]))


def _orbits(symmetry: Array, wish: Wish, most_qubits: int) -> list[list[int]]:
    """The orbits of columns that could be part of such a code."""
    images, orbits = symmetry.tolist(), []
    for start in range(2**wish.k if wish.distance_z > 1 else 1, len(images)):
        orbit = [start]
        while images[orbit[-1]] > start:
            orbit.append(images[orbit[-1]])
        distinct = wish.distance_z < 3 or len({column >> wish.k for column in orbit}) == len(orbit)
        if images[orbit[-1]] == start and distinct and len(orbit) <= most_qubits:
            orbits.append(orbit)
    return orbits


def _tableau(wish: Wish, orbits: SparseMatrix) -> tuple[Array, Array, Array] | None:
    """The arguments of ``light_solutions``, or None if the mod-2 layer has no solution."""
    monomials = np.flatnonzero(np.bitwise_count(np.arange(orbits.width)) <= wish.level)[1:]
    holds = orbits.columns[:, None] & monomials == monomials
    syndromes = from_matrix(np.logical_xor.reduceat(holds, orbits.starts[:-1]))
    phases = wish.phases()
    goal = sum((phases.get(term, 0) >> term.bit_count() - 1 & 1) << row for row, term in enumerate(monomials.tolist()))
    basis = Basis()
    basic: list[int] = []
    others: list[int] = []
    for orbit, syndrome in enumerate(syndromes):
        (basic if basis.add(syndrome, 1 << len(basic)) else others).append(orbit)
    rest, solution = basis.reduce(goal)
    if rest or not solution:
        return None
    table = to_machine_words([*(basis.reduce(syndromes[orbit])[1] for orbit in others), 0, solution], len(basic))
    return table, np.array(basic, np.int64), np.array(others, np.int64)
