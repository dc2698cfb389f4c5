"""From one code to smaller ones nearby, and from a code for one gate to a code for another."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diagate.construct import more_checks, moves
from diagate.construct.repairs import repairs
from diagate.construct.specification import CandidateCode, Specification, columns_of_code, granted
from diagate.linalg import jit
from diagate.linalg.bits import Basis, pack
from diagate.operators.polynomial import Polynomial

# Steps times qubits, for one slice of the search and for one walk in it.
SLICE_WORK, WALK_WORK = 1_800_000, 80_000
# A walk that ends so many qubits higher is kept about one time in e.
WARMTH = 3.0
EMBEDDINGS, REPAIRS, STEPS_PER_EMBEDDING = 400, 4, 100
# How often an embedding turns one old logical into a check.
DROPPING_SHARE = 0.2
# A walk counts a code that lacks its phases, or unit powers, as larger by one of these numbers of qubits.
NO_PHASES_COSTS, NO_UNIT_COSTS = (0, 1, 3, 8), (0, 2, 8)
Columns = tuple[int, ...]


class Walked(NamedTuple):
    """The best code of a slice, if it beat the bound, and where the slice ended."""

    candidate: CandidateCode | None
    end: Columns


def odd_columns(candidate: CandidateCode, level: int) -> Columns:
    """Of the qubits whose gates have the full level. They alone make the top level of the action."""
    columns = columns_of_code(candidate.code)
    return tuple(columns[term.qubits[0]] for term in candidate.circuit.polynomial if term.level == level)


def can_walk(spec: Specification, columns: Columns) -> bool:
    fits = 0 < len(columns) < more_checks.MOST_QUBITS and max(columns).bit_length() <= more_checks.MOST_ROWS
    return fits and spec.level == spec.target.level in (2, 3) and spec.distance_z <= moves.HIGHEST_DISTANCE


def top_columns(action: Polynomial, level: int) -> list[int]:
    """The action's top level is that of these columns on the logical qubits alone."""
    return [pack(gate.qubits) for gate in action.rotations() if gate.level == level]


class _Walker:
    def __init__(self, spec: Specification, most_qubits: int, seed: int) -> None:
        self.spec, self.most, self.chance = spec, most_qubits, random.Random(seed)
        self.best: CandidateCode | None = None
        self._repairs_left = REPAIRS
        phases, qubits = spec.phases(), [1 << qubit for qubit in range(spec.k)]
        goal = [[phases.get(a, 0) if a == b else -phases.get(a | b, 0) // 2 for a in qubits] for b in qubits]
        words, state = np.zeros((more_checks.WORD_ROWS, 2), np.int64), np.array([self.chance.getrandbits(62) | 1])
        self._bench = more_checks.Bench(spec.k, spec.level, np.array(goal), words, state)
        self._target = np.array(top_columns(spec.target, spec.level), np.int64)
        self._costs = float(self.chance.choice(NO_PHASES_COSTS)), float(self.chance.choice(NO_UNIT_COSTS))

    def walked(self, start: Columns, steps: int) -> Columns:
        spec, found = self.spec, np.zeros((2, more_checks.MOST_QUBITS), np.int64)
        distance, first = max(2, spec.distance_z), np.array(start, np.int64)
        end = jit.kernel(moves.walk)(
            self._bench, first, self._target, distance, spec.unit, self.most, steps, self._costs, found
        )
        for columns in sorted((row[row > 0].tolist() for row in found), key=len):
            self._offer(columns, "moves between codes")
        # A code that is so small and was not offered has no phases.
        if 0 < len(end) < self.most and spec.level == 3 and not spec.unit and self._repairs_left:
            self._repairs_left -= 1
            for columns in repairs(spec, end.tolist(), self.most - len(end), self.chance):
                self._offer(columns, "moves between codes, with qubits added for S gates")
        return tuple(end.tolist())

    def _offer(self, columns: list[int], method: str) -> None:
        if 0 < len(columns) <= self.most and (candidate := granted(self.spec, columns, method)):
            self.best, self.most = candidate, len(columns) - 1

    def kicked(self, columns: Columns) -> Columns:
        """With one or two flats added, which are identities. Some of their directions are new checks."""
        chance, points, size = self.chance, set(columns), self.spec.level + 1
        for _ in range(chance.choice([1, 1, 2])):
            corner, *others = (chance.choice([0, *columns]) for _ in range(size + 1))
            top, fresh = max(points, default=0).bit_length(), chance.randint(1, size)
            flat = [corner]
            for index, other in enumerate(others):
                flat += [point ^ (1 << top + index if index < fresh else other ^ corner) for point in flat]
            for point in flat:
                points ^= {point}
        kicked = tuple(sorted(points - {0}))
        return kicked if can_walk(self.spec, kicked) else columns


def walk_from(spec: Specification, start: Columns, most_qubits: int, seed: int) -> Walked:
    """Short walks, each from the last one's end after a kick. The first has no kick."""
    walker, current = _Walker(spec, most_qubits, seed), start
    for index in range(SLICE_WORK // WALK_WORK):
        end = walker.walked(walker.kicked(current) if index else current, WALK_WORK // (len(current) + 8))
        if end and len(end) <= len(current) + WARMTH * walker.chance.expovariate(1):
            current = end
    return Walked(walker.best, current)


def rerooted(spec: Specification, other: CandidateCode, action: Polynomial, most_qubits: int, seed: int) -> Walked:
    """From a code for another action. With that action's own columns, its columns are an identity.

    Any independent vectors may then be the logicals: an old logical, or a qubit that is punctured. An old logical
    that is left over becomes a check.
    """
    walker, best = _Walker(spec, most_qubits, seed), Columns()
    identity = [*odd_columns(other, spec.level), *top_columns(action, spec.level)]
    height, chance = max(identity, default=0).bit_length(), walker.chance
    for _ in range(EMBEDDINGS):
        kept = max(0, other.code.k - 1) if chance.random() < DROPPING_SHARE else other.code.k
        old = chance.sample([1 << qubit for qubit in range(other.code.k)], kept)
        vectors = [*old, *chance.sample(identity, len(identity)), *(1 << bit for bit in range(max(height, spec.k)))]
        points = set(top_columns(spec.target, spec.level))
        for point in _in_basis(identity, vectors):
            points ^= {point}
        if can_walk(spec, start := tuple(sorted(points))) and (end := walker.walked(start, STEPS_PER_EMBEDDING)):
            best = min(best or end, end, key=len)
    return Walked(walker.best, best)


def _in_basis(points: Sequence[int], vectors: Sequence[int]) -> list[int]:
    """The basis is each of the vectors that is independent of those before."""
    basis = Basis()
    for vector in vectors:
        basis.add(vector, 1 << len(basis))
    return [basis.reduce(point)[1] for point in points]
