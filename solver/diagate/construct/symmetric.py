"""A heuristic for small codes: columns closed under a random group of linear maps, with the mod-2 layer solved first.

The columns with odd phases must give the target's top level on their own, which is linear over GF(2).
Light solutions of that are then tried for distance and for exact phases.
"""

from __future__ import annotations

import math
import random

import numpy as np

from diagate.construct.groups import Map, as_permutation, first_map, next_map
from diagate.construct.information_set_decoding import light_solutions
from diagate.construct.neighbours import top_columns
from diagate.construct.specification import CandidateCode, Specification, granted
from diagate.linalg import jit
from diagate.linalg.bits import Basis, from_matrix, to_machine_words
from diagate.linalg.jit import Array
from diagate.linalg.sparse import SparseMatrix
from diagate.symmetry.groups import orbit_leaders

# Logicals and checks together: there are 2^this columns.
MOST_ROWS = 16
MOST_ORBITS, MOST_MAPS = 700, 4
# In units of about a nanosecond.
SLICE_WORK = 5e8
MAP_WORK, MAPPED_COLUMN_WORK, ORBIT_WORK, STEP_WORK, CANDIDATE_WORK = 400_000, 250, 10_000, 1000, 1_000_000
# How often a group that has few enough orbits grows all the same.
GROWING_SHARE = 0.15
STEPS_PER_ORBIT = 150
CANDIDATES = 30


def check_counts(spec: Specification, most_qubits: int) -> list[int]:
    """Checks on columns with odd phases are orthogonal to each other and to the logicals."""
    most = min(MOST_ROWS - spec.k, (most_qubits - spec.k) // 2)
    return [count for count in spec.check_counts(most_qubits) if 0 < count <= most]


def symmetric_search(
    spec: Specification, most_qubits: int, seed: int, work: float = SLICE_WORK
) -> CandidateCode | None:
    """Work is counted and not timed, so that a seed gives one result."""
    chance, best, light = random.Random(seed), None, jit.kernel(light_solutions)
    while work > 0 and (counts := check_counts(spec, most_qubits)):
        # Few checks are enough to tell n columns apart, and each further one doubles the columns.
        likely = math.log2(most_qubits) * (spec.distance_z + 1) / 3
        (checks,) = chance.choices(counts, [2 ** -abs(count - likely) for count in counts])
        maps, members = _tied_columns(spec, checks, most_qubits, chance)
        work -= len(maps) * (MAP_WORK + (MAPPED_COLUMN_WORK << spec.k + checks))
        if not 0 < members.height <= MOST_ORBITS:
            continue
        members = members.take(np.array(chance.sample(range(members.height), members.height)))
        work -= ORBIT_WORK * members.height
        if (tableau := _tableau(spec, members)) is None:
            continue
        found = np.zeros((CANDIDATES, most_qubits), np.int64)
        shape, steps = (spec.k, checks, spec.distance_z), STEPS_PER_ORBIT * members.height
        count = light(
            *tableau, members.starts, members.columns, shape, most_qubits, steps, chance.getrandbits(30), found
        )
        work -= steps * (STEP_WORK + 2 * members.height) + CANDIDATE_WORK * count
        method = f"decoding under {len(maps)} symmetric map(s), with orbits of up to {members.lengths.max()} qubits"
        for columns in sorted(sorted({tuple(sorted(row[row > 0].tolist())) for row in found[:count]}), key=len):
            if len(columns) <= most_qubits and (candidate := granted(spec, columns, method)):
                best, most_qubits = candidate, len(columns) - 1
    return best


def _tied_columns(
    spec: Specification, checks: int, most_qubits: int, chance: random.Random
) -> tuple[list[Map], SparseMatrix]:
    """A group grows while it has too many orbits, and now and then beyond that."""
    target = top_columns(spec.target, spec.level)
    maps = [first_map(spec.k, spec.k + checks, target, chance)]
    while True:
        orbits = _orbits(list(map(as_permutation, maps)), spec, most_qubits)
        grows = len(maps) < MOST_MAPS and (orbits.height > MOST_ORBITS or chance.random() < GROWING_SHARE)
        if not (grows and (another := next_map(maps, spec.k, target, chance))):
            return maps, orbits
        maps.append(another)


def _orbits(group: list[Array], spec: Specification, most_qubits: int) -> SparseMatrix:
    """A row for each orbit of columns that could be part of such a code."""
    leaders, columns = orbit_leaders(group), np.arange(len(group[0]))
    sizes = np.bincount(leaders)[leaders]
    usable = (sizes <= most_qubits) & (columns >= (2**spec.k if spec.distance_z > 1 else 1))
    if spec.distance_z > 2:  # no two columns may agree on the checks
        on_checks = orbit_leaders([permutation[:: 2**spec.k] >> spec.k for permutation in group])
        usable &= sizes == np.bincount(on_checks)[on_checks][columns >> spec.k]
    kept = columns[usable][np.argsort(leaders[usable], kind="stable")]
    starts = np.flatnonzero(np.diff(leaders[kept], prepend=-1, append=-1))
    return SparseMatrix(
        len(columns), starts if len(kept) else np.zeros(1, np.int64), kept, np.ones(len(kept), np.int64)
    )


def _tableau(spec: Specification, orbits: SparseMatrix) -> tuple[Array, Array, Array] | None:
    """The arguments of ``light_solutions``, or None if the mod-2 layer has no solution."""
    monomials = np.flatnonzero(np.bitwise_count(np.arange(orbits.width)) <= spec.level)[1:]
    holds = orbits.columns[:, None] & monomials == monomials
    syndromes = from_matrix(np.logical_xor.reduceat(holds, orbits.starts[:-1]))
    phases = spec.phases()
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
